"""Known parameters are recovered, intervals cover, and what the data cannot tell is explained."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repl_core import Context
from repl_marital_sorting.exhibits.coverage import coverage
from repl_marital_sorting.model.estimation import (
    Estimate,
    Failure,
    equilibrium_at,
    estimate,
    estimate_in_turn,
)
from repl_marital_sorting.model.market import Counts, Market, Population
from repl_marital_sorting.model.simulation import refits


def with_counts(market, couples=None, single=None, outside=None):
    given = zip((couples, couples, single, outside), vars(market.counts).values(), strict=True)
    counts = Counts(*(old if new is None else new for new, old in given))
    return Market.of_counts(market.regions, market.men, market.women, counts)


@pytest.mark.parametrize(
    "design",
    [
        {},
        {"shares": True},
        {"phi": (-2.0, 0.8, 0.6)},
        {"phi": (0.9, -1.0, -3.0)},
        {"regions": 3, "men": 30, "women": 20},
        {"regions": 60, "men": 1, "women": 2},
        {"people": 1e-2},
        {"people": 1e10},
    ],
    ids=str,
)
def test_expected_counts_give_back_the_parameters(simulate, design):
    truth, market = simulate(noise=False, **design)
    np.testing.assert_allclose(estimate_in_turn(market, 3).parameters.flat, truth.flat, atol=5e-4)


def test_a_sample_gives_them_back_within_its_standard_errors(simulate):
    truth, market = simulate(regions=11, men=6, women=6)
    fit = estimate_in_turn(market, 3)
    assert np.nanmax(np.abs(fit.parameters.flat - truth.flat) / fit.se_couples.flat) < 3.5
    assert (fit.n_parameters, fit.wald.df) == (61, 3)


def test_the_closed_form_of_one_region_equals_newtons_method(simulate):
    _, market = simulate(regions=1, men=4, women=5)
    heads = market.population.heads
    closed, newton = (
        estimate(market, 1),
        estimate(replace(market, population=Population(heads, heads / 7)), 1),
    )
    assert closed.covariances is None and newton.covariances is not None
    for part in ("parameters", "se", "se_couples"):
        np.testing.assert_allclose(getattr(closed, part).flat, getattr(newton, part).flat, rtol=1e-7)
    assert closed.loglik == pytest.approx(newton.loglik, rel=1e-11)


def test_another_reference_region_only_shifts_the_gains(simulate):
    _, market = simulate()
    one, other = (estimate_in_turn(replace(market, reference=at), 3) for at in (0, 3))
    assert one.loglik == pytest.approx(other.loglik, abs=1e-5)
    np.testing.assert_allclose(
        other.parameters.surplus, one.parameters.surplus + one.parameters.region[3], atol=1e-4
    )


@pytest.mark.parametrize("samples", [150, pytest.param(1500, marks=pytest.mark.slow)])
def test_couple_level_intervals_cover_and_the_papers_do_not(simulate, samples):
    _, market = simulate(regions=6, phi=(0, 0, 0), people=3e3)
    fits = estimate(market, 1), estimate(market, 2), None
    found = coverage(market, *fits, refits(market, *fits, samples, 1, Context())).results
    for group in ("surplus", "outside", "region"):
        assert found[f"coverage.{group}.couples"] == pytest.approx(0.95, abs=0.4 / samples**0.5)
    assert found["coverage.surplus.paper"] < 0.92


def test_a_choice_that_nobody_makes_is_closed(simulate):
    _, market = simulate()
    couples = market.counts.husbands * [[0, 1], [1, 1], [1, 1]]
    fit = estimate(with_counts(market, couples, outside=0 * market.counts.outside), 2)
    assert fit.n_parameters == 5 + 4
    assert fit.parameters.surplus[0, 0] == -np.inf and np.isnan(fit.reported.surplus[0, 0])


def test_a_region_without_couples_has_no_effect_to_estimate(simulate):
    _, market = simulate()
    market = with_counts(market, market.counts.husbands * np.array([1, 1, 0, 1, 1])[:, None, None])
    assert isinstance(estimate(market, 1), Estimate)
    assert "region effects of r2 are not identified" in estimate(market, 2).reason


def test_a_region_without_singles_runs_off(simulate):
    _, market = simulate()
    kept = np.array([1, 1, 0, 1, 1])[:, None]
    market = with_counts(market, single=market.counts.single * kept, outside=market.counts.outside * kept)
    assert "region.r2" in estimate_in_turn(market, 2).reason


@pytest.mark.parametrize("differ", [0.0, 0.5])
def test_conformity_needs_supplies_that_differ(simulate, differ):
    truth, market = simulate()
    supply = np.tile(market.population.supply[0], (5, 1))
    truth = replace(truth, region=differ * truth.region, outside=np.full(5, -np.inf))
    counts = equilibrium_at(truth, supply).counts(supply)
    outcome = estimate_in_turn(with_counts(market, counts.husbands, counts.single, counts.outside), 3)
    assert "conformity terms are not identified" in outcome.reason


def test_a_likelihood_that_rises_to_the_edge_has_no_maximum(simulate):
    _, market = simulate()
    # Couples fall where women are left over, which no admissible conformity can produce.
    men, women = np.hsplit(market.counts.single, [3])
    couples = 50 * men[:, :, None] * (women.mean() / women[:, None, :]) ** 0.3 / 100
    assert "has no maximum" in estimate_in_turn(with_counts(market, couples), 3).reason


@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(st.tuples(*[st.integers(1, 4)] * 3), st.floats(0.3, 30), st.integers(0, 10_000))
def test_any_sparse_table_gives_a_maximum_or_a_reason(size, mean, seed):
    (regions, men, women), rng = size, np.random.default_rng(seed)
    shapes = (regions, men, women), (regions, men + women), (regions, men + women)
    couples, single, outside = (
        rng.poisson(mean * rng.exponential(size=shape)).astype(float) for shape in shapes
    )
    market = Market.of_counts(
        *(tuple(map(str, range(n))) for n in size), Counts(couples, couples, single, outside)
    )
    market, before = replace(market, reference=int(np.argmax(market.populated))), None
    for specification in (1, 2, 3) if market.populated.sum() > 1 else (1,):
        fit = estimate(market, specification, before)
        if not isinstance(fit, Failure):
            assert np.isfinite(
                [part.flat[fit.free.flat] for part in (fit.parameters, fit.se, fit.se_couples)]
            ).all()
            assert (fit.parameters.conformity < 1).all()
            assert not isinstance(before, Estimate) or fit.loglik > before.loglik - 1e-7
        before = fit
