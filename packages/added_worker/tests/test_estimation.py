"""Estimation recovers known parameters, and the sandwich measures its spread."""

import doctest
import inspect
import typing

import numpy as np
import pandas as pd
import pytest

from repl_added_worker import (
    api,
    estimate,
    policy_effects,
    predicted_moments,
    published_parameters,
    simulate_panel,
    standard_errors,
)
from repl_added_worker.claims import FAULTS
from repl_added_worker.model import catalogue
from repl_added_worker.model.criterion import Criterion
from repl_added_worker.model.estimation import free_parameters
from repl_added_worker.model.experiments import switched_couple
from repl_added_worker.model.method import Measure, Method
from repl_added_worker.model.standard_errors import covariance, with_derived
from repl_added_worker.settings import ModelOptions, Options, Settings
from repl_core import DataWarning, InputError, corrections, run

pytestmark = pytest.mark.filterwarnings("ignore:These estimates are biased")
RATES = ["lambda_h", "theta_h", "lambda_w", "theta_w"]


def test_the_corrected_estimator_recovers_rates_and_transfers(without_wealth):
    truth, free = without_wealth, [*RATES, "b_h", "b_w"]
    panel, how = (
        simulate_panel(truth, 3000, seed=5, corrected=True),
        {"corrected": True, "paths": 12_000, "bootstrap": 100},
    )
    found = estimate(panel, truth.changed(lambda_h=0.08, theta_h=0.01, b_h=200), free, **how)
    errors = standard_errors(panel, found.parameters, free, **how)
    assert found.converged
    assert found.criterion < found.start_criterion / 2
    for name in free:
        assert (
            abs(found.parameters[name] - truth[name])
            < 3 * errors[name]
            < (truth[name] if "b_" in name else truth[name] / 4)
        )


def test_the_authors_estimator_warns_that_it_is_biased_and_is(without_wealth):
    panel = simulate_panel(without_wealth, 3000, seed=5)
    with pytest.warns(DataWarning, match=r"biased.*corrected=True"):
        found = estimate(panel, without_wealth, "b_h", paths=9000, bootstrap=100)
    assert found.parameters.b_h < 0.8 * without_wealth.b_h


def test_estimation_recovers_the_parameters_of_a_model_with_wealth(with_wealth):
    truth, how = with_wealth.changed(p2=0), {"corrected": True, "wage_points": 12}
    panel = simulate_panel(truth, 3000, seed=5, **how)
    found = estimate(
        panel, truth.changed(theta_w=0.007, mu_h2=6.3), ["theta_w", "mu_h2"], paths=6000, bootstrap=100, **how
    )
    assert found.converged
    assert found.parameters.theta_w == pytest.approx(truth.theta_w, rel=0.15)
    assert found.parameters.mu_h2 == pytest.approx(truth.mu_h2, abs=0.1)


def test_shares_are_recovered_and_stay_shares(without_wealth):
    truth = without_wealth.changed(b_h=5, b_w=5, p2=0.5, p3=0.5)
    panel = simulate_panel(truth, 6000, seed=1)
    found = estimate(panel, truth.changed(p2=0.2, p3=0.3), "shares", paths=30_000, bootstrap=200).parameters
    assert found.p2 == pytest.approx(0.5, abs=0.1)
    assert found.p1 == 0 <= found.p4


@pytest.mark.slow
def test_the_sandwich_matches_the_spread_of_estimates_over_samples(without_wealth):
    truth, free, how = (
        without_wealth,
        ["theta_h", "lambda_w"],
        {"corrected": True, "paths": 5000, "bootstrap": 150},
    )
    panels = [simulate_panel(truth, 1000, seed=100 + n, corrected=True) for n in range(30)]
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
    how = {"paths": 30_000, "wage_points": 34}
    effects = policy_effects(panel, with_wealth, jobs=2, **how)
    assert effects.layoff_h.nonemployment_h > 3
    assert effects.layoff_h.nonemployment_w < 0
    assert effects.base.ee == pytest.approx(100 * predicted_moments(panel, with_wealth, **how)["status.ee"])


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


def test_a_user_s_experiment_adds_to_the_parameters_or_replaces_them(panel, without_wealth):
    own = {
        "added": {"theta_h": 0.01},
        "replaced": without_wealth.changed(theta_h=without_wealth.theta_h + 0.01),
    }
    found, paper = (policy_effects(panel, without_wealth, chosen, paths=3000) for chosen in (own, None))
    assert found.added.tolist() == found.replaced.tolist() == paper.layoff_h.tolist()


@pytest.mark.parametrize(
    ("experiments", "message"),
    [
        ({"x": {"teta_h": 0.1}}, "theta_h"),
        ({"x": {"theta_h": 2}}, "x is infeasible"),
        ({"theta_h": 0.1}, "what it adds"),
    ],
)
def test_a_bad_experiment_is_refused(panel, without_wealth, experiments, message):
    with pytest.raises(InputError, match=message):
        policy_effects(panel, without_wealth, experiments)


def test_the_typed_options_are_the_settings():
    settings, options = typing.get_type_hints(Settings), typing.get_type_hints(Options)
    assert options == {name: settings[name] for name in options}
    assert set(settings) - set(options) == {
        "models",
        "param",
        "estimates",
        "free",
        "errors",
        "variables",
        "solution_stride",
    }
    assert (Method.of(Settings()), Measure.of(Settings())) == (Method(), Measure())
    assert set(ModelOptions.__annotations__) == set(Method.names())
    assert all(name in inspect.getsource(api) for name in options)


@pytest.mark.slow
def test_the_examples_in_the_docstrings_are_true():
    assert doctest.testmod(api).failed == 0


@pytest.mark.slow
def test_the_corrected_added_worker_effect_is_that_of_a_separate_solver(shared, tmp_path):
    settings = corrections(FAULTS) | {"models": "1hc,1uc"}
    found = run(
        "added_worker",
        data=shared / "papers/added_worker/data",
        out=tmp_path,
        only=["policy"],
        jobs=1,
        settings=settings,
    ).results
    assert found["policy.1hc.layoff_h.nonemployment_w"] == pytest.approx(-0.75, abs=0.15)
    assert found["policy.1hc.layoff_h.wealth"] == pytest.approx(4100, abs=900)
    assert found["policy.1uc.layoff_h.nonemployment_w"] == pytest.approx(-6.55, abs=1.3)
