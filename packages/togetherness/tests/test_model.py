"""Prices, GARP and the verdicts, against closed forms and known preferences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_togetherness.model import bounds
from repl_togetherness.model.consistency import examine, rationalises
from repl_togetherness.model.garp import EPSILON, Verdict, satisfies_garp
from repl_togetherness.model.households import Households
from repl_togetherness.model.method import Method
from repl_togetherness.model.prices import Cell, grid, prices_in
from repl_togetherness.model.random_choices import random_choices, rehearse
from repl_togetherness.model.random_kernel import choose
from repl_togetherness.model.simulate import simulate

CELLS = grid([1, 1.25, 1.5])
seeds = st.integers(0, 10**6)


def households(size, **given):
    by_spouse = {"wage": 10, "hours": 30, "irregular_share": 0, "leisure": 0, "childcare": 0}
    shared = {"leisure_joint": 0, "spending_parents": 0, "spending_children": 0}
    return Households(
        **{name: np.full((2, size), given.get(name, x), float) for name, x in by_spouse.items()},
        **{name: np.full(size, given.get(name, x), float) for name, x in shared.items()},
    )


def test_prices_by_hand():
    couple = households(1, wage=[[20], [15]], hours=[[40], [30]], irregular_share=[[0], [0.5]])
    prices = prices_in(Cell(markup=1.5, care_share=1 / 3, overlap=0.2), couple)
    # She adjusts. Her regular wage is 15/1.25 = 12, so τ = 0.5·12/0.8.
    assert prices.flexibility == pytest.approx([7.5])
    assert prices.private_leisure.ravel() == pytest.approx([12.5, 12])
    assert prices.joint_leisure == pytest.approx([32])
    assert prices.private_childcare.ravel() == pytest.approx([7.5, 7])
    assert prices.joint_childcare_premium == pytest.approx([12.5])
    assert not prices_in(Cell(markup=5), replace(couple, wage=np.array([[5.0], [15]]))).admissible


def test_the_woman_adjusts_on_a_tie_unless_told_otherwise():
    couple = households(1, hours=[[30], [21]], irregular_share=[[0.3], [0]])
    assert not prices_in(Cell(1.5), couple).man_adjusts
    assert prices_in(Cell(1.5, man_adjusts_on_tie=True), couple).man_adjusts


@pytest.mark.parametrize(
    ("gaps", "holds"),
    [
        ([[0, 0], [0, 0]], True),
        ([[0, 1], [0, 0]], False),
        ([[0, 1], [-EPSILON / 2, 0]], False),
        ([[0, 1], [-EPSILON, 0]], True),
        ([[0, 1, -1], [-1, 0, 1], [1, -1, 0]], False),
        ([[0, 1, 1], [-1, 0, 1], [-1, -1, 0]], True),
    ],
)
def test_garp(gaps, holds):
    assert satisfies_garp(np.array(gaps, float)) == holds


@pytest.mark.parametrize("method", [Method(), Method("milp"), Method("milp", "highs")])
def test_a_violation_that_joint_childcare_mends(method):
    # The second household's time is dearer, yet it gives more of it and spends less on the children.
    pair = households(2, wage=[10, 20], childcare=[10, 20], spending_children=[400, 100])
    found = examine(pair, grid([1]), method)
    assert (found.cr, found.tcr, found.acr) == (Verdict.FAIL, Verdict.PASS, Verdict.FAIL)
    assert found.no_cost.parents.verdict == Verdict.PASS
    # With κ = 1/3, e(1, 2) = 500/3 + (10/3)·d and e(2, 1) = −100/3 − (20/3)·d, for d = t₁ − t₂. The
    # first is always positive, so the second must not exceed −ε: t₂ ≤ t₁ + 5, nearly.
    assert found.cheapest.cell == Cell(care_share=1 / 3)
    extremes = bounds.joint_share(pair, found.consistent_cells, method)
    assert extremes == pytest.approx([0, (1 + (15 - 0.15 * EPSILON) / 20) / 2], abs=1e-7)
    alike = bounds.joint_hours_if_alike(pair, found.consistent_cells, method)
    assert alike["spread"] == 0
    assert np.array([alike["lower"], alike["upper"]]) == pytest.approx(np.array([[0, 0], [5, 10]]), abs=1e-3)


@given(seeds, st.integers(1, 30), st.sampled_from([Cell(1.25), Cell(1.25, 1 / 3), Cell(1, 1 / 3)]))
def test_known_preferences_pass_and_lie_within_the_bounds(seed, size, cell):
    truth = simulate(size, cell, 0, np.random.default_rng(seed))
    group, prices = truth.households, prices_in(cell, truth.households)
    assert rationalises(group, prices, truth.man_pays, truth.joint_care)
    found = examine(group, CELLS, Method())
    assert cell in found.consistent_cells
    assert found.cheapest.cost <= prices.joint_childcare_premium.sum()

    least, most = bounds.joint_share(group, [cell], Method())
    assert least <= np.mean(truth.joint_care / group.most_joint_childcare) <= most
    # Cobb–Douglas: for each unit of consumption he spends 0.75 + 0.4 on leisure, and she 0.65 + 0.4.
    lower, upper = bounds.resource_share(group, [cell], Method())
    assert (lower <= 2.15 / 4.2).all() and (upper >= 2.15 / 4.2).all()


@pytest.mark.parametrize("size", [65, 130])
def test_groups_above_64_households(size):
    group = simulate(size, Cell(1.25), 0, np.random.default_rng(size)).households
    assert examine(group, [Cell(1.25)], Method()).tcr == Verdict.PASS
    # Only the last two households contradict each other.
    group.wage[:, -2:], group.childcare[:, -2:], group.spending_children[-2:] = [10, 20], [10, 20], [400, 100]
    assert examine(group, [Cell()], Method()).no_cost.children.verdict == Verdict.FAIL


def test_wrong_evidence_is_refused():
    pair = households(2, wage=[10, 20], childcare=[10, 20], spending_children=[400, 100])
    prices, nothing = prices_in(Cell(care_share=1 / 3), pair), np.zeros(2)
    assert rationalises(pair, prices, nothing, np.array([0, 4.0]))
    assert not rationalises(pair, prices, nothing, np.array([0, 6.0]))
    assert not rationalises(pair, prices, nothing, np.array([11.0, 0]))


@pytest.mark.parametrize("childless", [False, True])
def test_random_choices_keep_the_budgets(random_group, childless):
    group = random_group(1, 6)
    draws = random_choices(group, 200, np.random.RandomState(1), childless)

    def budgets(of):
        time = of.hours + of.leisure + of.leisure_joint + of.childcare
        return *time, of.spending_parents + of.spending_children - (of.wage * of.hours).sum(axis=0)

    for drawn, real in zip(budgets(draws), budgets(group), strict=True):
        assert np.allclose(drawn, real)
    assert all((values >= 0).all() for values in vars(draws).values())
    assert draws.childcare.any() == draws.spending_children.any() == (not childless)


def test_the_stream_does_not_depend_on_how_draws_are_batched(random_group):
    group, stream = random_group(2, 5), np.random.RandomState(3)
    parts = [random_choices(group, draws, stream, False).leisure_joint for draws in (3, 7)]
    assert (
        np.vstack(parts) == random_choices(group, 10, np.random.RandomState(3), False).leisure_joint
    ).all()


def test_the_rehearsal_compiles_what_power_calls(random_group):
    rehearse()
    random_choices(random_group(2, 5), 3, np.random.RandomState(3), False)
    assert len(choose.signatures) == 1
