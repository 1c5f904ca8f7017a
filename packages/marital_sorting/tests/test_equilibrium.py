"""The equilibrium against the paper's equations, written out afresh."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_marital_sorting.model.estimation import equilibrium_at
from repl_marital_sorting.model.parameters import Parameters
from repl_marital_sorting.model.scenarios import predict

conformity = st.just((0, 0, 0)) | st.tuples(*[st.floats(-3, 0.9)] * 3)
sizes = st.tuples(*[st.integers(1, 4)] * 3)


@given(sizes, conformity, st.floats(-10, 10), st.integers(0, 1000))
def test_solution_meets_the_papers_equations(size, phi, level, seed):
    (regions, men, women), rng = size, np.random.default_rng(seed)
    zeta, omega, rho = (
        rng.normal(level, 2, (men, women)),
        rng.normal(-1, 2, men + women),
        rng.normal(size=regions),
    )
    h = rng.lognormal(0, 2, (regions, men + women))
    shares = equilibrium_at(Parameters(zeta, omega, rho, np.array(phi, float)), h).probabilities
    (phi_m, phi_f, phi_0), (s, t) = phi, np.hsplit(shares.single, [men])
    odds = h[:, None, men:] / h[:, :men, None]
    inside = (
        np.exp(zeta + rho[:, None, None]) * s[..., None] ** (1 - phi_0) * t[:, None] * odds ** (1 - phi_f)
    )
    np.testing.assert_allclose(shares.husbands, inside ** (1 / (2 - phi_m - phi_f)), rtol=1e-9)
    np.testing.assert_allclose(shares.wives, shares.husbands / odds, rtol=1e-12)
    outside = (
        (np.exp(omega[:men]) * s ** (1 - phi_0)) ** (1 / (1 - phi_m)),
        (np.exp(omega[men:]) * t) ** (1 / (1 - phi_f)),
    )
    np.testing.assert_allclose(shares.outside, np.hstack(outside), rtol=1e-9)
    np.testing.assert_allclose(shares.heads, 1, atol=2e-12, rtol=0)


@pytest.mark.parametrize("gain", [-30, 0, 4, 60])
def test_one_type_a_side_has_the_logistic_closed_form(gain):
    parameters = Parameters(np.full((1, 1), gain), np.full(2, -np.inf), np.zeros(1), np.zeros(3))
    married = equilibrium_at(parameters, np.ones((1, 2))).couples.item()
    assert married == pytest.approx(1 / (1 + np.exp(-gain / 2)), rel=1e-11)


def test_strong_sorting_with_few_singles_is_solved():
    surplus = 20 - 3.0 * np.abs(np.subtract.outer(np.arange(60), np.arange(60)))
    parameters = Parameters(surplus, np.full(120, -np.inf), np.zeros(1), np.zeros(3))
    shares = equilibrium_at(parameters, np.random.default_rng(0).uniform(1, 2, (1, 120))).probabilities
    np.testing.assert_allclose(shares.heads, 1, atol=2e-12, rtol=0)


@pytest.mark.parametrize("phi", [(0, 0, 0), (0.3, 0.2, 0.1)])
def test_an_absent_type_is_as_if_it_were_not_listed(simulate, phi):
    truth, market = simulate(regions=1, phi=phi)
    supply = market.population.supply * [0, 1, 1, 1, 1]
    smaller = Parameters(truth.surplus[1:], truth.outside[1:], truth.region, truth.conformity)
    with_gap = equilibrium_at(truth, supply)
    np.testing.assert_allclose(
        with_gap.couples[:, 1:], equilibrium_at(smaller, supply[:, 1:]).couples, rtol=1e-10
    )
    assert with_gap.probabilities.heads[0, 0] == 0


def test_only_the_authors_scenario_moves_at_unchanged_supplies(simulate):
    truth, market = simulate()
    supply = market.population.supply
    fitted = equilibrium_at(truth, supply)
    gaps = {
        norms: np.abs(predict(truth, fitted, supply, norms).log_single - fitted.log_single).max()
        for norms in ("current", "fixed", "fixed_original")
    }
    assert max(gaps["current"], gaps["fixed"]) < 1e-10 < 0.01 < gaps["fixed_original"]
