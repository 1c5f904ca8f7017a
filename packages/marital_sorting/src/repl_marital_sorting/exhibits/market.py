"""Exhibits for any market: surpluses, fitted against observed, and the equilibrium at given parameters."""

import math

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table, step
from repl_marital_sorting.exhibits.drawing import (
    Canvas,
)
from repl_marital_sorting.exhibits.labels import points, readable
from repl_marital_sorting.model.estimation import Estimate, Outcome, equilibrium_at
from repl_marital_sorting.model.fits import fitted_counts, richest
from repl_marital_sorting.model.keys import by_choice
from repl_marital_sorting.model.likelihood import log_likelihood
from repl_marital_sorting.model.market import Counts, Market, ratio
from repl_marital_sorting.model.parameters import Parameters
from repl_marital_sorting.settings import TYPES

_MOST_TICKS = 25
_MOST_ANNOTATED_TYPES = 10
_MOST_VECTOR_POINTS = 3000


@step
def fit(market: Market, spec1: Outcome, spec2: Outcome | None, spec3: Outcome | None) -> Output:
    """Surplus heat map, and fitted against observed counts."""
    found = richest(spec1, spec2, spec3)
    which = f"specification {found.specification}"
    cells = _cells(market, market.observed).rename(columns={"count": "observed"})
    cells["fitted"] = _cells(market, fitted_counts(market, found))["count"]
    notes = [
        "Each point is one cell of one region. Empty cells are not drawn.",
        *["With one region the model fits every cell exactly."] * (len(market.regions) == 1),
    ]
    cells = cells[(cells["observed"] > 0) | (cells["fitted"] > 1e-3)]
    cells[["observed", "fitted"]] *= market.unit
    fitted = Figure(
        "fit",
        f"Fitted against observed counts, {which}",
        cells,
        _draw_fit,
        "",
        (6.5, 3.6),
        notes,
        market.men == TYPES,
    )
    return Output(exhibits=[heat_map(market, found, "surplus", which), fitted])


def heat_map(market: Market, fit: Estimate, name: str, which: str) -> Figure:
    surplus = points(
        {"surplus": fit.reported.surplus}, man=readable(market.men), woman=readable(market.women)
    )
    notes = ["Grey: no couples in any region, so not identified."] * bool(surplus["surplus"].isna().any())
    notes += ["There are no singles, so only the interactions are identified."] * (not market.has_singles)
    title = f"Joint surplus by pair of types, {which}"
    return Figure(
        name, title, surplus, _draw_surplus, "", (6.5, 5.0), notes, market.men == TYPES and not fit.basis
    )


def _cells(market: Market, counts: Counts) -> pd.DataFrame:
    regions, men, women = readable(market.regions), readable(market.men), readable(market.women)
    couples = {"count": (counts.husbands + counts.wives) / 2}
    parts = [points(couples, choice=["Couples"], region=regions, man=men, woman=women)]
    for choice, alone in (("Single", counts.single), ("Married outside", counts.outside)):
        of_men, of_women = np.hsplit(alone, [len(men)])
        parts.append(points({"count": of_men}, choice=[choice], region=regions, man=men))
        parts.append(points({"count": of_women}, choice=[choice], region=regions, woman=women))
    return pd.concat(parts, ignore_index=True)


def _draw_surplus(figure: Canvas, data: pd.DataFrame) -> None:
    men, women = data["man"].unique(), data["woman"].unique()
    women = men if set(men) == set(women) else women  # so that like meets like on the diagonal
    surplus = data.pivot(index="man", columns="woman", values="surplus").loc[men, women].to_numpy()
    axes = figure.subplots()
    image = axes.imshow(surplus, aspect="auto", interpolation="nearest", cmap="viridis")
    for axis, names, angle in ((axes.yaxis, men, 0), (axes.xaxis, women, 45)):
        at = range(0, len(names), math.ceil(len(names) / _MOST_TICKS))
        short = [name if len(name) <= 26 else f"{name[:12]}…{name[-13:]}" for name in names[at]]
        axis.set_ticks(at, short, fontsize=8, rotation=angle, ha="right", rotation_mode="anchor")
    axes.set(xlabel="Woman's type", ylabel="Man's type", facecolor="#DDDDDD")
    axes.grid(False)
    if max(surplus.shape) > _MOST_ANNOTATED_TYPES:
        figure.colorbar(image, label="Joint surplus ζ", shrink=0.8)
    else:
        for row, column in np.argwhere(np.isfinite(surplus)):
            value = surplus[row, column]
            colour = "black" if value > 0.4 * np.nanmin(surplus) + 0.6 * np.nanmax(surplus) else "white"
            text = f"{value:.2f}".replace("-", "−")
            axes.text(column, row, text, ha="center", va="center", color=colour, size=8, in_layout=False)


def _draw_fit(figure: Canvas, data: pd.DataFrame) -> None:
    drawn = data[(data["observed"] > 0) & (data["fitted"] > 0)]
    panels = figure.subplots(1, 2 if (drawn["choice"] != "Couples").any() else 1, squeeze=False)[0]
    couples, alone = panels[0], panels[-1]
    for choice, axes, colour in zip(
        ("Couples", "Single", "Married outside"), (couples, alone, alone), COLOURS, strict=False
    ):
        cells = drawn[drawn["choice"] == choice]
        many = len(cells) > _MOST_VECTOR_POINTS
        style = {"ms": 1.5 if many else 3.5, "alpha": 0.2 if many else 0.55, "mew": 0, "rasterized": many}
        if len(cells):
            axes.plot(cells["observed"], cells["fitted"], "o", color=colour, label=choice, **style)
    for axes, unit in zip(panels, ("couples", "people"), strict=False):
        axes.set(xscale="log", yscale="log", xlabel=f"Observed {unit}", ylabel=f"Fitted {unit}")
        ends = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
        if ends[1] < 100 * ends[0]:  # so that at least two powers of ten are marked
            ends = 10.0 ** math.floor(math.log10(ends[0])), 10.0 ** math.ceil(math.log10(ends[1]))
        axes.plot(ends, ends, color="#777777", lw=0.7, zorder=1)
        axes.set(xlim=ends, ylim=ends)
        axes.locator_params(numticks=5)
        axes.minorticks_off()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda count, _: _compact(count))
    figure.legend(loc="outside lower center", ncols=3)


def _compact(count: float) -> str:
    size, letter = next((unit for unit in ((1e6, "m"), (1e3, "k")) if count >= unit[0]), (1, ""))
    return f"{count / size:g}{letter}"


@step
def solve(market: Market, parameters: Parameters) -> Output:
    """The equilibrium at parameters.csv."""
    equilibrium = equilibrium_at(parameters, market.population.supply)
    loglik = log_likelihood(market.counts, equilibrium)
    shares = by_choice(
        "solve", market.regions, market.men, market.women, equilibrium.probabilities, market.present
    )
    columns = {}
    for source, counts in (
        ("Equilibrium", equilibrium.counts(market.population.heads)),
        ("Observed", market.observed),
    ):
        for choice, people in zip(("Single", "Married", "Outside"), counts.pooled().status, strict=True):
            columns[source, choice] = 100 * ratio(people, counts.pooled().heads)
    rows = pd.MultiIndex.from_arrays(
        [[sex.capitalize() for sex, _ in market.types], [*readable(market.men), *readable(market.women)]]
    )
    table = Table(
        "solve",
        "Marital status at the given parameters, per cent",
        pd.DataFrame(columns, rows),
        digits=1,
        notes="All regions together. Married: within the market. Outside: married to someone outside it.",
        appendix=len(rows) > 40 or market.men == TYPES,
    )
    impossible = "solve.loglik is −∞ and has no key: the given parameters rule out a choice that has a count."
    return Output(None, {"solve.loglik": loglik} | shares, [table], notes=[impossible] * math.isinf(loglik))
