"""OpenTable's change in seated diners, with a column a day, and the cities' ban dates."""

import re

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, Output, parse_cells, read_table, step
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import one_row_each

_FIRST_YEAR = 2020
_LOOKS_LIKE_A_DAY = r"\d+[/.-]\d+.*|\d\d?[ -][A-Za-z]{3}.*|[A-Za-z]{3,9}[ -]\d.*"


def parse_days(cells: list[str], name: str, where: object) -> pd.DatetimeIndex:
    """Read dates of 2020. One without a year is month/day, unless a first number above 12 says otherwise."""
    pairs = [re.fullmatch(r"([0-9]{1,2})/([0-9]{1,2})", cell) for cell in cells]
    if all(int(pair[1]) <= 12 for pair in pairs if pair):
        cells = [f"{_FIRST_YEAR}-{p[1]}-{p[2]}" if p else cell for cell, p in zip(cells, pairs, strict=True)]
    return pd.DatetimeIndex(
        parse_cells(cells, Column(name, "date", missing=True, year=_FIRST_YEAR), str(where))
    )


def days_of_header(headings: list[str], where: object) -> pd.DatetimeIndex:
    """The headings have no year, so a new one starts when January follows December."""
    days = parse_days([re.sub(r" \(\d+\)$", "", heading) for heading in headings], "headings", where)
    if days.hasnans:
        raise InputError(f"{where}: the heading '{headings[np.argmax(days.isna())]}' is not a day.")
    new_years = np.cumsum(np.diff(days.to_numpy(), prepend=days.to_numpy()[:1]) < np.timedelta64(-300, "D"))
    days = pd.DatetimeIndex(
        [day + pd.DateOffset(years=int(n)) for day, n in zip(days, new_years, strict=True)]
    )
    if days.has_duplicates:
        raise InputError(
            f"{where}: the day {headings[np.argmax(days.duplicated())]} has two columns. Keep one."
        )
    return days


@step(role="internal")
def bookings(bookings_file: DataFile) -> pd.DataFrame:
    """The percent change on the year before, with a row a day and a column a city."""
    rows = read_table(
        bookings_file, [Column("Type", "text"), Column("Name", "text")], others=True, repeats=True
    )
    headings = [name for name in rows.columns if re.fullmatch(_LOOKS_LIKE_A_DAY, name)]
    if not headings:
        raise InputError(
            f"{bookings_file}: has no recognisable header: no column is headed by a day such as 2/18."
        )
    rows = rows[["Type", "Name"]].join(
        pd.DataFrame({name: _percent(rows[name], bookings_file) for name in headings})
    )
    cities = one_row_each(rows[rows["Type"].str.lower() == "city"], ["Name"], bookings_file).set_index("Name")
    return cities[headings].T.set_axis(days_of_header(headings, bookings_file)).sort_index()


def _percent(cells: pd.Series, file: DataFile) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(float)
    return parse_cells(
        cells.fillna("").str.rstrip("% ").tolist(), Column(str(cells.name), missing=True), str(file)
    )


@step(role="internal")
def cities(city_file: DataFile | None) -> Output[pd.DataFrame]:
    """Each city's rank and the day of its ban."""
    cities = ours = reconstructed.cities()
    if city_file:
        columns = [
            Column("city", "text", unique=True),
            Column("rank"),
            Column("city_ban", "text", missing=True),
        ]
        cities = read_table(city_file, columns).set_index("city")
        cities["city_ban"] = parse_days(cities["city_ban"].fillna("").tolist(), "city_ban", city_file)
        if len(late := cities.index[cities["city_ban"].dt.year.fillna(_FIRST_YEAR) != _FIRST_YEAR]):
            raise InputError(
                f"{city_file}, column city_ban: the date of {late[0]} is not in {_FIRST_YEAR}. A spreadsheet "
                "adds the current year to a date such as 3/16. Write 2020-03-16."
            )
    is_ours = list(cities.sort_values("rank")["city_ban"].items()) == list(ours["city_ban"].items())
    return Output(cities, notes=[reconstructed.CITY_NOTE] if is_ours else [])
