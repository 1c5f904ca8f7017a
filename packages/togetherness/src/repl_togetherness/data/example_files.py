"""Spread the example's couples over files with the names and layout of the raw LISS files."""

import io
import itertools
import struct
from pathlib import Path

import numpy as np
import pandas as pd

from repl_core import write_stata
from repl_togetherness.data import diary
from repl_togetherness.data.background import MONTHS
from repl_togetherness.data.items import items_of
from repl_togetherness.data.panel import person
from repl_togetherness.inputs import WAVES

_ANY_WAVE = 123456.789
_WORK, _CARE = 10, 40
_TYPICAL_HOURS = {1: 8.0, 30: 1.5, _CARE: 1.5, 80: 2.0}


def write_surveys(couples: pd.DataFrame, folder: Path) -> None:
    shared = couples[["nohouse_encr", "year"]].assign(dm_haspartner=1, dm_livewpartner=1, partner=1)
    spouses = [
        pd.concat([person(couples, spouse), shared.assign(dm_gender=code, dm_position=code)], axis=1)
        for code, spouse in enumerate("mf", start=1)
    ]
    persons = pd.concat(spouses, ignore_index=True)

    def answers(year: int, names: dict[str, str]) -> pd.DataFrame:
        names = {"nomem_encr": "nomem_encr", "nohouse_encr": "nohouse_encr"} | names
        # In a year without modules, one couple stands in for the panel.
        rows = (
            persons[persons["year"] == year]
            if year in couples["year"].array
            else persons.loc[[0, len(couples)]]
        )
        return rows.reindex(columns=names.values()).set_axis(names, axis=1).astype(float)

    for year, months in itertools.groupby(MONTHS, key=lambda month: month // 100):
        # A year's files differ only in the wave, so one is laid out and the others are copies of its bytes.
        background = answers(year, items_of("avars") | {"partner": "partner"}).assign(wave=_ANY_WAVE)
        write_stata(background, stream := io.BytesIO(), title="Simulated")
        for month in months:
            content = stream.getvalue().replace(struct.pack("d", _ANY_WAVE), struct.pack("d", month))
            (folder / f"avars_{month}_EN_1.0p.dta").write_bytes(content)
    for (_, year), wave in WAVES.items():
        names = {wave + item: name for item, name in items_of(wave[:2], year).items()}
        write_stata(answers(year, names), folder / f"{wave}_EN_1.0p.dta", title="Simulated")


def write_diary(persons: np.ndarray, folder: Path, random: np.random.Generator) -> None:
    """A weekday and two days off, with one activity in each slot."""
    codes, slots = np.array(diary.CODES_BY_APPEARANCE), diary.SLOT_WIDTH * np.arange(diary.SLOTS)
    shape = len(persons), diary.SLOTS
    cells = np.full((len(persons), diary.DAY_STARTS[-1] + slots[-1] + diary.SLOT_WIDTH), "", object)
    cells[:, 0] = persons
    for start, work in zip(diary.DAY_STARTS, (6.0, 0.2, 0.2), strict=True):
        hours = np.array([(_TYPICAL_HOURS | {_WORK: work}).get(code, 0.5) for code in codes])
        doing = random.choice(codes, shape, p=hours / hours.sum())
        doing[: len(codes), 0] = codes  # the order of first appearance gives the codes
        fields = {
            "category_1": np.char.add("activity ", doing.astype(str)),
            "detail_1": np.where(doing == _CARE, diary.CHILDCARE, "other"),
            "partner": random.choice(["Nee", "Ja"], shape),
            "children": random.choice(["Nee", "Ja"], shape, p=[0.7, 0.3]),
        }
        for name, values in fields.items():
            cells[:, start + slots + diary.FIELDS[name]] = values
    pd.DataFrame(cells, dtype=object).add_prefix("v").to_csv(folder / "LISS_TimeUse2013.csv", index=False)
