"""How couples spend their time."""

from functools import partial

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, step
from repl_core.stats import Unidentified, regress, weighted_quantile
from repl_togetherness.exhibits.common import OUTCOMES, Canvas, draw_stacked_bars, keyed, statistics_table

_PERCENTILES = {"median": 50, "p10": 10, "p90": 90}
_TASKS = {"play": "Playing", "drive": "Driving", "talk": "Talking", "outings": "Outings"}
_WHO = {
    "mother": ("Mostly the mother", (1, 2)),
    "equal": ("Both equally", (3,)),
    "father": ("Mostly the father", (4, 5)),
}


@step
def table1(baseline: pd.DataFrame) -> Output:
    """Leisure and childcare."""
    note = (
        f"{len(baseline)} households. Leisure includes joint leisure. Each spouse's week is scaled to 168 "
        "hours."
    )
    return _distribution("table1", "Table 1", "Leisure and childcare", baseline, note, {})


@step
def tableA3(all_parents: pd.DataFrame) -> Output:
    """Table 1 for all parents."""
    working = {f"participation_{spouse}": (all_parents[f"wage_{spouse}"] > 0).mean() for spouse in "mf"}
    note = (
        f"{len(all_parents)} households, in which {working['participation_m']:.1%} of men and "
        f"{working['participation_f']:.1%} of women work for a wage. Time is as reported, not scaled to 168 "
        "hours."
    )
    return _distribution(
        "tableA3", "Table A.3", "Leisure and childcare of all parents", all_parents, note, working
    )


def _distribution(
    name: str, label: str, title: str, rows: pd.DataFrame, note: str, more: dict[str, float]
) -> Output:
    statistics = {
        outcome: {"mean": rows[outcome].mean()}
        | {key: weighted_quantile(rows[outcome], p / 100) for key, p in _PERCENTILES.items()}
        for outcome in OUTCOMES
    }
    title, appendix = f"{title}, hours a week", "A" in name
    table = statistics_table(
        name, title, statistics, OUTCOMES, label=label, digits=1, notes=[note], appendix=appendix
    )
    return Output(results=keyed(name, {**statistics, **more, "n": len(rows)}), exhibits=[table])


@step
def figure1(baseline: pd.DataFrame) -> Output:
    """Total and joint leisure."""
    total = baseline["leisure_m"] + baseline["leisure_f"]
    data = pd.DataFrame(
        {"total_leisure": total, "half": total / 2, "joint_leisure": baseline["leisure_joint"]}
    )
    data = data.sort_values(["total_leisure", "joint_leisure"], ignore_index=True)
    data.insert(0, "rank", data.index + 1)
    marked = {key: -(-len(data) * p // 100) - 1 for key, p in _PERCENTILES.items()}
    results = {f"figure1.total_leisure.{key}": data.at[row, "total_leisure"] for key, row in marked.items()}
    draw = partial(
        _draw_leisure, marked={f"{_PERCENTILES[key]}th percentile": row for key, row in marked.items()}
    )
    note = "A couple that spent all its leisure together would lie on the dashed line."
    figure = Figure("figure1", "Total and joint leisure", data, draw, "Figure 1", notes=[note])
    return Output(results=results, exhibits=[figure])


def _draw_leisure(figure: Canvas, data: pd.DataFrame, marked: dict[str, int]) -> None:
    axes = figure.subplots()
    axes.plot("rank", "total_leisure", data=data, label="Both spouses' leisure, summed")
    axes.plot("rank", "half", "--", data=data, label="Half of that sum")
    axes.plot("rank", "joint_leisure", ".", data=data, label="Joint leisure")
    for name, row in marked.items():
        point = data.at[row, "rank"], data.at[row, "total_leisure"]
        axes.plot(*point, "o", color=COLOURS[0], markersize=6)
        axes.annotate(
            f"{name}\n{point[1]:.1f}", point, (8, 9), textcoords="offset points", ha="right", size=8
        )
    axes.set(xlabel="Households, ordered by their summed leisure", ylabel="Hours a week")
    axes.set_xlim(left=-0.08 * len(data))
    axes.legend(loc="upper left")


@step
def figure2(baseline: pd.DataFrame) -> Output:
    """Fathers' against mothers' childcare."""
    data = baseline[["childcare_f", "childcare_m"]].sort_values("childcare_f", ignore_index=True)
    try:
        fit = regress(data["childcare_m"], data[["childcare_f"]])
    except Unidentified as reason:
        results, note = {}, f"No line is fitted: {reason}."
    else:
        slope, intercept, se = fit.coef["childcare_f"], fit.coef["const"], fit.se["childcare_f"]
        results = {"slope": slope, "se": se, "intercept": intercept}
        data["fitted"] = intercept + slope * data["childcare_f"]
        note = f"The least-squares line has the slope {slope:.3f} (standard error {se:.3f})."
    title = "Fathers' and mothers' childcare"
    figure = Figure("figure2", title, data, _draw_childcare, "Figure 2", notes=[note])
    return Output(results=keyed("figure2", results), exhibits=[figure])


def _draw_childcare(figure: Canvas, data: pd.DataFrame) -> None:
    axes = figure.subplots()
    axes.plot("childcare_f", "childcare_m", "o", data=data, alpha=0.5, markeredgewidth=0, label="A household")
    if "fitted" in data:
        axes.plot("childcare_f", "fitted", data=data, label="Least-squares line")
    axes.set(xlabel="Mother's childcare, hours a week", ylabel="Father's childcare, hours a week")
    figure.legend(loc="outside lower center", ncols=2)


@step
def figure3(baseline: pd.DataFrame) -> Output:
    """Who does what with the children."""
    n = baseline["who_does_play"].count()
    percent = {
        task: {
            who: 100 * baseline[f"who_does_{task}"].isin(codes).sum() / (n or np.nan)
            for who, (_, codes) in _WHO.items()
        }
        for task in _TASKS
    }
    data = pd.DataFrame(percent).T.rename(
        index=_TASKS, columns={who: words for who, (words, _) in _WHO.items()}
    )
    draw = partial(draw_stacked_bars, xlabel="Activity with the children", ylabel="Percent of households")
    note = f"By the mother's account, in percent of the {n} who answer about playing."
    title = "Who does what with the children"
    figure = Figure("figure3", title, data.rename_axis("activity"), draw, "Figure 3", notes=[note])
    return Output(results=keyed("figure3", {**percent, "n": n}), exhibits=[figure] if n else [])
