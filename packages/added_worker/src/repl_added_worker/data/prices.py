"""Consumer prices, by which the SIPP's dollars become 1982-84 dollars."""

import pandas as pd

from repl_core import Column, DataFile, InputError, read_table

# US Bureau of Labor Statistics: CPI-U, 1982-84 = 100, monthly from the year and month given.
_CPI = {
    (1995, 12): (153.5,),
    (1996, 1): (154.4, 154.9, 155.7, 156.3, 156.6, 156.7, 157.0, 157.3, 157.8, 158.3, 158.6, 158.6),
    (1997, 1): (159.1, 159.6, 160.0, 160.2, 160.1, 160.3, 160.5, 160.8, 161.2, 161.6, 161.5, 161.3),
    (1998, 1): (161.6, 161.9, 162.2, 162.5, 162.8, 163.0, 163.2, 163.4, 163.6, 164.0, 164.0, 163.9),
    (1999, 1): (164.3, 164.5, 165.0, 166.2, 166.2, 166.2, 166.7, 167.1, 167.9, 168.2, 168.3, 168.3),
    (2000, 1): (168.8, 169.8),
}


def read_prices(file: DataFile | None) -> pd.Series:
    """The index by year and month: the user's file, or the built-in one for the 1996 panel."""
    if file is None:
        index = {(year, first + at): cpi for (year, first), run in _CPI.items() for at, cpi in enumerate(run)}
        return pd.Series(index)
    rules = Column("year", "integer"), Column("month", "integer", min=1, max=12), Column("cpi", above=0)
    prices = read_table(file, rules).set_index(["year", "month"]).cpi
    if prices.index.has_duplicates:
        year, month = prices.index[prices.index.duplicated()][0]
        raise InputError(f"{file}: month {month} of {year} is there twice. Keep one.")
    return prices
