"""Who lives where, who marries, and whom: Figures 1, 2, 3 and E.1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, step
from repl_marital_sorting.exhibits import labels
from repl_marital_sorting.exhibits.drawing import (
    Canvas,
    bars,
    legend_below,
    numbered,
    side_by_side,
)
from repl_marital_sorting.exhibits.labels import SEX_NAMES, TYPE_NAMES, points
from repl_marital_sorting.model.estimation import Outcome
from repl_marital_sorting.model.fits import fitted_counts
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Counts, Market, ratio
from repl_marital_sorting.model.sorting import by_own_type, ethnic_shares
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES, TYPES

_STATUSES = {"single": "Single", "uk": "UK-born partner", "outside": "Partner born abroad"}
_STATUS_NOTE = f"All regions together. Partners include cohabitants. {labels.QUALIFICATIONS}"
_PARTNER_NOTE = f"Those with a UK-born partner, all regions together. {labels.QUALIFICATIONS}"


@step
def fig1(uk_market: Market) -> Output:
    """Ethnic shares by region."""
    shares = ethnic_shares(uk_market.population.heads)
    data = points({"per_cent": 100 * shares}, region=labels.REGION_NAMES, ethnicity=labels.ETHNICITY_NAMES)
    title, note = "Ethnic shares by region", "UK-born men and women of the estimation cohorts."
    figure = Figure("fig1", title, data, _draw_composition, "Figure 1", (6.5, 3.3), [note])
    return Output(results=keyed("fig1", shares, REGIONS, ETHNICITIES), exhibits=[figure])


def _draw_composition(figure: Canvas, data: pd.DataFrame) -> None:
    panels = side_by_side(figure, labels.ETHNICITY_NAMES, labels.REGION_NAMES, "Per cent of the region")
    at, shares = np.arange(len(REGIONS)), data["per_cent"].to_numpy().reshape(len(REGIONS), -1)
    for axes, colour, values in zip(panels, COLOURS, shares.T, strict=False):
        bars(axes, at, 0, values, 0.8, facecolor=colour)
        numbered(axes, at, values, np.nan_to_num(values).max())


@step
def fig2(uk_market: Market) -> Output:
    """Marital status by type."""
    results, data = _status("fig2", uk_market.counts)
    figure = Figure(
        "fig2", "Marital status by type", data, _draw_shares, "Figure 2", (6.5, 3.1), [_STATUS_NOTE]
    )
    return Output(results=results, exhibits=[figure])


@step
def fig3(uk_market: Market) -> Output:
    """Partners by type."""
    results, data = _partners("fig3", uk_market.counts)
    figure = Figure("fig3", "Partners by type", data, _draw_shares, "Figure 3", (6.5, 3.3), [_PARTNER_NOTE])
    return Output(results=results, exhibits=[figure])


@step
def figE1(uk_market: Market, spec3: Outcome) -> Output:
    """Fitted marital status and partners."""
    fitted = fitted_counts(uk_market, spec3)
    (status, above), (partners, below) = _status("figE1.status", fitted), _partners("figE1.partner", fitted)
    title, data = (
        "Fitted marital status and partners, specification 3",
        pd.concat([above, below], ignore_index=True),
    )
    notes = [f"Above: as Figure 2. Below: as Figure 3. {labels.QUALIFICATIONS}"]
    figure = Figure("figE1", title, data, _draw_shares, "Figure E.1", (6.5, 6.0), notes, appendix=True)
    return Output(results=status | partners, exhibits=[figure])


def _status(prefix: str, counts: Counts) -> tuple[dict[str, float], pd.DataFrame]:
    return _per_cent(prefix, counts.pooled().status.T.reshape(2, 6, 3), "Status", _STATUSES)


def _partners(prefix: str, counts: Counts) -> tuple[dict[str, float], pd.DataFrame]:
    return _per_cent(
        prefix, by_own_type(counts.pooled()), "Partner", dict(zip(TYPES, TYPE_NAMES, strict=True))
    )


def _per_cent(
    prefix: str, people: np.ndarray, panel: str, names: dict[str, str]
) -> tuple[dict[str, float], pd.DataFrame]:
    shares = 100 * ratio(people, people.sum(axis=-1, keepdims=True))
    data = points(
        {"per_cent": shares}, panel=[panel], sex=SEX_NAMES, type=TYPE_NAMES, choice=list(names.values())
    )
    return keyed(prefix, shares, SEXES, TYPES, list(names)), data


def _draw_shares(figure: Canvas, data: pd.DataFrame) -> None:
    panels = data.groupby("panel", sort=False)
    for part, (panel, rows) in zip(figure.subfigures(len(panels), squeeze=False).flat, panels, strict=True):
        colours = labels.TYPE_COLOURS if panel == "Partner" else ["#C8C8C8", COLOURS[0], COLOURS[3]]
        choices = list(rows["choice"].unique())
        shares = rows["per_cent"].fillna(0).to_numpy().reshape(len(SEXES), len(TYPES), -1)
        for axes, own in zip(side_by_side(part, SEX_NAMES, TYPE_NAMES, "Per cent"), shares, strict=True):
            _stack(axes, own, choices, colours)
        legend_below(part, 3, "Partner's type" if panel == "Partner" else None)


def _stack(axes: Any, shares: np.ndarray, choices: Sequence[str], colours: Sequence[str]) -> None:
    for colour, choice, widths, ends in zip(colours, choices, shares.T, shares.cumsum(axis=1).T, strict=True):
        bars(axes, np.arange(len(shares)), ends - widths, ends, 0.8, facecolor=colour, label=choice)
        ink = "white" if colour in labels.TYPE_COLOURS[1::2] else "black"
        style = {"ha": "center", "va": "center", "size": 7.5, "color": ink, "in_layout": False}
        for row in np.flatnonzero(widths >= 8):
            axes.text(ends[row] - widths[row] / 2, row, f"{widths[row]:.0f}", **style)
    axes.set_xlim(0, 100)
