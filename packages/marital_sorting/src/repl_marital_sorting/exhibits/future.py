"""The future cohorts: Table 4, Figure 8, and Table and Figure F.1."""

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table, step
from repl_marital_sorting.exhibits import labels
from repl_marital_sorting.exhibits.drawing import (
    Canvas,
    paired_bars,
)
from repl_marital_sorting.exhibits.intra_ethnic import (
    FEWEST_OBSERVED,
    Style,
    against_own_share,
    regional_keys,
)
from repl_marital_sorting.exhibits.labels import SEX_NAMES, TYPE_NAMES, points
from repl_marital_sorting.model.estimation import Outcome
from repl_marital_sorting.model.fits import fitted_counts
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Counts, Market, Population, ratio
from repl_marital_sorting.model.scenarios import Norms
from repl_marital_sorting.model.sorting import ethnic_shares, intra_ethnic
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES, TYPES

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


@step
def table4(uk_market: Market, spec3: Outcome, scenarios: dict[Norms, Counts] | None) -> Output:
    """Intra-ethnic marriage: observed, fitted and future."""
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
    frame = pd.DataFrame(columns, rows)
    table = Table("table4", "Intra-ethnic marriage, per cent", frame, "Table 4", 1, notes=notes)
    return Output(results=results, exhibits=[table])


@step
def fig8(
    uk_market: Market, spec3: Outcome, future_population: Population, scenarios: dict[Norms, Counts]
) -> Output:
    """The future cohorts' intra-ethnic marriage by region."""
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
    styles: list[Style] = [
        {"marker": "o", "ms": 3.5, "color": "#999999"},
        {"marker": "o", "ms": 3.5, "color": COLOURS[1]},
        {"marker": "s", "mfc": "none", "color": COLOURS[0]},
        {"marker": "x", "ms": 3, "color": "black", "mew": 0.6},
    ]
    title = "Intra-ethnic marriage in the future cohorts"
    return Output(results=results, exhibits=against_own_share(8, title, series, styles, _SCENARIO_NOTE))


@step
def tableF1(uk_market: Market, future_population: Population) -> Output:
    """Types in the estimation and future cohorts."""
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
            Table("tableF1", title, frame, "Table F.1", 2, notes=notes, appendix=True),
            Figure("figF1", title, data, _draw_type_shares, "Figure F.1", (6.5, 3.4), notes, appendix=True),
        ],
    )


def _draw_type_shares(figure: Canvas, data: pd.DataFrame) -> None:
    paired_bars(figure, data, "sex", "cohorts", TYPE_NAMES, "Per cent", with_values=True)
