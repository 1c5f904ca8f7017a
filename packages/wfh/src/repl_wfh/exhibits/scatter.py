"""Working from home against pay and liquid wealth, with a circle for each occupation in each sector."""

import textwrap
from functools import partial

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure
from repl_wfh.exhibits.drawing import Axes, Canvas
from repl_wfh.exhibits.labels import SECTOR_NOTE, SECTORS
from repl_wfh.exhibits.layout import dataset
from repl_wfh.model.occupations import Titles

_NOTES = (
    "Each circle is a minor occupation group in a sector; its area is its OES employment.",
    SECTOR_NOTE,
)
_MEASURES = {
    "pct_teleworkable": "Could be done at home (Dingel-Neiman)",
    "atus_pct_canwfh": "Can work at home (ATUS)",
    "acs2013_2017_pct_workfromhome": "Usually work at home (ACS)",
}
_FONT = 7
_OFFSETS = np.mgrid[-120:121:12, -88:89:8].reshape(2, -1).T
_PAY = "Mean annual pay ($ thousand)"


def teleworkable_and_pay(table: pd.DataFrame, titles: Titles, year: int) -> Figure:
    """`table` is by minor group, and by sector too unless it is the nation's."""
    points = dataset("points", "", table, titles).frame
    points["pct_teleworkable"] = 100 * points.pop("teleworkable")
    draw = partial(_draw, x="meanwage", x_label=_PAY, panels={"pct_teleworkable": ""}, size="employment")
    title = f"Jobs that can be done at home against pay, OES {year}"
    if "sector" in points:
        return Figure("teleworkable_and_pay", f"{title}, by sector", points, draw, notes=_NOTES)
    note = "Each circle is a minor occupation group; its area is its employment."
    return Figure("teleworkable_nationally", title, points, draw, notes=note)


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

    colour = [COLOURS[sector == "S"] for sector in points.get("sector", ["C"] * len(points))]
    area = 900 / len(panels) * points[size].fillna(0) / max(1, points[size].max())
    for axes, (y, title) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        axes.scatter(
            points[x] / 1000, points[y], area, colour, alpha=0.55, edgecolors="white", linewidths=0.4
        )
        axes.set_title(title)
        axes.margins(0.08)
        if len(panels) == 1:  # many large groups lie at 0, and their names go below
            axes.set(ylim=(-28, 108), yticks=range(0, 101, 20))
        named = points.assign(x=points[x] / 1000, y=points[y], area=area).dropna(
            subset=["x", "y", "occupation"]
        )
        _name_largest(
            axes,
            named,
            figure.get_size_inches() * 72 * (0.85 / len(panels), 0.65),
            7 if len(panels) == 1 else 3,
        )
    figure.axes[0].set_ylabel("Workers (%)")
    figure.axes[len(panels) // 2].set_xlabel(x_label)
    if "sector" in points:
        keys = [Line2D([], [], marker="o", ms=7, ls="", color=each, alpha=0.7) for each in COLOURS[:2]]
        figure.legend(keys, [SECTORS["C"], SECTORS["S"]], loc="outside lower center", ncols=2)


def _name_largest(axes: Axes, points: pd.DataFrame, room: np.ndarray, count: int) -> None:
    """Give each name the nearby place that covers least. `room` is the axes' rough size, in points."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    centres = (points[["x", "y"]].to_numpy(float) - low) / (high - low) * room
    taken = np.column_stack([centres, *[np.sqrt(points["area"].to_numpy(float)) / 2] * 2])  # with half sizes
    costs, names = np.ones(len(taken)), np.empty((0, 4))
    largest = points.reset_index(drop=True).sort_values("area", ascending=False).drop_duplicates("occupation")
    for at, row in largest[:count].iterrows():
        lines = textwrap.wrap(row["occupation"], 22, max_lines=3, placeholder="…")
        half = _FONT * np.array([0.28 * max(map(len, lines)), 0.62 * len(lines)])
        places = centres[at] + _OFFSETS
        overlap = np.clip(
            taken[:, 2:] + half - np.abs(places[:, None] - taken[:, :2]),
            0,
            2 * np.minimum(taken[:, 2:], half),
        )
        is_outside = ((places < half) | (places > room - half)).any(axis=1)
        leaders = centres[at] + _OFFSETS[:, None] * np.linspace(0, 1, 12)[:, None]
        crossings = (np.abs(leaders[:, :, None] - names[:, :2]) < names[:, 2:]).all(axis=3).sum(axis=(1, 2))
        cost = overlap.prod(axis=2) @ costs + 1.5 * np.hypot(*_OFFSETS.T) + 300 * crossings + 1e6 * is_outside
        best, leader = places[cost.argmin()], leaders[cost.argmin()]
        names = np.vstack([names, [*best, *half]])
        taken = np.vstack([taken, names[-1], np.column_stack([leader, np.ones_like(leader)])])
        costs = np.append(costs, [100] * (1 + len(leader)))
        axes.annotate(
            "\n".join(lines),
            (row["x"], row["y"]),
            tuple(best / room),
            textcoords="axes fraction",
            ha="center",
            va="center",
            fontsize=_FONT,
            arrowprops={"arrowstyle": "-", "lw": 0.4, "color": "#555555", "shrinkA": 0, "shrinkB": 0},
        ).set_in_layout(False)
