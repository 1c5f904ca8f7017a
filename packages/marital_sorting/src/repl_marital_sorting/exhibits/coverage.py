"""The coverage of both kinds of standard error, on samples simulated from the fitted market."""

from functools import partial

import numpy as np
import pandas as pd

from repl_core import Context, InputError, Output, Skip, Table
from repl_marital_sorting.exhibits.fits import fitted_counts, richest
from repl_marital_sorting.exhibits.labels import TWO_ERRORS
from repl_marital_sorting.model.estimation import Estimate, Outcome
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.simulation import refit

_GROUPS = {
    "surplus": "Surplus ζ",
    "outside": "Outside gain ω",
    "region": "Region effect ρ",
    "phi": "Conformity φ",
}
_FEWEST_EXPECTED = 10
_MOST_ESTIMATES = 30_000_000
_SAMPLES_A_TASK = 10


def coverage(
    market: Market,
    spec1: Outcome,
    spec2: Outcome | None,
    spec3: Outcome | None,
    coverage_samples: int,
    seed: int,
    context: Context,
) -> Output:
    truth = richest(spec1, spec2, spec3)
    if coverage_samples > (most := _MOST_ESTIMATES // len(truth.free.flat)):
        raise InputError(f"For a market of this size the setting coverage_samples may be at most {most:,}.")
    tasks = [
        range(coverage_samples)[at : at + _SAMPLES_A_TASK]
        for at in range(0, coverage_samples, _SAMPLES_A_TASK)
    ]
    fits = np.concatenate(context.map(partial(_refits, market, truth, seed), tasks, "samples", resume=True))
    fits = fits[np.isfinite(fits).any(axis=(1, 2))]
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
        f"{coverage_samples:,} simulated samples of households, of the data's size, drawn from "
        f"specification {truth.specification} at its estimates; {len(fits):,} gave a fit. Spread is the "
        f"standard deviation of the estimates. Choices with fewer than {_FEWEST_EXPECTED} expected "
        "households are left out.",
        TWO_ERRORS,
    ]
    digits = {"Parameters": 0, "Coverage, %": 1, "": 2}
    table = Table("coverage", "Coverage of 95% confidence intervals", frame, digits=digits, notes=notes)
    return Output(results=results | {"coverage.converged": len(fits)}, exhibits=[table])


def _refits(market: Market, truth: Estimate, seed: int, samples: range) -> np.ndarray:
    return np.array([refit(market, truth, seed, sample) for sample in samples])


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
        name: np.isin(places.flat, at) & truth.identified.flat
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
