"""Power and predictive success."""

import pandas as pd

from repl_core import Figure, Output, Skip, Table, step
from repl_togetherness.exhibits.common import (
    ABOUT_MODELS,
    Canvas,
    distributions,
    draw_distributions,
    keyed,
    keys_for,
)
from repl_togetherness.model.power import Power
from repl_togetherness.model.study import MODELS

_TESTED = ("cr", "tcr")
_ABOUT_SUCCESS = "Predictive success is power, plus 1 if the group passes, minus 1."


@step
def table7(power: Power, draws: int) -> Output:
    """Power and predictive success."""
    results: dict[str, dict[str, float]] = {model: {} for model in _TESTED}
    rows: dict[str, tuple[str, str]] = {}
    for measure, title in (("power", "Power"), ("success", "Predictive success")):
        rows |= {measure: (title, "Mean"), f"{measure}_sd": (title, "Standard deviation")}
        for model in _TESTED:
            values = power.groups[f"{model}_{measure}"]
            results[model] |= {measure: values.mean(), f"{measure}_sd": values.std()}
    frame = pd.DataFrame(results).rename(columns=MODELS).set_axis(pd.MultiIndex.from_tuples(rows.values()))
    note = (
        f"Across {len(power.groups)} groups. A group's power is the share of {draws} random data "
        f"sets that fail the test. {_ABOUT_SUCCESS}"
    )
    keys = keys_for(frame, "table7.{column}.{row}", rows, _TESTED)
    table = Table(
        "table7",
        "Power and predictive success",
        frame,
        "Table 7",
        digits=3,
        notes=[note, ABOUT_MODELS],
        keys=keys,
    )
    return Output(results=keyed("table7", results), exhibits=[table])


@step
def figure6(power: Power) -> Output:
    """Predictive success across groups."""
    data = distributions({MODELS[model]: power.groups[f"{model}_success"] for model in _TESTED}, "success")
    if data.empty:
        raise Skip("no group has a predictive success")
    figure = Figure(
        "figure6", "Predictive success across groups", data, _draw, "Figure 6", notes=[_ABOUT_SUCCESS]
    )
    return Output(exhibits=[figure])


def _draw(figure: Canvas, data: pd.DataFrame) -> None:
    axes = figure.subplots()
    draw_distributions(axes, data, -1, 1)
    axes.set(xlabel="Predictive success", ylabel="Cumulative share of groups")
