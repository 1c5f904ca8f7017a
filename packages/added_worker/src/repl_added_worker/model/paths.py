"""Follow couples month by month as they act on a solution, compiled.

Random numbers are a hash of (seed, path, month, spouse, purpose). So every parameter vector and experiment
meets the same luck, whatever the order or the process in which its paths are run.

On the authors' grid a job is a wage index, 0 for none, and a couple acts at the wealth node below its own.
Given `smooth` values, it acts at its own wages and wealth. A job is then an index plus the wage's place
within that step of the grid.
"""

import math
from typing import NamedTuple

import numpy as np

from repl_added_worker.model.compiling import exactly, exactly_inlined
from repl_added_worker.model.tally import EMPLOYED, MONTHS, NEW_JOB, QUIT, WAGE, Histories

_DRAWS_A_MONTH, OFFER_DRAW = 4, 2
_MONTHS_A_STREAM = 64  # a longer path goes on in another stream, so that it does not meet the next one's luck

Smooth = np.ndarray | None


class Rules(NamedTuple):
    """What a couple acts on, and what is recorded. A first axis of 2 is the husband's and the wife's."""

    value: np.ndarray
    saving: np.ndarray
    threshold: np.ndarray
    effort: np.ndarray  # empty if there is none
    nodes: np.ndarray  # of wealth
    income: np.ndarray
    offer_bounds: np.ndarray  # an offer has the lowest index whose bound is above a uniform draw
    rates: np.ndarray  # λ, π, θ
    lowest_wage: float
    wage_step: float
    linear_saving: bool
    jobless_earn_zero: bool  # the authors record b
    flags_quits: bool  # the authors flag layoffs
    seen: np.ndarray  # the months in which wealth is observed; empty for all, as the authors have it


@exactly_inlined
def random_bits(key: np.uint64, path: int, month: int, draw: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014), at this draw's own place in its stream."""
    stream, month = np.uint64(month) // np.uint64(_MONTHS_A_STREAM), month & (_MONTHS_A_STREAM - 1)
    place = np.uint64((path * _MONTHS_A_STREAM + month) * _DRAWS_A_MONTH + draw) + (stream << np.uint64(48))
    z = (key + place) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@exactly_inlined
def shocks_at(bits: np.uint64, job: int, offer_rate: float, layoff_rate: float) -> tuple[bool, bool]:
    """Whether a spouse is laid off, and whether an offer comes. The two never coincide."""
    laid_off = (job > 0) & bool(np.uint32(bits) / 2.0**32 < layoff_rate)
    return laid_off, bool(np.uint32(bits >> np.uint64(32)) / 2.0**32 < offer_rate) & (not laid_off)


@exactly_inlined
def _shocks(bits: np.uint64, rules: Rules, m: int, job: int, other: int, cell: int) -> tuple[bool, bool]:
    """Those of spouse m, whose effort may bring more offers."""
    rate = rules.rates[m, 1] if job else rules.rates[m, 0]
    if len(rules.effort) and not job:
        rate += (1 - rate) * rules.effort[m, other, cell]
    return shocks_at(bits, job, rate, rules.rates[m, 2])


@exactly_inlined
def offer(bits: np.uint64, rules: Rules, smooth: Smooth, m: int) -> float:
    bounds, draw = rules.offer_bounds[m], np.int64(bits >> np.uint64(11)) / 2.0**53
    below, width = 0, len(bounds) // 2
    while width:
        below, width = below + width * (bounds[np.uint64(below + width)] <= draw), width >> 1
    if smooth is None:
        return below + 1.0
    return below + 1 + min((draw - bounds[below]) / (bounds[below + 1] - bounds[below]), 1 - 1e-9)


@exactly_inlined
def best_on_grid(
    value: np.ndarray, cell: int, his: tuple[int, int], hers: tuple[int, int]
) -> tuple[int, int]:
    """The best pair among no job, the job held and the job offered. A tie goes to fewer jobs."""
    none = np.int64(0)
    best, choice = value[0, 0, np.uint64(cell)], 0.0  # a float, which is chosen without a branch
    for j, k in (
        (his[0], none), (his[1], none), (none, hers[0]), (none, hers[1]),
        (his[0], hers[0]), (his[0], hers[1]), (his[1], hers[0]), (his[1], hers[1]),
    ):  # fmt: skip
        candidate = value[np.uint64(j), np.uint64(k), np.uint64(cell)]
        best, choice = max(best, candidate), float(j << 16 | k) if candidate > best else choice
    return int(choice) >> 16, int(choice) & 0xFFFF


@exactly_inlined
def _between_wages(smooth: np.ndarray, his: float, hers: float, node: int) -> float:
    """A value at a wealth node, interpolated in both wages. The grid's wages are in the middle of steps."""
    top, i, one = len(smooth) - 2.0, np.uint64(node), np.uint64(1)
    j, k = (
        np.uint64(min(max(his - 0.5, min(his, 1.0)), top)),
        np.uint64(min(max(hers - 0.5, min(hers, 1.0)), top)),
    )
    x, z = (his - 0.5 - j) * (his > 0), (hers - 0.5 - k) * (hers > 0)
    lower = smooth[j, k, i] + z * (smooth[j, k + one, i] - smooth[j, k, i])
    upper = smooth[j + one, k, i] + z * (smooth[j + one, k + one, i] - smooth[j + one, k, i])
    return lower + x * (upper - lower)


@exactly_inlined
def _best_off_grid(
    smooth: np.ndarray, nodes: np.ndarray, cell: int, wealth: float, his: float, hers: float
) -> tuple[float, float, bool]:
    """Which of these two jobs a couple keeps, and whether it would anywhere in its wealth cell."""
    above = min(cell + 1, len(nodes) - 1)
    x = min(max((wealth - nodes[cell]) / (nodes[above] - nodes[cell]), 0.0), 1.0) if above > cell else 0.0
    best = best_low = best_high = low = high = -math.inf
    choice = (0.0, 0.0)
    for pair in ((0.0, 0.0), (his, 0.0), (0.0, hers), (his, hers)):
        at_low = _between_wages(smooth, pair[0], pair[1], cell)
        at_high = _between_wages(smooth, pair[0], pair[1], above) if above > cell else at_low
        best_low, best_high = max(best_low, at_low), max(best_high, at_high)
        candidate = at_low + x * (at_high - at_low)
        if candidate > best:
            best, choice, low, high = candidate, pair, at_low, at_high
    return choice[0], choice[1], (low == best_low) & (high == best_high)


@exactly_inlined
def cell_of(nodes: np.ndarray, wealth: float, near: int) -> int:
    while wealth < nodes[np.uint64(near)] and near > 0:
        near -= 1
    while near < len(nodes) - 2 and wealth >= nodes[np.uint64(near + 1)]:
        near += 1
    return near


@exactly_inlined
def saving_line(rules: Rules, j: int, k: int, cell: int) -> tuple[float, float, float]:
    """In a cell, an unconstrained couple saves near + (wealth - left) × slope. Return those three."""
    nodes, constrained = rules.nodes, rules.threshold[np.uint64(j), np.uint64(k)]
    at, above, saving = np.uint64(cell), np.uint64(cell + 1), rules.saving[np.uint64(j), np.uint64(k)]
    # Unless saving is linear, the two nodes have each other's weights, as in the authors' program.
    near, far = (saving[at], saving[above]) if rules.linear_saving else (saving[above], saving[at])
    left, near = (nodes[at], near) if nodes[at] > constrained else (constrained, nodes[0])
    return near, left, (far - near) / max(nodes[above] - left, 1e-9)


@exactly_inlined
def _save(rules: Rules, smooth: Smooth, j: int, k: int, wealth: float, cell: int) -> tuple[float, int]:
    """Next month's wealth, and its cell."""
    nodes, constrained, beyond = rules.nodes, rules.threshold[np.uint64(j), np.uint64(k)], 0.0
    if smooth is not None and not nodes[0] <= wealth <= nodes[-1]:  # it saves as it would at that end
        end = min(max(wealth, nodes[0]), nodes[-1])
        wealth, beyond = end, wealth - end
    if wealth < constrained:
        return nodes[0] + beyond, 0
    if smooth is None and wealth >= nodes[-1]:
        return nodes[-1], len(nodes) - 1
    near, left, slope = saving_line(rules, j, k, cell)
    at, above, chosen = np.uint64(cell), np.uint64(cell + 1), near + beyond + (wealth - left) * slope
    return chosen, cell if nodes[at] <= chosen < nodes[above] else cell_of(nodes, chosen, cell)


@exactly_inlined
def _wage_of(job: float, rules: Rules, smooth: Smooth) -> float:
    return (
        rules.income[0, int(job)]
        if smooth is None
        else rules.lowest_wage * math.exp((job - 1) * rules.wage_step)
    )


@exactly_inlined
def first_job(employed: float, wage: float, rules: Rules, smooth: Smooth) -> tuple[float, float]:
    """The job that a start has, and its wage from then on. One below the grid gets the grid's first."""
    own = wage if wage >= rules.lowest_wage else rules.income[0, 1]
    job = employed * min(1 + math.log(own / rules.lowest_wage) / rules.wage_step, len(rules.value) - 1e-9)
    return (np.floor(job), rules.income[0, int(job)]) if smooth is None else (job, own)


@exactly_inlined
def _record(
    spell: np.ndarray, rules: Rules, m: int, jobs: tuple[float, float], wage: float, moves: bool, layoff: bool
) -> None:
    before, after = jobs
    spell[EMPLOYED + m], spell[NEW_JOB + m] = after > 0, moves
    spell[WAGE + m] = wage if after else rules.income[m, 0] * (not rules.jobless_earn_zero)
    spell[QUIT + m] = (before > 0) & (after == 0) & (not layoff) if rules.flags_quits else layoff


@exactly
def follow(
    starts: np.ndarray, paths: np.ndarray, key: np.uint64, rules: Rules, smooth: Smooth, histories: Histories
) -> None:
    """Simulate a path from each start, and fill `histories`."""
    first_spell, first_month, spells, wealth_by_month = histories
    has_wealth = len(rules.nodes) > 1
    first_spell[0] = first_month[0] = 0
    for n, path in enumerate(paths):
        s, row, wealth, months = np.uint64(first_spell[n]), first_month[n], starts[n, 4], int(starts[n, 5])
        for m in range(2):
            spells[s, EMPLOYED + m], spells[s, WAGE + m] = starts[n, m], starts[n, 2 + m]
            spells[s, NEW_JOB + m] = spells[s, QUIT + m] = -1
        his_job, his_wage = first_job(starts[n, 0], starts[n, 2], rules, smooth)
        her_job, her_wage = first_job(starts[n, 1], starts[n, 3], rules, smooth)
        j, k, cell, settled_in, began = int(his_job), int(her_job), cell_of(rules.nodes, wealth, 0), -1, 0
        wealth_by_month[row] = wealth
        if has_wealth and not len(rules.seen):  # the authors save once more than they record
            wealth, cell = _save(rules, smooth, j, k, wealth, cell)
        for month in range(1, months):
            his_layoff, he_hears = _shocks(random_bits(key, path, month, 0), rules, 0, j, k, cell)
            her_layoff, she_hears = _shocks(random_bits(key, path, month, 1), rules, 1, k, j, cell)
            if his_layoff | her_layoff | he_hears | she_hears | (cell != settled_in):
                his_offer = (
                    offer(random_bits(key, path, month, OFFER_DRAW), rules, smooth, 0) if he_hears else 0.0
                )
                her_offer = (
                    offer(random_bits(key, path, month, OFFER_DRAW + 1), rules, smooth, 1)
                    if she_hears
                    else 0.0
                )
                if smooth is None:
                    options = (j * (1 - his_layoff), int(his_offer)), (k * (1 - her_layoff), int(her_offer))
                    j, k = best_on_grid(rules.value, cell, options[0], options[1])
                    his, hers, settled_in = float(j), float(k), cell
                else:
                    his, hers = (
                        max(his_job * (not his_layoff), his_offer),
                        max(her_job * (not her_layoff), her_offer),
                    )
                    if (his != his_job) | (hers != her_job) | (cell != settled_in):
                        his, hers, is_settled = _best_off_grid(smooth, rules.nodes, cell, wealth, his, hers)
                        j, k, settled_in = int(his), int(hers), cell if is_settled else -1
                he_moves, she_moves = he_hears & (his == his_offer), she_hears & (hers == her_offer)
                if (month == 1) | (his != his_job) | (hers != her_job) | he_moves | she_moves:
                    his_wage = _wage_of(his, rules, smooth) if he_moves else his_wage
                    her_wage = _wage_of(hers, rules, smooth) if she_moves else her_wage
                    spells[s, MONTHS], s, began = month - began, s + np.uint64(1), month
                    _record(spells[s], rules, 0, (his_job, his), his_wage, he_moves, his_layoff)
                    _record(spells[s], rules, 1, (her_job, hers), her_wage, she_moves, her_layoff)
                    his_job, her_job = his, hers
            if has_wealth:
                wealth, cell = _save(rules, smooth, j, k, wealth, cell)
            wealth_by_month[np.uint64(row + month)] = wealth
        spells[s, MONTHS] = months - began
        first_spell[n + 1], first_month[n + 1] = s + np.uint64(1), row + months
        first_seen = int(starts[n, 6])
        for month in range(months if len(rules.seen) else 0):
            at = np.uint64(row + month)
            wealth_by_month[at] = (
                wealth_by_month[at] if rules.seen[np.uint64(first_seen + month)] else math.nan
            )
