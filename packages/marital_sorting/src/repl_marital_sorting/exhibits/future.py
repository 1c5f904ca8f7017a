"""The future cohorts: Table 4, Figure 8, and Table and Figure F.1."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table
from repl_core.errors import listed
from repl_marital_sorting.exhibits import labels
from repl_marital_sorting.exhibits.fits import converged, fitted_counts
from repl_marital_sorting.exhibits.intra_ethnic import (
    FEWEST_OBSERVED,
    against_own_share,
    both_versions,
    draw_against_share,
    regional_keys,
)
from repl_marital_sorting.exhibits.labels import SEX_NAMES, TYPE_NAMES, points
from repl_marital_sorting.model.estimation import Outcome, equilibrium_at
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Counts, Market, Population, ratio
from repl_marital_sorting.model.scenarios import Norms, lacks_norms, predict
from repl_marital_sorting.model.sorting import ethnic_shares, intra_ethnic
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES, TYPES

if TYPE_CHECKING:
    import matplotlib.figure

_SCENARIOS: dict[Norms, str] = {
    "current": "Norms adapt",
    "fixed": "Norms fixed",
    "fixed_original": "Fixed, authors' formula",
}
_SCENARIO_NOTE = (
    "Norms adapt: they follow the new cohort's own choices. Norms fixed: they stay at the estimation "
    "cohorts' level. The authors' formula for fixed norms omits the single men's norm and counts norms "
    "twice in marriages abroad."
)
_COHORTS = ["Estimation cohorts", "Future cohorts"]


def scenarios(uk_market: Market, spec3: Outcome, future_population: Population) -> Output:
    """The future cohorts' expected counts under each scenario; NaN in a region where they are undefined."""
    parameters, heads = converged(spec3).parameters, future_population.heads
    earlier = equilibrium_at(parameters, uk_market.population.supply)
    newcomers = lacks_norms(earlier, heads)
    undefined = {
        "current": ~uk_market.populated & heads.any(axis=1),
        **dict.fromkeys(("fixed", "fixed_original"), newcomers.any(axis=1)),
    }
    counts = {
        norms: predict(parameters, earlier, future_population.supply, norms).counts(
            np.where(undefined[norms][:, None], np.nan, heads)
        )
        for norms in _SCENARIOS
    }
    note = (
        f"In {listed(np.array(REGIONS)[undefined['fixed']])}, the future cohorts have a type that the "
        "estimation cohorts lack, so it has no norms to keep. Predictions with fixed norms are left out "
        "there, and for all regions together. A region with no estimation sample has no prediction at all."
    )
    return Output(counts, notes=[note] * bool(newcomers.any()))


def pooled_shares(uk_market: Market, spec3: Outcome, scenarios: dict[Norms, Counts] | None) -> Output:
    sources = [
        ("observed", (_COHORTS[0], "Observed"), uk_market.counts),
        ("fitted", (_COHORTS[0], "Fitted"), fitted_counts(uk_market, spec3)),
        *((norms, (_COHORTS[1], _SCENARIOS[norms]), counts) for norms, counts in (scenarios or {}).items()),
    ]
    results: dict[str, float] = {}
    columns = {}
    for key, heading, counts in sources:
        shares = intra_ethnic(counts.pooled(), FEWEST_OBSERVED if key == "observed" else 0)
        values = np.hstack([shares.by_ethnicity, shares.by_type])
        results |= keyed(f"table4.{key}", values, SEXES, [*ETHNICITIES, *TYPES])
        columns[heading] = 100 * values.ravel()
    rows = pd.MultiIndex.from_product([SEX_NAMES, [*labels.ETHNICITY_NAMES, *TYPE_NAMES]])
    notes = [
        f"{labels.INTRA_ETHNIC} All regions together; specification 3.",
        *[_SCENARIO_NOTE] * bool(scenarios),
    ]
    table = Table(
        "table4", "Intra-ethnic marriage, per cent", pd.DataFrame(columns, rows), "Table 4", 1, notes=notes
    )
    return Output(results=results, exhibits=[table])


def future_by_share(
    uk_market: Market, spec3: Outcome, future_population: Population, scenarios: dict[Norms, Counts]
) -> Output:
    results = keyed("fig8.share", ethnic_shares(future_population.heads), REGIONS, ETHNICITIES)
    series = {
        "Estimation cohorts, fitted": (
            uk_market.population.heads,
            intra_ethnic(fitted_counts(uk_market, spec3)),
        )
    }
    for norms, counts in scenarios.items():
        results |= regional_keys(f"fig8.{norms}", shares := intra_ethnic(counts))
        series[f"Future: {_SCENARIOS[norms].lower()}"] = future_population.heads, shares
    styles: list[dict[str, Any]] = [
        {"marker": "o", "ms": 3.5, "color": "#999999"},
        {"marker": "o", "ms": 3.5, "color": COLOURS[1]},
        {"marker": "s", "mfc": "none", "color": COLOURS[0]},
        {"marker": "x", "ms": 3, "color": "black", "mew": 0.6},
    ]
    figures = both_versions(
        8,
        "Intra-ethnic marriage in the future cohorts",
        against_own_share(series),
        partial(draw_against_share, styles=styles),
        (6.5, 5.0),
        "Each point is a region.",
        _SCENARIO_NOTE,
    )
    return Output(results=results, exhibits=figures)


def type_shares(uk_market: Market, future_population: Population) -> Output:
    heads = np.array(
        [people.heads.sum(axis=0).reshape(2, 6) for people in (uk_market.population, future_population)]
    )
    shares = ratio(heads, heads.sum(axis=-1, keepdims=True))
    title, notes = (
        "Types in the estimation and future cohorts",
        [f"Per cent of each sex. {labels.QUALIFICATIONS}"],
    )
    frame = pd.DataFrame(
        100 * shares.reshape(4, 6).T, TYPE_NAMES, pd.MultiIndex.from_product([_COHORTS, SEX_NAMES])
    )
    data = points({"per_cent": 100 * shares}, cohorts=_COHORTS, sex=SEX_NAMES, type=TYPE_NAMES)
    return Output(
        results=keyed("tableF1", shares, ("estimation", "future"), SEXES, TYPES),
        exhibits=[
            Table("tableF1", title, frame, "Table F.1", 2, notes=notes),
            Figure("figF1", title, data, _draw_type_shares, "Figure F.1", (6.5, 3.4), notes),
        ],
    )


def _draw_type_shares(figure: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    panels, at = figure.subplots(1, 2, sharex=True, sharey=True), np.arange(len(TYPES))
    for axes, (sex, rows) in zip(panels, data.groupby("sex", sort=False), strict=True):
        for offset, (cohorts, own) in zip((-0.2, 0.2), rows.groupby("cohorts", sort=False), strict=True):
            axes.bar_label(
                axes.barh(at + offset, own["per_cent"], 0.4, label=cohorts), fmt="%.1f", padding=2, size=7.5
            )
        axes.set(title=sex, xlabel="Per cent")
        axes.margins(x=0.14, y=0.02)
        axes.grid(False)
    panels[0].set_yticks(at, TYPE_NAMES)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
