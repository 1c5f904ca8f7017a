"""Code the persons of one wave, and link them to their partners."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repl_marital_sorting.data.survey import codes
from repl_marital_sorting.data.survey.waves import Wave
from repl_marital_sorting.settings import Rules

MAN, WOMAN = 1, 2
Keys = Mapping[str, Mapping[float, float]]


def code_persons(records: pd.DataFrame, wave: Wave, rules: Rules, keys: Keys) -> pd.DataFrame:
    """Ethnicity, qualification, type and region as positions; NaN for whatever is unknown."""
    variable, uk_codes = codes.birthplace(wave.year, wave.quarter)
    category = _qualification(records, wave, rules, keys)
    known = records[["age", "doby", "dobm"]].where(lambda values: values >= 0)
    if rules == "repaired":  # a year of two digits is the latest that it can be
        known["doby"] = known["doby"].mask(known["doby"] < 100, wave.year - (wave.year - known["doby"]) % 100)
    persons = records[["serial", "household", "persno", "sex"]].assign(
        year=wave.year,
        quarter=wave.quarter,
        age=known["age"],
        birth_year=known["doby"],
        cohort=(12 * (known["doby"] - 1950) + known["dobm"] - 105) // 12 + 58,
        uk_born=records[variable].isin(uk_codes).astype(float).mask(records[variable] < 0),
        ethnicity=_ethnicity(records, wave, rules),
        high=(category <= 10).astype(float).where(category.between(1, 15)),
        region=_region(records, wave, rules),
    )
    persons["type"] = 2 * persons["ethnicity"] + persons["high"]
    partner, cohabiting = link_partners(records)
    has_link = partner >= 0
    partners = persons[["type", "uk_born"]].iloc[partner].set_axis(persons.index)
    partners.loc[~(has_link & has_link[partner])] = np.nan
    return persons.assign(
        partnered=has_link | cohabiting,
        cohabiting=cohabiting,
        partner=partners["type"],
        partner_uk_born=partners["uk_born"],
    )


def _region(records: pd.DataFrame, wave: Wave, rules: Rules) -> pd.Series:
    # The authors' code knows only the first seven areas of residence in 2002.
    last_area = 7 if rules == "published" and wave.year == 2002 else 19
    if "urescom" in records:
        return records["region"].where(records["urescom"].between(1, last_area))
    if last_area == 7:
        raise wave.lacks("urescom")
    return records["region"]  # which leaves out Northern Ireland too


def follows_first_record(records: pd.DataFrame, rules: Rules) -> bool:
    """Whether the authors' rule for 2004 and 2011 applies. It needs `qrtr`, which later editions lack."""
    return rules == "published" and "qrtr" in records and bool(records["qrtr"].notna().all())


def _recoded(records: pd.DataFrame, wave: Wave, variable: str, coding: Mapping) -> pd.Series:
    if variable not in records:
        raise wave.lacks(variable)
    return records[variable].map(coding[variable]).astype(float)


def _ethnicity(records: pd.DataFrame, wave: Wave, rules: Rules) -> pd.Series:
    def by(variable: str) -> pd.Series:
        return _recoded(records, wave, variable, codes.ETHNICITY)

    match codes.ethnicity_variables(wave.year, wave.quarter):
        case ():
            before, after = (records["ethnic_or"].map(codes.ETHNICITY[name]) for name in ("ethnic", "eth01"))
            return after.where(records["refweekm"] == 3, before)
        case (new, old) if not follows_first_record(records, rules):
            return by(new).where(records[new] > 0, by(old))
        case (new, old):
            # Stata's `if` command looks at the first record only, so one household decides for the year.
            return by(old if records.loc[records["serial"].idxmin(), "qrtr"] == 1 else new)
        case names:
            return by(names[0])


def _qualification(records: pd.DataFrame, wave: Wave, rules: Rules, keys: Keys) -> pd.Series:
    """The common category: 1-10 is A-level or more, and 11-15 GCSE or less."""
    new, *old = codes.qualification_variables(wave.year, wave.quarter)
    category = _recoded(records, wave, new, keys)
    # As with ethnicity in 2011, the first record decides for all of 2004.
    by_first = follows_first_record(records, rules)
    if not old or (by_first and records["qrtr"].iloc[0] != 1):
        return category
    keeps_new = category.notna() & ~records["refweekm"].isin((12, 1, 2)) if by_first else category > 0
    return category.where(keeps_new, _recoded(records, wave, old[0], keys))


def link_partners(records: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the position of each person's partner (−1 for none), and the authors' flag for cohabiting.

    A man who heads a household, or failing that a family, is linked to the woman in the next record if she
    is its head's partner. The flag ignores the neighbour's sex.
    """
    sex, in_couple = records["sex"].to_numpy(), records["mardy"].to_numpy() == 1
    partner, cohabiting = np.full(len(records), -1), np.zeros(len(records), bool)
    for order, role, head, spouses in (
        (["famunit", "relhfu"], "relhfu", 1, (2,)),
        (["relhoh"], "relhoh", 0, (1, 2)),  # last, so that its links replace the family's
    ):
        first, second = _neighbours(records, order)
        roles = records[role].to_numpy()
        couple = (roles[first] == head) & np.isin(roles[second], spouses)
        couple &= (sex[first] == MAN) & (sex[second] == WOMAN)
        for own, other in ((first, second), (second, first)):
            linked = couple & in_couple[own]
            partner[own[linked]] = other[linked]
    unmarried = (roles[first] == 0) & (roles[second] == 2)
    for own, own_sex in ((first, MAN), (second, WOMAN)):
        cohabiting[own[unmarried & in_couple[own] & (sex[own] == own_sex)]] = True
    return partner, cohabiting


def _neighbours(records: pd.DataFrame, order: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The positions of consecutive records of one household, with missing values sorted last."""
    ranked = np.lexsort([records[name].to_numpy() for name in reversed(["serial", *order, "persno"])])
    same_household = np.diff(records["serial"].to_numpy()[ranked]) == 0
    return ranked[:-1][same_household], ranked[1:][same_household]
