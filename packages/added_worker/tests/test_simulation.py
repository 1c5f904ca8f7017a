"""The compiled simulation against a plain one that takes a couple at a time."""

import itertools

import numpy as np
import pytest

from repl_added_worker.model import paths
from repl_added_worker.model.catalogue import POSITION
from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.panel import histories_of, panel_of
from repl_added_worker.model.parameters import WAGE_STEP, incomes, offer_chances, wealth_grid
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.simulate import Batch, simulate, simulated_sums
from repl_added_worker.model.solve import solve
from repl_added_worker.model.starts import HusbandStarts, PanelStarts, StandInStarts

KEY = np.random.SeedSequence(1).generate_state(1, np.uint64)[0]


def varied_starts(count):
    """Including debts beyond the limit, wealth beyond the grid, and wages off both of its ends."""
    rng = np.random.default_rng(0)
    employed = rng.random((count, 2)) < 0.6
    wages = employed * rng.choice([0, 250, 420, 900, 2500, 15_000], (count, 2))
    wealth = rng.choice([-9000, -500, 0, 900, 40_000, 499_000, 700_000], count) + rng.normal(0, 100, count)
    months = np.sort(rng.integers(1, 49, count))[::-1]
    return np.column_stack([employed, wages, wealth, months])


def plain_save(solved, wealth, cell, jobs, linear):
    grid, threshold, saving = wealth_grid(solved.couple), solved.threshold[jobs], solved.saving[jobs]
    if wealth < threshold:
        return grid[0], 0
    if wealth >= grid[-1]:
        return grid[-1], 100
    if grid[cell] > threshold:
        x = (wealth - grid[cell]) / (grid[1] - grid[0])
        wealth = (1 - x) * saving[cell + (not linear)] + x * saving[cell + linear]
    else:
        x = (wealth - threshold) / (grid[cell + 1] - threshold)
        wealth = (1 - x) * grid[0] + x * saving[cell + linear]
    return wealth, int(np.clip((wealth - grid[0]) // (grid[1] - grid[0]), 0, 99))


def plain_shock(solved, path, month, m, jobs, cell, shifted):
    spouse, chances = solved.couple[m], offer_chances(solved.couple)[m]
    high, low = divmod(int(paths._random_bits(KEY, path, month, m)), 2**32)
    laid_off = jobs[m] > 0 and low / 2**32 < spouse.layoff_rate
    searching = spouse.offer_rate + (1 - spouse.offer_rate) * solved.effort[m, jobs[1 - m], cell]
    if laid_off or high / 2**32 >= (spouse.offer_rate_on_job if jobs[m] else searching):
        return laid_off, 0
    draw = (int(paths._random_bits(KEY, path, month, 2 + m)) >> 11) / 2**53
    return False, 1 + int(np.argmax(draw < chances[1:].cumsum() + shifted * chances[1]))


def plain_path(solved, start, path, linear, shifted):
    grid, income, wealth = wealth_grid(solved.couple), incomes(solved.couple), start[4]
    steps = np.log(np.maximum(start[2:4], 1) / 300) // WAGE_STEP
    jobs = tuple((start[:2] * np.clip(1 + steps, 1, 101)).astype(int))
    yield [*start[:2], -1, -1, -1, -1, *start[2:5]]
    cell = int(np.clip((wealth - grid[0]) // (grid[1] - grid[0]), 0, 99))
    wealth, cell = plain_save(solved, wealth, cell, jobs, linear)
    for month in range(1, int(start[5])):
        layoffs, offers = zip(
            *(plain_shock(solved, path, month, m, jobs, cell, shifted) for m in (0, 1)), strict=True
        )
        options = itertools.product(*((0, 0 if layoffs[m] else jobs[m], offers[m]) for m in (0, 1)))
        jobs = max(options, key=lambda pair: (solved.value[*pair, cell], pair.count(0)))
        wealth, cell = plain_save(solved, wealth, cell, jobs, linear)
        moves = [0 < offers[m] == jobs[m] for m in (0, 1)]
        yield [jobs[0] > 0, jobs[1] > 0, *moves, *layoffs, income[0, jobs[0]], income[1, jobs[1]], wealth]


@pytest.mark.parametrize(
    ("saving_rule", "offer_draw", "costs"),
    [("reflected", "shifted", {}), ("linear", "exact", {"cost_h": 1e6, "cost_w": 400, "cost_joint": 0.2})],
)
def test_paths_equal_the_plain_ones(with_wealth, saving_rule, offer_draw, costs):
    solved, starts = solve(with_wealth.changed(theta_h=0.05, **costs).couple(4)), varied_starts(200)
    (histories,) = simulate(
        solved, Batch(PanelStarts(starts.tobytes()), range(200), 1, saving_rule, offer_draw)
    )
    rules = saving_rule == "linear", offer_draw == "shifted"
    plain = [row for path, start in enumerate(starts) for row in plain_path(solved, start, path, *rules)]
    np.testing.assert_allclose(panel_of(histories).iloc[:, 2:], np.array(plain, float), atol=1e-5)


def test_sums_over_spells_equal_sums_over_months(with_wealth):
    batch = Batch(PanelStarts(varied_starts(500).tobytes()), range(2000))
    (histories,) = simulate(solve(with_wealth.changed(theta_w=0.1).couple(2)), batch)
    by_month = histories_of(panel_of(histories))
    np.testing.assert_allclose(moments_of(sums_of(histories)), moments_of(sums_of(by_month)), 1e-7, 1e-9)


def test_a_path_has_the_same_luck_in_any_batch(without_wealth, panel):
    solved, starts = solve(without_wealth.couple(3)), StandInStarts.of(Observed.of(panel).moments)
    parts = [simulated_sums(solved, Batch(starts, part)) for part in (range(2500), range(2500, 6000))]
    np.testing.assert_allclose(sum(parts), simulated_sums(solved, Batch(starts, range(6000))), rtol=1e-9)
    assert not np.allclose(parts[0], simulated_sums(solved, Batch(starts, range(2500), seed=2)))


def test_if_every_job_is_taken_the_flows_are_the_parameters(without_wealth, panel):
    eager = without_wealth.changed(b_h=1, b_w=1, pi_h=0.2, pi_w=0.2, lambda_h=0.1, theta_h=0.03, theta_w=0.02)
    (moments,) = Predictor().moments([Economy.of(eager, Design(Observed.of(panel).starts, paths=60_000))])
    for name, rate in (("finding.h.all", 0.1), ("separation.h.all", 0.03), ("separation.w.all", 0.02)):
        assert moments[POSITION[name]] == pytest.approx(rate, rel=0.03)


def test_types_are_pooled_before_ratios_are_taken(without_wealth, panel):
    economy = Economy.of(without_wealth, design := Design(Observed.of(panel).starts, paths=1000))
    assert all(len(paths) % 150 == 0 for _, _, (paths,) in economy.members)  # each couple equally often
    pooled = sum(
        share / len(paths) * design.all_paths * simulated_sums(solve(couple), Batch(design.starts, paths))
        for share, couple, (paths,) in economy.members
    )
    np.testing.assert_allclose(Predictor().moments([economy])[0], moments_of(pooled), rtol=1e-6, atol=1e-9)


def test_the_stand_in_has_the_data_s_wage_brackets(panel):
    moments = Observed.of(panel).moments
    starts = StandInStarts.of(moments)
    drawn = np.concatenate([starts.block(number, seed=1) for number in range(20)])
    assert starts.couples == 150
    assert drawn[:, 1].mean() == pytest.approx(1 - moments[POSITION["brackets.all.u"]], abs=0.01)
    in_w3 = (drawn[:, 2] > 1500) & (drawn[:, 2] <= 2500)
    assert in_w3.mean() == pytest.approx(moments[POSITION["brackets.w3.all"]], abs=0.01)
    assert (drawn[:, 5] == 37).mean() == pytest.approx(0.3, abs=0.01)
    copied = HusbandStarts(starts).block(0, seed=1)
    np.testing.assert_array_equal(copied[:, [1, 3, 4]], drawn[: len(copied), [0, 2, 4]])
