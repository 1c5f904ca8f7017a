"""Figures 1 to 3: who works at each pair of wages, for a couple of identical spouses without leisure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.studies import naming
from repl_added_worker.model.experiments import switched_couple
from repl_added_worker.model.names import PARAMETERS
from repl_added_worker.model.parameters import WAGE_STEP, WEALTH_POINTS, Parameters, wages, wealth_grid
from repl_added_worker.model.solve import Iterations, Solution, solve
from repl_core import COLOURS, Figure, MissingInput, Output, step

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

_TYPE, _SHOWN_WAGES, _TRANSFER = 4, 30, 100
_STATUS = [words.capitalize() for words in labels.STATUSES.values()]
_NOTE = (
    "The paper's figure is a sketch without scales. This one is computed, for type 4 of the first sample, "
    f"with the wife given all her husband's parameters and no value of leisure. {labels.DOLLARS}"
)


@step
def figures(parameter_sets: dict[str, Parameters], iterations: Iterations, tolerance: float) -> Output:
    """Figures 1 to 3."""
    if "1hc" not in parameter_sets:
        raise MissingInput("needs the model 1hc (para_1hct.out)")
    parameters = parameter_sets["1hc"].changed(
        **{name: 0 for name in PARAMETERS if name.startswith("leisure")}
    )
    with naming("1hc"):
        twins = switched_couple(parameters, "everything", _TYPE)
        same = parameters.changed(b_w=parameters.b_h, b_h=parameters.b_h + _TRANSFER)
        husband = twins.husband._replace(transfer=same.b_h)
        base = solve(twins, iterations, tolerance)
        helped = solve(
            twins._replace(husband=husband, borrowing_limit=same.borrowing_limit), iterations, tolerance
        )
    plane = _plane(base)
    changes = plane[["his_wage", "her_wage", "status"]].assign(new_status=_plane(helped).status)
    titles = (
        "Who works, by both wage offers, at the borrowing limit",
        "Reservation wages and wealth",
        f"Changes of status when his transfer rises by ${_TRANSFER}",
    )
    parts = (
        (plane, _draw_plane, (6.5, 4.6)),
        (_by_wealth(base), _draw_by_wealth, (6.5, 3.8)),
        (changes, _draw_changes, (6.5, 4.6)),
    )
    return Output(
        exhibits=[
            Figure(f"figure_{n}", title, data, draw, f"Figure {n}", size, [_NOTE])
            for n, (title, (data, draw, size)) in enumerate(zip(titles, parts, strict=True), 1)
        ]
    )


def _best_status(value: np.ndarray, j: np.ndarray, k: np.ndarray) -> np.ndarray:
    """The status with the highest value when he can have wage j and she wage k. A tie goes to fewer jobs."""
    return np.argmax(np.broadcast_arrays(value[0, 0], value[0, k], value[j, 0], value[j, k]), axis=0)


def _plane(solved: Solution) -> pd.DataFrame:
    j, k = 1 + np.indices((_SHOWN_WAGES, _SHOWN_WAGES)).reshape(2, -1)
    return pd.DataFrame(
        {
            "his_wage": wages()[j],
            "her_wage": wages()[k],
            "status": np.array(_STATUS)[_best_status(solved.value[:, :, 0], j, k)],
            "his_reservation_wage": solved.reservation_wages("h")[k, 0],
            "her_reservation_wage": solved.reservation_wages("w")[j, 0],
        }
    )


def _by_wealth(solved: Solution) -> pd.DataFrame:
    common = np.arange(1, len(wages()))
    both_work = _best_status(solved.value[:, :, :WEALTH_POINTS], common, common) == 3
    return pd.DataFrame(
        {
            "wealth": wealth_grid(solved.couple),
            "her_reservation_wage": solved.reservation_wages("w")[0, :WEALTH_POINTS],
            "lowest_common_wage": np.where(
                both_work.any(axis=0), wages()[1 + both_work.argmax(axis=0)], np.nan
            ),
        }
    )


def _paint(
    axes: "matplotlib.axes.Axes", data: pd.DataFrame, kind: pd.Series, colours: dict[str, str], alpha: float
) -> None:
    """Colour the cells of the wage plane by their kind."""
    from matplotlib.colors import ListedColormap

    half = np.exp(WAGE_STEP / 2)
    edges = np.append(data.his_wage.unique() / half, data.his_wage.max() * half)
    if colours:
        codes = (
            kind.map({name: at for at, name in enumerate(colours)})
            .to_numpy(float)
            .reshape(len(edges) - 1, -1)
        )
        palette = ListedColormap(list(colours.values()))
        axes.pcolormesh(edges, edges, codes.T, cmap=palette, vmin=-0.5, vmax=len(colours) - 0.5, alpha=alpha)
    for name, colour in colours.items():
        axes.fill_between([], [], color=colour, alpha=alpha, linewidth=0, label=name)
    axes.set(xlabel="His wage ($ a month)", ylabel="Her wage ($ a month)", aspect=1)
    axes.set(xlim=edges[[0, -1]], ylim=edges[[0, -1]])
    axes.grid(False)


def _draw_plane(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    axes, half = canvas.subplots(), np.exp(WAGE_STEP / 2)
    _paint(
        axes,
        data,
        data.status,
        dict(zip(_STATUS, (COLOURS[6], COLOURS[1], COLOURS[0], COLOURS[2]), strict=True)),
        0.3,
    )
    his, hers = data.drop_duplicates("her_wage"), data.drop_duplicates("his_wage")
    # Each curve runs along the lower edge of the first cells accepted.
    his_curve, her_curve = (
        np.repeat(wage / half, 2) for wage in (his.his_reservation_wage, hers.her_reservation_wage)
    )
    edges = np.outer(his.her_wage, [1 / half, half]).ravel()
    axes.plot(his_curve, edges, color=COLOURS[0], label="His reservation wage")
    axes.plot(edges, her_curve, color=COLOURS[1], label="Her reservation wage")
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))


def _draw_by_wealth(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    axes = canvas.subplots()
    axes.step(
        data.wealth / 1000,
        data.lowest_common_wage,
        where="post",
        label="Lowest common wage at which both work",
    )
    label = "Her reservation wage when he has no job"
    axes.step(data.wealth / 1000, data.her_reservation_wage, "--", where="post", label=label)
    axes.set(xlabel="Wealth ($ thousands)", ylabel="Wage ($ a month)")
    canvas.legend(loc="outside lower center", ncols=2)


def _draw_changes(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    axes = canvas.subplots()
    moves = (data.status + " →\n" + data.new_status.str.lower()).where(data.status != data.new_status)
    kinds = sorted(moves.dropna().unique())
    _paint(axes, data, moves, {kind: COLOURS[at % len(COLOURS)] for at, kind in enumerate(kinds)}, 0.9)
    if kinds:
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), labelspacing=1)
    else:
        axes.text(0.5, 0.5, "No status changes", ha="center", transform=axes.transAxes)
