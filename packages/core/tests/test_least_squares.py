"""The least-squares adapter: right answers, bounds, infeasible points, stopping and resuming."""

import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from repl_core import Context, InputError
from repl_core.solvers.least_squares import SearchOptions, minimise_squares

FREE = (np.full(2, -np.inf), np.full(2, np.inf))
TIGHT = SearchOptions(max_iterations=200, step_tolerance=1e-6, gain_tolerance=1e-12)


def each(function):
    return lambda points: [function(x) for x in points]


def valley(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


class Remembering(Context):
    def __init__(self):
        super().__init__()
        self.saved, self.said = {}, []

    def save(self, name, value):
        self.saved[name] = value

    def load(self, name):
        return self.saved.get(name)

    def say(self, message):
        self.said.append(message)


def test_a_linear_problem_gives_the_regression_coefficients():
    rng = np.random.default_rng(1)
    design, outcome = rng.normal(size=(30, 2)) * [1, 1000], rng.normal(size=30)
    found = minimise_squares(each(lambda x: design @ x - outcome), np.zeros(2), np.array([0.1, 1e-4]), FREE)
    np.testing.assert_allclose(found.x, np.linalg.lstsq(design, outcome)[0], rtol=1e-6)
    assert found.converged
    assert found.start_criterion == pytest.approx(outcome @ outcome)
    assert found.criterion == pytest.approx(found.residuals @ found.residuals)


def test_it_follows_a_curved_valley():
    found = minimise_squares(each(valley), np.array([-1.2, 1]), np.full(2, 1e-4), FREE, TIGHT)
    np.testing.assert_allclose(found.x, [1, 1], atol=1e-4)


def test_wide_steps_cross_a_staircase():
    stairs = each(lambda x: np.floor(100 * x) / 100 - [3, -2])
    found = minimise_squares(stairs, np.zeros(2), np.full(2, 0.2), FREE)
    np.testing.assert_allclose(found.x, [3, -2], atol=0.02)


@pytest.mark.parametrize("start", [[0.5, 0.5], [0.0, 1.0], [1.0, 0.0]])
def test_no_point_is_outside_the_bounds(start):
    def inside(x):
        assert ((x >= 0) & (x <= 1)).all()
        return x - [2, 0.25]

    found = minimise_squares(each(inside), np.array(start), np.full(2, 0.05), (np.zeros(2), np.ones(2)))
    np.testing.assert_allclose(found.x, [1, 0.25], atol=0.01)


@pytest.mark.parametrize("refusal", [None, np.full(2, np.nan)])
def test_an_infeasible_point_loses(refusal):
    fenced = each(lambda x: x - [2, 0] if x[0] <= 1 else refusal)
    found = minimise_squares(fenced, np.zeros(2), np.full(2, 0.1), FREE)
    assert 0.95 < found.x[0] <= 1


def test_a_parameter_without_effect_stays():
    found = minimise_squares(each(lambda x: np.array([x[0] - 1, 2])), np.zeros(2), np.full(2, 0.1), FREE)
    np.testing.assert_allclose(found.x, [1, 0], atol=1e-3)
    assert found.without_effect == (1,)
    assert "does not depend on free parameter 2" in found.message


@pytest.mark.parametrize("misfit", [0, 30, 1e4, 1e9])
@pytest.mark.parametrize("step", [1e-7, 0.01, 5])
def test_a_moment_that_cannot_be_fitted_does_not_end_the_search(misfit, step):
    found = minimise_squares(each(lambda x: np.r_[x - 3, misfit]), np.zeros(2), np.full(2, step), FREE)
    assert found.converged
    np.testing.assert_allclose(found.x, 3, atol=0.02 * step + 1e-6)


@pytest.mark.parametrize(
    "flat",
    [
        lambda x: np.array([3.0, 4.0]),
        lambda x: np.zeros(2),
        lambda x: 3 + 1e-9 * np.random.default_rng(zlib.crc32(x.tobytes())).normal(size=5),
        lambda x: np.array([(3 + x[0]) - x[0], 4.0]),
        lambda x: np.array([np.cos(x[0]), np.sin(x[0])]),
        lambda x: None if x.any() else np.ones(2),
    ],
)
def test_a_flat_criterion_has_no_estimate(flat):
    found = minimise_squares(each(flat), np.zeros(2), np.full(2, 0.01), FREE)
    assert not found.converged
    assert "no estimate" in found.message


def test_stairs_wider_than_the_step_are_not_taken_for_flat():
    stairs = each(lambda x: np.round(2 * x) / 2 - [3, -2])
    found = minimise_squares(stairs, np.zeros(2), np.full(2, 0.01), FREE)
    assert (found.converged, found.criterion) == (True, 0)


def test_steps_that_are_too_wide_still_reach_the_bottom_of_a_valley():
    found = minimise_squares(each(valley), np.array([-1.2, 1]), np.full(2, 0.2), FREE)
    np.testing.assert_allclose(found.x, 1, atol=0.02)


def test_tolerances_of_zero_still_end():
    options = SearchOptions(step_tolerance=0, gain_tolerance=0)
    found = minimise_squares(
        each(lambda x: np.r_[x**2 - 2, x[0]]), np.ones(2), np.full(2, 0.01), FREE, options
    )
    np.testing.assert_allclose(found.x**2, [1.5, 2], atol=1e-4)


def test_a_maximum_is_not_a_minimum():
    found = minimise_squares(each(lambda x: x**2 - 1), np.zeros(2), np.full(2, 0.01), FREE)
    np.testing.assert_allclose(abs(found.x), 1, atol=1e-3)


def test_it_slides_along_a_wall_of_infeasible_points():
    fenced = each(lambda x: x - [9, 5] if x[0] <= 1 else None)
    found = minimise_squares(fenced, np.zeros(2), np.full(2, 0.01), FREE)
    assert found.converged
    np.testing.assert_allclose(found.x, [1, 5], atol=0.01)


def test_bounds_may_be_closer_than_a_step_or_equal():
    bounds = np.array([0, 2.0]), np.array([0.01, 2.0])
    found = minimise_squares(each(lambda x: x - 0.007), np.array([0, 2.0]), np.full(2, 0.1), bounds)
    assert (found.converged, found.without_effect) == (True, ())
    np.testing.assert_allclose(found.x, [0.007, 2])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 5))
def test_a_bounded_linear_problem_of_any_scale_is_solved(seed, size):
    random = np.random.default_rng(seed)
    design, outcome = random.normal(size=(12, size)), 3 * random.normal(size=12)
    units = 10.0 ** random.integers(-6, 7, size)
    problem = each(lambda x: design @ (x / units) - outcome), np.zeros(size), 0.01 * units, (-units, units)
    found = minimise_squares(*problem)
    assert found.converged
    assert found.criterion == pytest.approx(2 * lsq_linear(design, outcome, (-1, 1), "bvls").cost, rel=1e-5)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from(["smooth", "noisy", "stairs"]))
def test_a_restart_from_a_converged_search_gains_nothing(seed, kind):
    random = np.random.default_rng(seed)
    mix, misfit = random.normal(size=(20, 3)), random.normal(size=20)

    def residuals(x):
        smooth = 20 * np.arcsinh(mix @ x) + misfit
        noise = 0.2 * np.random.default_rng(zlib.crc32(x.tobytes())).normal(size=20)
        return {"smooth": smooth, "noisy": smooth + noise, "stairs": np.round(smooth) + misfit / 9}[kind]

    rest = np.full(3, 0.02), (np.full(3, -5.0), np.full(3, 5.0))
    found = minimise_squares(each(residuals), random.uniform(-2, 2, 3), *rest)
    again = minimise_squares(each(residuals), found.x, *rest)
    assert (found.converged, again.converged, again.iterations) == (True, True, 0)
    assert again.criterion == found.criterion
    np.testing.assert_allclose(found.x, np.linalg.lstsq(20 * mix, -misfit)[0], atol=0.03)


def test_a_bad_start_is_refused():
    with pytest.raises(InputError, match="infeasible"):
        minimise_squares(each(lambda x: None), np.zeros(2), np.ones(2), FREE)
    with pytest.raises(InputError, match="bounds"):
        minimise_squares(each(valley), np.zeros(2), np.ones(2), (np.ones(2), np.full(2, 2)))


def test_running_out_of_iterations_is_not_convergence():
    options = SearchOptions(max_iterations=2)
    found = minimise_squares(each(valley), np.array([-1.2, 1]), np.full(2, 1e-2), FREE, options)
    assert (found.converged, found.iterations) == (False, 2)
    assert "unconverged" in found.message


def test_converging_in_the_last_iteration_allowed_is_convergence():
    problem = (each(lambda x: np.append(x - 1, 5)), np.zeros(2), np.full(2, 0.5), FREE)
    needed = minimise_squares(*problem).iterations
    assert minimise_squares(*problem, SearchOptions(max_iterations=needed)).converged


def test_it_stops_when_good_enough():
    options = SearchOptions(good_enough=1.0)
    found = minimise_squares(each(valley), np.array([-1.2, 1]), np.full(2, 1e-2), FREE, options)
    assert found.converged
    assert 1e-6 < found.criterion <= 1


def test_each_improvement_is_announced():
    seen = []
    problem = (each(valley), np.array([-1.2, 1]), np.full(2, 1e-2), FREE)
    found = minimise_squares(*problem, on_improvement=lambda x, criterion: seen.append((x, criterion)))
    assert (np.diff([criterion for _, criterion in seen]) < 0).all()
    np.testing.assert_array_equal(seen[-1][0], found.x)


def test_a_resumed_search_repeats_no_work_and_ends_in_the_same_place():
    calls, context = [], Remembering()

    def counted(points, limit=np.inf):
        if len(calls) >= limit:
            raise KeyboardInterrupt
        calls.extend(x.tobytes() for x in points)
        return [valley(x) for x in points]

    problem = (np.array([-1.2, 1]), np.full(2, 1e-2), FREE)
    with pytest.raises(KeyboardInterrupt):
        minimise_squares(lambda points: counted(points, 12), *problem, context=context)
    resumed = minimise_squares(counted, *problem, context=context)
    unbroken = minimise_squares(each(valley), *problem)
    np.testing.assert_array_equal(resumed.x, unbroken.x)
    assert len(calls) == len(set(calls)) == unbroken.evaluations
    assert "after iteration 1" in " ".join(context.said)
