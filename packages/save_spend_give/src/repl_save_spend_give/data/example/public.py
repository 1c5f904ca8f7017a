"""Simulated stand-ins for the public series."""

from pathlib import Path

import numpy as np
import pandas as pd

INFLATION = 0.024
GOMPERTZ = {"F": (0.009, 0.107), "M": (0.014, 0.100)}  # the hazard at 65, and its slope


def price_level(year: np.ndarray | float) -> np.ndarray:
    """Relative to 2010."""
    return np.exp(INFLATION * (year - 2010))


def write_cpi(folder: Path) -> None:
    months = pd.date_range("1985-01-01", "2024-12-01", freq="MS")
    index = 218 * price_level((months.year + (months.month - 6.5) / 12).to_numpy())
    pd.DataFrame({"DATE": months, "CPI": index.round(3)}).to_csv(folder / "CPI.csv", index=False)


def write_life_tables(folder: Path) -> None:
    """Mortality falls by 1% a year."""
    ages = np.arange(120)
    for sex, (level, slope) in GOMPERTZ.items():
        years = []
        for year in range(1990, 2018):
            hazard = level * 0.99 ** (year - 2010) * np.exp(slope * (ages + 0.5 - 65))
            alive = np.exp(hazard - np.cumsum(hazard))
            expectancy = np.cumsum(alive[::-1])[::-1] / alive - 0.5
            columns = {"q(x)": -np.expm1(-hazard), "l(x)": 1e5 * alive, "e(x)": expectancy}
            years.append(
                pd.DataFrame({"Year": year, "x": ages, **columns}).round({"q(x)": 6, "l(x)": 0, "e(x)": 2})
            )
        preamble = f"Simulated period life table\nin the layout of the real one\n{sex}\n,,,,o\n"
        text = preamble + pd.concat(years).to_csv(index=False, lineterminator="\n")
        (folder / f"PerLifeTables_{sex}_Hist_TR2020.csv").write_text(text, encoding="utf-8")


def write_scf(folder: Path, random: np.random.Generator, size: int = 12_000) -> None:
    """In dollars of 2022."""
    age = random.integers(40, 96, size)
    wealth = 290_000 * np.exp(random.normal(-0.0011 * (age - 68) ** 2, 1.35))
    owner = random.random(size) < np.clip(0.62 + 0.17 * np.log(wealth / 1e5), 0.02, 0.96)
    columns = {
        "year": random.choice(np.arange(1995, 2017, 3), size),
        "age": age,
        "networth": wealth - 5_000,
        "houses": owner * np.minimum(wealth, 250_000) * random.uniform(0.5, 1.1, size),
        "weight": random.uniform(5_000, 30_000, size) * np.minimum(1, (100 - age) / 35),
    }
    pd.DataFrame(columns).round(1).to_csv(folder / "SCF_10pct.csv", index=False)
