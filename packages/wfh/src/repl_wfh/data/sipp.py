"""Stream the waves of the 2014 SIPP, which have a row a person-month and thousands of columns."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, Output, read_chunks, step
from repl_core.errors import listed, warn
from repl_wfh.data.checks import with_counts
from repl_wfh.data.streams import Numbering
from repl_wfh.model import sipp_people
from repl_wfh.model.sipp_people import BALANCE_SHEET, HARDSHIP_QUESTIONS, with_liquid_wealth
from repl_wfh.model.sipp_units import Units, Wave, unit_rows

_JOBS = range(1, 8)
_OCCUPATIONS, _INDUSTRIES = ([f"tjb{job}_{code}" for job in _JOBS] for code in ("occ", "ind"))
_AT_HOME = [f"ejb{job}_wshmwrk" for job in _JOBS]
_RELATIONS = {"family": "rfamnum", "head": "rfamref", "spouse": "epnspous_ehc"}
_MONEY = [name for parts in BALANCE_SHEET.values() for name in parts]
_LARGEST_CODE = 9999
COLUMNS = [
    Column("ssuid", "text"),
    Column("pnum", "integer", min=0, max=_LARGEST_CODE),
    Column("swave", "integer", min=1, max=9),
    Column("monthcode", "integer", min=1, max=12),
    Column("eresidenceid", "text", missing=True),
    *(
        Column(name, missing=True, min=0, max=_LARGEST_CODE)
        for name in (*_RELATIONS.values(), *_OCCUPATIONS, *_INDUSTRIES)
    ),
    *(
        Column(name, missing=True)
        for name in ("tage", "wpfinwgt", "erelrpe", "tpearn", *_AT_HOME, *_MONEY, *HARDSHIP_QUESTIONS)
    ),
]


@step(role="internal")
def sipp_waves(sipp_files: dict[str, DataFile]) -> dict[str, Wave]:
    """Each wave's public file, or failing that the authors' slimmed copy, by name."""
    chosen: dict[str, DataFile] = {}
    for stem, file in sorted(sipp_files.items()):
        if (first := chosen.setdefault(re.sub(r".*?w([1-4]).*", r"\1", stem), file)) != file:
            warn(f"{file.name} was not read, since {first.name} holds the same wave.")
    if absent := [number for number in "1234" if number not in chosen]:
        warn(f"The SIPP tables lack wave {listed(absent)}, for want of the files.")
    waves, holder = {}, dict[int, DataFile]()
    for _, file in sorted(chosen.items()):
        waves[file.name] = wave = read_wave(file)
        for number in wave.people["swave"].unique():
            if holder.setdefault(number, file) != file:
                raise InputError(
                    f"{file}, column swave: wave {number} is also in {holder[number]}. Keep one."
                )
    return waves


@step(keys=["sipp"])
def sipp_units(sipp_waves: dict[str, Wave], fix_sipp_duplicates: bool) -> Output[Units]:
    """The SIPP's people, families and households."""
    rows = {"person": pd.concat([wave.people for wave in sipp_waves.values()], ignore_index=True)}
    counts = {
        "records": ("Person-months in the files", sum(wave.records for wave in sipp_waves.values())),
        "person.rows": ("Complete person-years over age 15", len(rows["person"])),
    }
    for unit, words in (("fam", "families"), ("hh", "households")):
        parts = [unit_rows(wave, unit, fix_sipp_duplicates) for wave in sipp_waves.values()]
        rows[unit] = pd.concat(parts, ignore_index=True)
        sizes = pd.concat([part.drop_duplicates("founder")["members"] for part in parts])
        counts[f"{unit}.members"] = f"Of them, in {words} that keep one head all year", int(sizes.sum())
        counts[f"{unit}.units"] = f"Such {words}", len(sizes)
        counts[f"{unit}.rows"] = f"Rows that those {words} give", len(rows[unit])
    if empty := [name for name, wave in sipp_waves.items() if wave.people.empty]:
        warn(f"{listed(empty)}: nobody over 15 has all twelve months.")
    return with_counts({unit: with_liquid_wealth(table) for unit, table in rows.items()}, "sipp", counts)


def read_wave(file: DataFile) -> Wave:
    """Keep the years in which a person is over 15 in all twelve months."""
    households, addresses = Numbering(), Numbering()
    parts, decembers = defaultdict(list), []
    records = 0
    for chunk in read_chunks(file, COLUMNS):
        records += len(chunk)
        chunk = chunk[chunk["tage"] > 15]
        # The same household has leading zeros where its number is stored as text, and none elsewhere.
        household = households(chunk["ssuid"].str.lstrip("0")).astype(np.int64)
        for name, values in _monthly(chunk, household * 10 + chunk["swave"].to_numpy(), addresses).items():
            parts[name].append(values)
        decembers.append(_december(chunk[chunk["monthcode"] == 12]))
    row, months = _complete_years(
        file, *(np.concatenate(parts.pop(name)) for name in ("person", "month", "row"))
    )
    year = {name: np.concatenate(parts.pop(name))[months] for name in list(parts)}
    people = pd.concat(decembers).loc[row].reset_index(drop=True)
    decembers.clear()
    at_home = year["at_home"].max(axis=1, initial=-1)
    people = people.assign(
        occ=sipp_people.main_code(year.pop("occ")),
        ind=sipp_people.main_code(year.pop("ind")),
        at_home=np.where(at_home < 0, np.nan, at_home),
        earnings=year["earnings"].sum(axis=1),
    )
    residence = np.column_stack([pd.factorize(month)[0].astype(np.int32) for month in year["residence"].T])
    return Wave(people, residence, year["family"], year["head"], year["spouse"], records)


def _monthly(chunk: pd.DataFrame, household: np.ndarray, addresses: Numbering) -> dict[str, np.ndarray]:
    """What is needed of every month, in narrow types."""

    def codes(names: str | list[str]) -> np.ndarray:
        return np.nan_to_num(chunk[names].to_numpy(), nan=-1).astype(np.int16)

    answers = chunk[_AT_HOME].to_numpy()
    return {
        "row": chunk.index.to_numpy(np.int32),
        "person": household * (_LARGEST_CODE + 1) + chunk["pnum"].to_numpy(),
        "month": chunk["monthcode"].to_numpy(np.int8),
        "residence": (household << 32) + addresses(chunk["eresidenceid"]) + 1,
        "occ": codes(_OCCUPATIONS),
        "ind": codes(_INDUSTRIES),
        "at_home": np.where(np.isnan(answers).all(axis=1), -1, (answers == 1).any(axis=1)).astype(np.int8),
        "earnings": chunk["tpearn"].fillna(0).to_numpy(),
        **{name: codes(column) for name, column in _RELATIONS.items()},
    }


def _december(rows: pd.DataFrame) -> pd.DataFrame:
    identity = rows[["pnum", "swave", "erelrpe"]].assign(ssuid=rows["ssuid"].str.lstrip("0"))
    return pd.concat([identity, sipp_people.december_position(rows)], axis=1).assign(
        weight=rows["wpfinwgt"].fillna(0)
    )


def _complete_years(
    file: DataFile, person: np.ndarray, month: np.ndarray, row: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each complete person-year's December row in the file, and the positions of its twelve months."""
    number, distinct = pd.factorize(person)
    position, every = np.full((len(distinct), 12), -1, np.int32), np.arange(len(person), dtype=np.int32)
    position[number, month - 1] = every
    if (repeated := position[number, month - 1] != every).any():
        raise InputError(
            f"{file}, row {row[repeated.argmax()] + 1}: its ssuid, pnum, swave and monthcode occur again. "
            "The file must have one row a person-month."
        )
    position = position[(position >= 0).all(axis=1)]
    return row[position[:, -1]], position
