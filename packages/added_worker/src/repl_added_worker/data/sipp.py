"""Stream the 1996 SIPP's fixed-width files, keeping of each wave only its married couples' months."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, MissingInput, read_chunks
from repl_core.errors import listed, warn

WAVES, WEALTH_WAVES = range(1, 13), (3, 6, 9, 12)
MONTH = ["ssuid", "rhcalyr", "rhcalmn", "swave"]

# The screens apply to person 101 alone, month by month. He or she has never served in the forces, is not at
# school, on welfare or disabled, and runs no business.
MUST_EQUAL = {
    "eafever": 2,
    "renroll": 3,
    "epatyn": 2,
    "edisabl": 2,
    **{
        f"{name}{n}": -1
        for name in ("ebiznow", "ebno", "epropb", "epartb1", "tempb", "eoincb")
        for n in (1, 2)
    },
    **{f"{name}{n}": 0 for name in ("tprftb", "tbmsum") for n in (1, 2)},
}
MUST_DIFFER = {"ejobsrch": 1, "eeveret": 1, "ejobcntr": 0, "ebuscntr": 0}
_AGES = (26, 50)
_HIGH_SCHOOL, _COLLEGE = 39, 44
_LAYOFF_REASONS, _QUIT_REASONS = (1, 8, 9, 10, 11, 13), (2, 3, 4, 5, 6, 7, 12, 14, 15)

_PERSON = [Column("ssuid", "text"), Column("epppnum", "integer")]
VARIABLES = (
    *("swave", "srotaton", "rhcalyr", "rhcalmn", "efkind", "rhtype", "efrefper", "efspouse", "esex"),
    *("rmesr", "tpmsum1", "tpmsum2", "eeno1", "ersend1", "tage", "eeducate", "rfnkids"),
    *MUST_EQUAL,
    *MUST_DIFFER,
)


class Survey(NamedTuple):
    """A data file and its dictionary."""

    data: DataFile
    dictionary: DataFile

    def chunks(self, columns: Sequence[Column]) -> Iterator[pd.DataFrame]:
        return read_chunks(self.dictionary, columns, data=self.data, whole_records=True)


class Wave(NamedTuple):
    number: int
    core: Survey
    module: Survey | None


def dictionary_stem(stem: str) -> str:
    """A dictionary's name has one `p` less than its data's."""
    return stem.replace("sipp", "sip")


def waves_of(files: Mapping[str, DataFile], dictionaries: Mapping[str, DataFile]) -> list[Wave]:
    """Pair the files with their dictionaries. The core waves share one layout; the modules all differ."""
    any_core = next((file for stem, file in dictionaries.items() if stem.startswith("sip96l")), None)
    surveys, absent = {}, []
    for stem in (*(f"sipp96l{n}" for n in WAVES), *(f"sipp96t{n}" for n in WEALTH_WAVES)):
        dictionary = dictionaries.get(dictionary_stem(stem), any_core if stem.startswith("sipp96l") else None)
        if stem in files and dictionary:
            surveys[stem] = Survey(files[stem], dictionary)
        else:
            absent.append(f"{dictionary_stem(stem)}.dct" if stem in files else f"{stem}.dat")
    if absent:
        raise MissingInput(f"needs {listed(absent, 16)}")
    return [Wave(n, surveys[f"sipp96l{n}"], surveys.get(f"sipp96t{n}")) for n in WAVES]


def couple_months(wave: Wave) -> tuple[pd.DataFrame, dict[str, int]]:
    """A row for each month of each couple that passes the screens, and the counts left after each rule."""
    columns = [*_PERSON, *(Column(name, "integer") for name in VARIABLES)]
    sizes, chunks = zip(
        *((len(chunk), _spouses(chunk, wave)) for chunk in wave.core.chunks(columns)), strict=True
    )
    people = pd.concat(chunks, ignore_index=True)
    _refuse_repeats(people, [*MONTH, "epppnum"], wave.core)
    months = people[(people.epppnum == 101) & (people["sample"] != "")]
    left = {"records": sum(sizes), "married": int((people.epppnum == 101).sum()), "screened": len(months)}
    months = months[[*MONTH, "epppnum", "sample", "is_last_month"]]
    pairs = people[people.duplicated(MONTH, keep=False)]
    if (same_sex := pairs.duplicated([*MONTH, "esex"], keep=False)).any():
        warn(f"{wave.core.data.name}: {same_sex.sum() // 2} months of spouses of one sex were left out.")
    for sex, m in ((1, "h"), (2, "w")):
        spouse = pairs[~same_sex & (pairs.esex == sex)].set_index(MONTH)
        jobs = spouse[["employed", "wage", "employer", "reason", "inactive"]].add_suffix(f"_{m}")
        months = months.merge(jobs.reset_index(), on=MONTH, validate="1:1")
    months["wealth"] = _wealth(months, wave.module).where(months.is_last_month) if wave.module else np.nan
    return months.drop(columns=["epppnum", "is_last_month"]), left | {"both_spouses": len(months)}


def _spouses(rows: pd.DataFrame, wave: Wave) -> pd.DataFrame:
    if (others := rows.swave != wave.number).any():
        raise InputError(
            f"{wave.core.data}, record {others.idxmax() + 1}: swave is {rows.swave[others.idxmax()]}, not "
            f"{wave.number}. The file is misnamed, or {wave.core.dictionary.name} does not fit it."
        )
    is_head_or_spouse = (rows.epppnum == rows.efrefper) | (rows.epppnum == rows.efspouse)
    rows = rows[(rows.efkind == 1) & (rows.rhtype == 1) & rows.epppnum.isin((101, 102)) & is_head_or_spouse]
    employed = rows.rmesr <= 3
    return rows[[*MONTH, "epppnum", "esex"]].assign(
        employed=employed.astype(int),
        # The authors' fallbacks to a second job and to hourly pay never fire, which leaves a wage of 0.
        wage=rows.tpmsum1.where(employed & (rows.tpmsum1 > rows.tpmsum2), 0),
        employer=rows.eeno1,
        reason=np.select([rows.ersend1.isin(_LAYOFF_REASONS), rows.ersend1.isin(_QUIT_REASONS)], [0, 1], -1),
        inactive=((rows.epppnum == 101) & (rows.rmesr == 8)).astype(int),
        sample=_sample(rows),
        is_last_month=12 * (rows.rhcalyr - 1995) + rows.rhcalmn - 11 == 4 * rows.swave + rows.srotaton - 1,
    )


def _sample(rows: pd.DataFrame) -> np.ndarray:
    """The sample that each person's month would put the couple in, if any."""
    passes = (
        rows.tage.between(*_AGES)
        & (rows[list(MUST_EQUAL)] == pd.Series(MUST_EQUAL)).all(axis=1)
        & (rows[list(MUST_DIFFER)] != pd.Series(MUST_DIFFER)).all(axis=1)
    )
    schooling = {"hc": rows.eeducate == _HIGH_SCHOOL, "uc": rows.eeducate >= _COLLEGE}
    children = {"1": rows.rfnkids <= 1, "2": rows.rfnkids > 1}
    samples = {n + level: passes & children[n] & schooling[level] for n in children for level in schooling}
    return np.select(list(samples.values()), list(samples), "")


def _wealth(months: pd.DataFrame, module: Survey) -> pd.Series:
    people = pd.concat(module.chunks([*_PERSON, Column("thhtwlth", missing=True)]))
    _refuse_repeats(people, person := ["ssuid", "epppnum"], module)
    return months.merge(people, "left", person, validate="m:1").thhtwlth


def _refuse_repeats(rows: pd.DataFrame, key: list[str], survey: Survey) -> None:
    if (repeated := rows.duplicated(key)).any():
        who = listed(f"{name} {value}" for name, value in rows[repeated].iloc[0][key].items())
        raise InputError(f"{survey.data}: two records have {who}. Download the file again.")
