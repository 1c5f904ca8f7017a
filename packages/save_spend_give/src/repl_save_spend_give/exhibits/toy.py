"""The illustrative model's allocations and pictures."""

import dataclasses
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd

from repl_core import COLOURS, AllSettings, Figure, Output, Table, step
from repl_save_spend_give.exhibits.layout import Canvas, counterpart, folded
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.model.toy import (
    START,
    WEV_CASES,
    Pair,
    Toy,
    allocations,
    cheapest_wealths,
    wealth_needed,
)
from repl_save_spend_give.settings import Settings

TOY = tuple(f"toy_{field.name}" for field in dataclasses.fields(Toy))
_POINTS = 101
_CHEAPEST = "Cheapest point"


@step
def toy(settings: Annotated[Settings, AllSettings(only=TOY)]) -> Output:
    """The illustrative model, its planner, and the wealth equivalent variation."""
    toy = Toy(*(getattr(settings, name) for name in TOY))
    results = allocations(toy) | {
        f"wev.{case}": sum(cheapest_wealths(g)) - START for case, g in WEV_CASES.items()
    }
    notes = []
    if toy.house_transfers()[1] > toy.xi * toy.spending:
        notes.append(
            "Illustrative model: at the larger transfers an owner would rather save, which it rules out."
        )
    with np.errstate(all="ignore"):
        exhibits: list[Table | Figure] = [_payoffs(toy, False), _values(toy, False), _allocations(toy)]
        exhibits += [_payoffs(toy, True), _values(toy, True), *map(_wev_picture, WEV_CASES)]
    return Output(results=under("toy", results), exhibits=folded(exhibits), notes=notes)


def _loci(loci: dict[str, Pair], x: str, y: str) -> pd.DataFrame:
    frames = (pd.DataFrame({"locus": name, x: np.atleast_1d(xs), y: ys}) for name, (xs, ys) in loci.items())
    return pd.concat(frames, ignore_index=True).replace([np.inf, -np.inf], np.nan).dropna()


def _house_transfers(toy: Toy, care: bool, margin: float) -> np.ndarray:
    """Between the least that she accepts and the most that he pays, and `margin` times beyond."""
    freed = toy.care_price * care
    low, high = sorted(np.add(toy.house_transfers(care), freed).clip(1e-4 * toy.spending, 10 * toy.spending))
    return np.linspace(low / margin, high * margin, _POINTS) - freed


def _payoffs(toy: Toy, care: bool) -> Figure:
    transfers = np.linspace(-0.35, 0.9, _POINTS) * toy.spending - care * toy.care_price
    loci = {
        "She rents, and money changes hands": toy.renter_gains(toy.spending, transfers, care),
        "Her spending can be contracted": toy.renter_gains(toy.short_run_spending, transfers, care),
        "She keeps the house": toy.house_gains(_house_transfers(toy, care, 1.8), care),
    }
    if care:
        loci["The house alone pays for care"] = toy.house_gains(0.0, care)
    return Figure(
        "toy_payoffs_care" if care else "toy_payoffs",
        "Gains from allocations that last an instant" + ", with informal care" * care,
        _loci(loci, "gain_parent", "gain_kid"),
        partial(
            _draw_loci, axis_names=("Parent's gain over no deal", "Kid's gain over no deal"), origin=(0, 0)
        ),
        counterpart("Figure B.2" if care else "Figure 6"),
        notes=[
            "The parent's wealth is 1. The transfer varies along each locus. Both gain in the shaded "
            "quadrant."
        ],
    )


def _values(toy: Toy, care: bool) -> Figure:
    no_deal, (most, least) = (toy.hamiltonian / toy.spending, toy.kid_value), toy.planner_spending(care)
    loci = {
        "Planner with full commitment": toy.planner_values(
            np.linspace(0.85 * least, 1.1 * most, _POINTS), care
        ),
        "She keeps the house until death": toy.house_values(_house_transfers(toy, care, 1.15), care),
        "No deal": no_deal,
    }
    return Figure(
        "toy_values_care" if care else "toy_values",
        "The planner's frontier and the house" + ", with informal care" * care,
        _loci(loci, "value_parent", "value_kid"),
        partial(_draw_loci, axis_names=("Parent's value", "Kid's value"), origin=no_deal),
        counterpart("Figure B.3" if care else "Figure B.1"),
        notes=["The parent's wealth is 1. Both are better off than without a deal in the shaded quadrant."],
    )


def _draw_loci(figure: Canvas, points: pd.DataFrame, axis_names: Pair, origin: Pair | None) -> None:
    axes = figure.subplots()
    for name, locus in points.groupby("locus", sort=False):
        style = "ko" if len(locus) == 1 else "-"
        axes.plot(locus.iloc[:, 1], locus.iloc[:, 2], style, label=name, markersize=5)
    axes.set(xlabel=axis_names[0], ylabel=axis_names[1], xlim=axes.get_xlim(), ylim=axes.get_ylim())
    if origin:
        axes.fill_between(
            [origin[0], axes.get_xlim()[1]], origin[1], axes.get_ylim()[1], color=COLOURS[6], alpha=0.1, lw=0
        )
    figure.legend(loc="outside lower center", ncols=2)


def _allocations(toy: Toy) -> Table:
    panels = {}
    for heading, care in {"Without care": False, "With informal care": True}.items():
        rows = {"No deal": (toy.spending, 0.0, toy.hamiltonian / toy.spending, toy.kid_value)}
        for end, transfer in zip(("parent", "kid"), toy.house_transfers(care)[::-1], strict=True):
            goods = transfer + care * toy.care_price
            rows[f"House, best for the {end}"] = (goods, transfer, *toy.house_values(transfer, care))
        for end, spending in zip(("parent", "kid"), toy.planner_spending(care), strict=True):
            rows[f"Planner, best for the {end}"] = (spending, np.nan, *toy.planner_values(spending, care))
        names = ["Parent's spending", "Kid's transfer", "Parent's value", "Kid's value"]
        panels[heading] = pd.DataFrame(rows, names).T
    least, most = toy.house_transfers()
    notes = [
        "The parent's wealth is 1. An owner's spending is on goods only; the planner's is that of the first "
        "instant.",
        "Each best point holds the other player at the value of no deal.",
        *["Without care no transfer makes both gain from the house."] * bool(least > most),
    ]
    title = "Allocations in the illustrative model"
    return Table("toy_allocations", title, pd.concat(panels), counterpart("Table B.1"), 4, notes=notes)


def _wev_picture(case: str) -> Figure:
    gains, kid_wealth = WEV_CASES[case], np.linspace(0, 20, _POINTS)
    (parent, kid), curves = cheapest_wealths(gains), wealth_needed(gains, kid_wealth)
    loci = {
        "Parent as well off as with the house": (kid_wealth, np.where(curves[0] > 170, curves[0], np.nan)),
        "Kid as well off as with the house": (
            kid_wealth,
            np.where(abs(curves[1] - 215) < 45, curves[1], np.nan),
        ),
        f"Total wealth {parent + kid:.1f}": (kid_wealth, parent + kid - kid_wealth),
        _CHEAPEST: (kid, parent),
    }
    where = "where the two curves cross" if case == "regular" else "in the corner, with nothing for the kid"
    return Figure(
        f"toy_wev_{case}",
        f"Wealth equivalent variation: the {case} case",
        _loci(loci, "kid_wealth", "parent_wealth"),
        partial(_draw_loci, axis_names=("Kid's wealth", "Parent's wealth"), origin=None),
        counterpart("Figure C.1" if case == "regular" else "Figure C.2"),
        notes=[
            f"From wealths of {START:g} and 0, a house is worth {gains[0]:g} to the parent and {gains[1]:g} "
            f"to the kid. The least wealth that matches both gains lies {where}, and adds "
            f"{parent + kid - START:.1f}."
        ],
    )
