"""A picture of the equilibrium: who gives, cares and sells, over the two wealths."""

from typing import Any

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, step
from repl_save_spend_give.exhibits.layout import ADDITION, MONEY, Canvas
from repl_save_spend_give.model.regions import AGE
from repl_save_spend_give.model.solutions import Solved

_OUTCOMES = {
    "no_deal": ("No deal, no sale", "#ECECEC"),
    "sells": ("She sells the house", COLOURS[1]),
    "held": ("He pays her to keep it", COLOURS[3]),
    "informal": ("He cares for her", COLOURS[5]),
    "care_and_held": ("He cares, so that she keeps it", COLOURS[0]),
    "formal": ("She buys formal care", "#9FD8C4"),
    "medicaid": ("Medicaid", COLOURS[4]),
}
_GIFTS = {1: ("Her gift to him", "^"), -1: ("His gift to her", ">")}


@step
def equilibrium(model: Solved) -> Output:
    """Who gives, cares and sells."""
    notes = [
        f"One cell a node of the wealth grid, which is denser at low wealth. She has middle ability. {MONEY}",
        "Near the top node, wealth above it is lost. Hardly any family is there.",
        "Gifts go only to someone who runs out of wealth. A seller plays the renter's game at once, with "
        "her house's value added.",
    ]
    assert model.regions is not None
    size = (8.5, 1.7 + 1.9 * model.regions["kid_earnings"].nunique())
    title = f"Who gives, cares and sells when the parent is {AGE}"
    return Output(exhibits=[Figure("equilibrium", title, model.regions, _draw, ADDITION, size, notes)])


def _draw(figure: Canvas, nodes: pd.DataFrame) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    kinds, rows = nodes.groupby(["kid_earnings", "house", "disabled"]), nodes["kid_earnings"].nunique()
    panels = figure.subplots(rows, len(kinds) // rows, squeeze=False, sharex=True, sharey=True)
    for axes, ((earnings, house, disabled), panel) in zip(panels.flat, kinds, strict=True):
        _draw_panel(axes, panel)
        axes.set(xlabel="Parent's liquid wealth", ylabel=f"Kid earns {earnings:.0f} a year\nKid's wealth")
        if axes in panels[0]:
            axes.set_title(
                f"{'Disabled' if disabled else 'Healthy'}, " + (f"house of {house:g}" if house else "renting")
            )
        axes.label_outer()
    seen, signs = set(nodes["outcome"]), set(np.sign(nodes["gift_to_kid"]))
    keys: list[Any] = [
        Patch(color=colour, label=name) for key, (name, colour) in _OUTCOMES.items() if key in seen
    ]
    keys += [
        Line2D([], [], marker=m, ls="", color="black", label=name)
        for s, (name, m) in _GIFTS.items()
        if s in signs
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)


def _draw_panel(axes: Any, panel: pd.DataFrame) -> None:
    from matplotlib.colors import to_rgb

    wealth = panel["parent_wealth"].unique()
    n, colours = len(wealth), {key: to_rgb(colour) for key, (_, colour) in _OUTCOMES.items()}
    cells = np.array([colours[key] for key in panel["outcome"]]).reshape(n, n, 3)
    axes.imshow(cells.swapaxes(0, 1), origin="lower", aspect="auto", interpolation="none")
    for sign, (_, marker) in _GIFTS.items():
        giving = np.flatnonzero(np.sign(panel["gift_to_kid"]) == sign)
        axes.plot(giving // n, giving % n, marker, color="black", markersize=min(3.5, 70 / n))
    ticks = np.unique(np.linspace(0, n - 1, 4).round().astype(int))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(ticks, [f"{wealth[at]:,.0f}" for at in ticks])
    axes.grid(False)
