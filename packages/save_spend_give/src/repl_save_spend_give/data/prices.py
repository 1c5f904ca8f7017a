"""The consumer price index, and the deflator that it gives."""

from dataclasses import dataclass

import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step
from repl_core.errors import listed

# The aliases are the names in a download from FRED, which marks a month without a figure with a point.
_COLUMNS = (
    Column("DATE", "month", aliases=("observation_date",), unique=True, earliest="1913-01-01"),
    Column("CPI", aliases=("CPIAUCSL",), above=0, missing=True, missing_marks=(".",)),
)


@dataclass(frozen=True)
class Prices:
    """`deflators` has CPI(base year)/CPI(year) for each year that has all twelve months."""

    deflators: pd.Series
    base_year: int
    file: str

    def thousands(self, dollars: pd.Series, year: pd.Series | int) -> pd.Series:
        """Turn dollars of their year into thousands of dollars of the base year."""
        years = pd.Series(year, dollars.index)
        deflator = years.map(self.deflators)
        if len(lacking := years[deflator.isna() & dollars.notna()]):
            raise InputError(
                f"{self.file}: lacks some month of {listed(sorted(set(lacking.astype(int))))}, "
                "whose dollars the survey has. Use a longer series."
            )
        return dollars * deflator / 1000


@step(role="internal")
def prices(cpi_file: DataFile, base_year: int) -> Prices:
    """Yearly deflators."""
    months = read_table(cpi_file, _COLUMNS)
    by_year = months.groupby(months["DATE"].dt.year.astype("int64"))["CPI"]
    yearly = by_year.mean()[by_year.count() == 12]
    if base_year not in yearly.index:
        raise InputError(f"{cpi_file}: lacks some of the twelve months of {base_year}, the base_year.")
    return Prices(yearly[base_year] / yearly, base_year, cpi_file.name)
