"""Samples of households from the model, and how often the standard errors cover the truth."""

from dataclasses import replace

import numpy as np

from repl_marital_sorting.model.equilibrium import Equilibrium
from repl_marital_sorting.model.estimation import Estimate, equilibrium_at, estimate
from repl_marital_sorting.model.market import Counts, Market, Population, ratio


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
    counts = draw_households(expected, rng)
    heads = supply = counts.heads
    if market.fixed_sex_ratio:
        sexes = zip(
            *(np.hsplit(a, [len(market.men)]) for a in (heads, market.population.supply)), strict=True
        )
        supply = np.hstack([n * ratio(h.sum(axis=1), n.sum(axis=1), 0)[:, None] for n, h in sexes])
    return replace(market, observed=counts, counts=counts, population=Population(heads, supply))


def refit(market: Market, truth: Estimate, seed: int, sample: int) -> np.ndarray:
    """Fit one sample drawn at `truth`. Rows: each estimate's error and its two standard errors, or NaN."""
    equilibrium = equilibrium_at(truth.parameters, market.population.supply)
    expected = expected_households(equilibrium, market.population.heads.sum(axis=1))
    drawn = resampled(market, expected, np.random.default_rng([seed, sample]))
    fit = estimate(drawn, truth.specification, truth)
    if not isinstance(fit, Estimate):
        return np.full((3, len(truth.free.flat)), np.nan)
    return np.stack([fit.reported.flat - truth.reported.flat, fit.se.flat, fit.se_couples.flat])
