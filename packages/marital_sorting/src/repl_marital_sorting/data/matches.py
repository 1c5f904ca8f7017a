"""A user's own market: `matches.csv`, or a DataFrame like it. A row is a household, or a count of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, has_columns, read_header, read_table, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data import labels, limits
from repl_marital_sorting.data.labels import NO_TYPE, SIDES, Traits, positions, refuse_row, types_of
from repl_marital_sorting.model.couples_only import UNIDENTIFIED
from repl_marital_sorting.model.identification import no_singles, types_without_singles
from repl_marital_sorting.model.market import Counts, Market, ratio

ONLY_REGION = "all"
REGION = Column("region", "text", optional=True, labelled=True)
COUNT = Column("count", min=0, max=limits.LARGEST_COUNT)
# The columns by which to find the table in a workbook, or below titles.
_LANDMARKS = ((*SIDES, "count"), SIDES, ("count",), ("weight",))


@step(role="internal")
def own_market(matches_file: DataFile) -> Market:
    """Your own market."""
    landmarks = next((names for names in _LANDMARKS if has_columns(matches_file, names)), None)
    header = read_header(matches_file, columns=landmarks)
    traits = labels.traits_in(header, "man"), labels.traits_in(header, "woman")
    market = market_of(
        read_table(matches_file, columns_for(header, traits)), traits, header, str(matches_file)
    )
    if market.has_singles and (lacking := types_without_singles(market)):
        warn(f"{matches_file}: {no_singles(lacking)}")
    return market


def columns_for(header: Sequence[object], traits: Traits) -> list[Column]:
    """The columns to read. Only a table of counts can have margins."""
    names = set(map(labels.plain, header))
    is_table = "count" in names
    return [
        *[replace(REGION, margins=is_table)] * ("region" in names),
        *labels.trait_columns(traits, is_table),
        *[replace(COUNT, margins=True)] * is_table,
        *[replace(COUNT, name="weight")] * ("weight" in names),
    ]


def market_of(rows: pd.DataFrame, traits: Traits, header: Sequence[object], where: str) -> Market:
    """Add up checked rows. Regions and types keep the order of their first appearance."""
    region, regions = positions(rows.get("region", pd.Series(ONLY_REGION, rows.index, name="region")), where)
    (man, men), (woman, women) = (positions(types_of(rows, own, where), where, NO_TYPE) for own in traits)
    count, weight = (np.asarray(rows.get(name, np.ones(len(rows)))) for name in ("count", "weight"))
    count = count * (weight > 0)
    cause = "has no type on either side. One of man and woman must be a type"
    refuse_row(rows, (man < 0) & (woman < 0) & (count > 0), where, cause)
    is_tiny = (count > 0) & (np.minimum(count, weight) < limits.SMALLEST_COUNT)
    refuse_row(rows, is_tiny, where, "has a count or weight too small to compute with")
    if not men or not women:
        raise InputError(f"{where}: has no type of {'women' if men else 'men'}. A market needs both sexes.")
    limits.check_size(len(regions), len(men), len(women), where)
    _check_columns(rows, traits, header, where)
    count = _in_the_model(count, man, woman, where)

    def summed(values: np.ndarray) -> np.ndarray:
        table = np.zeros((len(regions), len(men) + 2, len(women) + 2))
        np.add.at(table, (region, man, woman), values)
        return table

    unit = float(count @ weight / count.sum()) if "weight" in rows else 1.0
    totals, dispersion = summed(count * weight / unit), None
    if "weight" in rows:
        squares = summed(count * (weight / unit) ** 2)
        dispersion = Counts.of_households(ratio(squares, totals, squares.sum() / totals.sum()))
    market = Market.of_counts(regions, men, women, counts := Counts.of_households(totals))
    return replace(
        market, dispersion=dispersion, unit=unit, has_singles=bool(counts.single.any()), traits=traits
    )


def _check_columns(rows: pd.DataFrame, traits: Traits, header: Sequence[object], where: str) -> None:
    """Rows add up, so regions, counts or weights under another heading would be lost without a word."""
    unused = labels.others_in(header, rows)
    cells = [name for name in ("region", *traits[0], *traits[1]) if name in rows]
    if "count" not in rows and not rows.duplicated(cells).any():
        if "weight" in rows:
            warn(
                f"{where}: each row was read as one household, but no two are of one kind. If the weights "
                "are totals, the standard errors are too large: give a row for each household."
            )
        elif unused:
            raise InputError(
                f"{where}: lacks the column count, and looks like a table of counts, since no two rows are "
                f"of one kind. Is {listed(unused)} meant to be count?"
            )
    if "count" in rows and "weight" in rows:
        warn(f"{where}: has both count and weight, so each row is `count` households, each of that weight.")
    readings = ["has no column region, so it is one market"] * ("region" not in rows)
    if "count" not in rows and "weight" not in rows:
        readings.append("has no column count or weight, so each row is one household")
    if readings and unused:
        warn(f"{where}: {', and '.join(readings)}. Not used: {listed(unused)}.")


def _in_the_model(count: np.ndarray, man: np.ndarray, woman: np.ndarray, where: str) -> np.ndarray:
    """Without singles the model is one of couples alone, so marriages outside the market are left out."""
    single, outside = ((man == at) | (woman == at) for at in (-2, -1))
    if count[single].any():
        return count
    if not count[~outside].any():
        raise InputError(f"{where}: has neither couples nor singles.")
    lost = count[outside].sum()
    left_out = f" The {lost:,.0f} people married outside were left out." if lost else ""
    warn(f"{where}: has no singles. {UNIDENTIFIED}{left_out}")
    return count * ~outside


def as_matches(
    regions: Sequence[str], men: Sequence[str], women: Sequence[str], counts: Counts, **more: np.ndarray
) -> pd.DataFrame:
    """Counts in the layout of `matches.csv`, without the empty cells. `more` are further columns."""
    cells = pd.MultiIndex.from_product(
        [list(regions), [*men, *NO_TYPE], [*women, *NO_TYPE]], names=["region", *SIDES]
    )
    columns = {name: table.ravel() for name, table in ({"count": counts.households} | more).items()}
    return pd.DataFrame(columns, cells)[columns["count"] > 0].reset_index()
