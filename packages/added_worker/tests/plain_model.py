"""The model, written plainly and without search effort. The tests hold the compiled one to it."""

import itertools

import numpy as np
from scipy.interpolate import interpn

from repl_added_worker.model.paths import random_bits

KEY = np.random.SeedSequence(1).generate_state(1, np.uint64)[0]


def expectation(value, couple):
    """Return E from V, both indexed by his job, her job and wealth."""
    offer, beta = couple.offer_chances, couple.method.beta(couple.has_wealth)
    him, her, idle = couple.husband, couple.wife, value[0, 0]
    (o_h, n_h, theta_h), (o_w, n_w, theta_w) = _chances(him), _chances(her)

    # Anyone may quit (M). An offer comes to him (H), to her (W), or to both (B).
    best = np.maximum(np.maximum(value, idle), np.maximum(value[:, :1], value[:1]))
    his = _after_offer(offer[0], best, best)
    hers = _after_offer(offer[1], best.swapaxes(0, 1), best.swapaxes(0, 1)).swapaxes(0, 1)
    both = _after_offer(offer[1], his.swapaxes(0, 1), his.swapaxes(0, 1)).swapaxes(0, 1)

    # One works, and the other gets no offer (N) or gets one (Y). In the authors' program index 1, the lowest
    # wage, stands in for having no job wherever an offer is valued.
    none = int(couple.method.no_offer == "lowest_wage")
    his_alone, hers_alone = (
        _after_offer(offer[0], best[:, 0], best[:, none]),
        _after_offer(offer[1], best[0], best[none]),
    )
    she_has_none = o_h * his_alone + n_h * best[:, 0] + theta_h * idle
    she_has_one = o_h * both[:, 1] + n_h * hers[:, 1] + theta_h * hers_alone[1]
    he_has_none = o_w * hers_alone + n_w * best[0] + theta_w * idle
    he_has_one = o_w * both[1] + n_w * his[1] + theta_w * his_alone[1]

    rate_h, rate_w = him.offer_rate, her.offer_rate
    expected = o_h * o_w * both + o_h * n_w * his + n_h * o_w * hers + n_h * n_w * best
    expected += theta_w * she_has_none[:, None] + theta_h * he_has_none - theta_h * theta_w * idle
    expected[:, 0] = rate_w * she_has_one + (1 - rate_w) * she_has_none + her.leisure / beta
    expected[0] = rate_h * he_has_one + (1 - rate_h) * he_has_none + him.leisure / beta
    expected[0, 0] = (
        rate_h * (rate_w * both[1, 1] + (1 - rate_w) * his_alone[1])
        + (1 - rate_h) * (rate_w * hers_alone[1] + (1 - rate_w) * idle)
        + (him.leisure + her.leisure + couple.joint_leisure) / beta
    )
    return expected


def _chances(spouse):
    """o, n and θ: a worker keeps the job and has an offer, keeps it and has none, or is laid off."""
    kept = 1 - spouse.layoff_rate
    return kept * spouse.offer_rate_on_job, kept * (1 - spouse.offer_rate_on_job), spouse.layoff_rate


def _after_offer(offer, kept, taken):
    """F(j) kept(j) + Σ over x >= j of f(x) taken(x), along the first axis: lower offers are turned down."""
    f = offer.reshape(-1, *[1] * (kept.ndim - 1))
    return (f.cumsum(axis=0) - f) * kept + (f * taken)[::-1].cumsum(axis=0)[::-1]


def saving_step(expected, income, couple):
    """The endogenous-grid step for one pair of jobs: V, A', the threshold, and whether c needed repair."""
    grid, gamma, gross, beta = couple.wealth_grid, couple.gamma, 1 + couple.method.r, couple.method.beta(True)
    slope = np.gradient(expected, edge_order=1 if couple.grids.is_dense else 2) / np.gradient(grid)
    c = (beta * gross * slope) ** (-1 / gamma)
    falls, quadratic = (np.diff(c) <= 0).any(), np.polynomial.Polynomial.fit(grid, c, 2)(grid)
    for i in range(1, 0 if couple.grids.is_dense else len(c)):
        if c[i] <= c[i - 1]:
            nudged = c[i - 1] + (c[i - 1] - c[max(i - 2, 0)]) / (2 * (grid[1] - grid[0]))
            c[i] = quadratic[i] if quadratic[i] > c[i - 1] else nudged
    today = c - income + grid / gross
    for i in range(len(c) - 1, 0, -1):
        today[i - 1] = min(today[i - 1], today[i] - 1e-6 * (grid[i] - grid[i - 1]))
    saving = np.interp(grid, today, grid)
    eaten = grid + income - saving / gross
    utility = np.log(eaten) if gamma == 1 else eaten ** (1 - gamma) / (1 - gamma)
    return utility + beta * np.interp(grid, today, expected), saving, today[0], falls


def _cell(grid, wealth):
    return int(np.clip(np.searchsorted(grid, wealth, "right") - 1, 0, len(grid) - 2))


def _save(solved, wealth, cell, jobs):
    grid, threshold, saving = solved.couple.wealth_grid, solved.threshold[jobs], solved.saving[jobs]
    linear, is_dense = solved.couple.method.saving_rule == "linear", solved.couple.grids.is_dense
    beyond = (wealth - np.clip(wealth, grid[0], grid[-1])) * is_dense
    if (wealth := wealth - beyond) < threshold:
        return grid[0] + beyond, 0
    if wealth >= grid[-1] and not is_dense:
        return grid[-1], len(grid) - 1
    if grid[cell] > threshold:
        x = (wealth - grid[cell]) / (grid[cell + 1] - grid[cell])
        wealth = (1 - x) * saving[cell + (not linear)] + x * saving[cell + linear]
    else:
        x = (wealth - threshold) / (grid[cell + 1] - threshold)
        wealth = (1 - x) * grid[0] + x * saving[cell + linear]
    return wealth + beyond, _cell(grid, wealth + beyond)


def _shock(solved, path, month, m, jobs, cell):
    """Whether spouse m is laid off, and any offer's place on the wage grid, from 1 at its lower end."""
    spouse, chances = solved.couple[m], solved.couple.offer_chances[m]
    high, low = divmod(int(random_bits(KEY, path, month, m)), 2**32)
    laid_off = jobs[m] > 0 and low / 2**32 < spouse.layoff_rate
    searching = spouse.offer_rate + (1 - spouse.offer_rate) * solved.effort[m, int(jobs[1 - m]), cell]
    if laid_off or high / 2**32 >= (spouse.offer_rate_on_job if jobs[m] else searching):
        return laid_off, 0
    draw = (int(random_bits(KEY, path, month, 2 + m)) >> 11) / 2**53
    shift = chances[1] * (solved.couple.method.offer_draw == "shifted")
    return False, np.interp(draw, [0, *(chances[1:].cumsum() + shift)], 1 + np.arange(len(chances)))


def authors_path(solved, start, path):
    """A couple's rows on the authors' grid: employed, new job, laid off and wages of both, and wealth."""
    grids, income, wealth = solved.couple.grids, solved.couple.incomes, start[4]
    steps = np.log(np.maximum(start[2:4], 1) / grids.lowest_wage) // grids.wage_step
    jobs = tuple((start[:2] * np.clip(1 + steps, 1, grids.wage_points)).astype(int))
    yield [*start[:2], -1, -1, -1, -1, *start[2:5]]
    wealth, cell = _save(solved, wealth, _cell(solved.couple.wealth_grid, wealth), jobs)
    for month in range(1, int(start[5])):
        layoffs, offers = zip(*(_shock(solved, path, month, m, jobs, cell) for m in (0, 1)), strict=True)
        options = itertools.product(*((0, 0 if layoffs[m] else jobs[m], int(offers[m])) for m in (0, 1)))
        jobs = max(options, key=lambda pair: (solved.value[*pair, cell], pair.count(0)))
        wealth, cell = _save(solved, wealth, cell, jobs)
        moves = [0 < int(offers[m]) == jobs[m] for m in (0, 1)]
        yield [jobs[0] > 0, jobs[1] > 0, *moves, *layoffs, income[0, jobs[0]], income[1, jobs[1]], wealth]


def corrected_path(solved, start, path):
    """The same, with quits for layoffs, for a couple that acts at its own wages and wealth."""
    grids, grid, wealth = solved.couple.grids, solved.couple.wealth_grid, start[4]
    wages = np.where(start[2:4] < grids.lowest_wage, grids.wages[1], start[2:4])
    jobs = start[:2] * np.minimum(
        1 + np.log(wages / grids.lowest_wage) / grids.wage_step, len(grids.wages) - 1e-9
    )
    places = np.arange(len(grids.wages)) + 0.5

    def value(pair):
        at = tuple(slice(1, None) if job else 0 for job in pair)
        axes, point = (
            [places[1:] for job in pair if job],
            [*filter(None, pair), np.clip(wealth, grid[0], grid[-1])],
        )
        return interpn(
            [*axes, grid], solved.smooth_value[at][..., : len(grid)], point, "linear", False, None
        )[0]

    yield [*start[:2], -1, -1, -1, -1, *start[2:5]]
    for month in range(1, int(start[5])):
        cell, before = _cell(grid, wealth), jobs
        layoffs, offers = np.array([_shock(solved, path, month, m, jobs, cell) for m in (0, 1)]).T
        jobs = np.array(
            max(itertools.product(*((0, job) for job in np.maximum(jobs * (1 - layoffs), offers))), key=value)
        )
        moves, quits = (offers > 0) & (jobs == offers), (before > 0) & (jobs == 0) & (layoffs == 0)
        wages = np.where(moves, grids.lowest_wage * np.exp((jobs - 1) * grids.wage_step), wages)
        wealth, _ = _save(solved, wealth, cell, tuple(jobs.astype(int)))
        yield [*(jobs > 0), *moves, *quits, *(wages * (jobs > 0)), wealth]
