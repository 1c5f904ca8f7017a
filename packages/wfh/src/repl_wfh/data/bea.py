"""The BEA's value added and price indexes by industry, each in a workbook up to 1997 and one from 1998."""

import pandas as pd

from repl_core import Column, DataFile, InputError, Output, read_table, step
from repl_core.errors import listed, warn
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import one_row_each
from repl_wfh.model.matching import match
from repl_wfh.model.prices import Accounts

_EARLY, _LATE = range(1963, 1998), range(1998, 2020)
_LARGEST_PLAUSIBLE_MOVE = 0.06


@step(role="internal")
def accounts(
    value_early_file: DataFile,
    value_late_file: DataFile,
    price_early_file: DataFile,
    price_late_file: DataFile,
) -> Output[Accounts]:
    """The industries' value added and prices, 1963-2019."""
    early, late = _read(value_early_file, _EARLY), _read(value_late_file, _LATE)
    prices = _read(price_early_file, _EARLY, is_price=True), _read(price_late_file, _LATE, is_price=True)
    value, price = (pd.concat(parts, axis=1).drop(columns="sector") for parts in ((early, late), prices))
    sector = pd.DataFrame({year: (early if year in _EARLY else late)["sector"] for year in value})
    if len(moved := sector.index[(sector[1997] - sector[1998]).abs() > 0]):
        warn(f"{value_early_file.name} and {value_late_file.name} give different sectors to {listed(moved)}.")
    if (move := (price[1998] / price[1997] - 1).abs().median()) > _LARGEST_PLAUSIBLE_MOVE:
        warn(
            f"{price_early_file.name} and {price_late_file.name} seem to have different base years: the "
            f"median industry's price moves {move:.1%} from 1997 to 1998. The sector prices and quantities "
            "then jump falsely in 1998. Rescale each line of one file to the other's base year."
        )
    titles, latest = value.index.to_series(), value.ffill(axis=1).iloc[:, -1]
    everywhere = pd.concat([titles.isin(part.index) for part in (early, late, *prices)], axis=1).all(axis=1)
    if not everywhere.any():
        raise InputError(
            f"{value_early_file}, column title: none of its industries is in all three of "
            f"{value_late_file.name}, {price_early_file.name} and {price_late_file.name}. Spell the titles "
            "alike."
        )
    outcome = match("bea", "Industries, across the four workbooks", titles, everywhere, latest, "value added")
    return Output(
        Accounts(value, sector, price, [outcome]), notes=reconstructed.notes_if_ours(late["sector"])
    )


def _read(file: DataFile, years: range, is_price: bool = False) -> pd.DataFrame:
    """Keep the rows that have a sector; the others are subtotals."""
    columns = [
        Column("title", "text", missing=True),
        Column("sector", missing=True, choices=(0, 1, 2)),
        *(
            Column(str(year), missing=True, missing_marks=("...", "…"), above=0 if is_price else None)
            for year in years
        ),
    ]
    rows = read_table(file, columns).dropna(subset="sector")
    if rows.empty or rows["title"].isna().any():
        raise InputError(f"{file}: give each industry a title and a sector: 0 for C, 1 for S, or 2 for both.")
    return one_row_each(rows, ["title"], file).set_index("title").rename(columns={str(y): y for y in years})
