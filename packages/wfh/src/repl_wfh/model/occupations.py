"""Occupation codes, and the crosswalks to the 2010 Standard Occupational Classification (SOC).

A SOC code AB-CDEF has the major group AB, the minor group ABC and the broad group ABCDE.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_wfh.model.cells import look_up

MAJOR, MINOR, BROAD, DETAILED = 2, 3, 5, 6  # digits

# Groups that the SIPP cannot split, each under one code in place of its broad groups.
COMBINED = (25100, 25300, 29900, 53100)

_MILITARY = "55"
_FIRST_MILITARY_CENSUS_CODE = 9800
# 2018 Census codes whose 2018 SOC code lies in another minor group than their 2010 one.
_MOVED_IN_2018 = {1980: 299, 2862: 232, 3602: 399, 9645: 435, 7905: 514, 6821: 537}
# The authors' own assignments of 1999 OES codes.
_ASSIGNED_1999 = {
    "13-1061": 119,
    "15-3011": 152,
    "19-1099": 191,
    "49-3013": 493,
    "51-5099": 515,
    "51-3099": 513,
    "53-2099": 532,
    "43-5199": 435,
    "17-1099": 171,
}


def soc_group(codes: pd.Series, digits: int) -> pd.Series:
    """The number made by a code's first digits; missing if one of them is a letter, as in 25-90XX."""
    positions, distinct = pd.factorize(codes)
    heads = [code.replace("-", "")[:digits] for code in distinct]
    groups = [float(head) if len(head) == digits and head.isdecimal() else np.nan for head in heads]
    return pd.Series(np.array([*groups, np.nan])[positions], codes.index)


@dataclass(frozen=True)
class Titles:
    """The civilian occupation groups of each level, with their titles."""

    major: pd.Series
    minor: pd.Series
    broad: pd.Series

    @property
    def broad_and_combined(self) -> pd.Series:
        combined = {code: self.minor[code // 100] for code in COMBINED if code // 100 in self.minor}
        return pd.Series({**self.broad.to_dict(), **combined}, dtype="str").rename_axis("broad").sort_index()


def group_titles(listing: pd.DataFrame) -> Titles:
    """Find the groups that have detailed occupations, in a list of `soc` codes of all levels."""
    listing = listing[~listing["soc"].str.startswith(_MILITARY)]
    soc = listing["soc"]

    def titles(name: str, digits: int, higher_level: tuple[str, ...]) -> pd.Series:
        group = soc_group(soc, digits).astype(int).rename(name)
        own = listing["title"].mask(soc.str.endswith(higher_level))
        return own.groupby(group).first().loc[np.unique(group[~soc.str.endswith("0")])]

    return Titles(
        titles("major", MAJOR, ()), titles("minor", MINOR, ("0000",)), titles("broad", BROAD, ("00",))
    )


def grid(groups: pd.Series, sectors: tuple[str, ...] = ("C", "S")) -> pd.MultiIndex:
    """Every occupation group in every sector."""
    return pd.MultiIndex.from_product([groups.index, sectors], names=[groups.index.name, "sector"])


def census_groups(crosswalk: pd.DataFrame, year: int) -> pd.DataFrame:
    """The `minor` group of each civilian Census code, and for the 2010 codes the `broad` group."""
    soc = crosswalk[crosswalk["census"] < _FIRST_MILITARY_CENSUS_CODE].set_index("census")["soc"]
    minor = soc_group(soc, MINOR)
    if year == 2018:
        return pd.DataFrame({"minor": pd.Series(_MOVED_IN_2018).reindex(soc.index).fillna(minor)})
    return pd.DataFrame({"minor": minor, "broad": soc_group(soc, BROAD)})


def minor_by_vintage(
    codes: pd.Series, is_2018: pd.Series, census2010: pd.DataFrame, census2018: pd.DataFrame
) -> pd.Series:
    """The minor groups of a survey that moves from the 2010 Census codes to those of 2018."""
    return look_up(codes, census2018["minor"]).where(is_2018, look_up(codes, census2010["minor"]))


def soc2000_groups(crosswalk: pd.DataFrame) -> pd.Series:
    """The minor group of each six-digit 2000 code: that of its nearest successor, the first of a tie."""
    old, new = (soc_group(crosswalk[name], DETAILED) for name in ("soc2000", "soc2010"))
    pairs = pd.DataFrame({"old": old, "new": new, "distance": (new - old).abs()}).dropna().astype(int)
    nearest = pairs.sort_values(["old", "distance"], kind="stable").drop_duplicates("old")
    return pd.Series(
        nearest["new"].to_numpy() // 1000, pd.Index(nearest["old"], name="soc2000"), name="minor"
    )


@dataclass(frozen=True)
class Codes1999:
    """The way from a 1999 OES code to a minor group: a list of codes, and failing that their prefixes."""

    listed: dict[str, float]
    prefixes: dict[str, float]

    def minor(self, codes: pd.Series) -> pd.Series:
        distinct = pd.Series(codes.unique(), codes.unique())
        own = distinct.map(lambda code: _by_prefix(code, self.prefixes)).astype(float)
        groups = distinct.map(self.listed).astype(float).fillna(own).fillna(distinct.map({"13-1061": 119}))
        return look_up(codes, groups)


def codes_of_1999(crosswalk: pd.DataFrame, acs_2000: pd.DataFrame, census2010: pd.DataFrame) -> Codes1999:
    """Learn SOC prefixes from the (`occsoc`, `occ2010`) pairs of the 2000 ACS, and apply them."""
    minor = look_up(acs_2000["occ2010"].replace(1230, 1240), census2010["minor"])
    groups = minor.groupby(acs_2000["occsoc"]).agg(["min", "max"])
    prefixes: dict[str, float] = {}
    for occsoc, group in groups["min"][groups["min"] == groups["max"]].sort_values().items():
        prefix = occsoc[: max(len(occsoc.rstrip("0")), len(occsoc) - 3)].replace("X", "").replace("Y", "")
        prefixes.setdefault(prefix, group)
    rows = crosswalk.dropna()
    rows = rows[~rows["oes99code"].str.contains(r"^na\.?$|9099")].drop_duplicates("oes99code")
    pairs = zip(rows["oes99code"], rows["soccode"], strict=True)
    return Codes1999(
        {old: _ASSIGNED_1999.get(old, _by_prefix(soc, prefixes)) for old, soc in pairs}, prefixes
    )


def _by_prefix(code: str, prefixes: dict[str, float]) -> float:
    heads = (code.replace("-", "")[:digits] for digits in (6, 5, 4, 3))
    return next((prefixes[head] for head in heads if head in prefixes), np.nan)
