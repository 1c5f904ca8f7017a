"""The value of togetherness: the least that households can be paying for joint time."""

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from repl_core import Context, Figure, Output, Table
from repl_togetherness.exhibits.common import (
    distributions,
    draw_distributions,
    keyed,
    method_of,
    statistics_frame,
)
from repl_togetherness.model.households import Sample
from repl_togetherness.model.prices import Cell
from repl_togetherness.model.study import Study, study
from repl_togetherness.model.summaries import describe
from repl_togetherness.settings import Settings

if TYPE_CHECKING:
    import matplotlib.figure

_GOODS = {
    "leisure": "Joint leisure (τ)",
    "care_price": "Bought childcare (ω)",
    "childcare": "Joint childcare (θ = τ + ω)",
}
_ADJUSTING = {"female": "The woman adjusts", "male": "The man adjusts"}


def figure7(verdicts: Study, households: Sample) -> Output:
    values = verdicts.values()
    statistics = {good: describe(values[good]) for good in _GOODS}
    results = keyed("figure7", statistics | {"households": len(values)})
    if values.empty:
        return Output(results=results, notes=["No group passes T-CR, so togetherness has no value to show."])
    title, unit = "The value of togetherness", f"{households.money} an hour"
    note = (
        f"{len(values)} households in groups that pass T-CR, each group in its cheapest consistent cell. τ "
        "and θ are what an hour together costs beyond an hour of each spouse alone; both are 0 in the cell "
        "of CR."
    )
    data = distributions({name: values[good] for good, name in _GOODS.items()}, "value")
    exhibits: list[Figure | Table] = [
        Figure("figure7", title, data, partial(_draw_values, unit=unit), "Figure 7", notes=[note]),
        Table(
            "figure7_summary",
            f"{title}, {unit}",
            statistics_frame(statistics, _GOODS),
            digits=2,
            notes=[note],
        ),
    ]
    return Output(results=results, exhibits=exhibits)


def figure8(households: Sample, settings: Settings, context: Context) -> Output:
    cells = [Cell(markup, man_adjusts_on_tie=settings.figure8_ties == "man") for markup in settings.markups]
    values = study(households.table, cells, method_of(settings), context, "figure8").values()
    by_sex = {
        sex: values.loc[values["adjusting_spouse"] == spouse, "leisure"]
        for sex, spouse in (("female", "woman"), ("male", "man"))
    }
    statistics = {
        sex: {"households": len(x)} | describe(x, ("median", "mean", "max")) for sex, x in by_sex.items()
    }
    results = keyed("figure8", statistics)
    if values.empty:
        return Output(results=results, notes=["No group passes T-CR with κ = 0, so Figure 8 is not drawn."])
    title, unit = "The value of joint leisure, by who gives up flexibility", f"{households.money} an hour"
    tie = (
        "as in the authors' code for this figure alone" if settings.figure8_ties == "man" else "as elsewhere"
    )
    note = (
        "Groups that pass T-CR when bought childcare is free (κ = 0). The spouse with fewer regular hours "
        f"adjusts; on a tie the {settings.figure8_ties} does, {tie}."
    )
    data = distributions({_ADJUSTING[sex]: x for sex, x in by_sex.items() if len(x)}, "value")
    frame = statistics_frame(statistics, _ADJUSTING)
    exhibits: list[Figure | Table] = [
        Figure("figure8", title, data, partial(_draw_values, unit=unit), "Figure 8", notes=[note]),
        Table("figure8_summary", f"{title}, {unit}", frame, digits=2, notes=[note]),
    ]
    return Output(results=results, exhibits=exhibits)


def _draw_values(figure: "matplotlib.figure.Figure", data: pd.DataFrame, unit: str) -> None:
    axes = figure.subplots()
    # The paper's axis ends at 10, which would hide most of a sample in another currency.
    shows_most = data.loc[data["value"] > 10, "cumulative_share"].ge(0.9).all()
    draw_distributions(axes, data, 0, 10 if shows_most else data["value"].max())
    axes.set(xlabel=f"Value, {unit}", ylabel="Cumulative share of households")
