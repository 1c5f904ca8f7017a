"""The figures of the HRS."""

import pandas as pd

from repl_core import COLOURS, Figure
from repl_save_spend_give.exhibits.layout import AGES, Canvas, Results, counterpart, grid_of, side_by_side
from repl_save_spend_give.exhibits.shared_tables import timing_figure
from repl_save_spend_give.exhibits.tails import tail_figure
from repl_save_spend_give.exhibits.trajectories import lines, trajectory_figure
from repl_save_spend_give.model.summaries import LAST_INTERVIEWS, under
from repl_save_spend_give.model.survey.samples import Samples

# The file, the paper's figure, the title's end, and the groups of each panel.
_TRAJECTORIES: tuple[tuple[str, str, str, dict[str, tuple[str, ...]]], ...] = (
    (
        "trajectories",
        "1",
        "",
        {"(a) All": ("everyone",), "(b) With and without children": ("all", "childless")},
    ),
    (
        "trajectories_tenure",
        "2",
        ": parents, by tenure",
        {"(a) Owners": ("owner",), "(b) Renters": ("renter",)},
    ),
    (
        "trajectories_care",
        "4",
        ": parents, by care",
        {"(a) By residence": ("community", "nursing_home"), "(b) By help": ("child_care", "no_child_care")},
    ),
    (
        "trajectories_groups",
        "K.1",
        ", by sex, schooling and age",
        {
            "By sex": ("female", "male"),
            "By schooling": ("school", "college"),
            "By age": ("died_young", "died_old"),
        },
    ),
)
_EVENTS = {
    "all": "All owners",
    "nh_entry": "Entered a nursing home",
    "widowed": "Widowed",
    "neither": "Neither",
}
_COMPONENTS = {"equity": "Home equity", "other": "Other net worth", "owner": "Owners"}


def hrs_figures(results: Results, samples: Samples, money: str) -> list[Figure]:
    """A figure of an empty sample is left out."""
    figures = []
    if results["count.balanced"]:
        who = f"Single decedents who were interviewed in each of their last four waves, weighted. {money}"
        for name, number, ending, panels in _TRAJECTORIES:
            drawn = {title: lines(results, *groups) for title, groups in panels.items()}
            figures.append(
                trajectory_figure(
                    f"hrs_{name}", f"Net worth before death{ending}", f"Figure {number}", drawn, who
                )
            )
        figures.append(_components(results, who))
    if "liquidation.all" in results:
        figures.append(_liquidation(results))
    if "transfers.gifts_per_year" in results:
        figures.append(_gifts(results, money))
    if "timing.mean_age" in results:
        figures.append(timing_figure("hrs_timing", "Figure 5", {"HRS": results}))
    if results["count.decedents"]:
        figures.append(tail_figure(samples.decedents, money))
    return figures


def _liquidation(results: Results) -> Figure:
    shares = 100 * side_by_side({"No longer own, %": results}, under("liquidation", _EVENTS)).rename_axis(
        "Event"
    )
    notes = [
        "Owning households aged 65 or over, between two waves. The widowed exclude those who entered a "
        "nursing home."
    ]
    title = "Who gives up the house"
    return Figure(
        "hrs_liquidation", title, shares, _draw_liquidation, counterpart("Figure 3"), (6.5, 2.8), notes
    )


def _draw_liquidation(figure: Canvas, shares: pd.DataFrame) -> None:
    axes, known = figure.subplots(), shares.iloc[::-1, 0].dropna()
    axes.bar_label(axes.barh(known.index, known, 0.6), fmt="%.1f", padding=3)
    axes.set(xlabel="No longer own two years later, %")
    axes.grid(False)


def _components(results: Results, who: str) -> Figure:
    waves = {f"k{k}": str(k) for k in reversed(LAST_INTERVIEWS)}
    means = grid_of(results, "components.{row}.{column}", waves, _COMPONENTS).rename_axis(
        "Interviews before death"
    )
    title = "Housing and other wealth before death"
    return Figure(
        "hrs_components",
        title,
        means * [1, 1, 100],
        _draw_components,
        counterpart("Figure H.1"),
        (7.0, 3.0),
        [who],
    )


def _draw_components(figure: Canvas, means: pd.DataFrame) -> None:
    units = ("Mean, $1,000", "Mean, $1,000", "% of decedents")
    for axes, name, unit in zip(figure.subplots(1, 3), means, units, strict=True):
        axes.plot(means.index, means[name], "o-")
        axes.update_datalim([(0, 0)])
        axes.margins(y=0.08)
        axes.set(title=name, xlabel=means.index.name, ylabel=unit)


def _gifts(results: Results, money: str) -> Figure:
    columns = {"share": "Giving, %", "mean": "Mean gift, $1,000"}
    groups = {"Age": AGES, "Quartile of net worth": {f"quartile{q}": str(q) for q in (1, 2, 3, 4)}}
    panels = {
        by: grid_of(results, "gifts.{row}.{column}", rows, columns) * [100, 1] for by, rows in groups.items()
    }
    notes = [
        f"Households with children, over the two years since the last wave. Means include zeros. {money}"
    ]
    points = pd.concat(panels, names=["By", "Group"]).reset_index()
    return Figure(
        "hrs_gifts", "Gifts to children", points, _draw_gifts, counterpart("Figure G.1"), (7.0, 4.8), notes
    )


def _draw_gifts(figure: Canvas, points: pd.DataFrame) -> None:
    for row, colour, quantity in zip(
        figure.subplots(2, 2, sharey="row"), COLOURS, points.columns[2:], strict=False
    ):
        for axes, (by, panel) in zip(row, points.groupby("By", sort=False), strict=True):
            axes.bar(panel["Group"], panel[quantity].fillna(0), 0.7, color=colour)
            axes.set(xlabel=by, ylabel=quantity)
            axes.label_outer()
