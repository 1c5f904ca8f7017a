"""The search, our reduced program under both solvers, and the paper's own program give the same answers."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core.cpu import CPUTargetOptions

from repl_core.solvers import milp
from repl_togetherness.model import bounds, method, program
from repl_togetherness.model.blocks import children_block, parents_block
from repl_togetherness.model.consistency import examine
from repl_togetherness.model.garp import EPSILON, Verdict
from repl_togetherness.model.method import Inquiry, Method
from repl_togetherness.model.power import verdicts_of_draws
from repl_togetherness.model.prices import grid, prices_in
from repl_togetherness.model.random_choices import random_choices

CELLS = grid([1, 1.25, 1.5])
seeds, solvers = st.integers(0, 10**6), st.sampled_from(["scip", "highs"])


def papers_program(block, weights):
    """Every binary and every row, with one big M."""
    size, big = len(block.upper), 10_000
    binary = size + np.arange(block.base.size).reshape(block.base.shape)
    unit, rows = np.eye(size + binary.size), []
    for m, s, v in np.ndindex(binary.shape):
        gap = block.slope[m, s, v] * (unit[s] - block.relative * unit[v])
        if s != v:
            rows.append((gap - big * unit[binary[m, s, v]], -EPSILON - block.base[m, s, v]))
            rows.append((gap + big * unit[binary[m, v, s]], big - block.base[m, s, v]))
        rows += [
            (unit[binary[m, s, u]] + unit[binary[m, u, v]] - unit[binary[m, s, v]], 1) for u in range(size)
        ]
    matrix, limits = map(np.array, zip(*rows, strict=True))
    upper, cost = np.append(block.upper, np.ones(binary.size)), np.append(-weights, np.zeros(binary.size))
    return milp.Program(
        cost, matrix, limits - np.inf, limits, 0 * upper, upper, np.arange(len(upper)) >= size
    )


def blocks_of(group, cell):
    prices = prices_in(cell, group)
    return parents_block(group, prices), children_block(group, prices)


def assert_same_optimum(block, weights, solver):
    searched, solved = (Inquiry(how).maximise(block, weights) for how in (Method(), Method("milp", solver)))
    assert searched.verdict == solved.verdict != Verdict.UNDECIDED
    if searched.verdict == Verdict.PASS:
        assert weights @ searched.point == pytest.approx(weights @ solved.point, abs=1e-5)


@given(seeds, st.integers(2, 5), st.booleans(), st.sampled_from(CELLS), st.sampled_from([-1.0, 1.0]))
def test_the_search_solves_the_papers_program(random_group, seed, size, coarse, cell, direction):
    weights = np.full(size, direction)
    for block in blocks_of(random_group(seed, size, coarse), cell):
        found = Inquiry(Method()).maximise(block, weights)
        literal = milp.solve(
            papers_program(block, weights), milp.Options(feasibility_tolerance=1e-8, light=True)
        )
        assert (found.verdict == Verdict.PASS) == (literal.status is milp.Status.OPTIMAL)
        if found.verdict == Verdict.PASS:
            assert weights @ found.point == pytest.approx(-literal.objective, abs=1e-3)


@settings(max_examples=120)
@given(seeds, st.integers(1, 10), st.booleans(), st.sampled_from(CELLS), st.integers(-1, 1), solvers)
def test_verdicts_and_optima(random_group, seed, size, coarse, cell, direction, solver):
    weights = direction * np.random.default_rng(seed).random(size)
    for block in blocks_of(random_group(seed, size, coarse), cell):
        assert_same_optimum(block, weights, solver)


@pytest.mark.slow
def test_verdicts_and_optima_at_length(random_group):
    for seed, solver in zip(range(800), itertools.cycle(["scip", "scip", "highs"])):
        size = 2 + seed % 17
        for block in blocks_of(random_group(seed, size, coarse=seed % 4 < 2), CELLS[seed % 5]):
            assert_same_optimum(block, np.full(size, seed // 3 % 3 - 1.0), solver)


@settings(max_examples=10)
@given(seeds, st.booleans(), solvers)
def test_stating_arcs_as_needed_changes_nothing(random_group, seed, coarse, solver):
    group, how = random_group(seed, 6, coarse), Method("milp", solver)
    cells = examine(group, CELLS[:3], Method()).consistent_cells
    solvable = cells and group.most_joint_childcare.any()
    whole = solvable and bounds.joint_hours_if_alike(group, cells, how)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(program, "_LARGEST_STATED_WHOLE", 0)
        assert examine(group, CELLS[:3], how).consistent_cells == cells
        if solvable:
            for name, found in bounds.joint_hours_if_alike(group, cells, how).items():
                assert found == pytest.approx(whole[name], abs=1e-4)


@pytest.mark.parametrize("error", [0, 0.05])
def test_power_shortcuts_match_a_full_examination(random_group, error):
    draws = random_choices(random_group(5, 8), 20, np.random.RandomState(0), childless=False)
    cells = grid([1, 1.5], error=error)
    full = [examine(draws.data_sets(at), cells, Method("milp", "highs")) for at in range(20)]
    expected = [[found.cr for found in full], [found.tcr for found in full]]
    assert set(expected[0]) == {Verdict.FAIL, Verdict.PASS}
    for how in (Method(), Method("milp", "highs")):
        assert verdicts_of_draws(draws, cells, how).tolist() == expected


def test_the_solver_takes_over_when_the_search_gives_up(random_group, monkeypatch):
    draws = random_choices(random_group(5, 8), 10, np.random.RandomState(0), childless=False)
    expected = verdicts_of_draws(draws, CELLS, Method())
    monkeypatch.setattr(method, "_SEARCH_WORK", 0)
    assert (verdicts_of_draws(draws, CELLS, Method()) == expected).all()
    out_of_time = verdicts_of_draws(draws, CELLS, Method(time_limit=0))
    assert (out_of_time[expected == Verdict.PASS] == Verdict.UNDECIDED).all()


@pytest.mark.parametrize("looser", [grid([1, 1.5], (0.0, 0.2)), grid([1, 1.5], error=0.05)])
def test_a_looser_test_may_start_from_a_stricter_one(random_group, looser):
    draws = random_choices(random_group(5, 8), 200, np.random.RandomState(0), childless=False)
    stricter = grid([1])
    so_far, afresh = (verdicts_of_draws(draws, cells, Method()) for cells in (stricter, looser))
    assert (afresh > so_far).any()
    assert (verdicts_of_draws(draws, looser, Method(), stricter, so_far) == afresh).all()


@given(seeds, st.booleans())
def test_stopping_at_the_cheapest_cell_changes_no_verdict_or_value(random_group, seed, coarse):
    whole, short = (examine(random_group(seed, 7, coarse), CELLS, Method(), every) for every in (True, False))
    assert (short.cr, short.tcr, short.acr) == (whole.cr, whole.tcr, whole.acr)
    assert getattr(short.cheapest, "cell", None) == getattr(whole.cheapest, "cell", None)


def test_numba_still_has_the_private_options_of_our_kernels():
    assert {"_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"} <= set(dir(CPUTargetOptions))
