"""The model as the paper states it, in loops and with no regard for speed. The package is held to it."""

import math

import numpy as np
import pytest
from scipy import optimize

from repl_marital_sorting.model.estimation import equilibrium_at, estimate_in_turn
from repl_marital_sorting.model.likelihood import log_likelihood


def choices(parameters, region, supply, single):
    """Each type's probabilities of each partner and of marrying outside, given the singles rates."""
    zeta, omega, rho = parameters.surplus, parameters.outside, parameters.region[region]
    (phi_m, phi_f, phi_0), (men, women) = parameters.conformity, zeta.shape
    s, t, h_m, h_f = single[:men], single[men:], supply[:men], supply[men:]
    mu_m, mu_f = np.zeros((2, men, women))
    for i in range(men):
        for j in range(women):
            pull = math.exp(zeta[i, j] + rho) * s[i] ** (1 - phi_0) * t[j] * (h_f[j] / h_m[i]) ** (1 - phi_f)
            mu_m[i, j] = pull ** (1 / (2 - phi_m - phi_f))
            mu_f[i, j] = mu_m[i, j] * h_m[i] / h_f[j]
    o_m = [(math.exp(omega[i]) * s[i] ** (1 - phi_0)) ** (1 / (1 - phi_m)) for i in range(men)]
    o_f = [(math.exp(omega[men + j]) * t[j]) ** (1 / (1 - phi_f)) for j in range(women)]
    return mu_m, mu_f, np.array(o_m + o_f)


def equilibrium(parameters, region, supply):
    """The singles rates at which every type's probabilities add up to one."""

    def excess(log_single):
        mu_m, mu_f, outside = choices(parameters, region, supply, np.exp(log_single))
        return np.exp(log_single) + outside + np.append(mu_m.sum(axis=1), mu_f.sum(axis=0)) - 1

    return np.exp(optimize.root(excess, np.full(len(supply), -1.0), tol=1e-13).x)


def likelihood(parameters, market):
    """Every man's and every woman's log-probability of the choice that they made."""
    total = 0.0
    for region, supply in enumerate(market.population.supply):
        single = equilibrium(parameters, region, supply)
        mu_m, mu_f, outside = choices(parameters, region, supply, single)
        people = market.counts.in_regions(region)
        total += (people.husbands * np.log(mu_m)).sum() + (people.wives * np.log(mu_f)).sum()
        total += people.single @ np.log(single) + people.outside @ np.log(outside)
    return total


@pytest.mark.parametrize("phi", [(0, 0, 0), (0.3, 0.2, 0.1), (-1, 0.5, -0.5)])
def test_the_package_solves_the_plain_model(simulate, phi):
    truth, market = simulate(phi=phi, shares=True)
    found = equilibrium_at(truth, market.population.supply)
    np.testing.assert_allclose(found.probabilities.single[2], equilibrium(truth, 2, found.supply[2]))
    assert log_likelihood(market.counts, found) == pytest.approx(likelihood(truth, market), rel=1e-10)


def test_the_estimates_are_the_plain_models_maximum(simulate):
    _, market = simulate(shares=True)
    fit = estimate_in_turn(market, 3)
    for nudge in np.diag(1e-3 * fit.free.flat)[fit.free.flat]:
        for values in (fit.parameters.flat + nudge, fit.parameters.flat - nudge):
            assert likelihood(fit.parameters.refilled(values), market) < fit.loglik
