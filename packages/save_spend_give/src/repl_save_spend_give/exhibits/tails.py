"""The power law in the top tail of estates and wealth."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Table
from repl_save_spend_give.exhibits.layout import Canvas, Results, counterpart, grid_of
from repl_save_spend_give.model.survey.weighted import TOP_SHARES, hill, survivor_function

_FITTED_TOP = 10
_AMOUNTS = {"estate": "Estate", "nw": "Last net worth"}


def tail_table(
    name: str, title: str, label: str, results: Results, stems: Mapping[str, str], notes: Sequence[str]
) -> Table:
    tops, columns = (
        {f"top{top}": f"Top {top}%" for top in TOP_SHARES},
        {"threshold": "Threshold", "alpha": "α"},
    )
    panels = {
        heading: grid_of(results, stem + ".{row}.{column}", tops, columns) for stem, heading in stems.items()
    }
    notes = ["α is the weighted Hill estimator above the threshold.", *notes]
    return Table(name, title, pd.concat(panels), label, {"Threshold": 1, "α": 2}, notes=notes, appendix=True)


def tail_figure(decedents: pd.DataFrame, money: str) -> Figure:
    parts = []
    for column, name in _AMOUNTS.items():
        shares, fit = survivor_function(decedents, column), hill(decedents, column, _FITTED_TOP)
        shares = shares[shares <= 0.7]
        above = shares.index.to_numpy() / fit.get("threshold", np.nan)
        line = np.where(above >= 1, _FITTED_TOP / 100 * above ** -fit.get("alpha", np.nan), np.nan)
        parts.append(
            pd.DataFrame(
                {"amount": name, "value": shares.index, "share_above": shares.to_numpy(), "fitted": line}
            )
        )
        estimates = pd.DataFrame(
            [hill(decedents, column, top) for top in range(2, 41)], columns=["threshold", "alpha"]
        )
        parts.append(estimates.rename(columns={"threshold": "value"}).assign(amount=name))
    notes = [f"Single decedents, weighted. Lines are Pareto laws fitted to the top {_FITTED_TOP}%. {money}"]
    points = pd.concat(parts, ignore_index=True).astype({"value": float, "alpha": float})
    return Figure(
        "hrs_pareto",
        "The power law in estates and wealth",
        points,
        _draw,
        counterpart("Figure I.1"),
        (7.5, 3.3),
        notes,
    )


def _draw(figure: Canvas, points: pd.DataFrame) -> None:
    *panels, last = figure.subplots(1, 3)
    for axes, colour, name in zip(panels, COLOURS, _AMOUNTS.values(), strict=False):
        rows = points[points["amount"] == name]
        axes.plot(rows["value"], rows["share_above"], ".", color=colour, markersize=2.5)
        axes.plot(rows["value"], rows["fitted"], color="black", linewidth=1)
        axes.set(title=name, xlabel="$1,000", ylabel="Share at or above")
        if rows["share_above"].notna().any():
            axes.set(xscale="log", yscale="log")
        last.plot(rows["value"], rows["alpha"], color=colour, label=name)
    last.set(title="Tail index", xlabel="Threshold, $1,000", ylabel="α")
    last.legend()
