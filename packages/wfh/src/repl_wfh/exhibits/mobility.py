"""How much people stayed home because of local infections, and how much because of orders."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table
from repl_core.errors import listed, warn
from repl_core.stats import Unidentified
from repl_wfh.exhibits.county_panel import county_match, date_axis, policy_figure
from repl_wfh.exhibits.labels import label
from repl_wfh.exhibits.layout import dataset, keyed, with_matches
from repl_wfh.model.county_panel import OUTCOMES, POLICIES, Panel, active_cases
from repl_wfh.model.mobility import MODELS, regression_sample
from repl_wfh.model.power_law import Fit, Sample, fit_power_law

if TYPE_CHECKING:
    import matplotlib.figure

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


def models(
    google_build: Panel, policies: pd.DataFrame, rural_shares: pd.Series | None, recovery_rate: float
) -> Output:
    panel = google_build
    matches = [
        county_match("google_policies", "Counties to their state's policies", panel, policies.index, True)
    ]
    if matches[0].lost_rows:
        warn(f"state_policies lacks {matches[0].lost_codes}, whose counties the mobility models leave out.")
    if rural_shares is None:
        warn("The rural models are skipped, for want of PctUrbanRural_County.xls.")
    else:
        matches.append(
            county_match("google_rural", "Counties to a rural share", panel, rural_shares.dropna().index)
        )
    fits, levels = _fit_all(panel, policies, rural_shares, recovery_rate)
    output = Output(exhibits=[policy_figure(panel, policies)], solver={"models fitted": len(fits)})
    if fits:
        table = pd.DataFrame(
            [_row(fit) for fit in fits.values()],
            pd.MultiIndex.from_tuples(fits, names=["outcome", "model"]),
            [*_PARAMETERS, *(f"{name}_se" for name in _PARAMETERS), "n", "rss", "r2"],
        )
        exhibits = [*_fit_figures(levels, fits), *_tables(fits), *output.exhibits]
        file = dataset("google_models", "Estimates of the mobility models", table)
        output = Output(None, keyed("google", table), exhibits, [file], solver=output.solver)
    return with_matches(output, "google_models", "Mobility models", matches)


def _fit_all(
    panel: Panel, policies: pd.DataFrame, rural_shares: pd.Series | None, recovery_rate: float
) -> tuple[dict[tuple[str, str], Fit], dict[str, Sample]]:
    """Return the fits by outcome and model, and the samples of the model in levels."""
    active = {
        window: active_cases(panel, window, recovery_rate) for window in {m.window for m in MODELS.values()}
    }
    rural = None if rural_shares is None else rural_shares.reindex(panel.counties.index).to_numpy()
    fits, levels, failures = {}, dict[str, Sample](), dict[str, list[str]]()
    for outcome in OUTCOMES:
        for name, model in MODELS.items():
            if model.rural and rural is None:
                continue
            sample = regression_sample(model, panel, outcome, active[model.window], policies, rural)
            try:
                fits[outcome, name] = fit_power_law(sample)
            except Unidentified as cause:
                failures.setdefault(str(cause), []).append(f"{outcome}.{name}")
            else:
                levels |= {outcome: sample} if name == "levels" else {}
    for reason, names in failures.items():
        warn(f"No estimates for the mobility model(s) {listed(names)}: {reason}.")
    return fits, levels


def _row(fit: Fit) -> dict[str, float]:
    named = {
        name + suffix: value
        for suffix, part in (("", "coef"), ("_se", "se"))
        for name, value in fit.estimates[part].items()
    }
    return named | {"n": fit.n, "rss": fit.rss, "r2": fit.r2}


def _tables(fits: dict[tuple[str, str], Fit]) -> list[Table]:
    tables = []
    for outcome, place in _OUTCOMES.items():
        own = {name: fit for (of, name), fit in fits.items() if of == outcome}
        title = f"Visits to {place.lower()}, infections and policies"
        main = {heading: own[name] for name, heading in _MAIN.items() if name in own}
        tables += [_table(f"mobility_{outcome}", title, main, False)] if main else []
        every = {_HEADINGS[name]: fit for name, fit in own.items()}
        tables += [_table(f"mobility_{outcome}_all", f"{title}: all models", every, True)] if every else []
    return tables


def _table(name: str, title: str, columns: dict[Any, Fit], appendix: bool) -> Table:
    coef, se, p_value = (
        pd.DataFrame(
            {heading: fit.estimates[part].to_dict() for heading, fit in columns.items()}, _PARAMETERS
        )
        .dropna(how="all")
        .rename(index=label)
        for part in ("coef", "se", "p_value")
    )
    sizes = pd.DataFrame(
        {heading: {label("n"): fit.n, label("r2"): fit.r2} for heading, fit in columns.items()}
    )
    frame, digits = pd.concat([coef, sizes]), {"": 3, label("n"): 0}
    return Table(
        name, title, frame, digits=digits, errors=se, p_values=p_value, notes=_NOTES, appendix=appendix
    )


def _fit_figures(levels: dict[str, Sample], fits: dict[tuple[str, str], Fit]) -> list[Figure]:
    if not levels:
        return []
    rows = pd.concat(
        pd.DataFrame(
            {
                "outcome": outcome,
                "date": sample.linear.index[sample.cell],
                "cases": 1e5 * sample.x,
                "observed": sample.y,
                "fitted": fits[outcome, "levels"].fitted,
            }
        )
        for outcome, sample in levels.items()
    ).reset_index(drop=True)
    daily = rows.groupby(["outcome", "date"], sort=True, as_index=False)[["observed", "fitted"]].mean()
    points = rows[rows["cases"] > 0].drop(columns="date").reset_index(drop=True).round(4)
    fit_note = "The fit is that of the unweighted model in levels, with the policies."
    return [
        Figure(
            "mobility_and_cases",
            "Mobility against local infections",
            points,
            _draw_cases,
            size=(8.5, 4.0),
            notes=[
                f"Each point is a county-day with active cases; the lines join the means of {_BINS} equal "
                "groups.",
                fit_note,
            ],
        ),
        Figure(
            "mobility_fit",
            "Mobility and its fit, by day",
            daily,
            _draw_days,
            size=(8.5, 3.6),
            notes=[
                "Means over the counties in the sample on each weekday; a state leaves it after its order.",
                fit_note,
            ],
        ),
    ]


def _draw_cases(figure: "matplotlib.figure.Figure", points: pd.DataFrame) -> None:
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


def _draw_days(figure: "matplotlib.figure.Figure", points: pd.DataFrame) -> None:
    for axes, (outcome, place) in zip(figure.subplots(1, 2, sharey=True), _OUTCOMES.items(), strict=True):
        rows = points[points["outcome"] == outcome]
        axes.plot(rows["date"], rows["observed"], "o-", label="Observed")
        axes.plot(rows["date"], rows["fitted"], "--", label="Fitted")
        axes.set_title(place)
        date_axis(axes)
    figure.axes[0].set_ylabel("Log change in visits")
    figure.axes[0].legend()
