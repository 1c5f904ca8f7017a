"""Marriage within one's own ethnicity, region by region: Figures 4 and 6."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, step
from repl_marital_sorting.exhibits.drawing import (
    Canvas,
    legend_below,
    paired_bars,
)
from repl_marital_sorting.exhibits.labels import (
    ETHNICITY_NAMES,
    INTRA_ETHNIC,
    REGION_NAMES,
    SEX_NAMES,
    points,
)
from repl_marital_sorting.model.estimation import Outcome
from repl_marital_sorting.model.fits import fitted_counts
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.sorting import IntraEthnic, ethnic_shares, intra_ethnic, own_share_slopes
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES

Style = dict[str, Any]
# An observed share of fewer people than this rests on the floors alone.
FEWEST_OBSERVED = 0.5
_SWAPPED = (
    "The authors' code divides by the other sex's total, so its series for men is in effect that for women, "
    "and the reverse."
)


def regional_keys(prefix: str, shares: IntraEthnic) -> dict[str, float]:
    axes = REGIONS, SEXES, ETHNICITIES
    return keyed(prefix, shares.by_ethnicity, *axes) | keyed(
        prefix, shares.original, *axes, suffix=".original"
    )


def _both_versions(
    number: int, title: str, data: Sequence[pd.DataFrame], draw: Any, size: tuple[float, float], *notes: str
) -> list[Figure]:
    """The corrected figure, and in the appendix the one by the authors' formula."""
    name, label = f"fig{number}", f"Figure {number}"
    corrected = [INTRA_ETHNIC, *notes, f"Corrected: {name}_original has the authors' formula."]
    return [
        Figure(name, title, data[0], draw, label, size, corrected),
        Figure(
            f"{name}_original", f"{title}: authors' formula", data[1], draw, label, size, [_SWAPPED], True
        ),
    ]


@step
def fig4(uk_market: Market) -> Output:
    """Intra-ethnic marriage by region."""
    shares = intra_ethnic(uk_market.counts, FEWEST_OBSERVED)
    data = [
        points({"per_cent": 100 * version}, region=REGION_NAMES, sex=SEX_NAMES, ethnicity=ETHNICITY_NAMES)
        for version in (shares.by_ethnicity, shares.original)
    ]
    figures = _both_versions(4, "Intra-ethnic marriage by region", data, _draw_bars, (6.5, 4.0))
    slopes = keyed(
        "fig4.slope", own_share_slopes(uk_market.observed, uk_market.population.heads), ETHNICITIES
    )
    return Output(results=regional_keys("fig4", shares) | slopes, exhibits=figures)


def _draw_bars(figure: Canvas, data: pd.DataFrame) -> None:
    for axes in paired_bars(figure, data, "ethnicity", "sex", REGION_NAMES, "Intra-ethnic, per cent"):
        axes.set_xlim(0, 100)
        axes.grid(axis="x")


@step
def fig6(uk_market: Market, spec3: Outcome) -> Output:
    """Fitted and observed intra-ethnic marriage."""
    heads, fitted = uk_market.population.heads, intra_ethnic(fitted_counts(uk_market, spec3))
    series = {"Observed": (heads, intra_ethnic(uk_market.counts, FEWEST_OBSERVED)), "Fitted": (heads, fitted)}
    styles: list[Style] = [
        {"marker": "o", "mfc": "none", "color": "#333333"},
        {"marker": "o", "ms": 3, "color": COLOURS[1]},
    ]
    title, note = "Fitted and observed intra-ethnic marriage", "Fitted: specification 3."
    return Output(None, regional_keys("fig6", fitted), against_own_share(6, title, series, styles, note))


def against_own_share(
    number: int, title: str, series: dict[str, tuple[np.ndarray, IntraEthnic]], styles: list[Style], note: str
) -> list[Figure]:
    """Both versions of a figure of each series' shares, against its own group's share of the head counts."""
    own_share = 100 * np.array([ethnic_shares(heads)[:, None] for heads, _ in series.values()])
    versions = np.stack([[shares.by_ethnicity, shares.original] for _, shares in series.values()], axis=1)
    axes = {"series": list(series), "region": REGION_NAMES, "sex": SEX_NAMES, "ethnicity": ETHNICITY_NAMES}
    data = [points({"own_share": own_share, "per_cent": 100 * version}, **axes) for version in versions]
    draw = partial(_draw_against_share, styles=styles)
    return _both_versions(number, title, data, draw, (6.5, 4.8), f"Each point is a region. {note}")


def _draw_against_share(figure: Canvas, data: pd.DataFrame, styles: list[Style]) -> None:
    panels = figure.subplots(2, 3, sharex="col", sharey="col")
    for (sex, ethnicity), rows in data.groupby(["sex", "ethnicity"], sort=False):
        axes = panels[SEX_NAMES.index(sex), ETHNICITY_NAMES.index(ethnicity)]
        for style, (name, own) in zip(styles, rows.groupby("series", sort=False), strict=True):
            axes.plot(
                own["own_share"], own["per_cent"], **{"ls": "none", "ms": 5, "mew": 0.9, **style}, label=name
            )
        axes.set_title(f"{ethnicity} {sex.lower()}")
        axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    for axes in panels[1]:
        axes.set_xlabel("Own group, % of region")
    for axes in panels[:, 0]:
        axes.set_ylabel("Intra-ethnic, per cent")
    legend_below(figure)
