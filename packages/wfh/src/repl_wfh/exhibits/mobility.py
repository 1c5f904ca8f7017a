"""How much people stayed home because of local infections, and how much because of orders."""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table, step
from repl_core.errors import warn
from repl_wfh.exhibits.county_panel import county_match, policy_figure
from repl_wfh.exhibits.drawing import Canvas, date_axis
from repl_wfh.exhibits.labels import label
from repl_wfh.exhibits.layout import dataset, keyed, keys_of, with_matches
from repl_wfh.model.county_panel import POLICIES, Panel
from repl_wfh.model.mobility import Estimates

_OUTCOMES = {"work": "Workplaces", "retail": "Retail and recreation"}
_BASIC = {
    "levels": "Levels",
    "alldays": "All days",
    "alldays_dummies": "Weekend dummies",
    "rural": "Rural share",
    "leadlag": "Leads and lags",
    "diff": "Daily change",
    "diff_rural": "Daily change, rural",
}
_HEADINGS = {
    **{name: ("Unweighted", words) for name, words in _BASIC.items()},
    **{f"{name}_weighted": ("Weighted by population", words) for name, words in _BASIC.items()},
    "state": ("Other", "State dummies"),
    "march13": ("Other", "State × 13 March"),
    "long": ("Other", "To 15 April"),
    "late": ("Later version", "Levels"),
    "late_state": ("Later version", "State dummies"),
    "late_twoway": ("Later version", "State and day"),
    "late_leadlag": ("Later version", "State, day, leads"),
    "late_diff": ("Later version", "Weekly change"),
    "late_diff_day": ("Later version", "Weekly, day"),
    "late_diff_leadlag": ("Later version", "Weekly, day, leads"),
}
_MAIN = {
    "levels": "Levels",
    "levels_weighted": "Weighted",
    "diff": "Daily change",
    "long": "To 15 April",
    "late_twoway": "Later, two-way",
}
_PARAMETERS = ["coef", "coef_rural", "power", *POLICIES]
_NOTES = (
    "Nonlinear least squares of ln(1 + percent change/100) on α × (active cases per head)^γ and the "
    "policies. Unless stated, the sample is weekdays from 24 February to the state's shelter-in-place "
    "order.",
    "Standard errors are clustered by state; in the weighted and daily-change models they are only robust to "
    "heteroskedasticity. Weights are populations, and two-way means state and day dummies. The later "
    "version starts on 29 February and has 0.058 times a seven-day measure of cases.",
)
_BINS = 25


@step(keys=["google"])
def google_stats(
    google_build: Panel, mobility_fits: Estimates, policies: pd.DataFrame, rural_shares: pd.Series | None
) -> Output:
    """The 24 models of mobility, infections and policies."""
    panel, fits = google_build, mobility_fits.table
    matches = [
        county_match("google_policies", "Counties to their state's policies", panel, policies.index, True)
    ]
    if matches[0].lost_rows:
        warn(
            f"The table of policy dates lacks {matches[0].lost_codes}, whose counties the mobility models "
            "leave out."
        )
    if rural_shares is not None:
        known = rural_shares.dropna().index
        matches.append(county_match("google_rural", "Counties to a rural share", panel, known))
    table = fits.reindex(columns=[*_PARAMETERS, *(f"{name}_se" for name in _PARAMETERS), "n", "rss", "r2"])
    exhibits: list[Figure | Table] = [*_fit_figures(mobility_fits.levels), *_tables(fits)]
    exhibits.append(policy_figure(panel, policies))
    files = [dataset("google_models", "Estimates of the mobility models", table)] if len(fits) else []
    output = Output(None, keyed("google", table), exhibits, files, solver={"models fitted": len(fits)})
    return with_matches(output, "google_models", "Mobility models", *matches)


def _tables(fits: pd.DataFrame) -> Iterator[Table]:
    for outcome, own in fits.groupby("outcome", sort=False):
        title = f"Visits to {_OUTCOMES[outcome].lower()}, infections and policies"
        if main := [name for name in _MAIN if (outcome, name) in own.index]:
            yield _table(
                f"mobility_{outcome}",
                title,
                own.loc[[(outcome, name) for name in main]],
                [_MAIN[name] for name in main],
            )
        headings = pd.MultiIndex.from_tuples([_HEADINGS[name] for _, name in own.index])
        every = _table(f"mobility_{outcome}_all", f"{title}: all models", own, headings)
        yield dataclasses.replace(every, appendix=True)


def _table(name: str, title: str, models: pd.DataFrame, headings: Sequence[object]) -> Table:
    rows, keys = (part.T.set_axis(headings, axis=1) for part in (models, keys_of("google", models)))
    terms = [term for term in _PARAMETERS if term in rows.dropna(how="all").index]
    se, p = (
        rows.reindex([t + part for t in terms]).set_axis(map(label, terms)) for part in ("_se", "_p_value")
    )
    frame, keys = (part.loc[[*terms, "n", "r2"]].rename(index=label) for part in (rows, keys))
    digits = {"": 3, label("n"): 0}
    return Table(name, title, frame, digits=digits, errors=se, p_values=p, notes=_NOTES, keys=keys)


def _fit_figures(rows: pd.DataFrame) -> Iterator[Figure]:
    if rows.empty:
        return
    fit = "The fit is that of the unweighted model in levels, with the policies."
    points = rows[rows["cases"] > 0].drop(columns="date").reset_index(drop=True).round(4)
    note = f"Each point is a county-day with active cases; the lines join the means of {_BINS} equal groups."
    title = "Mobility against local infections"
    yield Figure("mobility_and_cases", title, points, _draw_cases, size=(8.5, 4.0), notes=[note, fit])
    daily = rows.groupby(["outcome", "date"], as_index=False)[["observed", "fitted"]].mean()
    note = "Means over the counties in the sample on each weekday; a state leaves it after its order."
    title = "Mobility and its fit, by day"
    yield Figure("mobility_fit", title, daily, _draw_days, size=(8.5, 3.6), notes=[note, fit], appendix=True)


def _draw_cases(figure: Canvas, points: pd.DataFrame) -> None:
    for axes, (outcome, place) in zip(figure.subplots(1, 2, sharey=True), _OUTCOMES.items(), strict=True):
        rows = points[(points["outcome"] == outcome) & (points["cases"] > 0)].sort_values("cases")
        means = rows.drop(columns="outcome").groupby(np.arange(len(rows)) * _BINS // max(len(rows), 1)).mean()
        axes.plot(rows["cases"], rows["observed"], ".", ms=1.5, color="#999999", alpha=0.25, rasterized=True)
        axes.plot(means["cases"], means["observed"], "o-", color=COLOURS[0], label="Observed")
        axes.plot(means["cases"], means["fitted"], "--", color=COLOURS[1], label="Fitted")
        axes.set(
            title=place, xscale="log" if len(rows) else "linear", xlabel="Active cases per 100,000 people"
        )
    figure.axes[0].set_ylabel("Log change in visits")
    figure.axes[0].legend(loc="lower left")


def _draw_days(figure: Canvas, points: pd.DataFrame) -> None:
    for axes, (outcome, place) in zip(figure.subplots(1, 2, sharey=True), _OUTCOMES.items(), strict=True):
        rows = points[points["outcome"] == outcome]
        axes.plot(rows["date"], rows["observed"], "o-", label="Observed")
        axes.plot(rows["date"], rows["fitted"], "--", label="Fitted")
        axes.set_title(place)
        date_axis(axes)
    figure.axes[0].set_ylabel("Log change in visits")
    figure.axes[0].legend()
