"""Estimation recovers known parameters, and the sandwich measures its spread."""

import numpy as np
import pandas as pd
import pytest

from repl_added_worker import (
    estimate,
    policy_effects,
    predicted_moments,
    published_parameters,
    simulate_panel,
    standard_errors,
)
from repl_added_worker.model import catalogue
from repl_added_worker.model.estimation import Criterion, free_parameters
from repl_added_worker.model.experiments import switched_couple
from repl_added_worker.model.standard_errors import covariance, with_derived
from repl_core import InputError

RATES = ["lambda_h", "theta_h", "lambda_w", "theta_w"]


def test_estimation_recovers_the_parameters_of_a_simulated_panel(with_wealth):
    # The survey records a wage of 0 where the model records b, so b is kept small.
    truth = with_wealth.changed(p2=0, b_h=5)
    panel = simulate_panel(truth, 8000, seed=5)
    start = truth.changed(lambda_h=0.11, theta_h=0.008, lambda_w=0.05, theta_w=0.007, mu_h2=6.3)
    found = estimate(panel, start, [*RATES, "mu_h2"], paths=24_000, bootstrap=200)
    assert found.converged
    assert found.criterion < found.start_criterion / 2
    for name in RATES:
        assert found.parameters[name] == pytest.approx(truth[name], rel=0.08)
    assert found.parameters.mu_h2 == pytest.approx(truth.mu_h2, abs=0.05)


def test_shares_are_recovered_and_stay_shares(without_wealth):
    truth = without_wealth.changed(b_h=5, b_w=5, p2=0.5, p3=0.5)
    panel = simulate_panel(truth, 6000, seed=1)
    found = estimate(panel, truth.changed(p2=0.2, p3=0.3), "shares", paths=60_000, bootstrap=200).parameters
    assert found.p2 == pytest.approx(0.5, abs=0.1)
    assert found.p1 == 0 <= found.p4


@pytest.mark.slow
def test_the_sandwich_matches_the_spread_of_estimates_over_samples(without_wealth):
    truth, free = without_wealth.changed(b_h=5, b_w=5, p2=0, p3=0), ["theta_h", "lambda_w"]
    panels = [simulate_panel(truth, 3000, seed=100 + n) for n in range(40)]
    how = {"paths": 30_000, "bootstrap": 150}
    found = [estimate(panel, truth, free, seed=n, **how).parameters for n, panel in enumerate(panels)]
    stated = pd.DataFrame([standard_errors(panels[n], found[n], free, **how) for n in range(4)]).mean()
    for name in free:
        assert 0.65 < stated[name] / np.std([values[name] for values in found], ddof=1) < 1.4


def test_covariances_are_those_of_a_regression():
    rng = np.random.default_rng(1)
    design, spread = rng.normal(size=(50, 3)) * [1e-6, 1, 1e6], np.diag(rng.random(50))
    derivatives = pd.DataFrame(design, columns=["a", "b", "c"]).assign(idle=0.0)
    bread = np.linalg.inv(design.T @ design)
    np.testing.assert_allclose(covariance(derivatives), bread, rtol=1e-6)
    np.testing.assert_allclose(
        covariance(derivatives, spread), bread @ design.T @ spread @ design @ bread, rtol=1e-6
    )
    assert list(covariance(derivatives.assign(twin=2 * derivatives.b))) == ["a", "c"]


def test_the_error_of_the_last_share_adds_the_covariances(without_wealth):
    matrix = pd.DataFrame([[4.0, -1.5], [-1.5, 8.0]], ["p2", "p3"], ["p2", "p3"])
    assert with_derived(without_wealth, matrix) == pytest.approx({"p2": 2, "p3": 8**0.5, "p4": 3})


def test_the_criterion_skips_zeros_and_replaces_empty_variances():
    moments, variances = np.zeros((2, len(catalogue.NAMES)))
    moments[[0, 1, 4]], variances[0] = (0.1, 0.2, 1000), 0.5
    criterion = Criterion.of(moments, variances, has_wealth=True)
    assert criterion.at(moments + 1) == pytest.approx(1 / 0.5 + 1 / 0.16 + 1 / 1000**2)


def test_groups_leave_out_what_a_model_lacks():
    counts = {
        model: len(free_parameters(published_parameters(model), ["all"])) for model in ("1hc", "1uc", "1hca")
    }
    assert counts == {"1hc": 24, "1uc": 23, "1hca": 17}


def test_the_wife_takes_her_own_husbands_offers_or_the_mens_leisure(with_wealth):
    everything = switched_couple(with_wealth, "everything", 2)
    assert everything.wife[:-1] == everything.husband[:-1]
    wife = switched_couple(with_wealth, "market_leisure", 2).wife
    assert (wife.mu, wife.leisure, wife.transfer) == (
        with_wealth.mu_h1,
        with_wealth.leisure_h2,
        with_wealth.b_w,
    )


def test_wives_work_more_when_husbands_risk_layoff(panel, with_wealth):
    effects = policy_effects(panel, with_wealth, jobs=2, paths=60_000)
    assert effects.layoff_h.nonemployment_h > 3
    assert effects.layoff_h.nonemployment_w < 0
    assert effects.base.ee == pytest.approx(
        100 * predicted_moments(panel, with_wealth, paths=60_000)["status.ee"]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"free": "lamda_h"}, "lambda_h"),
        ({"free": "s"}, "nothing to estimate"),
        ({"path": 5}, "paths"),
        ({"paths": 0}, "at least"),
    ],
)
def test_mistakes_in_python_are_named(panel, without_wealth, arguments, message):
    with pytest.raises(InputError, match=message):
        estimate(panel, without_wealth, **arguments)
