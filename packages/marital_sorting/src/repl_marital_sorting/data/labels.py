"""The labels of regions and types in a user's tables."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from repl_core import Column, InputError
from repl_core.errors import listed, warn

SIDES = ("man", "woman")
NO_TYPE = ("single", "outside")
# The columns that give the men's types, and those that give the women's.
Traits = tuple[tuple[str, ...], tuple[str, ...]]


def plain(heading: object) -> str:
    """A column's name without its case and spacing."""
    return "_".join(str(heading).casefold().split())


def others_in(header: Iterable[object], used: Iterable[object]) -> list[str]:
    """The other columns. One without a name holds the row numbers that R and pandas write."""
    taken = set(map(plain, used))
    return [
        name for name in map(str, header) if plain(name) not in taken and not name.startswith("Unnamed: ")
    ]


def traits_in(header: Iterable[object], side: str) -> tuple[str, ...]:
    """The column `man`, or failing that every `man_...`; and likewise for `woman`."""
    names = list(map(plain, header))
    return (side,) if side in names else tuple(n for n in names if n.startswith(f"{side}_")) or (side,)


def trait_columns(traits: Traits, margins: bool = False) -> list[Column]:
    return [
        Column(name, "text", labelled=True, missing=True, margins=margins) for own in traits for name in own
    ]


def types_of(rows: pd.DataFrame, traits: Sequence[str], where: str) -> pd.Series:
    """Each row's type: its traits joined by `_`. One `single` or `outside` may stand for them all."""
    group = rows.groupby(list(traits), sort=False, dropna=False).ngroup()
    seen: dict[str, list[str]] = {}
    names = {}
    firsts = group.drop_duplicates()
    for (row, *cells), number in zip(rows.loc[firsts.index, list(traits)].itertuples(), firsts, strict=True):
        given = [cell for cell in cells if isinstance(cell, str)]
        words = {cell.lower() for cell in given}
        if len(words) == 1 and words <= set(NO_TYPE):
            names[number] = given[0]
            continue
        if len(given) < len(cells):
            blank = next(name for name, cell in zip(traits, cells, strict=True) if not isinstance(cell, str))
            raise InputError(
                f"{where}, column {blank}, row {row + 1}: the cell is empty. Write `single` there for "
                "someone with no partner, and drop a household whose type is unknown."
            )
        if reserved := words & set(NO_TYPE):
            raise InputError(
                f"{where}, row {row + 1}: {listed(traits)} mix a type with `{min(reserved)}`, which means "
                "that there is no such partner. Leave the other cells empty, or rename the trait."
            )
        if len(given) > 1:  # pandas writes 25 as 25.0 in a column that is empty for singles
            given = [re.sub(r"^(-?\d+)\.0$", r"\1", cell) for cell in given]
        names[number] = name = "_".join(given)
        if seen.setdefault(name, given) != given:
            raise InputError(f"{where}, row {row + 1}: two different types both read {name}. Rename one.")
    return group.map(names).rename(", ".join(traits))


def positions(
    labels: pd.Series, where: str, reserved: tuple[str, ...] = ()
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Number the labels as they appear. The `reserved` words, in any case, count back from the end."""
    codes, found = pd.factorize(labels)
    names = [str(name) for name in found]
    kept = {name: at for at, name in enumerate(name for name in names if name.lower() not in reserved)}
    spellings: dict[str, str] = {}
    for name in kept:
        if (first := spellings.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)) != name:
            warn(
                f"{where}: in the column {labels.name}, '{first}' and '{name}' were kept apart. Is one a "
                "slip?"
            )
    places = [kept[name] if name in kept else reserved.index(name.lower()) - len(reserved) for name in names]
    return np.array(places)[codes], tuple(kept)


def refuse_row(rows: pd.DataFrame, wrong: np.ndarray, where: str, cause: str) -> None:
    if wrong.any():
        raise InputError(f"{where}, row {rows.index[np.argmax(wrong)] + 1}: {cause}.")
