"""Bounds on the sharing of resources and on joint childcare."""

import numpy as np
import pandas as pd
from numpy.polynomial import polynomial

from repl_core import COLOURS, Dataset, Figure, Output, Skip, step
from repl_togetherness.exhibits.common import Canvas, keyed, statistics_table
from repl_togetherness.model.households import Sample
from repl_togetherness.model.summaries import QUARTILES, describe

_BOUNDS = {"lower": "Lower bound", "upper": "Upper bound"}
_RANGE = ("min", "mean", "max")
_NO_CHILDCARE = "no group that passes T-CR has a household in which both parents give childcare"


@step
def figure9(resource_shares: pd.DataFrame, households: Sample) -> Output:
    """Bounds on the man's share of resources."""
    shares = resource_shares.dropna().join(households.table.filter(["admin_gap"]))
    statistics = {bound: describe(shares[bound], _RANGE) for bound in _BOUNDS}
    if shares.empty:
        return Output(results={"figure9.households": 0}, notes=["No group has bounds to show in Figure 9."])
    note = (
        f"{len(shares)} households in groups that pass T-CR. The man's resources are half of the parents' "
        "spending, his private leisure, and his part of the cost of joint leisure."
    )
    shares = shares.sort_values("admin_gap" if "admin_gap" in shares else "lower", kind="stable")
    if "admin_gap" in shares and shares["admin_gap"].nunique() > 2:
        note += " The curves are least-squares quadratics."
        for bound in _BOUNDS:
            fit = polynomial.polyfit(shares["admin_gap"], shares[bound], 2)
            statistics[bound] |= {f"fit{power}": value for power, value in enumerate(fit)}
            shares[f"{bound}_fit"] = polynomial.polyval(shares["admin_gap"], fit)
    title = "Bounds on the man's share of resources"
    figure = Figure("figure9", title, shares.reset_index(drop=True), _draw_shares, "Figure 9", notes=[note])
    return Output(results=keyed("figure9", statistics | {"households": len(shares)}), exhibits=[figure])


def _draw_shares(figure: Canvas, data: pd.DataFrame) -> None:
    axes = figure.subplots()
    if "admin_gap" in data:
        x, label = data["admin_gap"], "Man's less woman's time on administration, hours a week"
    else:
        x, label = data.index + 1, "Households, ordered by the lower bound"
    for (bound, name), colour, marker in zip(_BOUNDS.items(), COLOURS, "^v", strict=False):
        axes.plot(x, data[bound], marker, color=colour, alpha=0.5, markeredgewidth=0, label=name)
        if f"{bound}_fit" in data:
            curve = polynomial.Polynomial.fit(x, data[f"{bound}_fit"], 2)
            axes.plot(*curve.linspace(), color=colour)
    axes.set(xlabel=label, ylabel="Man's share of the parents' resources", ylim=(0, 1))
    figure.legend(loc="outside lower center", ncols=2)


@step
def table8(joint_shares: pd.DataFrame) -> Output:
    """Bounds on the joint share of childcare."""
    if joint_shares.empty:
        return Output(notes=[f"Table 8 has no group to show: {_NO_CHILDCARE}, or none was decided."])
    statistics = {bound: describe(joint_shares[bound], _RANGE) for bound in _BOUNDS}
    note = (
        f"Across {len(joint_shares)} groups that pass T-CR. The bounds are on a group's mean of joint "
        "childcare as a share of the most it could be, which is the childcare of the parent who gives less."
    )
    title = "Bounds on the joint share of childcare"
    table = statistics_table("table8", title, statistics, _BOUNDS, label="Table 8", digits=3, notes=[note])
    file = Dataset("joint_childcare_shares", "Each group's bounds in Table 8", joint_shares.reset_index())
    return Output(results=keyed("table8", statistics), exhibits=[table], files=[file])


@step
def tableC1(joint_hours: pd.DataFrame) -> Output:
    """Joint childcare if a group's households are alike."""
    if joint_hours.empty:
        note = f"Table C.1 has no group to show: {_NO_CHILDCARE}, or none was decided."
        return Output(results={"tableC1.households": 0}, notes=[note])
    rows = _BOUNDS | {"naive": "Naive upper bound"}
    statistics = {bound: describe(joint_hours[bound], ("min", *QUARTILES)) for bound in rows}
    spread = describe(joint_hours.groupby("group")["spread"].first(), ("mean", "max"))
    note = (
        f"{len(joint_hours)} households in groups that pass T-CR. Each household's joint share of childcare "
        "lies within a spread of its group's mean: the least multiple of 0.01 at which the group still "
        f"passes (mean {spread['mean']:.3f}, maximum {spread['max']:.2f}). The naive bound is the childcare "
        "of the parent who gives less."
    )
    title = "Joint childcare if a group's households are alike, hours a week"
    table = statistics_table(
        "tableC1", title, statistics, rows, label="Table C.1", digits=2, notes=[note], appendix=True
    )
    results = statistics | {"spread": spread, "households": len(joint_hours)}
    return Output(results=keyed("tableC1", results), exhibits=[table])


@step
def figureC1(joint_hours: pd.DataFrame) -> Output:
    """The bounds of Table C.1, household by household."""
    if joint_hours.empty:
        raise Skip("Table C.1 has no group to show")
    order = np.argsort((joint_hours["lower"] + joint_hours["upper"]).round(6), kind="stable")
    data = joint_hours.iloc[order].reset_index(drop=True)
    title = "Joint childcare if a group's households are alike"
    note = "The bounds of Table C.1, household by household."
    figure = Figure("figureC1", title, data, _draw_intervals, "Figure C.1", notes=[note], appendix=True)
    return Output(exhibits=[figure])


def _draw_intervals(figure: Canvas, data: pd.DataFrame) -> None:
    axes, rank = figure.subplots(), data.index + 1
    width = np.clip(280 / len(data), 0.4, 4)
    axes.vlines(rank, data["lower"], data["upper"], linewidth=width, label="From lower to upper bound")
    axes.plot(rank, data["naive"], ".", color=COLOURS[1], markersize=3, label="Naive upper bound")
    axes.set(
        xlabel="Households, ordered by the middle of their bounds", ylabel="Joint childcare, hours a week"
    )
    axes.legend(loc="upper left")
