"""Simulated couples, written as raw LISS files.

They follow the model, with a markup of 1.25 and bought childcare. But tastes differ, and high earners
overstate their leisure and childcare, so that some groups fail the test.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from repl_togetherness.data.example_files import write_diary, write_surveys
from repl_togetherness.data.panel import ACTIVITIES, CHILD_TASKS, SPOUSES, YEARS
from repl_togetherness.model.households import Households
from repl_togetherness.model.prices import Cell
from repl_togetherness.model.simulate import simulate

_COUPLES, _SEED, _TASTE_SPREAD = 210, 2012, 0.3
_EXAGGERATION = 1.8  # elasticity of reported to true time with respect to the wage
_Columns = dict[str, np.ndarray]


def write_example(folder: Path) -> None:
    random = np.random.default_rng(_SEED)
    couples = couple_years(random)
    write_surveys(couples, folder)
    write_diary(random.choice(np.unique(couples[["nomem_encrH", "nomem_encrW"]]), 40, False), folder, random)
    inflation = {
        "Periods": ["2010JJ00", "2011JJ00", "2012JJ00"],
        "AnnualRateOfChangeDerived_2": [1.5, 2.0, 2.5],
    }
    pd.DataFrame(inflation).to_csv(folder / "Dutch_CPI_March2019.csv", sep=";", index=False)


def couple_years(random: np.random.Generator) -> pd.DataFrame:
    """Couples in the columns of the assembled panel. Each answers in about three waves out of four."""
    couple, wave = np.nonzero(random.random((_COUPLES, 4)) < 0.75)
    year = np.array([*YEARS, 2013])[wave]
    family = {name: values[couple] for name, values in _families(random).items()}
    choices = simulate(len(year), Cell(markup=1.25, care_share=1 / 3), _TASTE_SPREAD, random).households
    columns = {"nohouse_encr": 500_000 + couple, "year": year}
    for spouse, suffix in enumerate(SPOUSES.values()):
        own = {name: values[couple] for name, values in _persons(spouse, random).items()}
        own["dm_yb"] = family["dm_yb"] + spouse * random.integers(-1, 6, _COUPLES)[couple]
        own["w_occupation"] = np.where(random.random(len(year)) < 0.04, 5, own["w_occupation"])
        own |= _work_and_time(choices, spouse, family["dm_numkids"] > 0, random) | _spending(
            choices, spouse, random
        )
        columns |= {name + suffix: values for name, values in (family | own).items()}
    return pd.DataFrame(columns)


def _families(random: np.random.Generator) -> _Columns:
    children = random.choice(4, _COUPLES, p=[0.3, 0.15, 0.33, 0.22])
    youngest_born = random.integers(1997, 2010, _COUPLES)
    married = random.random(_COUPLES) < 0.8
    family = {
        "dm_yb": youngest_born
        - random.integers(26, 40, _COUPLES)
        - (children == 0) * random.integers(0, 20, _COUPLES),
        "dm_numkids": children,
        "dm_nummems": children + 2,
        "dm_marriedwpartner": np.where(married, 1, 2),
        "dm_mstatus": np.where(married, 1, 5),
        "dm_fstatus": np.where(children > 0, 3, 2),
        "dm_dwelling": random.choice([1, 2], _COUPLES, p=[0.8, 0.2]),
        "dm_samepartner": np.ones(_COUPLES),
        "dm_allkalive": np.ones(_COUPLES),
    }
    for child in (1, 2, 3):
        family[f"dm_ybk{child}"] = np.where(children >= child, youngest_born - 2 * (children - child), np.nan)
        family[f"dm_gk{child}"] = np.where(children >= child, random.integers(1, 3, _COUPLES), np.nan)
    return family


def _persons(spouse: int, random: np.random.Generator) -> _Columns:
    return {
        "nomem_encr": 800_000 + 2 * np.arange(_COUPLES) + spouse,
        "dm_educ": random.choice(np.arange(1, 7), _COUPLES, p=[0.04, 0.12, 0.08, 0.38, 0.28, 0.1]),
        "w_occupation": random.integers(1, 10, _COUPLES),
        "w_sector": random.integers(1, 16, _COUPLES),
    }


def _work_and_time(
    choices: Households, spouse: int, is_parent: np.ndarray, random: np.random.Generator
) -> _Columns:
    size, hours = choices.size, choices.hours[spouse]
    exaggeration = (choices.wage[spouse] / 14) ** _EXAGGERATION
    times = {stem: random.exponential(1.0, size) for stem in ACTIVITIES.values()} | {
        "w_w": hours,
        "w_comu": random.uniform(0, 7, size),
        "h_admin": random.exponential(2.0, size),
        "l_l": exaggeration * choices.leisure[spouse] + choices.leisure_joint,
        "h_wkids": exaggeration * choices.childcare[spouse] * is_parent,
        "h_sleep": np.zeros(size),
    }
    # Sleep and chores fill the week, but for errors of recall.
    rest = np.maximum(168 + random.normal(0, 3.5, size) - sum(times.values()), 20)
    times |= {
        "h_sleep": 0.8 * rest,
        "h_chors": times["h_chors"] + 0.2 * rest,
        "l_lpub": choices.leisure_joint,
    }
    answers = {
        "y_nmhat": np.round(choices.wage[spouse] * hours * 52 / 12) * (random.random(size) > 0.04),
        "w_hrs6": hours,
        "w_2ndjob": np.full(size, 3),
        "w_irregulcho": 3 - 4 * choices.irregular_share[spouse],
    }
    for stem, duration in times.items():
        answers[f"{stem}hrs"], answers[f"{stem}mins"] = np.divmod(np.round(60 * duration), 60)
    shares = [0.15, 0.3, 0.48, 0.05, 0.02]
    return answers | {
        f"h_hdiv{task}": random.choice(np.arange(1, 6), size, p=shares) for task in CHILD_TASKS.values()
    }


def _spending(choices: Households, spouse: int, random: np.random.Generator) -> _Columns:
    """Monthly items that add up to the weekly totals. The woman is asked about the children, if anyone is."""
    parents, children = choices.spending_parents * 30 / 7, choices.spending_children * 30 / 7
    shares = {"c_mortg": 0.4, "c_utils": 0.15, "c_foodin": 0.25, "c_clothes": 0.06, "c_leisure": 0.04}
    return {item: np.round(share * parents) for item, share in shares.items()} | {
        "c_krespondent": spouse * (random.random(choices.size) > 0.02),
        "c_kclothes": np.round(0.6 * children),
        "c_kleisure": np.round(0.4 * children),
    }
