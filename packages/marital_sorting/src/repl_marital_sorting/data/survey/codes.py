"""The survey's variables and their codes, period by period, as the authors' code reads them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step

CODES = Path(__file__).parent.parent / "codes"

# The household number is the sum of these variables times their factors.
SERIAL = {"quota": 1e9, "week": 1e7, "w1yr": 1e6, "qrtr": 1e5, "add": 1e3, "wavfnd": 100, "hhld": 1}
OTHER_NAMES = {
    "refweeky": ("refwky",),
    "refweekm": ("refwkm",),
    "age": ("fage",),
    "relhoh": ("relh96", "relh06"),
    "mardy": ("mardy6",),
    "urescom": ("urescomf", "urescomg", "urescomh", "urescomj", "uresmca", "uresmc"),
}
# From 2011 the ordinary licence has this number in place of those parts.
HOUSEHOLD = "hserialp"
EVERY_WAVE = (
    "thiswv",
    "persno",
    "sex",
    "famunit",
    "relhfu",
    "refweeky",
    "refweekm",
    "age",
    "relhoh",
    "mardy",
)
BIRTH_DATE = ("doby", "dobm")
NO_ANSWER = -8


def _coding(*groups: Iterable[Any]) -> dict[Any, int]:
    return {code: position for position, codes in enumerate(groups) for code in codes}


# The region, by the first of these that a file has. The authors use govtof; the other codes are as
# STAPM/lfsclean reads them. Northern Ireland is none of the 11.
_GOVTOF = _coding([1], [2, 3], *zip(range(4, 13)))
REGION = {
    "govtof": _GOVTOF,
    "govtof2": _GOVTOF,
    "govtor": _coding(
        [1, 2], [3, 4, 5], [6, 7, 8], [9], [10, 11], [12], [13, 14], [15], [16], [17], [18, 19]
    ),
    "gor9d": _coding(
        *([f"E1200000{at}"] for at in range(1, 10)), ["W99999999", "W92000004"], ["S99999999", "S92000003"]
    ),
}
# White, black and asian, which includes Chinese. Every other code, mixed included, is none of them.
ETHNICITY = {
    "ethnic": _coding([1], range(2, 5), range(5, 9)),
    "eth01": _coding([1], [4], [3, 5]),
    "ethuk14": _coding([1], range(11, 14), range(5, 11)),
    "etheweul": _coding(range(1, 4), range(13, 16), range(8, 13)),
}
KEY_FILES = {
    "hiquap": "qualkey93_96",
    "hiqual": "qualkey96plus",
    "hiqual4": "qualkey04",
    "hiqual5": "qualkey05plus",
    "hiqual8": "qualkey08plus",
    "hiqual11": "qualkey11plus",
    "hiqual15": "qualkey15plus",
}


def birthplace(year: int, quarter: int) -> tuple[str, tuple[int, ...]]:
    """The variable for country of birth, and its codes for the UK."""
    if (year, quarter) <= (2001, 1):
        return "cry", (1,)  # recalled, unverified: the authors' code never reads it
    if year <= 2006:
        return "cry01", (1, 2, 3, 4, 5)
    return "cry01" if year <= 2011 else "cry12", (921, 922, 923, 924, 926)


def ethnicity_variables(year: int, quarter: int) -> tuple[str, ...]:
    """None in 2001Q1, whose ethnicity is in a file of its own, and two in 2011, when the question changed."""
    if (year, quarter) == (2001, 1):
        return ()
    if year == 2011:
        return "etheweul", "ethuk14"
    return ("ethnic",) if year <= 2000 else ("eth01",) if year <= 2010 else ("etheweul",)


def qualification_variables(year: int, quarter: int) -> tuple[str, ...]:
    if (year, quarter) == (1996, 1):
        return ("hiquap",)
    if year == 2004:
        return "hiqual4", "hiqual"
    periods = ((2015, "hiqual15"), (2011, "hiqual11"), (2008, "hiqual8"), (2005, "hiqual5"), (0, "hiqual"))
    return (next(name for first, name in periods if year >= first),)


def qualification_keys(key_files: Mapping[str, DataFile]) -> dict[str, dict[float, float]]:
    """Map each variable's codes to 15 common categories: by the user's key file, or else by our copy."""
    shipped = read_table(CODES / "qualification_codes.csv", [Column("variable", "text"), "code", "hiq15cat"])
    keys = {}
    for variable, stem in KEY_FILES.items():
        rows = shipped[shipped["variable"] == variable]
        if stem in key_files:
            columns = [Column(variable, missing=True), Column("hiq15cat", missing=True)]
            rows = (
                read_table(key_files[stem], columns)
                .rename(columns={variable: "code"})
                .dropna()
                .drop_duplicates()
            )
            for code in rows["code"][rows["code"].duplicated()][:1]:
                raise InputError(f"{key_files[stem]}: the code {code:g} of {variable} has two categories.")
        keys[variable] = dict(zip(rows["code"].astype(float), rows["hiq15cat"].astype(float), strict=True))
    return keys


@step(role="internal")
def instrument() -> pd.DataFrame:
    """Each ethnicity's share of those born in 1940-60, by region: the authors' figures."""
    rows = read_table(
        CODES / "instrument.csv", [Column("region", "text"), Column("ethnicity", "text"), "share"]
    )
    return rows.pivot(index="region", columns="ethnicity", values="share")
