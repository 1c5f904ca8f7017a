"""The built-in example: survey waves of a simulated UK-like market, and the parameters behind them.

Every number here is made up. People are drawn from specification 3, so its estimates should come close to
`parameters.csv`.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from repl_core import write_stata
from repl_marital_sorting.data.survey import codes
from repl_marital_sorting.model.estimation import equilibrium_at
from repl_marital_sorting.model.market import Counts
from repl_marital_sorting.model.parameters import Parameters, parameter_keys
from repl_marital_sorting.model.simulation import draw_households, expected_households
from repl_marital_sorting.model.sorting import ETHNICITY_OF_TYPE
from repl_marital_sorting.settings import REGIONS, TYPES, Settings

# By region: thousands of people, and the black and asian percentages and the per cent highly qualified.
_PEOPLE = np.array([10, 24, 19, 16, 19, 20, 22, 28, 17, 10, 18]) * 1000
_BLACK = np.array([0.6, 1.2, 1.3, 1.6, 3.6, 1.4, 13.0, 1.3, 0.8, 0.6, 0.5])
_ASIAN = np.array([1.2, 3.8, 4.6, 4.2, 8.0, 2.6, 12.0, 3.0, 1.0, 1.2, 1.4])
_HIGH = np.array([44, 49, 47, 48, 46, 48, 64, 56, 52, 47, 58])
_WAVES = {
    "yr08/qlfs08": (2008, 0),
    "yr12/qlfs12": (2012, 0),
    "yr14Q4/qlfsod14": (2014, 4),
    "yr15Q1/qlfsjm15": (2015, 1),
}
_NOBODY, _ABROAD = -1, 6


def example_parameters() -> Parameters:
    ethnic = np.array([[0.0, -3.3, -3.9], [-2.6, -0.7, -4.4], [-3.8, -4.7, 0.1]])
    surplus = np.kron(ethnic, np.ones((2, 2))) + np.tile([[-0.1, -0.5], [-0.6, 0.4]], (3, 3))
    outside = np.array([-1.6, -1.0, -1.3, -0.9, 0.3, 0.0, -2.0, -1.2, -1.7, -1.3, 0.4, -0.1])
    region = np.array([0, -0.05, 0.1, 0.15, 0.05, 0.2, -0.45, 0.2, 0.15, 0.05, -0.1])
    return Parameters(surplus, outside, region, np.array([0.3, 0.25, 0.15]))


def example_supply() -> np.ndarray:
    ethnic = np.column_stack([100 - _BLACK - _ASIAN, _BLACK, _ASIAN])[:, ETHNICITY_OF_TYPE] / 100
    # Men's and women's qualifications differ from region to region, which is what identifies conformity.
    gap = np.array([6, -5, 3, -2, 5, -6, 0, 4, -4, -7, 7])
    highs = [
        (_HIGH + sign * gap)[:, None] / 100 + np.array([0, 0, 0.03, 0.03, 0.08, 0.08]) for sign in (1, -1)
    ]
    men, women = (ethnic * np.where(np.arange(6) % 2, high, 1 - high) for high in highs)
    return np.hstack([men * Settings().sex_ratio, women])


def example_counts(rng: np.random.Generator, scale: float = 1.0) -> Counts:
    equilibrium = equilibrium_at(example_parameters(), example_supply())
    return draw_households(expected_households(equilibrium, scale * _PEOPLE), rng)


def write_example(folder: Path) -> None:
    rng = np.random.default_rng(2021)
    households = households_of(example_counts(rng), rng)
    for at, (name, (year, quarter)) in enumerate(_WAVES.items()):
        (path := folder / "indata" / f"{name}.dta").parent.mkdir(parents=True)
        write_stata(wave_of(households[at :: len(_WAVES)], year, quarter, rng), path, title="Simulated")
    values = pd.Series(
        example_parameters().flat.round(6), parameter_keys(REGIONS, TYPES, TYPES), name="value"
    )
    values.rename_axis("key").to_csv(folder / "parameters.csv", lineterminator="\n")


def households_of(counts: Counts, rng: np.random.Generator) -> np.ndarray:
    """One row a household, shuffled: the region, the man's type and the woman's."""
    order = [*range(6), 7, 6]  # those married abroad before the singles
    table = counts.households[:, order][:, :, order].astype(int)
    households = np.argwhere(table).repeat(table[table > 0], axis=0)
    households[:, 1:][households[:, 1:] == 7] = _NOBODY
    return rng.permutation(households)


def wave_of(households: np.ndarray, year: int, quarter: int, rng: np.random.Generator) -> pd.DataFrame:
    """The survey's records of these households, and of children who make up the future cohorts."""
    region, man, woman = households.T
    own = np.where(np.isin(man, (_NOBODY, _ABROAD)), woman, man)
    is_couple = (man != _NOBODY) & (woman != _NOBODY)
    has_child = rng.random(len(own)) < np.array([0.3, 0.6, 0.6])[ETHNICITY_OF_TYPE[own]]  # so minorities grow
    members = [
        (man != _NOBODY, man, 1, 0),
        (woman != _NOBODY, woman, 2, is_couple * rng.integers(1, 3, len(own))),
        (has_child, own, 1 + (rng.random(len(own)) < 0.49), 3),
    ]
    people = pd.concat(
        pd.DataFrame({"kind": kind, "sex": sex, "relhoh": role, "persno": number})[lives_there]
        for number, (lives_there, kind, sex, role) in enumerate(members, 1)
    ).sort_index(kind="stable")
    home, is_child = people.index.to_numpy(), people["relhoh"] == 3
    kind = np.where(people["kind"] == _ABROAD, own[home], people.pop("kind"))
    # The highly qualified are born a little later, which gives qualifications their trend.
    adult_birth = 1965 + (year - 28 - 1964) * rng.random(len(home)) ** np.where(kind % 2, 0.95, 1.05)
    born = np.where(is_child, rng.integers(1991, 2006, len(home)), adult_birth.astype(int))
    is_abroad = (np.where(people["sex"] == 1, man[home], woman[home]) == _ABROAD) & ~is_child
    records = people.assign(
        quota=home // 5000 + 1,
        week=home // 500 % 10 + 1,
        add=home // 10 % 50 + 1,
        hhld=home % 10 + 1,
        qrtr=quarter or 2,
        **dict.fromkeys(["thiswv", "w1yr", "wavfnd", "famunit", "urescom"], 1),
        refweeky=year,
        refweekm=3 * (quarter or 2) - 1,
        age=year - born,
        doby=born,
        dobm=rng.integers(1, 13, len(home)),
        govtof=region[home] + 1 + (region[home] > 1),
        relhfu=people["relhoh"].map({0: 1, 1: 2, 2: 2, 3: 3}),
        mardy=np.where(is_couple[home] & ~is_child, 1, 2),
        **_coded(kind, is_abroad, year, quarter),
    )
    return records.astype("int16")


def _coded(kind: np.ndarray, is_abroad: np.ndarray, year: int, quarter: int) -> dict[str, np.ndarray]:
    """Birthplace, ethnicity and qualification under the names and codes of the period."""
    country, uk = codes.birthplace(year, quarter)
    columns = {country: np.where(is_abroad, 356, uk[0])}
    for name in codes.ethnicity_variables(year, quarter):
        code_of = {ethnicity: code for code, ethnicity in codes.ETHNICITY[name].items()}
        columns[name] = np.array([code_of[ethnicity] for ethnicity in ETHNICITY_OF_TYPE])[kind]
    for name in codes.qualification_variables(year, quarter):
        code_of_category = {category: code for code, category in codes.qualification_keys({})[name].items()}
        columns[name] = np.where(kind % 2, code_of_category[1], code_of_category[15])
    return columns
