"""Statistics of a sample whose weights are in the column `weight`. That of an empty sample is NaN."""

import numpy as np
import pandas as pd

from repl_core.stats import weighted_mean, weighted_quantile
from repl_save_spend_give.model.summaries import BANDS, PERCENTILES, QUARTILES, band_of, under

TOP_SHARES = (20, 10, 5)
COHORTS = (50, 65)  # each is aged this to four more in `COHORT_YEAR`
COHORT_YEAR = 1998


def mean(sample: pd.DataFrame, column: str) -> float:
    return weighted_mean(sample[column], sample["weight"])


def percentile(sample: pd.DataFrame, column: str, percent: float) -> float:
    return weighted_quantile(sample[column], percent / 100, sample["weight"])


def distribution(
    sample: pd.DataFrame, column: str, percents: tuple[int, ...] = PERCENTILES
) -> dict[str, float]:
    return {f"p{percent}": percentile(sample, column, percent) for percent in percents} | {
        "mean": mean(sample, column)
    }


def by_band(sample: pd.DataFrame) -> dict[str, pd.DataFrame]:
    bands = band_of(sample["age"].to_numpy())
    return {f"age{band}": sample[bands == band] for band in BANDS}


def by_tenure(sample: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {"all": sample, "owner": sample[sample["owner"] == 1], "renter": sample[sample["owner"] == 0]}


def wealth_and_ownership(sample: pd.DataFrame) -> dict[str, float]:
    """Net worth at 65–69 by tenure, and ownership by age."""
    bands = by_band(sample)
    found: dict[str, float] = {}
    for tenure, group in by_tenure(bands["age65"]).items():
        found |= under(f"wealth65.{tenure}", distribution(group, "nw"))
    return found | {
        f"ownership.{name}": mean(group, "owner") for name, group in {"all": sample, **bands}.items()
    }


def cohorts(sample: pd.DataFrame, years: range) -> dict[str, float]:
    found: dict[str, float] = {}
    for cohort in COHORTS:
        for year in years:
            since = sample["age"] - (cohort + year - COHORT_YEAR)
            members = sample[(sample["year"] == year) & (since >= 0) & (since < 5)]
            found |= under(f"cohort{cohort}.y{year}", distribution(members, "nw", QUARTILES))
    return found


def hill(sample: pd.DataFrame, column: str, top: float) -> dict[str, float]:
    """The threshold t of the top share, in per cent, and Hill's α = Σw / Σw·ln(x/t) over x > t."""
    if not (threshold := percentile(sample, column, 100 - top)) > 0:
        return {}
    tail = sample[sample[column] > threshold]
    return {
        "threshold": threshold,
        "alpha": 1 / weighted_mean(np.log(tail[column] / threshold), tail["weight"]),
    }


def pareto_tails(sample: pd.DataFrame, column: str) -> dict[str, float]:
    return {
        f"top{top}.{name}": value for top in TOP_SHARES for name, value in hill(sample, column, top).items()
    }


def survivor_function(sample: pd.DataFrame, column: str) -> pd.Series:
    """The share of the weight at or above each positive value."""
    weights = sample.groupby(column)["weight"].sum()
    shares = weights[::-1].cumsum()[::-1] / weights.sum()
    return shares[shares.index > 0]
