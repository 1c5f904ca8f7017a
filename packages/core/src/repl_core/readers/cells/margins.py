"""Tell the margins of a cross-tabulation (`All`, `Total`) from its data."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from repl_core.errors import InputError, listed, warn
from repl_core.readers.cells.schema import Column, is_numeric

_TOTAL = (
    r"(grand |sub-? ?|row |column )?totals?|sum|gesamt(ergebnis|summe)?|insgesamt|summe|zusammen"
    r"|total (général|general|geral)|(eind)?totaal|totale( complessivo)?|totalt|ensemble"
    r"|suma|somme|razem|ogółem"
)
# These may name a true type too, such as the one type of a market.
_EVERYBODY = r"all|overall|any|both|alle|tous|todos|tutti|margins?"
_WORD = re.compile(rf"[\W_]*(?:(?P<total>{_TOTAL})|{_EVERYBODY})[\W_]*", re.I)
# `college Total` of a pivot table, `All regions`, `Total (men)`: margins only if the sums bear that out.
_PHRASE = re.compile(r"(all|total|sum)\b.*|.*\b(total|ergebnis)", re.I)
_SLACK = 1e-3  # beside half a unit for each whole number that is added up: tables are printed rounded


def margin_rows(table: pd.DataFrame, columns: Sequence[Column], where: str) -> np.ndarray:
    """Mark the rows that add up others, and say so. Refuse one that claims to, and does not."""
    labels = [c.name for c in columns if c.margins and c.kind == "text"]
    amounts = [c.name for c in columns if c.margins and is_numeric(c)]
    claims = pd.DataFrame({name: _claims(table[name], bool(amounts)) for name in labels}, table.index)
    if amounts and claims.any(axis=None):
        _verify(table, claims, amounts, where)
    found = claims.any(axis=1).to_numpy(bool)
    if found.any():
        words = listed(dict.fromkeys(word for name in labels for word in table[name][claims[name]]))
        warn(f"{where}: {found.sum()} row(s) of totals ({words}) were left out.")
    return found


def _claims(labels: pd.Series, can_verify: bool) -> pd.Series:
    distinct = labels.dropna().unique().tolist()
    words = [word for word in distinct if _WORD.fullmatch(word) or (can_verify and _PHRASE.fullmatch(word))]
    if len(words) == len(distinct):  # nothing to add up, unless it is `all` beside its own total
        words = [word for word in words if _says_total(word)] if len(distinct) > 1 else []
        words = words if len(words) < len(distinct) else []
    return labels.isin(words)


def _says_total(word: str) -> bool:
    return bool((found := _WORD.fullmatch(word)) and found["total"])


def _verify(table: pd.DataFrame, claims: pd.DataFrame, amounts: list[str], where: str) -> None:
    """Withdraw the claim of a label that is never a sum and need not be one."""
    words = [(name, word) for name in claims for word in table[name][claims[name]].unique()]
    for name, word in sorted(words, key=lambda pair: _WORD.fullmatch(pair[1]) is not None):
        rows = table[name] == word
        if not _says_total(word) and not _adds_up(table, claims, rows, amounts).any():
            claims.loc[rows, name] = False
            if _WORD.fullmatch(word):
                warn(
                    f"{where}, column {name}: '{word}' is no total of the other rows, so it was read as data."
                )
    claimed = claims.any(axis=1)
    if not (right := _adds_up(table, claims, claimed, amounts, if_empty=True)).all():
        row = right.idxmin()
        name = claims.loc[row].idxmax()
        raise InputError(
            f"{where}, column {name}, row {row + 1}: '{table[name][row]}' reads as a total, but its "
            f"{listed(amounts)} is not the sum of the other rows. Delete the totals, or rename a true label."
        )


def _adds_up(
    table: pd.DataFrame, claims: pd.DataFrame, rows: pd.Series, amounts: list[str], if_empty: bool = False
) -> pd.Series:
    """For each of `rows`, whether it is the sum of the data rows that share its other labels.

    `if_empty` is the answer for a row of zeros.
    """
    data, keys = table[~claims.any(axis=1)], table.loc[rows, claims.columns].mask(claims[rows])
    for name in claims:
        group = table.loc[rows, name].str.replace(r"(?i)^total\W+|\W+(total|ergebnis)$", "", regex=True)
        keys[name] = keys[name].fillna(group.where(group.isin(data[name])))
    right = pd.Series(False, keys.index)
    for _, alike in keys.groupby([keys[name].isna() for name in keys]):
        by = alike.dropna(axis=1).assign(_all=0)
        parts = data[[*by.columns[:-1], *amounts]].assign(_all=0, _parts=1)
        sums = by.join(parts.groupby(list(by)).sum(), on=list(by)).fillna(0)
        stated = table.loc[alike.index, amounts].fillna(0)
        rounding = (stated == stated.round()).mul(sums["_parts"] / 2, axis=0).clip(upper=stated.abs() / 20)
        close = ((stated - sums[amounts]).abs() <= _SLACK * stated.abs() + rounding).all(axis=1)
        right[alike.index] = close & ((stated != 0).any(axis=1) | if_empty)
    return right
