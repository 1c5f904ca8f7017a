"""The compiled Bellman step against a plain one, and what theory says of the solution."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import repl_added_worker as aw
from repl_added_worker.model import convergence, fast_math
from repl_added_worker.model.compiling import exactly
from repl_added_worker.model.experiments import switched_couple
from repl_added_worker.model.method import Method
from repl_added_worker.model.parameters import Infeasible
from repl_added_worker.model.solve import solve, tolerance_of
from repl_core import InputError, ReplError

SMALL = Method(wage_points=25)


def after(couple, iterations, tolerance=None):
    return solve(couple._replace(method=replace(couple.method, iterations=iterations, tolerance=tolerance)))


@pytest.mark.parametrize(
    ("changes", "method"),
    [
        ({}, Method()),
        ({"gamma": 1}, Method(wage_points=25, wealth_points=97, interest=0.02, discount=0.9)),
        ({"gamma": 0.4, "s": 0.9, "leisure_w2": 3}, SMALL),
        ({"gamma": 2}, Method(wage_points=25, no_offer="no_job")),
        ({}, Method(grid="dense", no_offer="no_job")),
        ({"gamma": 2, "s": 0.9}, Method(grid="dense", wealth_points=58)),
    ],
)
def test_the_compiled_step_equals_the_plain_one(with_wealth, plain, changes, method):
    couple = with_wealth.changed(**changes).couple(4, method)
    before, now, nodes = after(couple, 9), after(couple, 10), couple.grids.wealth_points
    expected, (his, hers), repaired = plain.expectation(before.value[:, :, :nodes], couple), couple.incomes, 0
    jobs = [job for job in (0, 1, 2, 5, 8, 11, 14, 20, 50, -1) if job < len(his)]
    for j in jobs:
        for k in jobs:
            value, saving, threshold, falls = plain.saving_step(expected[j, k], his[j] + hers[k], couple)
            np.testing.assert_allclose(now.value[j, k, :nodes], value, rtol=1e-8)
            np.testing.assert_allclose(now.saving[j, k, :nodes], saving, atol=1e-3)
            assert now.threshold[j, k] == pytest.approx(threshold, abs=1e-3) or method.grid == "dense"
            repaired += falls
    assert repaired or method != Method()


@pytest.mark.parametrize("no_offer", ["lowest_wage", "no_job"])
def test_the_step_without_wealth_equals_the_plain_one(without_wealth, plain, no_offer):
    couple = without_wealth.couple(3, Method(no_offer=no_offer))
    utility = np.add.outer(*couple.incomes)[:, :, None] ** (1 - couple.gamma) / (1 - couple.gamma)
    following = utility + plain.expectation(after(couple, 40).value, couple) / (1 + couple.method.r)
    np.testing.assert_allclose(after(couple, 41).value, following, rtol=1e-12)


def test_numba_still_takes_the_option_not_to_count_references():
    with pytest.raises(Exception, match=r"NRT|nrt"):
        exactly(lambda size: np.zeros(size).sum())(3)


@given(st.floats(1e-200, 1e200), st.floats(-900, 900))
def test_the_fast_logarithm_and_power_are_as_good_as_stated(x, t):
    assert fast_math.log2(x) == pytest.approx(np.log2(x), abs=1e-11)
    assert fast_math.exp2(t) == pytest.approx(2.0**t, rel=2e-10, abs=0)


@given(st.floats(2, 10), st.floats(0.2, 3))
def test_offers_are_truncated_lognormal_even_far_in_a_tail(with_wealth, mu, sigma):
    chances = with_wealth.changed(mu_h2=mu, sigma_h=sigma).couple(4).offer_chances[0]
    edges = (np.linspace(np.log(300), np.log(10_000), 102) - mu) / sigma
    np.testing.assert_allclose(chances.cumsum(), stats.truncnorm.cdf(edges, edges[0], edges[-1]), atol=1e-9)


def test_identical_spouses_have_a_symmetric_solution(with_wealth):
    couple = with_wealth.changed(b_w=with_wealth.b_h, cost_h=400, cost_w=400, cost_joint=0.2).couple(4, SMALL)
    twins = solve(couple._replace(husband=couple.wife))
    np.testing.assert_allclose(twins.value, twins.value.swapaxes(0, 1), atol=1e-7)
    np.testing.assert_allclose(twins.effort[0], twins.effort[1], atol=1e-7)
    assert 0 < twins.effort.mean() < 1


def test_effort_maximises_the_expected_value(with_wealth, plain):
    """With a quadratic cost, E(j, 0) is a parabola in her effort, with its top at the effort chosen."""
    couple = with_wealth.changed(cost_w=400).couple(4, SMALL)
    before, chosen = after(couple, 3).value[:, :, :101], after(couple, 4).effort[1, 12, :101]
    idle, busy = (
        plain.expectation(before, couple._replace(wife=couple.wife._replace(offer_rate=chance)))[12, 0]
        for chance in (couple.wife.offer_rate, 1)
    )
    efforts = np.linspace(0, 1, 2001)[:, None]
    values = idle + efforts * (busy - idle) - couple.wife.effort_cost * efforts**2 / couple.method.beta(True)
    np.testing.assert_allclose(chosen, efforts[values.argmax(axis=0), 0], atol=5e-4)
    assert chosen.max() > 0.01


def test_without_offers_or_layoffs_the_value_is_an_annuity(without_wealth):
    rates = {f"{name}_{m}": 0 for name in ("lambda", "pi", "theta") for m in "hw"}
    couple = without_wealth.changed(**rates, b_h=100, b_w=100, gamma=1).couple(4)
    solved = after(couple, "converged", 1e-8)
    annuity = np.log(np.add.outer(*couple.incomes)) * (1 + couple.method.r) / couple.method.r
    np.testing.assert_allclose(solved.value[:, :, 0] - solved.value[0, 0], annuity - annuity[0, 0], atol=1e-5)


def test_acceleration_reaches_the_same_point_sooner(without_wealth):
    couple = without_wealth.couple(3)
    fast, slow = after(couple, "converged", 1e-7), after(couple, 2500)
    np.testing.assert_allclose(fast.value - fast.value[0, 0], slow.value - slow.value[0, 0], atol=5e-5)
    assert np.ptp(after(couple, fast.steps + 1).value - after(couple, fast.steps).value) > 100 * fast.residual


@pytest.mark.parametrize("grid", ["even", "dense"])
def test_a_converged_solution_is_the_plain_model_s_fixed_point(with_wealth, plain, grid):
    couple = with_wealth.couple(4, Method("converged", grid=grid, wage_points=17))
    solved, nodes, (his, hers) = solve(couple), couple.grids.wealth_points, couple.incomes
    expected = plain.expectation(solved.value[:, :, :nodes], couple)
    moves = [
        plain.saving_step(expected[j, k], his[j] + hers[k], couple)[0] - solved.value[j, k, :nodes]
        for j in (0, 2, 10, 17)
        for k in (0, 2, 10, 17)
    ]
    assert 0 < np.ptp(moves) <= 1.1 * solved.residual
    assert solved.residual <= tolerance_of(couple)


def test_a_warm_start_reaches_the_same_solution_sooner(with_wealth, corrected):
    couple, near = (
        values.couple(4, corrected) for values in (with_wealth.changed(theta_h=0.006), with_wealth)
    )
    cold, warm = solve(couple), solve(couple, near)
    assert warm.steps < cold.steps
    np.testing.assert_allclose(warm.saving[:, :, :61], cold.saving[:, :, :61], atol=5)


def test_without_risk_a_patient_couple_keeps_its_wealth(with_wealth, corrected):
    """With β(1 + r) = 1 and a sure income, consumption is income and interest."""
    rates = {f"{name}_{m}": 0 for name in ("lambda", "pi", "theta") for m in "hw"}
    method = replace(corrected, wage_points=5, discount=1 / 1.05)
    couple = with_wealth.changed(**rates).couple(4, method)
    saved = solve(couple).saving[4, 4, 10:55] - couple.wealth_grid[10:55]
    assert abs(saved).max() < 0.005 * couple.incomes[:, 4].sum()


def test_smoothing_the_values_changes_no_choice(with_wealth, corrected):
    solved = solve(couple := with_wealth.couple(4, corrected), couple)
    best = [
        np.argmax(np.broadcast_arrays(v[0, 0], v[:1], v[:, :1], v), axis=0)
        for v in (solved.value, solved.smooth_value)
    ]
    np.testing.assert_array_equal(*best)


def test_the_solution_is_labelled_and_its_reservation_wages_hold_on_a_finer_grid(without_wealth):
    coarse, fine = (aw.solve(without_wealth, corrected=True, wage_points=points) for points in (101, 303))
    assert dict(coarse.sizes) == {"type": 3, "wage_h": 102, "wage_w": 102}
    his, finer = (
        model.reservation_h.sel(type=2).sel(wage_w=[600, 1500, 4000], method="nearest")
        for model in (coarse, fine)
    )
    np.testing.assert_allclose(his, finer, rtol=0.005)  # a step of the grid is 3.5%
    assert his.values.tolist() == sorted(his.values)


def test_the_solution_with_wealth_plots_in_a_line(with_wealth):
    from matplotlib.figure import Figure

    model = aw.solve(with_wealth, wage_points=25)
    (line,) = model.saving.sel(type=4, wage_h=0, wage_w=0).plot(ax=Figure().subplots())
    assert line.get_xdata()[[0, -1]].tolist() == [pytest.approx(with_wealth.borrowing_limit), 500_000]
    assert (line.get_ydata()[2:] < 0).all()  # a couple without jobs runs its wealth down


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lowest_wage": 20_000}, "must be below highest_wage"),
        ({"wage_points": 1000}, "limit is 20,000,000"),
        ({"paths": 5}, "setting"),
    ],
)
def test_bad_grids_are_refused(with_wealth, settings, message):
    with pytest.raises(InputError, match=message):
        aw.solve(with_wealth, **settings)


@pytest.mark.slow
def test_a_solution_that_cycles_on_the_authors_grid_ends_and_gives_its_residual():
    parameters, method = aw.published_parameters("1uc"), Method(iterations="converged")
    solved = solve(switched_couple(parameters, "market", 1, method), parameters.couple(1, method))
    assert solved.residual <= 200 * tolerance_of(solved.couple)
    assert solved.steps < convergence.MOST_STEPS / 2


def test_failing_to_converge_is_not_called_infeasible(without_wealth, monkeypatch):
    monkeypatch.setattr(convergence, "MOST_STEPS", 10)
    with pytest.raises(ReplError, match="did not converge") as caught:
        after(without_wealth.couple(3), "converged")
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
        solve(with_wealth.changed(**changes).couple(4, SMALL))


def test_a_few_states_that_cycle_do_not_stop_a_solution(corrected):
    parameters = aw.published_parameters("1uc")
    couple = switched_couple(parameters, "market", 1, corrected)
    assert solve(couple, parameters.couple(1, corrected)).residual < 200 * tolerance_of(couple)
