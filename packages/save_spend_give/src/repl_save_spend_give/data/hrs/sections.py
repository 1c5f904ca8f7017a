"""The HRS's own files: one a wave and section, with variables that begin with the wave's letter."""

from collections.abc import Mapping

import pandas as pd

from repl_core import Column, DataFile, read_table

YEARS = range(2002, 2015, 2)
LETTERS = {"h": "HJKLMNO", "x": "STUVWXY"}  # of the core and the exit interviews


def wave_of(stem: str) -> int:
    """The wave of a file such as `h04g_hp`."""
    return (2000 + int(stem[1:3]) - 1990) // 2


def read_section(files: Mapping[str, DataFile], variables: Mapping[str, str]) -> pd.DataFrame:
    """Stack the waves, as `person`, `wave` and the given variables under our names for them."""
    parts = []
    for stem, file in sorted(files.items()):
        letter = LETTERS[stem[0]][YEARS.index(2000 + int(stem[1:3]))]
        ids = Column("HHID", "integer", min=0), Column("PN", "integer", min=0, max=999)
        rows = read_table(file, [*ids, *(Column(letter + name, missing=True) for name in variables.values())])
        named = rows.iloc[:, 2:].set_axis(list(variables), axis=1)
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
