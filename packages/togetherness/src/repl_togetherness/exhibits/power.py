"""Power and predictive success."""

from typing import TYPE_CHECKING

import pandas as pd

from repl_core import Context, Dataset, Figure, Output, Skip, Table
from repl_togetherness.exhibits.common import distributions, draw_distributions, keyed
from repl_togetherness.model.study import MODELS, Study

if TYPE_CHECKING:
    import matplotlib.figure

_TESTED = ("cr", "tcr")
_ABOUT_SUCCESS = "Predictive success is power, plus 1 if the group passes, minus 1."


def power(verdicts: Study, draws: int, seed: int, context: Context) -> Output:
    # Imported late, so that the worker that draws Figure 6 need not load numba.
    from repl_togetherness.model.power import power_of, with_success

    groups = with_success(power_of(verdicts, draws, seed, context), verdicts.verdicts()).assign(draws=draws)
    return Output(
        groups,
        files=[Dataset("power", "Each group's power and predictive success", groups.reset_index())],
        solver={f"undecided draws, {MODELS[m]}": int(groups[f"{m}_undecided"].sum()) for m in _TESTED},
    )


def table7(power: pd.DataFrame) -> Output:
    results: dict[str, dict[str, float]] = {model: {} for model in _TESTED}
    rows: dict[str, tuple[str, str]] = {}
    for measure, title in (("power", "Power"), ("success", "Predictive success")):
        rows |= {measure: (title, "Mean"), f"{measure}_sd": (title, "Standard deviation")}
        for model in _TESTED:
            values = power[f"{model}_{measure}"]
            results[model] |= {measure: values.mean(), f"{measure}_sd": values.std()}
    frame = pd.DataFrame(results).rename(columns=MODELS).set_axis(pd.MultiIndex.from_tuples(rows.values()))
    note = (
        f"Across {len(power)} groups. A group's power is the share of {power['draws'].max()} random data "
        f"sets that fail the test. {_ABOUT_SUCCESS}"
    )
    table = Table("table7", "Power and predictive success", frame, "Table 7", digits=3, notes=[note])
    return Output(results=keyed("table7", results), exhibits=[table])


def figure6(power: pd.DataFrame) -> Output:
    data = distributions({MODELS[model]: power[f"{model}_success"] for model in _TESTED}, "success")
    if data.empty:
        raise Skip("no group has a predictive success")
    title = "Predictive success across groups"
    return Output(
        exhibits=[Figure("figure6", title, data, _draw_success, "Figure 6", notes=[_ABOUT_SUCCESS])]
    )


def _draw_success(figure: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    axes = figure.subplots()
    draw_distributions(axes, data, -1, 1)
    axes.set(xlabel="Predictive success", ylabel="Cumulative share of groups")
