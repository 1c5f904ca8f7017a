"""Join the BEA's tables up to 1997 to those from 1998, whose units and base years differ."""

import numpy as np
import pandas as pd

from repl_core import DataFile, InputError, Output, step
from repl_core.errors import listed, warn
from repl_wfh.data import reconstructed
from repl_wfh.data.bea_tables import EARLY, JOIN, LATE, Sheet, read_sheet
from repl_wfh.model.matching import match
from repl_wfh.model.prices import Accounts
from repl_wfh.settings import Units

_IN_BILLIONS = {"millions": 1e-3, "billions": 1.0}
_LARGEST_PLAUSIBLE_MOVE = 0.06  # of the median industry's price in a year
_LARGEST_PLAUSIBLE_GROWTH = 1.5  # of its value added


@step(role="internal")
def accounts(
    value_early_file: DataFile,
    value_late_file: DataFile,
    price_early_file: DataFile,
    price_late_file: DataFile,
    bea_early_units: Units | None,
    bea_late_units: Units | None,
    bea_base_year: int | None,
) -> Output[Accounts]:
    """The industries' value added and prices, 1963-2019."""
    early, late = read_sheet(value_early_file, False, EARLY), read_sheet(value_late_file, False, LATE)
    prices = read_sheet(price_early_file, True, EARLY), read_sheet(price_late_file, True, LATE)
    sheets, ours = (early, late, *prices), reconstructed.bea_sectors()
    everywhere = pd.concat([sheet.sector for sheet in sheets], axis=1).notna().all(axis=1)
    if not everywhere.any():
        raise InputError(
            f"{value_early_file}, column title: none of its industries is in all three of "
            f"{value_late_file.name}, {price_early_file.name} and {price_late_file.name}. Spell the titles "
            "alike."
        )
    value, units = _joined_values(early, late, bea_early_units or early.units, bea_late_units or late.units)
    price = pd.concat([prices[0].numbers, _rebased(*prices, bea_base_year)[list(LATE)]], axis=1)
    sector = pd.DataFrame({year: (early if year in EARLY else late).sector for year in value}, value.index)
    if len(moved := sector.index[(sector[1997] - sector[1998]).abs() > 0]):
        warn(f"{value_early_file.name} and {value_late_file.name} give different sectors to {listed(moved)}.")
    for sheet in sheets:
        if len(absent := (ours if sheet.heading else value).index.difference(sheet.sector.index)):
            warn(f"{sheet.file.name} has no row for {listed(absent)}, so the indexes lack those industries.")
    titles, latest = value.index.to_series(), value.ffill(axis=1).iloc[:, -1]
    about = "Industries, across the four workbooks"
    outcome = match("bea", about, titles, everywhere[titles], latest, "value added")
    is_ours = any(sheet.sector.eq(ours.reindex(sheet.sector.index)).all() for sheet in (early, late))
    return Output(Accounts(value, sector, price, [outcome], units), notes=[reconstructed.BEA_NOTE] * is_ours)


def _joined_values(early: Sheet, late: Sheet, *units: str | None) -> tuple[pd.DataFrame, str]:
    """Put both in billions. Where a table does not give its units, its size beside the other's does."""
    ratio = (late.numbers.iloc[:, 0] / early.numbers[JOIN]).median()
    thousands = 1000.0 ** np.round(np.log10(ratio) / 3) if 0 < ratio < np.inf else 1.0
    first, second = (_IN_BILLIONS.get(name or "") for name in units)
    if not (first or second) and thousands != 1:
        first = 1.0 if thousands > 1 else 1e-3
    words = "billions of dollars" if first or second else "the units of its workbooks"
    first = first or (second or 1.0) * thousands
    second = second or first / thousands
    growth = ratio * second / first
    if not {first, second} <= {1e-3, 1.0} or abs(np.log(growth)) > np.log(_LARGEST_PLAUSIBLE_GROWTH):
        raise InputError(
            f"{early.file} and {late.file.name} do not meet in {JOIN}: the later values are {ratio:.3g} "
            "times the earlier. Both must be in millions or billions of current dollars. Say which with "
            "--set bea_early_units=millions and --set bea_late_units=billions, for instance."
        )
    if first != second:
        warn(f"{(early if first < second else late).file.name} is in millions, and was put in billions.")
    return pd.concat([early.numbers * first, late.numbers[list(LATE)] * second], axis=1), words


def _rebased(early: Sheet, late: Sheet, chosen_base: int | None) -> pd.DataFrame:
    """The later prices on the earlier ones' base: spliced in 1997 if both have it."""
    prices, base, late_base = late.numbers, chosen_base or early.base_year, late.base_year
    if JOIN in prices and prices[JOIN].notna().any() and not chosen_base:
        return prices.mul(early.numbers[JOIN] / prices[JOIN], axis=0)
    if base in prices and (chosen_base or late_base not in (None, base)):
        warn(f"{late.file.name} was put on the base year of {early.file.name}, {base}.")
        return prices.div(prices[base] / 100, axis=0)
    move = (prices[LATE[0]] / early.numbers[JOIN] - 1).abs().median()
    if (base != late_base) if base and late_base else not chosen_base and move > _LARGEST_PLAUSIBLE_MOVE:
        raise InputError(
            f"{early.file} and {late.file.name} seem to have different base years: the median industry's "
            f"price moves {move:.1%} from 1997 to 1998. Export the later table from 1997 on, or give the "
            "earlier one's base year, as in --set bea_base_year=2012."
        )
    return prices
