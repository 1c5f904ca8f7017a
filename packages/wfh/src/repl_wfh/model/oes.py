"""Employment and wages from the Occupational Employment Statistics (OES).

From 2012 a workbook lists minor, broad and detailed occupations, so its rows overlap and each table
must pick one level. A row whose employment is suppressed still counts as being there.
"""

from dataclasses import dataclass

import pandas as pd

from repl_wfh.model.cells import Cells, look_up
from repl_wfh.model.occupations import DETAILED, Codes1999, soc_group
from repl_wfh.model.sectors import naics_sector, two_digit_sector

FIRST_YEAR_WITH_LEVELS = 2012


@dataclass(frozen=True)
class Workbook:
    """One year's estimates, at `digits` of industry detail (0 for all industries together).

    `rows` has industry, soc, level, employment, wage, hourly_wage, minor and broad.
    `totals` has each industry's title and employment in all occupations.
    """

    name: str
    year: int
    digits: int
    rows: pd.DataFrame
    totals: pd.DataFrame


def at_level(rows: pd.DataFrame, level: str) -> pd.DataFrame:
    """The `minor` or `broad` rows, and those of the next level down where an industry lacks one."""
    below = {"minor": "broad", "broad": "detailed"}[level]
    is_own = rows["level"] == level
    is_covered = is_own.groupby([rows["industry"], rows[level]], dropna=False).transform("any")
    return rows[is_own | ((rows["level"] == below) & ~is_covered)]


def rows_that_count(
    book: Workbook, soc2000: pd.Series | None, codes_1999: Codes1999 | None
) -> pd.DataFrame | None:
    """Each worker once, under the 2010 minor group; None if the year's crosswalk is absent."""
    if book.year >= FIRST_YEAR_WITH_LEVELS:
        return at_level(book.rows, "minor")
    if book.year >= 2010:
        return book.rows
    if book.year == 1999 and codes_1999:
        return book.rows.assign(minor=codes_1999.minor(book.rows["soc"]))
    if soc2000 is None:
        return None
    return book.rows.assign(minor=look_up(soc_group(book.rows["soc"], DETAILED), soc2000))


def with_sector(book: Workbook, sector_map: pd.Series) -> pd.DataFrame:
    rule = two_digit_sector if book.digits == 2 else naics_sector
    return book.rows.assign(sector=rule(book.rows["industry"], sector_map))


def employment_and_wage(rows: pd.DataFrame, by: list[str], grid: pd.Index | None = None) -> pd.DataFrame:
    """Top-coded wages are left out of the mean, not imputed."""
    cells = Cells(rows, by, "employment", grid)
    return pd.DataFrame({"employment": cells.total(), "meanwage": cells.mean("wage")})


def essential_shares(rows: pd.DataFrame, industries: pd.Series, level: str) -> pd.DataFrame:
    """The share of each occupation's workers who are in one of the essential industries."""
    rows = at_level(rows, level)
    cells = Cells(rows, [level], "employment")
    return pd.DataFrame({"share": cells.mean(rows["industry"].isin(industries)), "employment": cells.total()})
