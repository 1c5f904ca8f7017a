"""Invented households in the layout of the HRS files. They say nothing about people.

They have what the readers must cope with: missed interviews, zero weights in nursing homes, codes for no
answer, helpers who are not asked for hours, and estates given as brackets.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from repl_core import write_stata
from repl_save_spend_give.data.example.public import price_level
from repl_save_spend_give.data.hrs.helpers import VARIABLES
from repl_save_spend_give.data.hrs.rand import WAVES
from repl_save_spend_give.data.hrs.sections import LETTERS, YEARS

_BRACKET_ENDS = np.array([0, 10_000, 25_000, 100_000, 500_000, 99_999_996])


def write_hrs(folder: Path, random: np.random.Generator, households: int = 3000) -> None:
    homes, people = _population(random, households)
    rand, family = {"hhidpn": people["id"]}, {"hhidpn": people["id"]}
    for wave in WAVES:
        year = 1990 + 2 * wave
        dead = _advance(random, homes, people, year) if wave > WAVES[0] else people[:0]
        rows = people[people["alive"] & (random.random(len(people)) < 0.96)].join(homes, "household")
        rand |= _rand_columns(rows, wave, year)
        rand[f"r{wave}iwstat"] = rand[f"r{wave}iwstat"].reindex(people.index).fillna(5 - people["alive"])
        family[f"h{wave}tcamt"] = (rows["gifts"] * price_level(year)).round(-2)
        if year in YEARS:
            core, after_death = (letters[YEARS.index(year)] for letters in LETTERS.values())
            dead = dead.join(homes, "household")
            write_stata(_helpers(random, rows, core), folder / f"H{year % 100:02}G_HP.dta")
            frail = dead.assign(adl=np.minimum(dead["adl"] + random.integers(0, 3, len(dead)), 5))
            write_stata(_helpers(random, frail, after_death), folder / f"X{year % 100:02}G_HP.dta")
            write_stata(_estates(random, dead, after_death, year), folder / f"X{year % 100:02}T_R.dta")
    fixed = {"rabyear": "born", "radyear": "died", "ragender": "sex", "raedyrs": "educ"}
    rand |= {name: people[column] for name, column in fixed.items()}
    write_stata(pd.DataFrame(rand), folder / "randhrs1992_2014v2.dta")
    write_stata(pd.DataFrame(family), folder / "randhrsfamr1992_2014v1.dta")


def _population(random: np.random.Generator, size: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    means = random.normal(size=size)
    homes = pd.DataFrame(
        {
            "kids": random.poisson(2.3, size),
            "home": (random.random(size) < 0.78 + 0.14 * means)
            * 1e5
            * np.exp(random.normal(0.4 * means, 0.4)),
            "liquid": 7e4 * np.exp(random.normal(1.2 * means, 0.8)),
            "income": 3e4 * np.exp(random.normal(0.4 * means, 0.3)),
            "weight": random.uniform(1500, 7000, size).round(),
            "gifts": 0.0,
        }
    )
    household = np.sort(np.append(np.arange(size), np.flatnonzero(random.random(size) < 0.5)))
    second = np.append(False, np.diff(household) == 0)
    people = pd.DataFrame(
        {
            "household": household,
            "id": 1000 * (10_000 + household) + 10 * (1 + second),
            "born": random.integers(1912, 1949, size)[household]
            + second * random.integers(-2, 6, len(second)),
            "sex": 1 + ((random.random(size) < 0.65)[household] ^ second),
            "educ": np.clip(random.normal(12 + 1.5 * means[household], 2.5).round(), 0, 17),
        }
    ).assign(alive=True, died=np.nan, adl=0, nh=False)
    homes["couple"] = np.bincount(household) == 2
    return homes, people


def _advance(
    random: np.random.Generator, homes: pd.DataFrame, people: pd.DataFrame, year: int
) -> pd.DataFrame:
    """Age everyone by two years, and return those who died."""
    frailty, size = np.exp(0.09 * (year - people["born"] - 65)), len(people)
    dies = people["alive"] & (random.random(size) < 0.018 * frailty + 0.05 * people["adl"])
    people.loc[dies, ["alive", "died"]] = False, year - 1
    worsens = people["alive"] & (random.random(size) < 0.05 * frailty)
    people["adl"] = np.minimum(people["adl"] + worsens * random.integers(1, 4, size), 5)
    people["nh"] |= people["alive"] & (random.random(size) < 0.012 * people["adl"] ** 2)

    living, in_home = (
        np.bincount(people["household"], people["alive"] & also) for also in (True, people["nh"])
    )
    size, widowed = len(homes), homes["couple"] & (living == 1)
    sells = random.random(size) < (0.025 + 0.08 * widowed + 0.4 * (in_home == living)) * (living > 0)
    homes["liquid"] += sells * homes["home"]
    homes["home"] *= ~sells
    homes["gifts"] = (homes["kids"] > 0) * (random.random(size) < 0.3) * 0.04 * homes["liquid"]
    spent = homes["gifts"] + 35_000 * in_home
    homes["liquid"] = np.maximum(homes["liquid"] * np.exp(random.normal(-0.05, 0.25, size)) - spent, 0)
    homes["couple"] = living == 2
    return people[dies]


def _rand_columns(rows: pd.DataFrame, wave: int, year: int) -> dict[str, pd.Series]:
    prices = price_level(year)
    columns = {
        "r{}iwstat": rows["alive"],
        "h{}hhid": 10 * (rows["id"] // 1000),
        "r{}agey_e": year - rows["born"],
        "r{}wtresp": rows["weight"] * ~rows["nh"],
        "r{}wtcrnh": rows["weight"],
        "h{}cpl": rows["couple"],
        "h{}child": rows["kids"],
        "h{}atotb": (rows["liquid"] + 0.9 * rows["home"]) * prices,
        "h{}atoth": 0.9 * rows["home"] * prices,
        "h{}ahous": rows["home"] * prices,
        "h{}itot": rows["income"] * price_level(year - 1),
        "r{}nhmliv": rows["nh"],
        "r{}govmd": rows["liquid"] < 3_000,
        "r{}adla": rows["adl"],
    }
    return {name.format(wave): values.astype(float).round() for name, values in columns.items()}


def _ids(rows: pd.DataFrame) -> dict[str, list[str]]:
    return {"HHID": [f"{id // 1000:06}" for id in rows["id"]], "PN": [f"{id % 1000:03}" for id in rows["id"]]}


def _helpers(random: np.random.Generator, people: pd.DataFrame, letter: str) -> pd.DataFrame:
    rows = people.loc[people.index.repeat(random.poisson(0.55 * people["adl"]))]
    size, chance = len(rows), random.random(len(rows))
    cases = [
        rows["nh"] & (chance < 0.6),
        rows["couple"] & (chance < 0.6),
        (rows["kids"] > 0) & (chance < 0.7),
    ]
    relation = np.select([*cases, chance < 0.88], [22, 2, 6, 21], 19)
    answer = np.where(relation == 22, -1, random.integers(0, 3, size))
    day = np.where(random.random(size) < 0.1, 98, np.minimum(random.geometric(0.3, size), 24))
    values = (
        relation,
        np.where(answer == 0, random.integers(0, 31, size), np.nan),
        np.where(answer == 1, random.integers(1, 8, size), np.nan),
        np.where(answer == 2, 1, np.nan),
        np.where(answer >= 0, day, np.nan),
    )
    return pd.DataFrame(
        _ids(rows) | dict(zip((letter + name for name in VARIABLES.values()), values, strict=True))
    )


def _estates(random: np.random.Generator, dead: pd.DataFrame, letter: str, year: int) -> pd.DataFrame:
    worth = (dead["liquid"] + 0.9 * dead["home"]).to_numpy() * price_level(year - 1)
    value, answer = (worth * random.uniform(0.6, 1.1, len(dead))).round(-3), random.random(len(dead))
    above = np.searchsorted(_BRACKET_ENDS[:-1], value, "right")
    bracketed = (answer >= 0.6) & (answer < 0.85)
    values = {
        "T173": np.where(answer < 0.6, value, 99_999_998),
        "T174": np.where(bracketed, _BRACKET_ENDS[above - 1], np.nan),
        "T175": np.where(bracketed, _BRACKET_ENDS[above], np.nan),
    }
    return pd.DataFrame(_ids(dead) | {letter + name: column for name, column in values.items()})
