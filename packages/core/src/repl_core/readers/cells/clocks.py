"""Stata, SPSS and SAS store a date as a count from some origin. Its display format says what is counted."""

import re

import numpy as np

from repl_core.readers.cells.numbers import BadCell

_STATA = {"c": "ms", "C": "leap ms", "d": "day", "w": "week", "m": "month", "q": "quarter", "h": "half"}
_SPSS_DATES = r"[AEJS]?DATE|QYR|MOYR|WKYR|YMDHMS"
_SAS_SECONDS = r"DATETIME|DATEAMPM|DT|MDYAMPM|NLDATM|EURDFDT|(B|E|IS)8601D[NTXZ]"
_SAS_DAYS = (
    r"DATE|DAY|DDMMYY|DOWNAME|EURDF|JUL|MMDDYY|MMYY|MON(NAME|TH|YY)|NLDATE|QTR|WEEK|WORDDAT|YEAR|YY"
    r"|(B|E|IS)8601DA"
)
_ORIGIN = np.datetime64("1960-01-01")
_SPSS_ORIGIN = np.datetime64("1582-10-14")
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
_MILLISECONDS_IN = {"ms": 1, "leap ms": 1, "second": 1000, "spss second": 1000, "day": 86_400_000}
# The months that began just after a leap second (IERS Bulletin C). Stata's %tC counts those seconds.
_LEAPS = (
    "1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07 1983-07 1985-07 "
    "1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 "
    "2017-01"
)
_MILLISECONDS_IN_A_YEAR = 31_556_952_000


def stata_clock(display: str) -> str:
    """Name what a variable with this format counts, or nothing if it is no date."""
    if not (found := re.match(r"%-?(?:t([cCdwmqhyb])|(d))", display)):
        return ""
    return (_STATA | {"y": "year", "b": "business day"})[found[1] or found[2]]


def spss_clock(display: str) -> str:
    return "spss second" if re.match(_SPSS_DATES, display, re.I) else ""


def sas_clock(display: str) -> str:
    if re.match(_SAS_SECONDS, display, re.I):
        return "second"
    return "day" if re.match(_SAS_DAYS, display, re.I) else ""


def moments(counts: np.ndarray, clock: str) -> np.ndarray:
    """Convert counts to datetime64. A week, month, quarter, half-year or year gives its first day."""
    if clock == "business day":
        raise BadCell(0, "a business date (%tb) needs Stata's calendar file. Convert it there with dofb().")
    missing = np.isnan(counts := np.asarray(counts, float))
    counts = np.where(missing, 0, counts)
    if (far := np.abs(counts) > 20_000 * _counts_in_a_year(clock)).any():
        raise BadCell(at := int(np.argmax(far)), f"{counts[at]:g} is no date, though its format says so.")
    whole = np.floor(counts).astype("int64")
    if clock in _MILLISECONDS_IN:
        elapsed = np.round(counts * _MILLISECONDS_IN[clock]).astype("int64")
        if clock == "leap ms":
            leaps = (np.array(_LEAPS.split(), "datetime64[ms]") - _ORIGIN).astype("int64")
            elapsed -= 1000 * np.searchsorted(leaps + 1000 * np.arange(len(leaps)), elapsed, "right")
        found = (_SPSS_ORIGIN if clock == "spss second" else _ORIGIN) + elapsed.astype("timedelta64[ms]")
    elif clock == "week":
        new_year = np.datetime64("1960") + (whole // 52).astype("timedelta64[Y]")
        found = new_year.astype("datetime64[D]") + (7 * (whole % 52)).astype("timedelta64[D]")
    else:
        months = 12 * (whole - 1960) if clock == "year" else _MONTHS_IN[clock] * whole
        found = np.datetime64("1960-01") + months.astype("timedelta64[M]")
    return np.where(missing, np.datetime64("NaT", "ms"), found.astype("datetime64[ms]"))


def _counts_in_a_year(clock: str) -> float:
    if clock in _MILLISECONDS_IN:
        return _MILLISECONDS_IN_A_YEAR / _MILLISECONDS_IN[clock]
    return 52 if clock == "week" else 12 / _MONTHS_IN.get(clock, 12)
