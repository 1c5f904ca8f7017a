"""The coverage of both kinds of standard error, on samples simulated from the fitted market."""

import numpy as np
import pandas as pd

from repl_core import Output, Skip, Table, step
from repl_marital_sorting.exhibits.labels import TWO_ERRORS
from repl_marital_sorting.model.estimation import Estimate, Outcome
from repl_marital_sorting.model.fits import fitted_counts, richest
from repl_marital_sorting.model.market import Market

_GROUPS = {
    "surplus": "Surplus ζ",
    "outside": "Outside gain ω",
    "region": "Region effect ρ",
    "phi": "Conformity φ",
}
_FEWEST_EXPECTED = 10


@step(role="named")
def coverage(
    market: Market, spec1: Outcome, spec2: Outcome | None, spec3: Outcome | None, refits: np.ndarray
) -> Output:
    """How often each kind of standard error covers the truth, on samples simulated from the fit."""
    truth, fits = richest(spec1, spec2, spec3), refits[np.isfinite(refits).any(axis=(1, 2))]
    if len(fits) < 2:
        raise Skip("fewer than two simulated samples gave a fit. Are the counts numbers of households?")
    rows = {
        group: _summary(fits[..., chosen]) for group, chosen in _groups(market, truth).items() if chosen.any()
    }
    results = {f"coverage.{group}.{key}": value for group, row in rows.items() for key, value in row.items()}
    frame = pd.DataFrame(rows).T.rename(index=_GROUPS) * [1, 100, 100, 1, 1]
    kinds = [
        (what, kind)
        for what in ("Coverage, %", "Spread / s.e.")
        for kind in ("Paper's method", "Couple-level")
    ]
    frame.columns = pd.MultiIndex.from_tuples([("", "Parameters"), *kinds])
    notes = [
        f"{len(refits):,} simulated samples of households, of the data's size, drawn from "
        f"specification {truth.specification} at its estimates; {len(fits):,} gave a fit. Spread is the "
        f"standard deviation of the estimates. Choices with fewer than {_FEWEST_EXPECTED} expected "
        "households are left out.",
        TWO_ERRORS,
    ]
    digits = {"Parameters": 0, "Coverage, %": 1, "": 2}
    table = Table("coverage", "Coverage of 95% confidence intervals", frame, digits=digits, notes=notes)
    return Output(results=results | {"coverage.converged": len(fits)}, exhibits=[table])


def _groups(market: Market, truth: Estimate) -> dict[str, np.ndarray]:
    """Flag each group's parameters, where there are enough households for a normal approximation."""
    expected, places = (
        fitted_counts(market, truth).pooled(),
        truth.free.refilled(np.arange(len(truth.free.flat))),
    )
    members = (
        places.surplus[expected.husbands >= _FEWEST_EXPECTED],
        places.outside[expected.outside >= _FEWEST_EXPECTED],
        places.region,
        places.conformity,
    )
    return {
        name: np.isin(places.flat, at) & truth.identified.flat & truth.free.flat
        for name, at in zip(_GROUPS, members, strict=True)
    }


def _summary(fits: np.ndarray) -> dict[str, float]:
    error, paper, couples = np.ma.masked_invalid(fits).swapaxes(0, 1)
    kinds = {"paper": paper, "couples": couples}
    return {
        "n": error.shape[1],
        **{kind: float((abs(error) <= 1.96 * se).mean()) for kind, se in kinds.items()},
        **{f"spread_{kind}": float((error.std(0, ddof=1) / se.mean(0)).mean()) for kind, se in kinds.items()},
    }
