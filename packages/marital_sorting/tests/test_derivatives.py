"""Analytic derivatives and standard errors against finite differences, and one algebra against the other."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from repl_marital_sorting.model.estimation import equilibrium_at, estimate, estimate_in_turn
from repl_marital_sorting.model.identification import free_parameters
from repl_marital_sorting.model.information import ByParameter, ByType, NotConcave
from repl_marital_sorting.model.likelihood import Layout, log_likelihood
from repl_marital_sorting.model.market import Counts, Market, Population
from repl_marital_sorting.model.maximise import evaluate
from repl_marital_sorting.model.parameters import to_working


@pytest.fixture(scope="module")
def awkward(simulate):
    """Supplies that are not head counts, records that disagree, a closed pair and an absent type."""
    truth, market = simulate(shares=True)
    husbands, wives, single, outside = (array.copy() for array in vars(market.counts).values())
    wives *= 1.05
    husbands[:, 0, 1] = wives[:, 0, 1] = husbands[2, 1] = wives[2, 1] = single[2, 1] = outside[2, 1] = 0
    counts, truth.surplus[0, 1] = Counts(husbands, wives, single, outside), -np.inf
    population = Population(counts.heads, market.population.supply * (counts.heads > 0))
    market = replace(market, counts=counts, observed=counts, population=population)
    return Layout(market, free_parameters(market, 3, counts)), truth


def moved(parameters, free, change):
    values = parameters.flat
    values[free] += change
    return parameters.refilled(values)


def differences(function, size, step):
    return np.array([(function(step * e) - function(-step * e)) / (2 * step) for e in np.eye(size)])


def test_gradient_equals_finite_differences(awkward):
    layout, truth = awkward
    working = to_working(truth)
    numerical = differences(
        lambda d: evaluate(layout, moved(working, layout.free, d))[1], layout.n_free, 1e-4
    )
    np.testing.assert_allclose(evaluate(layout, working)[0].gradient, numerical, rtol=1e-5, atol=5e-3)


@pytest.mark.parametrize("algebra", [ByParameter, ByType])
def test_hessian_equals_finite_differences(awkward, algebra):
    layout, _ = awkward
    working = to_working(estimate_in_turn(layout.market, 3).parameters)
    working = moved(working, layout.free, 1e-3)  # off the maximum
    numerical = differences(
        lambda d: evaluate(layout, moved(working, layout.free, d))[0].gradient, layout.n_free, 1e-5
    )
    inverse = algebra(evaluate(layout, working)[0].bordered_hessian, layout).solve(np.eye(layout.n_free))
    np.testing.assert_allclose(np.linalg.inv(inverse), -numerical, rtol=1e-5, atol=0.02)


def test_both_algebras_give_the_same_variances_and_see_the_same_saddles(awkward):
    layout, _ = awkward
    point, _ = evaluate(layout, to_working(estimate_in_turn(layout.market, 3).parameters))
    weights = sparse.random_array((9, layout.n_free), density=0.3, format="csr", rng=0)
    bordered, omega = point.bordered_hessian, point.household_variance()
    dense, low_rank = (algebra(bordered, layout) for algebra in (ByParameter, ByType))
    np.testing.assert_allclose(low_rank.variances(weights, omega), dense.variances(weights, omega), rtol=1e-7)
    np.testing.assert_allclose(
        low_rank.covariances(weights, omega), dense.covariances(weights, omega), rtol=1e-6
    )
    last = np.eye(layout.size)[layout.n_free - 1]
    saddle = sparse.csr_array(
        bordered - sparse.diags_array(last * 1.01 / dense.solve(last[: layout.n_free])[-1])
    )
    with pytest.raises(NotConcave):
        ByType(saddle, layout)
    with pytest.raises(np.linalg.LinAlgError):
        ByParameter(saddle, layout)


def test_the_papers_covariance_inverts_the_curvature_in_the_papers_parameters(awkward):
    market = awkward[0].market
    fit = estimate_in_turn(market, 3)
    free = fit.free.flat

    def loglik(change):
        return log_likelihood(
            market.counts, equilibrium_at(moved(fit.parameters, free, change), market.population.supply)
        )

    # Along each column of a root of V the slope is 0 and the curvature −1.
    for direction in 0.02 * np.linalg.cholesky(fit.covariances[0][np.ix_(free, free)]).T:
        up, down = loglik(direction), loglik(-direction)
        assert (up - down) / 0.04 == pytest.approx(0, abs=2e-3)
        assert (up + down - 2 * fit.loglik) / 0.02**2 == pytest.approx(-1, abs=5e-3)


@pytest.mark.parametrize("shares", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_couple_level_errors_equal_the_jackknife_of_households(simulate, shares):
    _, market = simulate(regions=4, men=2, women=2, people=2e5, shares=shares)
    fit, variance = estimate_in_turn(market, 3), 0

    def refit(kind, cell, change):
        arrays = {name: array.copy() for name, array in vars(market.counts).items()}
        arrays[kind][cell] += change
        counts = Counts(**arrays | {"wives": arrays["husbands"]})
        other = Market.of_counts(market.regions, market.men, market.women, counts)
        if shares:
            heads, supply = (array.reshape(4, 2, 2) for array in (counts.heads, market.population.supply))
            supply = heads * (supply.sum(2) / heads.sum(2))[..., None]
            other = replace(other, population=Population(counts.heads, supply.reshape(4, 4)))
        return estimate(other, 3, fit).parameters.flat

    for kind in ("husbands", "single", "outside"):
        for cell, households in np.ndenumerate(getattr(market.counts, kind)):
            step = 1e-3 * households
            variance += households * ((refit(kind, cell, step) - refit(kind, cell, -step)) / (2 * step)) ** 2
    np.testing.assert_allclose(
        fit.se_couples.flat[fit.free.flat], np.sqrt(variance)[fit.free.flat], rtol=5e-3
    )
