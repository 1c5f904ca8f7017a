"""The Survey of Consumer Finances: the Federal Reserve's summary extracts, or one table of all years."""

import re

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, OneOf, read_table, step
from repl_core.errors import warn
from repl_core.stats import weighted_quantile
from repl_save_spend_give.data.prices import Prices

_COLUMNS = (
    Column("age", min=0, max=130, missing=True),
    Column("networth", missing=True),
    Column("houses", missing=True),
    Column("weight", aliases=("wgt",), missing=True),
)
_SAMPLE_DOLLARS = 2022
# The Fed re-issues old extracts in the dollars of its latest survey. By survey year: the index that it does
# so with (CPI-U-RS, from its program bulletin.macro), and median net worth in thousands of 2022 dollars.
# The median of 2019 is computed from the extract. Those of 1989 and 2013 are converted from the Fed's
# published figures; the others are its published figures as we remember them.
SURVEYS = {
    1989: (1898, 108.0), 1992: (2112, 103.0), 1995: (2261, 111.9), 1998: (2400, 130.6),
    2001: (2614, 145.2), 2004: (2785, 146.9), 2007: (3058, 173.2), 2010: (3204, 105.2),
    2013: (3438, 103.4), 2016: (3548, 120.0), 2019: (3775, 141.1), 2022: (4376, 192.9),
}  # fmt: skip
_SAME_DOLLARS = 0.015  # two editions differ by at least twice this


@step(role="internal", needs=[OneOf("scf_extracts", "scf_sample")])
def scf_households(
    scf_extracts: dict[str, DataFile] | None,
    scf_sample: DataFile | None,
    prices: Prices,
    scf_dollar_year: int | None,
) -> pd.DataFrame:
    """The SCF's rows with a positive weight, and the share of a household that each stands for."""
    if scf_extracts:
        by_year: dict[int, DataFile] = {}
        for stem, file in scf_extracts.items():
            if (first := by_year.setdefault(int(re.sub(r"\D", "", stem)), file)) != file:
                raise InputError(f"{first} and {file} are the same survey. Move one out of the data folder.")
        parts = [_extract(file, year, prices, scf_dollar_year) for year, file in sorted(by_year.items())]
        return pd.concat(parts, ignore_index=True)
    assert scf_sample is not None
    rows = _weighted(
        read_table(scf_sample, (Column("year", "integer", min=1900, max=2200), *_COLUMNS)), scf_sample
    )
    return _coded(rows, prices.thousands(rows["networth"], scf_dollar_year or _SAMPLE_DOLLARS), 1.0)


def _extract(file: DataFile, year: int, prices: Prices, dollars: int | None) -> pd.DataFrame:
    """The Fed's adjustment for inflation is undone, so that every edition gives the same numbers."""
    rows = _weighted(read_table(file, (*_COLUMNS, Column("yy1", "integer", optional=True))), file)
    dollars, worth = dollars or _dollar_year(rows, year, file), rows["networth"]
    if year in SURVEYS and dollars in SURVEYS:
        dollars, worth = year, worth * SURVEYS[year][0] / SURVEYS[dollars][0]
    imputations = rows.groupby("yy1")["weight"].transform("size") if "yy1" in rows else 1.0
    return _coded(rows.assign(year=year), prices.thousands(worth, dollars), 1 / imputations)


def _dollar_year(rows: pd.DataFrame, year: int, file: DataFile) -> int:
    """The edition whose median net worth the file has."""
    median = weighted_quantile(rows["networth"], 0.5, rows["weight"]) / 1000
    for edition in (later for later in SURVEYS if later >= year and year in SURVEYS):
        if np.isclose(median, SURVEYS[year][1] * SURVEYS[edition][0] / SURVEYS[2022][0], _SAME_DOLLARS):
            return edition
    raise InputError(
        f"{file}: its median net worth, ${1000 * median:,.0f}, is not that of any whole extract of {year} "
        "that we know, so it does not tell which year's dollars it is in. Say which with --set "
        "scf_dollar_year=YEAR."
    )


def _weighted(rows: pd.DataFrame, file: DataFile) -> pd.DataFrame:
    if (kept := rows[rows["weight"] > 0]).empty:
        raise InputError(f"{file}: no row has a positive weight.")
    if len(kept) < len(rows):
        warn(f"{file.name}: {len(rows) - len(kept):,} row(s) without a positive weight are left out.")
    return kept


def _coded(rows: pd.DataFrame, net_worth: pd.Series, share: pd.Series | float) -> pd.DataFrame:
    owner = (rows["houses"] > 0).astype(float).where(rows["houses"].notna())
    return rows[["year", "age", "weight"]].assign(nw=net_worth, owner=owner, household=share)
