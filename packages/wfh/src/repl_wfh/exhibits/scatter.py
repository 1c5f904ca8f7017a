"""Working from home against pay and liquid wealth, with a circle for each occupation in each sector."""

from functools import partial

import pandas as pd

from repl_core import COLOURS, Figure
from repl_wfh.exhibits.drawing import Canvas
from repl_wfh.exhibits.labels import SECTOR_NOTE, SECTORS
from repl_wfh.exhibits.layout import dataset
from repl_wfh.model.occupations import Titles

_NOTES = ("Each circle is a minor occupation group in a sector; its area is its OES employment.", SECTOR_NOTE)
_MEASURES = {
    "pct_teleworkable": "Could be done at home (Dingel-Neiman)",
    "atus_pct_canwfh": "Can work at home (ATUS)",
    "acs2013_2017_pct_workfromhome": "Usually work at home (ACS)",
}
_PAY = "Mean annual pay ($ thousand)"


def teleworkable_and_pay(table: pd.DataFrame, titles: Titles | None) -> Figure:
    points = dataset("points", "", table, titles).frame.assign(
        pct_teleworkable=lambda f: 100 * f["teleworkable"]
    )
    draw = partial(_draw, x="meanwage", x_label=_PAY, panels={"pct_teleworkable": ""}, size="employment")
    title = "Jobs that can be done at home against pay, by occupation"
    return Figure("teleworkable_and_pay", title, points.drop(columns="teleworkable"), draw, notes=_NOTES)


def three_measures(merged: pd.DataFrame, titles: Titles) -> list[Figure]:
    rows = dataset("points", "", merged, titles).frame.assign(
        pct_teleworkable=lambda f: 100 * f["dn_teleworkable"]
    )
    axes = {
        "pay": ("oes_meanwage", _PAY),
        "liquid wealth": ("sipp_median_netliquid", "Median net liquid wealth in the SIPP ($ thousand)"),
    }
    return [
        Figure(
            f"home_work_and_{against.replace(' ', '_')}",
            f"Working from home against {against}, by occupation",
            rows[["minor", "occupation", "sector", "oes_employment", x, *_MEASURES]],
            partial(_draw, x=x, x_label=x_label, panels=_MEASURES, size="oes_employment"),
            size=(9.0, 3.8),
            notes=_NOTES,
        )
        for against, (x, x_label) in axes.items()
    ]


def _draw(
    figure: Canvas,
    points: pd.DataFrame,
    x: str,
    x_label: str,
    panels: dict[str, str],
    size: str,
) -> None:
    from matplotlib.lines import Line2D

    area = 900 / len(panels) * points[size].fillna(0) / max(1, points[size].max())
    for axes, (y, title) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        colour = points["sector"].map(dict(zip("CS", COLOURS, strict=False))).tolist()
        axes.scatter(
            points[x] / 1000, points[y], area, colour, alpha=0.55, edgecolors="white", linewidths=0.4
        )
        axes.set_title(title)
        axes.margins(0.08)
    figure.axes[0].set_ylabel("Workers (%)")
    figure.axes[len(panels) // 2].set_xlabel(x_label)
    keys = [Line2D([], [], marker="o", ms=7, ls="", color=colour, alpha=0.7) for colour in COLOURS[:2]]
    figure.legend(keys, [SECTORS["C"], SECTORS["S"]], loc="outside lower center", ncols=2)
