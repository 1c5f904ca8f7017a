"""The 24 models of county mobility: y = α·x^γ + Σ β_p D_p + extra linear terms.

x is active cases per head, and D_p is 1 from the day on which the state adopts policy p.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from repl_core.stats import Unidentified
from repl_wfh.model.county_panel import OUTCOMES, POLICIES, Panel, active_cases
from repl_wfh.model.power_law import Sample, fit_power_law

_WEEK, _MONDAY_TO_FRIDAY, _TUESDAY_TO_FRIDAY = (0, 1, 2, 3, 4, 5, 6), (0, 1, 2, 3, 4), (1, 2, 3, 4)
_NATIONAL_EMERGENCY = pd.Timestamp("2020-03-13")


@dataclass(frozen=True)
class Model:
    """One specification.

    Attributes
    ----------
    window, scale : x is `scale` times the active cases made from a `window`-day mean.
    last_day : None ends each state's sample on the day of its shelter-in-place order.
    difference : y, x^γ and the D are changes over this many days.
    leads : so many leads and as many lags of each D.
    extras : any of constant, weekend, state, day and march13.
    """

    window: int = 3
    scale: float = 1.0
    first_day: str = "2020-02-24"
    last_day: str | None = None
    weekdays: tuple[int, ...] = _MONDAY_TO_FRIDAY
    difference: int = 0
    leads: int = 0
    extras: tuple[str, ...] = ()
    rural: bool = False
    weighted: bool = False
    clustered: bool = True


_DAILY_CHANGE = Model(difference=1, weekdays=_TUESDAY_TO_FRIDAY, clustered=False)
_BASIC = {
    "levels": Model(),
    "alldays": Model(weekdays=_WEEK),
    "alldays_dummies": Model(weekdays=_WEEK, extras=("weekend",)),
    "rural": Model(rural=True),
    "leadlag": Model(leads=1),
    "diff": _DAILY_CHANGE,
    "diff_rural": replace(_DAILY_CHANGE, rural=True),
}
_LATE = Model(window=7, scale=0.058, first_day="2020-02-29")
MODELS = {
    **_BASIC,
    **{f"{name}_weighted": replace(model, weighted=True, clustered=False) for name, model in _BASIC.items()},
    "state": Model(extras=("state",)),
    "march13": Model(extras=("march13",)),
    "long": Model(last_day="2020-04-15"),
    "late": replace(_LATE, extras=("constant",)),
    "late_state": replace(_LATE, extras=("constant", "state")),
    "late_twoway": replace(_LATE, extras=("constant", "state", "day")),
    "late_leadlag": replace(_LATE, extras=("constant", "state", "day"), leads=3),
    "late_diff": replace(_LATE, difference=7),
    "late_diff_day": replace(_LATE, difference=7, extras=("day",)),
    "late_diff_leadlag": replace(_LATE, difference=7, extras=("day",), leads=3),
}


@dataclass(frozen=True)
class Estimates:
    """The fits of all models.

    Attributes
    ----------
    table : by outcome and model, each parameter with its `_se` and `_p_value`, and `n`, `rss` and `r2`.
    levels : the county-days of the model in levels, observed and fitted, with cases per 100,000.
    failures : the models without an estimate, by the reason.
    """

    table: pd.DataFrame
    levels: pd.DataFrame
    failures: dict[str, list[str]]


def fit_all(
    panel: Panel, policies: pd.DataFrame, rural_shares: pd.Series | None, recovery_rate: float
) -> Estimates:
    active = {k: active_cases(panel, k, recovery_rate) for k in {model.window for model in MODELS.values()}}
    rural = None if rural_shares is None else rural_shares.reindex(panel.counties.index).to_numpy()
    models = {name: model for name, model in MODELS.items() if rural is not None or not model.rural}
    rows, levels, failures = {}, [], dict[str, list[str]]()
    for outcome, (name, model) in product(OUTCOMES, models.items()):
        sample = regression_sample(model, panel, outcome, active[model.window], policies, rural)
        try:
            fit = fit_power_law(sample)
        except Unidentified as cause:
            failures.setdefault(str(cause), []).append(f"{outcome}.{name}")
            continue
        row = {f"{term}_{part}".removesuffix("_coef"): x for (term, part), x in fit.estimates.stack().items()}
        rows[outcome, name] = row | {"n": fit.n, "rss": fit.rss, "r2": fit.r2}
        if name == "levels":
            points = {"outcome": outcome, "date": sample.linear.index[sample.cell], "cases": 1e5 * sample.x}
            levels.append(pd.DataFrame(points).assign(observed=sample.y, fitted=fit.fitted))
    table = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=["outcome", "model"]))
    return Estimates(table, pd.concat(levels, ignore_index=True) if levels else pd.DataFrame(), failures)


def regression_sample(
    model: Model,
    panel: Panel,
    outcome: str,
    active: np.ndarray,
    policies: pd.DataFrame,
    rural: np.ndarray | None,
) -> Sample:
    """Pick a model's county-days. A state that `policies` does not list is left out."""
    state_of, states = pd.factorize(panel.counties["state"])
    dates, y = policies.reindex(states), panel.mobility[outcome]
    if model.difference:
        y = y - np.pad(y, ((0, 0), (model.difference, 0)), constant_values=np.nan)[:, : -model.difference]
    included = (_days_in_sample(model, panel.days, dates) & states.isin(policies.index)[:, None])[state_of]
    rural = rural if model.rural else None
    if rural is not None:
        included &= ~np.isnan(rural)[:, None]
    county, day = np.nonzero(included := included & ~np.isnan(y))
    cell, state_days = pd.factorize(state_of[county] * len(panel.days) + day)
    cell_state, cell_day = np.divmod(state_days, len(panel.days))
    weight = panel.counties["population"].to_numpy(float)[county] if model.weighted else np.ones(len(day))
    return Sample(
        y=y[included],
        x=model.scale * active[included],
        weight=weight * len(weight) / max(weight.sum(), 1),
        linear=_linear_terms(model, cell_state, panel.days[cell_day], dates),
        cell=cell,
        reported=POLICIES,
        x_before=model.scale * active[county, day - model.difference] if model.difference else None,
        rural=None if rural is None else rural[county],
        clusters=state_of[county] if model.clustered else None,
    )


def _days_in_sample(model: Model, days: pd.DatetimeIndex, dates: pd.DataFrame) -> np.ndarray:
    """States × days. A state without an order ends at the latest order of the others."""
    orders = dates["shelter_in_place"]
    last = orders.fillna(orders.max()).fillna(days[-1]).to_numpy()
    if model.last_day:
        last = np.full(len(dates), np.datetime64(model.last_day))
    return (
        (days >= model.first_day) & days.day_of_week.isin(model.weekdays) & (days.to_numpy() <= last[:, None])
    )


def _linear_terms(
    model: Model, state: np.ndarray, day: pd.DatetimeIndex, dates: pd.DataFrame
) -> pd.DataFrame:
    """The regressors of each state-day, indexed by its day. Leads and lags are in calendar days."""
    since = (day.to_numpy()[:, None] - dates[list(POLICIES)].to_numpy()[state]) / np.timedelta64(1, "D")
    blocks = []
    for lead in sorted(range(-model.leads, model.leads + 1), key=abs):
        in_force = since + lead >= 0
        blocks.append(in_force & (since + lead < model.difference) if model.difference else in_force)
    extras = {
        "constant": lambda: np.ones((len(day), 1)),
        "weekend": lambda: day.day_of_week.to_numpy()[:, None] == (5, 6),
        "state": lambda: _dummies(state),
        "day": lambda: _dummies(day.to_numpy()),
        "march13": lambda: _dummies(state) & (day >= _NATIONAL_EMERGENCY)[:, None],
    }
    terms = np.hstack([*blocks, *(extras[name]() for name in model.extras)], dtype=float)
    return pd.DataFrame(terms, day, [*POLICIES, *range(len(POLICIES), terms.shape[1])], copy=False)


def _dummies(values: np.ndarray) -> np.ndarray:
    return values[:, None] == np.unique(values)
