"""Simulated respondents of the ACS, ATUS, SIPP, SHED and CPS."""

from pathlib import Path

import numpy as np
import pandas as pd

from repl_wfh.data.example.jobs import INDUSTRIES, save
from repl_wfh.model.sipp_people import BALANCE_SHEET

Random = np.random.Generator


def write(folder: Path, economy: pd.DataFrame, random: Random) -> None:
    save(folder, "ACS/acs_raw.dta", acs(_workers(economy, 14_000, random), random))
    for name, table in _atus(_workers(economy, 3000, random), random).items():
        save(folder, f"ATUS/{name}.dat", table.rename(columns=str.upper))
    for wave in (1, 2):
        save(folder, f"SIPP/pu2014w{wave}.dta", sipp(_workers(economy, 400, random), wave, random))
    majors = economy["soc"].str[:2].astype(int).unique()
    for year in range(2013, 2019):
        save(folder, f"SHED/SHED{year}.dta", _shed(year, len(majors), 800, random))
    codes = [(code, year, major) for year in range(2014, 2019) for code, major in enumerate(majors, 1)]
    save(folder, "SHED/occ_crosswalk.csv", pd.DataFrame(codes, columns=["occupation", "year", "soc2d"]))
    save(folder, "CPS/cps4.dta", _cps(_workers(economy, 8000, random), random))


def _workers(economy: pd.DataFrame, count: int, random: Random) -> pd.DataFrame:
    people = economy.sample(count, replace=True, random_state=random, ignore_index=True)
    return people.assign(
        ind=random.choice(INDUSTRIES, count),
        age=random.integers(16, 70, count),
        weight=random.integers(20, 300, count),
        wage=(people["wage"] * random.lognormal(-0.12, 0.5, count)).round(-2),
        luck=random.random(count),
    )


def acs(people: pd.DataFrame, random: Random) -> pd.DataFrame:
    year = random.choice([2000, *range(2013, 2019)], len(people))
    columns = {
        "year": year,
        "cpi99": 0.977 ** (year - 2000),
        "perwt": people["weight"],
        "age": people["age"],
        "empstatd": 10,
        "occ": people["census"],
        "occ2010": people["census"],
        "occsoc": people["soc"].str.replace("-", ""),
        "ind": people["ind"],
        "wkswork2": random.choice([2, 6], len(people), p=[0.1, 0.9]),
        "uhrswork": 40,
        "incwage": people["wage"],
        "tranwork": np.where(people["luck"] < 0.01 + 0.1 * people["chance"], 70, 10),
    }
    return pd.DataFrame(columns)


def _atus(people: pd.DataFrame, random: Random) -> dict[str, pd.DataFrame]:
    def draw(*codes: int) -> np.ndarray:
        return random.choice(codes, len(people))

    year, youngest = draw(2017, 2018), draw(-1, -1, 4, 15)
    can, does = (people["luck"] < share * people["chance"] for share in (0.7, 0.55))
    module = {
        "lufinlwgt": 10_000 * people["weight"],
        "lujf_10": 2 - can,
        "lejf_11": np.where(can, 2 - does, -1),
        "lejf_12": np.where(does, draw(1, 1, 2, 3), -1),
        "lejf_1": draw(1, 2),
    }
    yearly = {
        "resp": {
            "tuyear": year,
            "teio1ocd": people["census"],
            "teio1icd": people["ind"],
            "trernwa": (people["wage"] / 0.52).round(),
            "trdpftpt": draw(1, 1, 1, 2),
            "temjot": draw(1, 2, 2, 2, 2),
            "teio1cow": draw(1, 2, 3, 4, 4, 4, 5),
            "trmjocc1": draw(*range(1, 11)),
            "trmjind1": draw(*range(1, 14)),
            "trhhchild": np.where(youngest < 0, 2, 1),
            "tryhhchild": youngest,
        },
        "sum": {
            "teage": people["age"],
            "tesex": draw(1, 2),
            "ptdtrace": draw(1, 1, 2, 4),
            "pehspnon": draw(1, 2, 2),
        },
        "cps": {"tulineno": 1, "peeduca": draw(36, 39, 40, 43)},
    }
    case = {"tucaseid": year * 10**10 + people.index}
    tables = {
        f"atus{kind}_{y}": pd.DataFrame(case | part)[year == y]
        for kind, part in yearly.items()
        for y in (2017, 2018)
    }
    return tables | {"lvresp_1718": pd.DataFrame(case | module)}


def sipp(people: pd.DataFrame, wave: int, random: Random) -> pd.DataFrame:
    """Couples, some of whom have a job and no earnings."""
    count, second = len(people), people.index.to_numpy() % 2
    columns = {
        "ssuid": [f"{number // 2 + 1:012}" for number in range(count)],
        "pnum": 101 + second,
        "swave": wave,
        "tage": people["age"],
        "wpfinwgt": 50.0 * people["weight"],
        "eresidenceid": "100001",
        "rfamnum": 1,
        "rfamref": 101,
        "erelrpe": 1 + 2 * second,
        "epnspous_ehc": 102 - second,
        "tpearn": (people["wage"] / 12).round().where(random.random(count) < 0.9),
        **{f"tjb{job}_{code}": "" for job in range(1, 8) for code in ("occ", "ind")},
        **{f"ejb{job}_wshmwrk": np.nan for job in range(1, 8)},
        "tjb1_occ": people["census"].map("{:04}".format),
        "tjb1_ind": people["ind"].map("{:04}".format),
        "ejb1_wshmwrk": 2 - (people["luck"] < 0.3 * people["chance"]),
        **{
            name: random.choice([1, 2], count, p=[0.05, 0.95])
            for name in ("efood3", "efood5", "efood6", "eawbgas")
        },
        "efood4": np.nan,
    }
    for total, parts in BALANCE_SHEET.items():
        scale = (
            {"netilliquid": 0.4, "ccdebt": 0.05}.get(total, 0.015) * people["wage"] * (0.3 + people["chance"])
        )
        columns |= {
            name: (scale * random.lognormal(0, 1.2, count)).round().where(random.random(count) < 0.2)
            for name in parts
        }
    return pd.DataFrame(columns).merge(pd.DataFrame({"monthcode": range(1, 13)}), "cross")


def _shed(year: int, occupations: int, count: int, random: Random) -> pd.DataFrame:
    weight = {2013: "weight", 2014: "weight3", 2018: "weight2b"}.get(year, "weight3b")
    emergency = {2013: "E3B", 2014: "E3A"}.get(year, "EF3")
    questions = ["E1B", "E1A"] if year < 2015 else ["EF1", "EF2", "EF5A", "EF5B"]
    columns = {
        weight: random.uniform(0.3, 3, count),
        "ppage": random.integers(18, 85, count),
        f"{emergency}_h": random.binomial(1, 0.15, count),
        f"{emergency}_Refused": random.binomial(1, 0.01, count),
        **{name: random.choice([-1, 0, 1], count, p=[0.02, 0.28, 0.7]) for name in questions},
        "C4B": random.integers(0, 4, count),
        "ppcm0160": random.integers(1, occupations + 1, count) if year > 2013 else -2,
        "ind2": random.choice([236000, 445000, 522000, 722000], count) if year in (2014, 2016) else -2,
    }
    return pd.DataFrame(columns)


def _cps(people: pd.DataFrame, random: Random) -> pd.DataFrame:
    count = len(people)
    year, month = random.choice([(2019, 5), (2020, 2), (2020, 5), (2020, 6)], count).T
    in_lockdown = (year == 2020) & (month >= 5)
    employed = random.random(count) > 0.04 + 0.25 * in_lockdown * (1 - people["chance"])
    is_asked = employed & (random.random(count) < 0.5)
    columns = {
        "year": year,
        "month": month,
        "asecflag": np.nan,
        "wtfinl": 30.0 * people["weight"],
        "age": people["age"],
        "empstat": np.where(employed, 10, 21),
        "occ": people["census"],
        "uhrsworkt": np.where(employed, 40, 999),
        "ahrsworkt": np.where(employed, random.integers(25, 50, count), 999),
        "earnwt": 60.0 * people["weight"] * is_asked,
        "earnweek": np.where(is_asked, (people["wage"] / 52).round().clip(upper=2884), 9999.99),
        "wksworkorg": 52 * is_asked,
        "covidtelew": np.where(in_lockdown, 1 + (people["luck"] < people["chance"]), np.nan),
    }
    return pd.DataFrame(columns)
