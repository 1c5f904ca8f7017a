"""What the name of an OES workbook says: nat3d2017 is the authors' name, and nat3d_M2017_dl the BLS's."""

import re

from repl_wfh.settings import Settings

PAPERS_YEAR = 2017
_FIRST_USABLE_YEAR = 2012  # earlier workbooks do not mark the levels
_BLS_NAMES = {0: ("national",), 2: ("natsector", "nat2d"), 3: ("nat3d",), 4: ("nat4d",)}
_DIGITS = {"national": 0, "natsector": 2}


def patterns(digits: int, year: str) -> tuple[str, ...]:
    """Before the year, the BLS has written M, _M, may, sic_ or nothing."""
    stems = (f"nat{digits}d{year}", *(f"{name}_*{year}_dl" for name in _BLS_NAMES[digits]))
    return tuple(f"{stem}.{suffix}" for stem in stems for suffix in ("xlsx", "xls", "csv"))


def digits_and_year(name: str) -> tuple[int, int] | None:
    """Read a lower-case name. The digits are those of industry detail, and 0 for all industries together."""
    found = re.match(
        r"nat([0234])d(\d{4})(?:\.|$)|(?:nat([234])d|(national|natsector))_.*(\d{4})_dl(?:\.|$)", name
    )
    if not found:
        return None
    return int(found[1] or found[3] or _DIGITS[found[4]]), int(found[2] or found[5])


def settle_year(names: list[str], settings: Settings) -> dict[str, int]:
    """Unless it is set, take the year nearest to the paper's.

    The national workbook shares no table with those by industry, so it has a `year` of its own.
    """
    tables = (name for name in names if name.endswith((".xlsx", ".xls", ".csv")))
    books = [found for name in tables if (found := digits_and_year(name)) and found[1] >= _FIRST_USABLE_YEAR]

    def nearest(is_national: bool) -> int:
        years = [year for digits, year in books if (digits == 0) == is_national]
        return min(years, key=lambda year: (abs(year - PAPERS_YEAR), -year), default=PAPERS_YEAR)

    return {"oes_year": settings.oes_year or nearest(False), "year": settings.oes_year or nearest(True)}
