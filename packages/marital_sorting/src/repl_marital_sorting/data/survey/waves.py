"""Find the waves among the survey's files, and read their first interviews."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from repl_core import Column, DataFile, InputError, read_chunks
from repl_core.errors import listed, warn
from repl_marital_sorting.data.survey import codes
from repl_marital_sorting.data.survey.editions import first_interviews

_QUARTERS = ("jm", "aj", "js", "od")
_YEARLY = range(2004, 2013)
# The authors' qlfsod13 and qlfs05, and the archive's lfsp_od13_end_user or lfsp_js14_eul_pwt18.
_NAME = re.compile(r"(?:qlfs|lfsp_(?=\D))(jm|aj|js|od)?(9[6-9]|0\d|1[0-5])(?:_.*)?")
_INSTEAD = {"govtof": tuple(codes.REGION)[1:]} | dict.fromkeys(codes.SERIAL, (codes.HOUSEHOLD,))
PERSON = ["refweeky", "serial", "persno"]


@dataclass(frozen=True)
class Wave:
    """A quarter, or in 2004-2012 a year (quarter 0), which may come as several quarterly files."""

    year: int
    quarter: int
    files: tuple[DataFile, ...]
    is_one_yearly_file: bool = False

    def __str__(self) -> str:
        return f"{self.year}Q{self.quarter}" if self.quarter else str(self.year)

    @property
    def quarters(self) -> int:
        return 4 if self.is_one_yearly_file else len(self.files)

    def lacks(self, variable: str) -> InputError:
        names = (codes.OTHER_NAMES | _INSTEAD).get(variable)
        others = f" (or {', '.join(names)})" if names else ""
        return InputError(
            f"{', '.join(map(str, self.files))}: the wave {self} lacks the variable {variable}{others}. "
            "Use an edition of the survey that has it, or move this wave out of the data folder."
        )


def find_waves(files: Mapping[str, DataFile]) -> list[Wave]:
    """Group files by the year and quarter in their names. A yearly file wins over that year's quarters."""
    by_year: dict[int, dict[int, DataFile]] = {}
    unused = []
    for stem, file in files.items():
        name = _NAME.fullmatch(stem)
        year = int(name[2]) + (1900 if name[2] > "90" else 2000) if name else 0
        if name and (name[1] or year in _YEARLY):
            quarter = _QUARTERS.index(name[1]) + 1 if name[1] else 0
            if (first := by_year.setdefault(year, {}).setdefault(quarter, file)) != file:
                raise InputError(f"{first} and {file} are the same wave. Keep one in the data folder.")
        else:
            unused.append(file.name)
    if unused:
        warn(f"Not a quarter of 1996-2015 or a year of 2004-2012, and not used: {listed(unused)}.")
    waves = []
    for year, quarters in sorted(by_year.items()):
        in_order = sorted(quarters.items())
        if year not in _YEARLY:
            waves += [Wave(year, quarter, (file,)) for quarter, file in in_order]
        elif 0 in quarters:
            if ignored := [file.name for _, file in in_order[1:]]:
                warn(f"{quarters[0].name} stands for all of {year}. Not used: {listed(ignored)}.")
            waves.append(Wave(year, 0, (quarters[0],), is_one_yearly_file=True))
        else:
            waves.append(Wave(year, 0, tuple(file for _, file in in_order)))
    return waves


def read_wave(wave: Wave) -> pd.DataFrame:
    """The first interviews, one record a person, in order of reference year, household and person.

    `serial` tells households apart, `household` is the file's own number, and `region` is a position.
    """
    period = wave.year, wave.quarter
    choices = codes.ethnicity_variables(*period), codes.qualification_variables(*period)
    needed = [
        *codes.EVERY_WAVE,
        codes.birthplace(*period)[0],
        *(names[0] for names in choices if len(names) == 1),
    ]
    either = [name for names in choices if len(names) == 2 for name in names]
    parts = [
        first_interviews(file, [*needed, *either], wave.year, wave.quarter + at)
        for at, file in enumerate(wave.files)
    ]
    for name in [*needed, "region", "serial"]:
        lacking = [file.name for file, part in zip(wave.files, parts, strict=True) if name not in part]
        absent_part = next((part for part in codes.SERIAL if part not in parts[0]), "quota")
        variable = {"region": "govtof", "serial": absent_part}.get(name, name)
        if len(lacking) == len(parts):
            raise wave.lacks(variable)
        if lacking:
            warn(
                f"{listed(lacking)}: lacks the variable {variable}, which counts as missing in that part "
                f"of {wave}."
            )
    records = pd.concat(parts, ignore_index=True)
    if any(name in records for name in either) and not wave.is_one_yearly_file:
        # The question changed within the year, so a few quarters may have only one of the two variables.
        records = records.reindex(columns=list(dict.fromkeys([*records, *either])))
    if (unnumbered := records[["serial", "persno"]].isna().any(axis=1)).any():
        warn(f"Wave {wave}: {unnumbered.sum():,} records without a household or person number were left out.")
    return records[~unnumbered].drop_duplicates(PERSON).sort_values(PERSON, ignore_index=True)


def read_ethnicity_2001(file: DataFile) -> pd.DataFrame:
    """The authors' file of the ethnicity of 2001Q1's respondents."""
    rows = read_chunks(file, [*(Column(name) for name in PERSON), Column("ethnic_or", missing=True)])
    people = pd.concat(rows, ignore_index=True)
    for row in people.index[people.duplicated(PERSON)][:1]:
        raise InputError(f"{file}, row {row + 1}: this person ({', '.join(PERSON)}) is repeated.")
    return people
