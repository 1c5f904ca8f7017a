import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import InputError
from repl_core.solvers.milp import Options, Program, Status, solve

INF = np.inf


@pytest.fixture(params=["scip", "highs"], scope="module")
def solver(request):
    pytest.importorskip({"scip": "pyscipopt", "highs": "highspy"}[request.param])
    return request.param


def knapsack(values, weights, room):
    size = len(values)
    return Program(-np.array(values), [weights], [-INF], [room], [0] * size, [1] * size, [True] * size)


def market_split(rows=6, columns=50):
    """Cornuéjols and Dawande's family, which branch and bound cannot settle quickly."""
    matrix = np.random.default_rng(0).integers(0, 100, (rows, columns))
    half = matrix.sum(axis=1) // 2
    return Program(np.zeros(columns), matrix, half, half, [0] * columns, [1] * columns, [True] * columns)


@given(st.integers(0, 10**6), st.booleans())
def test_knapsacks_match_enumeration(solver, seed, light):
    values, weights = np.random.default_rng(seed).integers(1, 30, (2, 7))
    choices = np.array(list(itertools.product([0, 1], repeat=7)))
    solution = solve(knapsack(values, weights, 40), Options(solver, light=light))
    assert solution.status is Status.OPTIMAL
    assert -solution.objective == (choices @ values)[choices @ weights <= 40].max()
    assert set(solution.x) <= {0, 1}


def test_variables_may_be_negative_and_rows_two_sided(solver):
    program = Program(
        [1, 1], [[1, -1], [0, 1], [1, 1]], [0.5, -2.5, -INF], [1, INF, INF], [-INF] * 2, [INF] * 2, [0, 1]
    )
    assert solve(program, Options(solver)).x == pytest.approx([-1.5, -2])


def test_infeasible_only_in_whole_numbers(solver):
    for integer, status in ((True, Status.INFEASIBLE), (False, Status.OPTIMAL)):
        solution = solve(Program([1], [[2]], [1], [1], [0], [5], [integer]), Options(solver))
        assert solution.status is status
        assert (solution.x is None) == integer


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_time_limit_is_undecided(solver, seconds):
    solution = solve(market_split(), Options(solver, time_limit=seconds))
    assert (solution.status, solution.x) == (Status.UNDECIDED, None)
    assert "time" in solution.message


def test_unbounded_is_neither_optimal_nor_infeasible(solver):
    program = Program([-1, 0], [[1, -1]], [0], [INF], [0, 0], [INF, 3], [True, True])
    assert solve(program, Options(solver)).status is Status.UNDECIDED


def test_the_tolerance_reaches_the_solver(solver):
    program = Program([0, 0], [[1, 1]], [1 + 1e-5], [INF], [0, 0], [0.5, 0.5], [False, False])
    assert solve(program, Options(solver, feasibility_tolerance=1e-8)).status is Status.INFEASIBLE
    assert solve(program, Options(solver, feasibility_tolerance=1e-3)).status is Status.OPTIMAL


def test_degenerate_programs(solver):
    def status(*parts):
        return solve(Program(*parts), Options(solver)).status

    assert status([1], np.zeros((0, 1)), [], [], [2], [3], [False]) is Status.OPTIMAL
    assert status([1], np.zeros((0, 1)), [], [], [3], [2], [False]) is Status.INFEASIBLE
    assert status([1], [[0]], [1], [2], [0], [1], [False]) is Status.INFEASIBLE
    assert status([], np.zeros((1, 0)), [0], [1], [], [], []) is Status.OPTIMAL
    assert status([], np.zeros((1, 0)), [1], [2], [], [], []) is Status.INFEASIBLE


def test_threads_give_the_serial_answers(solver):
    programs = [knapsack(*np.random.default_rng(seed).integers(1, 99, (2, 20)), 400) for seed in range(12)]

    def best(program):
        return solve(program, Options(solver)).objective

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(best, programs)) == list(map(best, programs))


def test_mistakes_are_named(monkeypatch):
    with pytest.raises(ValueError, match="upper must hold 1"):
        Program([1], [[1]], [0], [1], [0], [1, 2], [False])
    with pytest.raises(ValueError, match="finite"):
        Program([1], [[np.nan]], [0], [1], [0], [1], [False])
    with pytest.raises(InputError, match="Did you mean highs"):
        solve(knapsack([1], [1], 1), Options("high"))
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(InputError, match="pip install highspy"):
        solve(knapsack([1], [1], 1), Options("highs"))


def test_importing_loads_no_solver():
    code = "import sys, repl_core.solvers.milp; print({'pyscipopt', 'highspy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_highs_shares_a_process_with_the_users_own_solves():
    highspy = pytest.importorskip("highspy")

    def users_solve(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run()

    program = Program([-1.0], [[2.0]], [0], [7], [0], [9], [True])
    for threads in (2, 3):
        assert users_solve(threads) == highspy.HighsStatus.kOk
        found = solve(program, Options(solver="highs"))
        assert (found.status, found.objective) == (Status.OPTIMAL, -3)
