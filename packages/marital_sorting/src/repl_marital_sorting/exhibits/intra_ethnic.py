"""Marriage within one's own ethnicity, region by region: Figures 4 and 6."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output
from repl_marital_sorting.exhibits.fits import fitted_counts
from repl_marital_sorting.exhibits.labels import (
    ETHNICITY_NAMES,
    INTRA_ETHNIC,
    REGION_NAMES,
    SEX_NAMES,
    points,
)
from repl_marital_sorting.model.estimation import Outcome
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.sorting import IntraEthnic, ethnic_shares, intra_ethnic
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES

if TYPE_CHECKING:
    import matplotlib.figure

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


def both_versions(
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


def observed_by_region(uk_market: Market) -> Output:
    shares = intra_ethnic(uk_market.counts, FEWEST_OBSERVED)
    data = [
        points({"per_cent": 100 * version}, region=REGION_NAMES, sex=SEX_NAMES, ethnicity=ETHNICITY_NAMES)
        for version in (shares.by_ethnicity, shares.original)
    ]
    figures = both_versions(4, "Intra-ethnic marriage by region", data, _draw_bars, (6.5, 4.0))
    return Output(results=regional_keys("fig4", shares), exhibits=figures)


def _draw_bars(figure: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    panels, at = figure.subplots(1, 3, sharey=True), np.arange(len(REGIONS))
    for axes, (ethnicity, rows) in zip(panels, data.groupby("ethnicity", sort=False), strict=True):
        for offset, (sex, own) in zip((-0.2, 0.2), rows.groupby("sex", sort=False), strict=True):
            axes.barh(at + offset, own["per_cent"], 0.4, label=sex)
        axes.set(title=ethnicity, xlabel="Intra-ethnic, per cent", xlim=(0, 100), ylim=(len(at) - 0.4, -0.6))
        axes.grid(axis="x")
        axes.grid(False, axis="y")
    panels[0].set_yticks(at, REGION_NAMES)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def fitted_by_share(uk_market: Market, spec3: Outcome) -> Output:
    heads, fitted = uk_market.population.heads, intra_ethnic(fitted_counts(uk_market, spec3))
    series = {"Observed": (heads, intra_ethnic(uk_market.counts, FEWEST_OBSERVED)), "Fitted": (heads, fitted)}
    styles: list[dict[str, Any]] = [
        {"marker": "o", "mfc": "none", "color": "#333333"},
        {"marker": "o", "ms": 3, "color": COLOURS[1]},
    ]
    figures = both_versions(
        6,
        "Fitted and observed intra-ethnic marriage",
        against_own_share(series),
        partial(draw_against_share, styles=styles),
        (6.5, 4.8),
        "Each point is a region. Fitted: specification 3.",
    )
    return Output(results=regional_keys("fig6", fitted), exhibits=figures)


def against_own_share(series: dict[str, tuple[np.ndarray, IntraEthnic]]) -> list[pd.DataFrame]:
    """The points of each series, from its head counts and shares: corrected, and by the authors' formula."""
    own_share = 100 * np.array([ethnic_shares(heads)[:, None] for heads, _ in series.values()])
    versions = np.array([[shares.by_ethnicity, shares.original] for _, shares in series.values()]).swapaxes(
        0, 1
    )
    axes = {"series": list(series), "region": REGION_NAMES, "sex": SEX_NAMES, "ethnicity": ETHNICITY_NAMES}
    return [points({"own_share": own_share, "per_cent": 100 * version}, **axes) for version in versions]


def draw_against_share(
    figure: "matplotlib.figure.Figure", data: pd.DataFrame, styles: list[dict[str, Any]]
) -> None:
    panels = figure.subplots(2, 3, sharex="col", sharey="col")
    for (sex, ethnicity), rows in data.groupby(["sex", "ethnicity"], sort=False):
        axes = panels[SEX_NAMES.index(sex), ETHNICITY_NAMES.index(ethnicity)]
        for style, (name, own) in zip(styles, rows.groupby("series", sort=False), strict=True):
            axes.plot(
                own["own_share"], own["per_cent"], **{"ls": "none", "ms": 5, "mew": 0.9, **style}, label=name
            )
        axes.set_title(f"{ethnicity} {sex.lower()}")
    for axes in panels[1]:
        axes.set_xlabel("Own group, % of region")
    for axes in panels[:, 0]:
        axes.set_ylabel("Intra-ethnic, per cent")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
