"""Specification 3 on other samples: Tables E.1 to E.3, and a left-out region predicted (Table A.4)."""

from dataclasses import replace

import pandas as pd

from repl_core import Output, Table, step
from repl_marital_sorting.exhibits import labels
from repl_marital_sorting.exhibits.estimates import report_fit
from repl_marital_sorting.exhibits.intra_ethnic import FEWEST_OBSERVED
from repl_marital_sorting.model.estimation import Outcome
from repl_marital_sorting.model.fits import converged, fitted_counts
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.sorting import intra_ethnic
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES


@step
def tableE1(younger_market: Market, estimate_younger: Outcome) -> Output[Outcome]:
    """Specification 3 with singles from age 20."""
    return report_fit(younger_market, estimate_younger, "tableE1", "specification 3 with singles from age 20")


@step
def tableE3(uk_market: Market, estimate_without: Outcome, left_out: str) -> Output[Outcome]:
    """Specification 3 without one region."""
    what = f"specification 3 without {labels.REGION_NAMES[REGIONS.index(left_out)]}"
    return report_fit(uk_market.without(left_out), estimate_without, "tableE3", what)


@step
def tableA4(uk_market: Market, spec3: Outcome, tableE3: Outcome, left_out: str) -> Output:
    """The left-out region, predicted."""
    at, included = REGIONS.index(left_out), converged(spec3)
    excluded = converged(tableE3, f"specification 3 without {left_out}")
    # The region's own effect cannot be estimated without it, so it comes from the full sample.
    excluded = replace(excluded, parameters=replace(excluded.parameters, region=included.parameters.region))
    shares = {
        "observed": intra_ethnic(uk_market.counts, FEWEST_OBSERVED).by_ethnicity[at],
        "included": intra_ethnic(fitted_counts(uk_market, included)).by_ethnicity[at],
        "excluded": intra_ethnic(fitted_counts(uk_market, excluded)).by_ethnicity[at],
    }
    frame = 100 * pd.DataFrame(
        [values.ravel() for values in shares.values()],
        ["Observed", "Predicted, region included", "Predicted, region excluded"],
        pd.MultiIndex.from_product([labels.SEX_NAMES, labels.ETHNICITY_NAMES]),
    )
    title = f"Intra-ethnic marriage in the left-out region, {labels.REGION_NAMES[at]}"
    notes = [
        labels.INTRA_ETHNIC,
        "Excluded: the estimates of Table E.3, with the region's effect from Table A.3.",
    ]
    results: dict[str, float] = {}
    for key, values in shares.items():
        results |= keyed(f"tableA4.{key}", values, SEXES, ETHNICITIES)
    table = Table("tableA4", title, frame, "Table A.4", 1, notes=notes, appendix=True)
    return Output(results=results, exhibits=[table])
