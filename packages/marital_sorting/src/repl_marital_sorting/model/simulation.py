"""Samples of households from the model, and how often the standard errors cover the truth."""

from dataclasses import replace
from functools import partial

import numpy as np

from repl_core import Context, InputError, step
from repl_marital_sorting.model.equilibrium import Equilibrium
from repl_marital_sorting.model.estimation import Estimate, Outcome, equilibrium_at, estimate
from repl_marital_sorting.model.fits import richest
from repl_marital_sorting.model.market import Counts, Market, Population, ratio

_MOST_ESTIMATES = 30_000_000
_SAMPLES_A_TASK = 10


def expected_households(equilibrium: Equilibrium, people: np.ndarray) -> Counts:
    """The equilibrium's masses, scaled to so many people in each region."""
    supply = equilibrium.supply
    return equilibrium.counts(supply * ratio(people, supply.sum(axis=1), 0)[:, None])


def draw_households(expected: Counts, rng: np.random.Generator) -> Counts:
    """Draw each kind of household independently. A couple is one draw, and counts on both sides."""
    couples, single, outside = (
        rng.poisson(mean).astype(float) for mean in (expected.husbands, expected.single, expected.outside)
    )
    return Counts(couples, couples, single, outside)


def resampled(market: Market, expected: Counts, rng: np.random.Generator) -> Market:
    """A new sample, with its supplies measured from it as the market's own were."""
    if market.dispersion:
        # Fewer households of larger weight, which gives each cell the mean and variance that it has.
        weight = np.maximum(market.dispersion.households, 1e-300)
        counts = Counts.of_households(weight * rng.poisson(expected.households / weight))
    else:
        counts = draw_households(expected, rng)
    heads = supply = counts.heads
    if market.fixed_sex_ratio:
        sexes = zip(
            *(np.hsplit(a, [len(market.men)]) for a in (heads, market.population.supply)), strict=True
        )
        supply = np.hstack([n * ratio(h.sum(axis=1), n.sum(axis=1), 0)[:, None] for n, h in sexes])
    return replace(market, observed=counts, counts=counts, population=Population(heads, supply))


@step(role="internal")
def refits(
    market: Market,
    estimate1: Outcome,
    estimate2: Outcome | None,
    estimate3: Outcome | None,
    coverage_samples: int,
    seed: int,
    context: Context,
) -> np.ndarray:
    """Each simulated sample's errors and their two standard errors; NaN where it gave no fit."""
    truth, samples = richest(estimate1, estimate2, estimate3), range(coverage_samples)
    if coverage_samples > (most := _MOST_ESTIMATES // len(truth.free.flat)):
        raise InputError(f"For a market of this size the setting coverage_samples may be at most {most:,}.")
    tasks = [samples[at : at + _SAMPLES_A_TASK] for at in samples[::_SAMPLES_A_TASK]]
    return np.concatenate(context.map(partial(_refit, market, truth, seed), tasks, "samples", resume=True))


def _refit(market: Market, truth: Estimate, seed: int, samples: range) -> np.ndarray:
    equilibrium = equilibrium_at(truth.parameters, market.population.supply, market.has_singles)
    expected = expected_households(equilibrium, market.population.heads.sum(axis=1))
    found = np.full((len(samples), 3, len(truth.free.flat)), np.nan)
    for rows, sample in zip(found, samples, strict=True):
        drawn = resampled(market, expected, np.random.default_rng([seed, sample]))
        fit = estimate(drawn, truth.specification, truth)
        if isinstance(fit, Estimate) and np.array_equal(fit.baseline, truth.baseline):
            rows[:] = fit.reported.flat - truth.reported.flat, fit.se.flat, fit.se_couples.flat
    return found
