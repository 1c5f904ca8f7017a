"""Employment and wages from the Occupational Employment Statistics (OES).

From 2012 a workbook lists minor, broad and detailed occupations, so its rows overlap and each table
must pick one level. A row whose employment is suppressed still counts as being there.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_wfh.model.cells import Cells, look_up
from repl_wfh.model.occupations import BROAD, DETAILED, MINOR, Codes1999, soc_group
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


def _has_row(rows: pd.DataFrame, level: str) -> pd.Series:
    """Whether each row's industry lists its `minor` or `broad` group, under the workbook's own codes."""
    group = soc_group(rows["soc"], MINOR if level == "minor" else BROAD)
    return (rows["level"] == level).groupby([rows["industry"], group], dropna=False).transform("any")


def at_level(rows: pd.DataFrame, level: str) -> pd.DataFrame:
    """The `minor` or `broad` rows, and those of the next level down where an industry lacks one."""
    below = {"minor": "broad", "broad": "detailed"}[level]
    return rows[(rows["level"] == level) | ((rows["level"] == below) & ~_has_row(rows, level))]


def orphans(rows: pd.DataFrame) -> pd.DataFrame:
    """The detailed rows with neither a broad nor a minor row above them, which minor groups would lose."""
    return rows[(rows["level"] == "detailed") & ~_has_row(rows, "broad") & ~_has_row(rows, "minor")]


def completed(rows: pd.DataFrame, fix_lost_jobs: bool) -> pd.DataFrame:
    """Corrected, each orphan also stands for its broad group, and so is counted."""
    return (
        pd.concat([rows, orphans(rows).assign(level="broad")], ignore_index=True) if fix_lost_jobs else rows
    )


def minor_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Each worker once. Orphans have no `minor` group, so that a merge reports them as lost."""
    return pd.concat([at_level(rows, "minor"), orphans(rows).assign(minor=np.nan)], ignore_index=True)


def rows_that_count(
    book: Workbook, soc2000: pd.Series, codes_1999: Codes1999 | None, fix_lost_jobs: bool
) -> pd.DataFrame:
    """Each worker once, under the 2010 minor group."""
    if book.year >= FIRST_YEAR_WITH_LEVELS:
        return minor_rows(completed(book.rows, fix_lost_jobs))
    if book.year >= 2010:
        return book.rows
    if book.year == 1999 and codes_1999:
        return book.rows.assign(minor=codes_1999.minor(book.rows["soc"]))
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
