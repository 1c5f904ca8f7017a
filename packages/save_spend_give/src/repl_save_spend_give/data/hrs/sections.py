"""The HRS's own files: one a wave and section, with variables that begin with the wave's letter."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from repl_core import Column, DataFile, InputError, MissingInput, read_table

YEARS = range(2002, 2015, 2)
LETTERS = {"h": "HJKLMNO", "x": "STUVWXY"}  # of the core and the exit interviews


def wave_of(stem: str) -> int:
    """The wave of a file such as `h04g_hp`."""
    return (2000 + int(stem[1:3]) - 1990) // 2


class Section(NamedTuple):
    """A Stata file, or a Stata dictionary and the fixed-width data that it describes."""

    file: DataFile
    data: DataFile | None = None


def sections_of(
    kind: str,
    stata: Mapping[str, DataFile] | None,
    dictionaries: Mapping[str, DataFile],
    data: Mapping[str, DataFile],
) -> dict[str, Section]:
    """The waves of a kind such as `hg_hp`, by stem. A Stata file is preferred to a fixed-width one."""
    found = {stem: Section(file) for stem, file in (stata or {}).items()}
    for stem in sorted({*dictionaries, *data} - set(found)):
        if stem[0] + stem[3:] == kind:
            if stem not in dictionaries or stem not in data:
                has, lacks = (data[stem], "dct") if stem in data else (dictionaries[stem], "da")
                raise InputError(f"{has}: needs {stem.upper()}.{lacks}, which is nowhere in the data folder.")
            found[stem] = Section(dictionaries[stem], data[stem])
    if not found:
        raise MissingInput(
            f"needs an HRS file such as {kind[0].upper()}10{kind[1:].upper()}.dta, or its .da and .dct"
        )
    return found


def read_section(
    files: Mapping[str, Section], variables: Mapping[str, str], optional: str = ""
) -> pd.DataFrame:
    """Stack the waves, as `person`, `wave` and the given variables under our names for them."""
    parts = []
    for stem, (file, data) in sorted(files.items()):
        letter = LETTERS[stem[0]][YEARS.index(2000 + int(stem[1:3]))]
        ids = Column("HHID", "integer", min=0), Column("PN", "integer", min=0, max=999)
        columns = [
            Column(letter + theirs, missing=True, optional=ours == optional)
            for ours, theirs in variables.items()
        ]
        rows = read_table(file, [*ids, *columns], data=data)
        named = rows.reindex(columns=[column.name for column in columns]).set_axis(list(variables), axis=1)
        parts.append(named.assign(person=1000 * rows["HHID"] + rows["PN"], wave=wave_of(stem)))
    return pd.concat(parts, ignore_index=True)


def last_interview_before(exits: pd.DataFrame, interviews: pd.DataFrame) -> pd.DataFrame:
    """For each row of `exits`, the person's last interview before its wave; NaN where there is none."""
    found = pd.merge_asof(
        exits[["person", "wave"]]
        .rename(columns={"wave": "exit_wave"})
        .reset_index()
        .sort_values("exit_wave"),
        interviews.sort_values("wave"),
        left_on="exit_wave",
        right_on="wave",
        by="person",
        allow_exact_matches=False,
    )
    return found.set_index("index").reindex(exits.index)
