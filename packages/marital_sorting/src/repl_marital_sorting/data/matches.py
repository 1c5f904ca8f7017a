"""A user's own market: `matches.csv`, or a DataFrame in its layout."""

import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data import limits
from repl_marital_sorting.model.market import Counts, Market

ONLY_REGION = "all"
NO_TYPE = ("single", "outside")
REGION = Column("region", "text", optional=True, labelled=True)
COUNT = Column("count", min=0, max=limits.LARGEST_COUNT)
COLUMNS = (REGION, Column("man", "text", labelled=True), Column("woman", "text", labelled=True), COUNT)


@step(role="internal")
def own_market(matches_file: DataFile) -> Market:
    """Your own market."""
    rows = read_table(matches_file, COLUMNS, others=True)
    warn_if_pooled(rows.columns, str(matches_file))
    return market_of(rows, str(matches_file))


def warn_if_pooled(columns: Sequence[object] | pd.Index, where: str) -> None:
    """Rows add up, so regions under another heading would be pooled without a word."""
    names = [str(name).strip().lower() for name in columns]
    if "region" not in names and (others := [n for n in names if n not in ("man", "woman", "count")]):
        warn(f"{where}: has no column region, so it is one market. Not used: {listed(others)}.")


def market_of(rows: pd.DataFrame, where: str) -> Market:
    """Add up checked rows. Regions and types keep the order of their first appearance."""
    region, regions = positions(rows.get("region", pd.Series(ONLY_REGION, rows.index, name="region")), where)
    man, men = positions(rows["man"], where, NO_TYPE)
    woman, women = positions(rows["woman"], where, NO_TYPE)
    count = rows["count"].to_numpy()
    refuse_row(
        (man < 0) & (woman < 0), where, "has no type on either side. One of man and woman must be a type"
    )
    refuse_row((count > 0) & (count < limits.SMALLEST_COUNT), where, "has a count too small to compute with")
    if not men or not women:
        raise InputError(f"{where}: has no type of {'women' if men else 'men'}. A market needs both sexes.")
    limits.check_size(len(regions), len(men), len(women), where)
    # The last two places of each side, -2 and -1, hold `single` and `outside`.
    table = np.zeros((len(regions), len(men) + 2, len(women) + 2))
    np.add.at(table, (region, man, woman), count)
    couples = table[:, :-2, :-2].copy()
    single, outside = (np.hstack([table[:, :-2, at], table[:, at, :-2]]) for at in (-2, -1))
    market = Market.of_counts(regions, men, women, Counts(couples, couples, single, outside))
    if (lacking := ~single.any(axis=0)).any():
        raise InputError(
            f"{where}: nobody of type {listed(market.named(lacking))} is single in any region, so the gains "
            "from marriage have no upper limit. Add rows with `single` as the partner, or merge the type "
            "with another."
        )
    return market


def positions(
    labels: pd.Series, where: str, reserved: tuple[str, ...] = ()
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Number the labels as they appear. The `reserved` words, in any case, count back from the end."""
    codes, found = pd.factorize(labels)
    names = [str(name) for name in found]
    if dotted := [at for at, name in enumerate(names) if "." in name]:
        cause = f"the {labels.name} '{names[dotted[0]][:60]}' has a dot, which result keys use. Rename it"
        refuse_row(codes == dotted[0], where, cause)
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


def refuse_row(wrong: np.ndarray, where: str, cause: str) -> None:
    if wrong.any():
        raise InputError(f"{where}, row {np.argmax(wrong) + 1}: {cause}.")


def as_matches(
    regions: Sequence[str], men: Sequence[str], women: Sequence[str], counts: Counts
) -> pd.DataFrame:
    """Counts in the layout of `matches.csv`, without the empty cells."""
    table = np.zeros((len(regions), len(men) + 2, len(women) + 2))
    table[:, :-2, :-2] = counts.husbands
    for at, alone in ((-2, counts.single), (-1, counts.outside)):
        table[:, :-2, at], table[:, at, :-2] = np.hsplit(alone, [len(men)])
    cells = pd.MultiIndex.from_product(
        [list(regions), [*men, *NO_TYPE], [*women, *NO_TYPE]], names=["region", "man", "woman"]
    )
    return pd.Series(table.ravel(), cells, name="count")[table.ravel() > 0].reset_index()
