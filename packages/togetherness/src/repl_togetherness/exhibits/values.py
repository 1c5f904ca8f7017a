"""The value of togetherness: the least that households can be paying for joint time."""

from functools import partial
from typing import Literal

import pandas as pd

from repl_core import Figure, Output, Table, step
from repl_togetherness.exhibits.common import (
    STATISTICS,
    Canvas,
    distributions,
    draw_distributions,
    keyed,
    statistics_table,
)
from repl_togetherness.model.households import Sample
from repl_togetherness.model.study import Study
from repl_togetherness.model.summaries import describe

_GOODS = {
    "leisure": "Joint leisure (τ)",
    "care_price": "Bought childcare (ω)",
    "childcare": "Joint childcare (θ = τ + ω)",
}
_ADJUSTING = {"female": "The woman adjusts", "male": "The man adjusts"}


@step
def figure7(examined: Study, households: Sample) -> Output:
    """The value of togetherness."""
    values = examined.values()
    table = households.table
    wage = ((table["wage_m"] + table["wage_f"]) / 2 / table["cpi"]).mean()
    statistics = {
        good: describe(values[good]) | {"percent_of_wage": 100 * values[good].mean() / wage}
        for good in _GOODS
    }
    results = keyed("figure7", statistics | {"households": len(values)})
    if values.empty:
        return Output(results=results, notes=["No group passes T-CR, so togetherness has no value to show."])
    note = (
        f"{len(values)} of {len(table)} households: those whose group fits the model with a cost of joint "
        "time, at the least cost that fits. A value is what an hour together costs beyond an hour of each "
        "spouse alone."
    )
    of_wage = (
        f"The wage is the mean over both spouses of all households, {wage:.2f}. That base is our choice."
    )
    has_childcare = table[["childcare_m", "childcare_f"]].any(axis=None)
    notes = (
        [] if has_childcare else ["Nobody gives childcare, so the value of joint childcare means nothing."]
    )
    series = {name: values[good] for good, name in _GOODS.items()}
    exhibits = _exhibits(7, "The value of togetherness", series, statistics, households.money, note, of_wage)
    return Output(results=results, exhibits=exhibits, notes=notes)


@step
def figure8(
    values_with_free_care: pd.DataFrame, households: Sample, figure8_ties: Literal["man", "woman"]
) -> Output:
    """Who gives up flexibility."""
    values, adjusting = values_with_free_care["leisure"], values_with_free_care["adjusting_spouse"]
    by_sex = {"female": values[adjusting == "woman"], "male": values[adjusting == "man"]}
    statistics = {
        sex: {"households": len(x)} | describe(x, ("median", "mean", "max")) for sex, x in by_sex.items()
    }
    results = keyed("figure8", statistics)
    if values.empty:
        return Output(results=results, notes=["No group passes T-CR with κ = 0, so Figure 8 is not drawn."])
    title = "The value of joint leisure, by who gives up flexibility"
    tie = "as in the authors' code for this figure alone" if figure8_ties == "man" else "as elsewhere"
    note = (
        "Groups that pass T-CR when bought childcare is free (κ = 0). The spouse with fewer regular hours "
        f"adjusts; on a tie the {figure8_ties} does, {tie}."
    )
    series = {_ADJUSTING[sex]: x for sex, x in by_sex.items() if len(x)}
    return Output(results=results, exhibits=_exhibits(8, title, series, statistics, households.money, note))


def _exhibits(
    number: int, title: str, series: dict[str, pd.Series], statistics: dict, money: str, *notes: str
) -> list[Figure | Table]:
    """The distribution functions of some values, and their summary."""
    name, draw = f"figure{number}", partial(_draw_values, unit=f"{money} an hour")
    digits = {"": 2, STATISTICS["percent_of_wage"]: 1, STATISTICS["households"]: 0}
    return [
        Figure(name, title, distributions(series, "value"), draw, f"Figure {number}", notes=notes[:1]),
        statistics_table(
            f"{name}_summary",
            f"{title}, {money} an hour",
            statistics,
            _GOODS | _ADJUSTING,
            digits=digits,
            notes=notes,
        ),
    ]


def _draw_values(figure: Canvas, data: pd.DataFrame, unit: str) -> None:
    axes = figure.subplots()
    # The paper's axis ends at 10, which would hide most of a sample in another currency.
    shows_most = data.loc[data["value"] > 10, "cumulative_share"].ge(0.9).all()
    draw_distributions(axes, data, 0, 10 if shows_most else data["value"].max())
    axes.set(xlabel=f"Value, {unit}", ylabel="Cumulative share of households")
