"""Read the survey wave by wave, and keep what the samples are drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from repl_core import Context, DataFile, InputError, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data.survey.codes import qualification_keys
from repl_marital_sorting.data.survey.persons import MAN, WOMAN, Keys, code_persons
from repl_marital_sorting.data.survey.waves import PERSON, Wave, find_waves, read_ethnicity_2001, read_wave
from repl_marital_sorting.settings import REGIONS, Rules

_FIRST_PUBLISHED = (2002, 2)
_FUTURE_COHORTS = (90, 106)


@dataclass(frozen=True)
class Survey:
    """The eligible persons, and the future cohorts' head counts by (region, sex, ethnicity)."""

    eligible: pd.DataFrame
    young: np.ndarray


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
    return Survey(eligible, np.sum([part.young for part in parts], axis=0))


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
    persons = code_persons(records, wave, rules, keys)
    natives = persons[(persons["uk_born"] == 1) & persons["ethnicity"].notna()]
    is_young = natives["cohort"].between(*_FUTURE_COHORTS) & natives["sex"].isin((MAN, WOMAN))
    groups = natives.loc[is_young, ["region", "sex", "ethnicity"]].dropna().to_numpy(int) - [0, MAN, 0]
    young = np.zeros((len(REGIONS), 2, 3))
    np.add.at(young, tuple(groups.T), 1)
    eligible = natives[~(natives["age"] < 25) & natives["birth_year"].between(1965, 1989)]
    return Survey(eligible.drop(columns=["uk_born", "ethnicity", "high", "birth_year"]), young)
