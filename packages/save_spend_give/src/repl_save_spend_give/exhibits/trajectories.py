"""Net worth over the last four interviews before death, for the artificial panel and the HRS alike."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure
from repl_save_spend_give.exhibits.layout import Canvas, Results, counterpart
from repl_save_spend_give.model.summaries import LAST_INTERVIEWS, within

# Each panel's title, and the results of each of its lines.
Panels = Mapping[str, Mapping[str, Results]]

GROUPS = {
    "all": "Parents",
    "childless": "Childless",
    "everyone": "All decedents",
    "owner": "Owners",
    "renter": "Renters",
    "community": "In the community",
    "nursing_home": "In a nursing home",
    "child_care": "Helped by a child",
    "no_child_care": "Not helped by a child",
    "female": "Women",
    "male": "Men",
    "school": "Up to 12 years of school",
    "college": "More than 12 years",
    "died_young": "Died before 85",
    "died_old": "Died at 85 or over",
}
_READING = (
    "Interviews are two years apart. Tenure is that of the first of the four, residence that of the last."
)


def lines(results: Results, *groups: str) -> dict[str, Results]:
    return {GROUPS[group]: within(f"trajectory.{group}", results) for group in groups}


def trajectory_figure(name: str, title: str, item: str, panels: Panels, *notes: str) -> Figure:
    rows = [
        (
            panel,
            line,
            k,
            *(found.get(f"k{k}.{statistic}", np.nan) for statistic in ("p25", "p50", "p75", "mean")),
        )
        for panel, members in panels.items()
        for line, found in members.items()
        for k in reversed(LAST_INTERVIEWS)
    ]
    points = pd.DataFrame(
        rows, columns=["panel", "group", "interviews_before_death", "p25", "median", "p75", "mean"]
    )
    size = (7.0, 3.9 if len(panels) <= 3 else 6.2)
    return Figure(name, title, points, _draw, counterpart(item), size, [_READING, *notes])


def _draw(figure: Canvas, points: pd.DataFrame) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    panels = points.groupby("panel", sort=False)
    rows = 1 if len(panels) <= 3 else 2
    grid = figure.subplots(rows, len(panels) // rows, squeeze=False, sharex=True, sharey=True)
    for axes, (title, panel) in zip(grid.flat, panels, strict=True):
        for colour, (name, line) in zip(COLOURS, panel.groupby("group", sort=False), strict=False):
            k = -line["interviews_before_death"]
            axes.fill_between(k, line["p25"], line["p75"], color=colour, alpha=0.12, linewidth=0)
            axes.plot(k, line["median"], "o-", color=colour, label=name)
            axes.plot(k, line["mean"], "--", color=colour, linewidth=1.1)
        axes.set(title=title, xlabel="Interviews before death", ylabel="Net worth, $1,000")
        axes.set_xticks([-k for k in LAST_INTERVIEWS], map(str, LAST_INTERVIEWS))
        axes.legend(loc="upper right")
        axes.label_outer()
    low, high = grid[0, 0].get_ylim()
    grid[0, 0].set_ylim(min(low, 0), high + 0.2 * (high - low))  # room for the legends
    keys = [
        Line2D([], [], color="grey", marker="o"),
        Line2D([], [], color="grey", ls="--"),
        Patch(color="#E4E4E4"),
    ]
    figure.legend(keys, ["Median", "Mean", "25th to 75th percentile"], loc="outside lower center", ncols=3)
