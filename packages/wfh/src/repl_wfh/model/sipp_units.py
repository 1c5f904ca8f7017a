"""Families and households that keep their head for a whole year of the SIPP."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_wfh.model.sipp_people import BALANCE_SHEET

Units = dict[str, pd.DataFrame]  # the rows of `person`, `fam` and `hh`

_SUMMED = ["earnings", *BALANCE_SHEET]
_NO_FOUNDER, _SEVERAL_FOUNDERS = -1, -2
_HOUSEHOLDER = (1, 2)  # codes of erelrpe


@dataclass(frozen=True)
class Wave:
    """Complete person-years: one row each in `people`, and arrays of people × months.

    `residence` numbers a month's addresses, `family` the families at one, and `head` and `spouse` hold
    person numbers. Missing is −1 throughout. `records` counts the file's person-months.
    """

    people: pd.DataFrame
    residence: np.ndarray
    family: np.ndarray
    head: np.ndarray
    spouse: np.ndarray
    records: int = 0


def unit_rows(wave: Wave, unit: str, fix_duplicates: bool) -> pd.DataFrame:
    """The rows of the families (`fam`) or households (`hh`) of a wave.

    A row has the unit's sums and weight, and one member's own job and hardship. The original keeps the top
    earner and, by a fault, every member without earnings. Corrected, a unit has one row: that of its top
    earner, or of its founder if nobody earns.
    """
    people = wave.people.assign(family=wave.family[:, -1], spouse=wave.spouse[:, -1])
    members = people.assign(founder=_founders(wave, unit)).query("founder >= 0")
    founder = people.loc[members["founder"]].set_axis(members.index)

    def in_unit(values: pd.Series | pd.DataFrame, how: str) -> pd.Series:
        return values.groupby(members["founder"]).transform(how)

    is_spouse = (members["pnum"] == founder["spouse"]) & (members["family"] == founder["family"])
    earns = members["earnings"] > 0
    is_top = earns & (members["earnings"] == in_unit(members["earnings"], "max"))
    is_valid = ((founder["spouse"] < 0) | in_unit(is_spouse, "any")) & (in_unit(is_top, "sum") <= 1)
    householders = members["weight"].where(members["erelrpe"].isin(_HOUSEHOLDER))
    rows = members.assign(weight=founder["weight"] if unit == "fam" else in_unit(householders, "max"))
    rows[_SUMMED] = in_unit(members[_SUMMED], "sum")
    rows["members"] = in_unit(members["pnum"], "size")
    others = (members.index == members["founder"]) & ~in_unit(earns, "any") if fix_duplicates else ~earns
    return rows[is_valid & (is_top | others)].drop(columns=["family", "spouse"])


def _founders(wave: Wave, unit: str) -> np.ndarray:
    """The row of the founder whose unit each person belongs to; negative for none."""
    heads = wave.head == wave.people["pnum"].to_numpy()[:, None]
    if unit == "hh":
        heads &= wave.family == 1
    founds = heads.all(axis=1) & (wave.spouse == wave.spouse[:, :1]).all(axis=1)
    belongs, december = founds | ~heads.any(axis=1), _lives_with(wave, unit, 11, founds)
    for month in range(11):
        founder = _lives_with(wave, unit, month, founds)
        belongs &= (founder == december) | (founder == _NO_FOUNDER)
    return np.where(belongs, december, _NO_FOUNDER)


def _lives_with(wave: Wave, unit: str, month: int, founds: np.ndarray) -> np.ndarray:
    """The row of the founder in whose family or household each person spends a month."""
    place = wave.residence[:, month].astype(np.int64)
    group, distinct = pd.factorize((place << 16) + wave.family[:, month] + 1 if unit == "fam" else place)
    founder = np.full(len(distinct), _NO_FOUNDER)
    founder[group[founds]] = np.flatnonzero(founds)
    founder[np.bincount(group[founds], minlength=len(distinct)) > 1] = _SEVERAL_FOUNDERS
    return founder[group]
