"""The least-squares adapter: right answers, bounds, infeasible points, stopping and resuming."""

import numpy as np
import pytest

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
