"""Follow couples month by month as they act on a solution, compiled.

Random numbers are a hash of (seed, path, month, spouse, purpose). So every parameter vector and experiment
meets the same luck, whatever the order or the process in which its paths are run.
"""

import math
from typing import NamedTuple

import numpy as np

from repl_added_worker.model.parameters import HIGHEST_WEALTH, LOWEST_WAGE, WAGE_POINTS, WAGE_STEP
from repl_added_worker.model.tally import EMPLOYED, MONTHS, NEW_JOB, QUIT, WAGE, Histories
from repl_core.solvers.kernels import kernel

_DRAWS_A_PATH, _DRAWS_A_MONTH, _OFFER_DRAW = 256, 4, 2
_TOP_CELL = 100
_inlined = kernel(forceinline=True)


class Rules(NamedTuple):
    """What a couple acts on. A first axis of 2 is the husband's and the wife's."""

    value: np.ndarray
    saving: np.ndarray
    threshold: np.ndarray
    effort: np.ndarray  # empty if there is none
    income: np.ndarray
    offer_bounds: np.ndarray  # an offer has the lowest index whose bound is above a uniform draw; 128 long
    rates: np.ndarray  # λ, π, θ
    limit: float
    linear_saving: bool


@_inlined
def _random_bits(key: np.uint64, path: int, month: int, draw: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014), at this draw's own place in its stream."""
    place = np.uint64(path * _DRAWS_A_PATH + month * _DRAWS_A_MONTH + draw)
    z = (key + place) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@_inlined
def _shocks(
    rules: Rules, key: np.uint64, path: int, month: int, m: int, job: int, other: int, cell: int
) -> tuple[bool, int]:
    """Whether spouse m is laid off, and the wage index of any offer. The two never coincide."""
    bits, rates = _random_bits(key, path, month, m), rules.rates
    rate = rates[m, 1] if job else rates[m, 0]
    if len(rules.effort) and not job:
        rate += (1 - rate) * rules.effort[m, other, cell]
    laid_off = (job > 0) & bool(np.uint32(bits) / 2.0**32 < rates[m, 2])
    if laid_off | (np.uint32(bits >> np.uint64(32)) / 2.0**32 >= rate):
        return laid_off, 0
    draw, below = np.int64(_random_bits(key, path, month, _OFFER_DRAW + m) >> np.uint64(11)) / 2.0**53, 0
    for width in (64, 32, 16, 8, 4, 2, 1):
        below += width * (rules.offer_bounds[m, np.uint64(below + width)] <= draw)
    return False, below + 1


@_inlined
def _best_jobs(value: np.ndarray, cell: int, his: tuple[int, int], hers: tuple[int, int]) -> tuple[int, int]:
    """The best pair among no job, the job held and the job offered. A tie goes to fewer jobs."""
    none = np.int64(0)
    best, choice = value[0, 0, np.uint64(cell)], 0.0
    for j, k in (
        (his[0], none), (his[1], none), (none, hers[0]), (none, hers[1]),
        (his[0], hers[0]), (his[0], hers[1]), (his[1], hers[0]), (his[1], hers[1]),
    ):  # fmt: skip
        candidate = value[np.uint64(j), np.uint64(k), np.uint64(cell)]
        best, choice = max(best, candidate), float(j * 1024 + k) if candidate > best else choice
    return int(choice) >> 10, int(choice) & 1023


@_inlined
def _cell(wealth: float, limit: float, cells_a_dollar: float) -> int:
    return int(min(max((wealth - limit) * cells_a_dollar, 0.0), _TOP_CELL - 1.0))


@_inlined
def _save(rules: Rules, j: int, k: int, wealth: float, cell: int) -> tuple[float, int]:
    """Next month's wealth, and its cell."""
    limit, constrained = rules.limit, rules.threshold[np.uint64(j), np.uint64(k)]
    if wealth < constrained:
        return limit, 0
    if wealth >= HIGHEST_WEALTH:
        return HIGHEST_WEALTH, _TOP_CELL
    spacing = (HIGHEST_WEALTH - limit) / _TOP_CELL
    node, saving = limit + cell * spacing, rules.saving[np.uint64(j), np.uint64(k)]
    # Unless saving is linear, the two nodes have each other's weights, as in the authors' program.
    lower, upper = saving[np.uint64(cell)], saving[np.uint64(cell + 1)]
    near, far = (lower, upper) if rules.linear_saving else (upper, lower)
    left, near = (node, near) if node > constrained else (constrained, limit)
    chosen = near + (wealth - left) / (node + spacing - left) * (far - near)
    return chosen, cell if node < chosen < node + spacing else _cell(chosen, limit, 1 / spacing)


@_inlined
def _wage_index(wage: float) -> int:
    return 1 + int(min(math.log(max(wage, LOWEST_WAGE) / LOWEST_WAGE) / WAGE_STEP, WAGE_POINTS - 1.0))


@kernel()
def follow(starts: np.ndarray, paths: np.ndarray, key: np.uint64, rules: Rules, histories: Histories) -> None:
    """Simulate a path from each start, and fill `histories`.

    As in the authors' program, a spouse without a job is recorded with the wage b, and the flag that means
    a quit in the data marks a layoff here.
    """
    first_spell, first_month, spells, wealth_by_month = histories
    has_wealth = rules.value.shape[2] > 1
    first_spell[0] = first_month[0] = 0
    for n, path in enumerate(paths):
        s, row, wealth, months = np.uint64(first_spell[n]), first_month[n], starts[n, 4], int(starts[n, 5])
        for m in range(2):
            spells[s, EMPLOYED + m], spells[s, WAGE + m] = starts[n, m], starts[n, 2 + m]
            spells[s, NEW_JOB + m] = spells[s, QUIT + m] = -1
        j, k = int(starts[n, 0]) * _wage_index(starts[n, 2]), int(starts[n, 1]) * _wage_index(starts[n, 3])
        wealth_by_month[row], cell, chosen_in, began = wealth, 0, -1, 0
        if has_wealth:  # once, unrecorded, as the authors do
            cell = _cell(wealth, rules.limit, _TOP_CELL / (HIGHEST_WEALTH - rules.limit))
            wealth, cell = _save(rules, j, k, wealth, cell)
        for month in range(1, months):
            his_layoff, his_offer = _shocks(rules, key, path, month, 0, j, k, cell)
            her_layoff, her_offer = _shocks(rules, key, path, month, 1, k, j, cell)
            if his_layoff | her_layoff | (his_offer + her_offer > 0) | (cell != chosen_in):
                his, hers = _best_jobs(
                    rules.value, cell, (j * (1 - his_layoff), his_offer), (k * (1 - her_layoff), her_offer)
                )
                he_moves, she_moves = (
                    (his_offer > 0) & (his == his_offer),
                    (her_offer > 0) & (hers == her_offer),
                )
                if (month == 1) | (his != j) | (hers != k) | he_moves | she_moves:
                    spells[s, MONTHS], s, began = month - began, s + np.uint64(1), month
                    for m, (job, moves, layoff) in enumerate(
                        ((his, he_moves, his_layoff), (hers, she_moves, her_layoff))
                    ):
                        spells[s, EMPLOYED + m], spells[s, WAGE + m] = (
                            job > 0,
                            rules.income[m, np.uint64(job)],
                        )
                        spells[s, NEW_JOB + m], spells[s, QUIT + m] = moves, layoff
                j, k, chosen_in = his, hers, cell
            if has_wealth:
                wealth, cell = _save(rules, j, k, wealth, cell)
            wealth_by_month[np.uint64(row + month)] = wealth
        spells[s, MONTHS] = months - began
        first_spell[n + 1], first_month[n + 1] = s + np.uint64(1), row + months
