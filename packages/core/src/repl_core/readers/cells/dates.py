"""Read the usual spellings of dates, and never guess between day-first and month-first."""

import datetime
import functools
import re
from collections.abc import Sequence

import numpy as np

from repl_core.errors import warn
from repl_core.readers.cells.numbers import BadCell

_MONTHS = "january february march april may june july august september october november december"
_TIME_OF_DAY = re.compile(
    r"([T ,]+|(?<=\d{4}):)\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?( ?(Z|UTC|[+-]\d\d(:?\d\d)?))?$", re.I
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_CENTURY_TURNS_AT = 30  # as in Excel: 29 is 2029 and 30 is 1930
ORDERS = ("month first", "day first")

Readings = dict[str, datetime.date]  # by the order that gives each: "day first" or "month first"


def read_dates(
    cells: Sequence[str], where: str, year: int | None, monthly: bool, orders: list[str]
) -> np.ndarray:
    """Convert distinct, non-empty cells to datetime64. One order of day and month holds for them all.

    `orders` has those that the column's earlier cells left possible, and is narrowed in place.
    """
    readings = [_readings(cell, year, monthly) for cell in cells]
    for position, reading in enumerate(readings):
        if not reading:
            is_count = re.fullmatch(r"\d{5}(\.\d+)?", cells[position])
            hint = ", but may be a count of days that has lost its date format" if is_count else ""
            raise BadCell(
                position, f"'{cells[position][:60]}' is not a date{hint}. Write dates as 2020-03-31."
            )
        orders[:] = [order for order in orders if order in reading]
        if not orders:
            cause = f"'{cells[position]}' has day and month in another order than the dates above it."
            raise BadCell(position, f"{cause} Write dates as 2020-03-31.")
    if monthly:
        orders = [order for order in orders if all(r[order].day == 1 for r in readings)] or orders
    for position, reading in enumerate(readings):
        if reading[orders[0]] != reading[orders[-1]]:
            one, other = (f"{reading[order].day} {reading[order]:%B}" for order in orders)
            cause = (
                f"'{cells[position]}' is ambiguous: it may mean {one} or {other}, and no other date decides."
            )
            raise BadCell(position, f"{cause} Write dates as 2020-03-31.")
    if any(re.match(r"\d\d?\W\w+\W\d\d\b", cell) for cell in cells):
        warn(f"{where}: years of two digits were read as 19{_CENTURY_TURNS_AT} to 20{_CENTURY_TURNS_AT - 1}.")
    return np.array([reading[orders[0]] for reading in readings], "datetime64[D]")


@functools.lru_cache(2**13)  # every chunk of a long file has the same days
def _readings(cell: str, year: int | None, monthly: bool) -> Readings:
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", cell.strip()))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    text = re.sub(r"^(\d{4})[mM](?=\d)", r"\1-", text)
    if monthly:
        text = re.sub(r"^((?:18|19|20)\d\d)(\d\d)$", r"\1-\2", text)
    if period := re.fullmatch(r"([0-9]{4})[ -]?(q[1-4]|h[12])|([0-9]{4})w([0-9]{1,2})", text, re.I):
        return _both(_start_of(period))
    if len(text) > 40 or re.search(r"[^A-Za-z0-9 ,./-]", text):
        return {}
    words, digits = re.findall("[A-Za-z]+", text), re.findall("[0-9]+", text)
    if words:
        months = [str(n) for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(words[0].lower())]
        if len(words) > 1 or len(months) != 1 or len(words[0]) < 3:
            return {}
        return _both(_with_named_month(months[0], digits, year, monthly))
    if len(digits) == 2 and monthly and 4 in map(len, digits):
        month, full_year = sorted(digits, key=len)
        return _both(_date(full_year, month, "1"))
    if len(digits) == 2 and year is not None:
        digits.append(str(year))
    if len(digits) != 3:
        return {}
    first, second, third = digits
    if len(first) == 4:
        return _both(_date(first, second, third))
    if "." in text:  # no country writes the month first between dots
        return _both(_date(third, second, first))
    candidates = {"month first": _date(third, first, second), "day first": _date(third, second, first)}
    return {order: date for order, date in candidates.items() if date}


def _start_of(period: re.Match[str]) -> datetime.date | None:
    """The first day of a quarter, a half-year, or one of Stata's 52 weeks from 1 January."""
    if period[1]:
        months = 3 if period[2][0] in "qQ" else 6
        return _date(period[1], str(months * (int(period[2][1]) - 1) + 1), "1")
    new_year, week = _date(period[3], "1", "1"), int(period[4])
    return new_year + datetime.timedelta(weeks=week - 1) if new_year and 1 <= week <= 52 else None


def _with_named_month(month: str, digits: list[str], year: int | None, monthly: bool) -> datetime.date | None:
    if len(digits) == 2:
        day, stated_year = reversed(digits) if len(digits[0]) == 4 else digits
        return _date(stated_year, month, day)
    if len(digits) == 1 and monthly:
        return _date(digits[0], month, "1")
    return _date(str(year), month, digits[0]) if len(digits) == 1 and year is not None else None


def _date(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_TURNS_AT else 1900
    try:
        return datetime.date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None


def _both(date: datetime.date | None) -> Readings:
    return {"month first": date, "day first": date} if date else {}
