"""The statistics that the tables report. One of an empty set is NaN."""

import numpy as np
import pandas as pd

QUARTILES = ("q1", "median", "mean", "q3", "max")


def describe(values: pd.Series, statistics: tuple[str, ...] = QUARTILES) -> dict[str, float]:
    """Quartiles follow MATLAB, which puts the i-th of n sorted values at (i − ½)/n."""
    x = values.dropna().to_numpy(float)
    if not len(x):
        return dict.fromkeys(statistics, np.nan)
    q1, median, q3 = np.quantile(x, [0.25, 0.5, 0.75], method="hazen")
    found = {"min": x.min(), "q1": q1, "median": median, "mean": x.mean(), "q3": q3, "max": x.max()}
    return {name: found[name] for name in statistics}


def pass_rate(verdicts: pd.DataFrame, model: str) -> dict[str, float]:
    """An undecided group counts neither above nor below the line of the rate."""
    passing, undecided = verdicts[model] == "pass", verdicts[model] == "undecided"
    return {
        "pass_rate": passing[~undecided].mean(),
        "groups": passing.sum(),
        "households": verdicts.loc[passing, "households"].sum(),
        "undecided": undecided.sum(),
    }
