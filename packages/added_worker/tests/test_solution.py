"""The compiled Bellman step against a plain one, and what theory says of the solution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from repl_added_worker.model import convergence, fast_math
from repl_added_worker.model.expectation import expectation
from repl_added_worker.model.parameters import (
    DISCOUNT,
    INTEREST,
    Infeasible,
    incomes,
    offer_chances,
    wealth_grid,
)
from repl_added_worker.model.solve import solve
from repl_core import ReplError


def plain_saving(expected, income, grid, gamma):
    """The endogenous-grid step for one pair of jobs. Also says whether consumption needed repair."""
    spacing = grid[1] - grid[0]
    c = (DISCOUNT * (1 + INTEREST) * np.gradient(expected, spacing, edge_order=2)) ** (-1 / gamma)
    falls = (np.diff(c) <= 0).any()
    quadratic = np.polynomial.Polynomial.fit(grid, c, 2)(grid)
    for i in range(1, len(c)):
        if c[i] <= c[i - 1]:
            nudged = c[i - 1] + (c[i - 1] - c[max(i - 2, 0)]) / (2 * spacing)
            c[i] = quadratic[i] if quadratic[i] > c[i - 1] else nudged
    today = c - income + grid / (1 + INTEREST)
    saving = np.interp(grid, today, grid)
    eaten = grid + income - saving / (1 + INTEREST)
    utility = np.log(eaten) if gamma == 1 else eaten ** (1 - gamma) / (1 - gamma)
    return utility + DISCOUNT * np.interp(grid, today, expected), saving, today[0], falls


@pytest.mark.parametrize(
    "changes", [{}, {"gamma": 1}, {"gamma": 0.4, "s": 0.9, "leisure_w2": 3}, {"gamma": 2}]
)
def test_the_compiled_step_equals_the_plain_one(with_wealth, changes):
    couple = with_wealth.changed(**changes).couple(4)
    before, after = solve(couple, 9), solve(couple, 10)
    expected = expectation(before.value[:, :, :101], couple, offer_chances(couple), DISCOUNT)
    (his, hers), repaired = incomes(couple), 0
    jobs = [0, 1, 2, 5, 8, 11, 14, 20, 35, 50, 75, 100, 101]
    for j in jobs:
        for k in jobs:
            value, saving, threshold, falls = plain_saving(
                expected[j, k], his[j] + hers[k], wealth_grid(couple), couple.gamma
            )
            np.testing.assert_allclose(after.value[j, k, :101], value, rtol=1e-8)
            np.testing.assert_allclose(after.saving[j, k, :101], saving, atol=1e-3)
            assert after.threshold[j, k] == pytest.approx(threshold, abs=1e-3)
            repaired += falls
    assert repaired or changes


@given(st.floats(1e-200, 1e200), st.floats(-900, 900))
def test_the_fast_logarithm_and_power_are_as_good_as_stated(x, t):
    assert fast_math.log2(x) == pytest.approx(np.log2(x), abs=1e-11)
    assert fast_math.exp2(t) == pytest.approx(2.0**t, rel=2e-10, abs=0)


@given(st.floats(2, 10), st.floats(0.2, 3))
def test_offers_are_truncated_lognormal_even_far_in_a_tail(with_wealth, mu, sigma):
    chances = offer_chances(with_wealth.changed(mu_h2=mu, sigma_h=sigma).couple(4))[0]
    edges = (np.linspace(np.log(300), np.log(10_000), 102) - mu) / sigma
    np.testing.assert_allclose(chances.cumsum(), stats.truncnorm.cdf(edges, edges[0], edges[-1]), atol=1e-9)


def test_identical_spouses_have_a_symmetric_solution(with_wealth):
    couple = with_wealth.changed(b_w=with_wealth.b_h, cost_h=400, cost_w=400, cost_joint=0.2).couple(4)
    twins = solve(couple._replace(husband=couple.wife))
    np.testing.assert_allclose(twins.value, twins.value.swapaxes(0, 1), atol=1e-7)
    np.testing.assert_allclose(twins.effort[0], twins.effort[1], atol=1e-7)
    assert 0 < twins.effort.mean() < 1


def test_effort_maximises_the_expected_value(with_wealth):
    """With a quadratic cost, E(j, 0) is a parabola in her effort, with its top at the effort chosen."""
    couple = with_wealth.changed(cost_w=400).couple(4)
    before, chosen = solve(couple, 3).value[:, :, :101], solve(couple, 4).effort[1, 50, :101]
    rate, offer = couple.wife.offer_rate, offer_chances(couple)
    idle, busy = (
        expectation(before, couple._replace(wife=couple.wife._replace(offer_rate=chance)), offer, DISCOUNT)[
            50, 0
        ]
        for chance in (rate, 1)
    )
    efforts = np.linspace(0, 1, 2001)[:, None]
    values = idle + efforts * (busy - idle) - couple.wife.effort_cost * efforts**2 / DISCOUNT
    np.testing.assert_allclose(chosen, efforts[values.argmax(axis=0), 0], atol=5e-4)
    assert chosen.max() > 0.01


def test_without_offers_or_layoffs_the_value_is_an_annuity(without_wealth):
    rates = {f"{name}_{m}": 0 for name in ("lambda", "pi", "theta") for m in "hw"}
    couple = without_wealth.changed(**rates, b_h=100, b_w=100, gamma=1).couple(4)
    solved = solve(couple, "converged", 1e-8)
    annuity = np.log(np.add.outer(*incomes(couple))) * (1 + INTEREST) / INTEREST
    np.testing.assert_allclose(solved.value[:, :, 0] - solved.value[0, 0], annuity - annuity[0, 0], atol=1e-5)


def test_acceleration_reaches_the_same_point_sooner(without_wealth):
    couple = without_wealth.couple(3)
    fast, slow = solve(couple, "converged", 1e-7), solve(couple, 2500)
    np.testing.assert_allclose(fast.value - fast.value[0, 0], slow.value - slow.value[0, 0], atol=5e-5)
    assert np.ptp(solve(couple, fast.steps + 1).value - solve(couple, fast.steps).value) > 100 * fast.residual


def test_the_residual_is_what_one_more_step_would_change(with_wealth):
    couple = with_wealth.couple(4)
    solved = solve(couple, "converged", 0.01)
    expected = expectation(solved.value[:, :, :101], couple, offer_chances(couple), DISCOUNT)
    (his, hers), grid = incomes(couple), wealth_grid(couple)
    moves = [
        plain_saving(expected[j, k], his[j] + hers[k], grid, couple.gamma)[0] - solved.value[j, k, :101]
        for j in (0, 10, 60, 101)
        for k in (0, 10, 60, 101)
    ]
    assert 0 < np.ptp(moves) <= solved.residual <= 0.01


def test_failing_to_converge_is_not_called_infeasible(without_wealth, monkeypatch):
    monkeypatch.setattr(convergence, "MOST_STEPS", 30)
    with pytest.raises(ReplError, match="did not converge") as caught:
        solve(without_wealth.couple(3), "converged")
    assert not isinstance(caught.value, Infeasible)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"s": 1.5, "b_h": 50}, "cannot consume"),
        ({"b_h": 0, "b_w": 0}, "cannot consume"),
        ({"theta_h": 1.2}, "probability"),
        ({"p1": 0.7}, "more than 1"),
        ({"sigma_w": 0}, "positive"),
        ({"mu_h2": -40}, "no wage offer"),
        ({"gamma": 15}, "does not rise with wealth"),
    ],
)
def test_infeasible_parameters_say_why(with_wealth, changes, message):
    with pytest.raises(Infeasible, match=message):
        solve(with_wealth.changed(**changes).couple(4))
