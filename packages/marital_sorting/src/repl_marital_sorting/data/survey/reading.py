"""Read the survey wave by wave, and keep what the samples are drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from repl_core import Context, DataFile, InputError, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data.survey.codes import qualification_keys
from repl_marital_sorting.data.survey.persons import MAN, WOMAN, Keys, code_persons, follows_first_record
from repl_marital_sorting.data.survey.waves import PERSON, Wave, find_waves, read_ethnicity_2001, read_wave
from repl_marital_sorting.settings import REGIONS, Rules

_FIRST_PUBLISHED = (2002, 2)
_FUTURE_COHORTS = (90, 106)
CONDITIONS = {
    "native": "was born in the UK",
    "ethnicity": "is White, Black or Asian",
    "cohort": "was born in 1965-89 and is 25 or more",
    "qualification": "has a known qualification",
    "region": "has a known region",
}


@dataclass(frozen=True)
class Survey:
    """The eligible persons, and the future cohorts' head counts by (region, sex, ethnicity).

    `waves` has a row for each wave: its quarters, whether birth dates came from ages, and how many of its
    records pass each of `CONDITIONS` in turn.
    """

    eligible: pd.DataFrame
    young: np.ndarray
    waves: pd.DataFrame


@step(role="internal")
def survey(
    wave_files: Mapping[str, DataFile],
    key_files: Mapping[str, DataFile] | None,
    ethnicity_file: DataFile | None,
    lfs_rules: Rules,
    context: Context,
) -> Survey:
    """The survey's persons, linked to their partners."""
    waves = _waves_in_use(find_waves(wave_files), lfs_rules, ethnicity_file is not None)
    read = partial(_read_one, rules=lfs_rules, keys=qualification_keys(key_files or {}), extra=ethnicity_file)
    parts = [part for part in context.map(read, waves, "survey waves", resume=True) if part is not None]
    if not parts:
        raise InputError(
            "No wave with first interviews can be used among "
            f"{listed(file.name for file in wave_files.values())}. With lfs_rules=published the waves run "
            "from 2002Q2 to 2015; with lfs_rules=repaired from 1996."
        )
    eligible = pd.concat([part.eligible for part in parts], ignore_index=True)
    counted = pd.concat([part.waves for part in parts])
    if counted["by_age"].any():
        warn(
            f"Cohorts are approximate in {listed(counted.index[counted['by_age']], 4)}: these files have no "
            "birth dates (doby, dobm), so age and the month of the interview stand in."
        )
    return Survey(eligible, np.sum([part.young for part in parts], axis=0), counted)


def _waves_in_use(waves: list[Wave], rules: Rules, has_ethnicity_2001: bool) -> list[Wave]:
    if rules == "published":
        early = [wave for wave in waves if (wave.year, wave.quarter) < _FIRST_PUBLISHED]
        if early:
            warn(
                f"As in the authors' code, waves before 2002Q2 are not used ({listed(early, 4)}). "
                "lfs_rules=repaired uses them."
            )
        return [wave for wave in waves if wave not in early]
    usable = [wave for wave in waves if has_ethnicity_2001 or (wave.year, wave.quarter) != (2001, 1)]
    if usable != waves:
        warn("The wave 2001Q1 is not used: its ethnicity is in eth01q1.dta, which is not in the data folder.")
    return usable


def _read_one(wave: Wave, rules: Rules, keys: Keys, extra: DataFile | None) -> Survey | None:
    records = read_wave(wave)
    if extra and (wave.year, wave.quarter) == (2001, 1):
        records = records.merge(read_ethnicity_2001(extra), on=PERSON, validate="one_to_one")
    if records.empty:
        warn(f"The wave {wave} has no first interviews that can be used.")
        return None
    if rules == "published" and wave.year in (2004, 2011) and not follows_first_record(records, rules):
        warn(
            f"The wave {wave} lacks qrtr, so it follows the repaired rule for that year's change of question."
        )
    persons = code_persons(records, wave, rules, keys)
    natives = persons[(persons["uk_born"] == 1) & persons["ethnicity"].notna()]
    is_young = natives["cohort"].between(*_FUTURE_COHORTS) & natives["sex"].isin((MAN, WOMAN))
    groups = natives.loc[is_young, ["region", "sex", "ethnicity"]].dropna().to_numpy(int) - [0, MAN, 0]
    young = np.zeros((len(REGIONS), 2, 3))
    np.add.at(young, tuple(groups.T), 1)
    in_cohorts = ~(persons["age"] < 25) & persons["birth_year"].between(1965, 1989)
    eligible = natives[in_cohorts[natives.index]].drop(columns=["uk_born", "ethnicity", "high", "birth_year"])
    counted = {"quarters": wave.quarters, "by_age": records["by_age"].any(), "records": len(records)}
    return Survey(eligible, young, pd.DataFrame(counted | _passing(persons, in_cohorts, wave), [str(wave)]))


def _passing(persons: pd.DataFrame, in_cohorts: pd.Series, wave: Wave) -> dict[str, int]:
    """Count the records that pass each condition in turn, and name the one at which a wave loses them all."""
    known = persons[["ethnicity", "high", "region"]].notna()
    passes = [persons["uk_born"] == 1, known["ethnicity"], in_cohorts, known["high"], known["region"]]
    left = dict(zip(CONDITIONS, np.logical_and.accumulate(passes).sum(axis=1).tolist(), strict=True))
    if lost_at := next((name for name in left if not left[name]), None):
        short = lost_at == "cohort" and persons["birth_year"].max() < 100
        hint = " Its birth years have two digits, which lfs_rules=repaired reads." if short else ""
        warn(
            f"The wave {wave} ({listed(file.name for file in wave.files)}) adds nobody to the sample: of its "
            f"{len(persons):,} first interviews, nobody who is left {CONDITIONS[lost_at]}.{hint}"
        )
    return left
