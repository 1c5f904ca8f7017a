"""The mobility model in levels, written plainly: a row a county-day, and a general solver.

The fast code in `repl_wfh.model` is held to this.
"""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

POLICIES = ["dine_in_ban", "school_closure", "non_essential_closure", "shelter_in_place"]


def active_cases(cases_per_head, recovery_rate):
    """I(t) = max(0, Δm(t) + (1 − ρ)·I(t−1)) after 24 February, where m is the centred three-day mean."""
    m = cases_per_head.rolling(3, center=True, min_periods=1).mean()
    active = m.to_dict()
    for yesterday, today in zip(m.index[:-1], m.index[1:], strict=True):
        if today > pd.Timestamp("2020-02-24"):
            active[today] = max(0, m[today] - m[yesterday] + (1 - recovery_rate) * active[yesterday])
    return pd.Series(active)


def county_days(panel, policies, recovery_rate):
    """The weekdays from 24 February to the state's shelter-in-place order."""
    parts = []
    for at, county in enumerate(panel.counties.itertuples()):
        dates = policies.loc[county.state]
        active = active_cases(pd.Series(panel.cases[at] / county.population, panel.days), recovery_rate)
        rows = pd.DataFrame({"y": panel.mobility["work"][at], "active": active})
        rows = rows.assign(**{policy: rows.index >= dates[policy] for policy in POLICIES})
        parts.append(rows[rows.index.day_of_week < 5].loc["2020-02-24" : dates["shelter_in_place"]])
    return pd.concat(parts).dropna().astype(float)


def estimate(rows):
    """Least squares of y = α·I^γ + Σ β·policy."""

    def residuals(parameters):
        alpha, gamma, *beta = parameters
        return rows["y"] - alpha * rows["active"] ** gamma - rows[POLICIES] @ np.array(beta)

    solved = least_squares(residuals, [-1, 0.3, 0, 0, 0, 0], xtol=1e-14, ftol=1e-14)
    return pd.Series(solved.x, ["coef", "power", *POLICIES])
