"""Follow couples month by month as they act on a solution, compiled.

Random numbers are a hash of (seed, path, month, spouse, purpose). So every parameter vector and experiment
meets the same luck, whatever the order or the process in which its paths are run.
"""

import math
from typing import NamedTuple

import numpy as np

from repl_core.solvers.kernels import kernel

_DRAWS_A_PATH, _DRAWS_A_MONTH, _OFFER_DRAW = 256, 4, 2
_HALF_WORD = 2.0**32


class Rules(NamedTuple):
    """What a couple acts on. A first axis of 2 is the husband's and the wife's."""

    value: np.ndarray
    saving: np.ndarray
    threshold: np.ndarray
    effort: np.ndarray
    income: np.ndarray
    offer_bounds: np.ndarray  # an offer has the lowest index whose bound is above a uniform draw; 128 long
    rates: np.ndarray  # λ, π, θ


class Grid(NamedTuple):
    """The lowest wage and the log step between wages; the ends of the wealth grid and its step."""

    lowest_wage: float
    wage_step: float
    limit: float
    top: float
    spacing: float


@kernel(forceinline=True)
def _random_bits(counter: np.uint64) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014) at any place in its stream."""
    z = counter * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel(forceinline=True)
def _shocks(counter: np.uint64, m: int, job: int, effort: float, rates: np.ndarray) -> tuple[bool, bool]:
    """Whether spouse m is laid off, and whether an offer comes. The two never coincide."""
    bits = _random_bits(counter + np.uint64(m))
    layoff_draw, offer_draw = np.uint32(bits) / _HALF_WORD, np.uint32(bits >> np.uint64(32)) / _HALF_WORD
    laid_off = (job > 0) & (layoff_draw < rates[m, 2])
    rate = rates[m, 1] if job > 0 else rates[m, 0] + (1 - rates[m, 0]) * effort
    return laid_off, (offer_draw < rate) & (not laid_off)


@kernel(forceinline=True)
def _offer(counter: np.uint64, m: int, bounds: np.ndarray) -> int:
    draw = np.int64(_random_bits(counter + np.uint64(_OFFER_DRAW + m)) >> np.uint64(11)) / 2.0**53
    below = 0
    for width in (64, 32, 16, 8, 4, 2, 1):
        below += width * (bounds[m, np.uint64(below + width)] <= draw)
    return below + 1


@kernel(forceinline=True)
def _choose(value: np.ndarray, cell: int, his: tuple[int, int], hers: tuple[int, int]) -> tuple[int, int]:
    """The best pair among no job, the job held and the job offered. A tie goes to fewer jobs."""
    (j1, j2), (k1, k2), i = his, hers, np.uint64(cell)
    best, his_best, her_best = value[0, 0, i], 0, 0
    for j, k in ((j1, 0), (j2, 0), (0, k1), (0, k2), (j1, k1), (j1, k2), (j2, k1), (j2, k2)):
        candidate = value[np.uint64(j), np.uint64(k), i]
        is_better = candidate > best
        best, his_best, her_best = (
            max(best, candidate),
            j if is_better else his_best,
            k if is_better else her_best,
        )
    return his_best, her_best


@kernel(forceinline=True)
def _cell(wealth: float, grid: Grid) -> int:
    return int(min(max((wealth - grid.limit) * (1 / grid.spacing), 0.0), 99.0))


@kernel(forceinline=True)
def _save(
    wealth: float,
    cell: int,
    j: int,
    k: int,
    saving: np.ndarray,
    threshold: np.ndarray,
    grid: Grid,
    linear: bool,
) -> tuple[float, int]:
    """Next month's wealth and its cell. Unless `linear`, the interpolation has the authors' reversed weights."""
    his, hers, i = np.uint64(j), np.uint64(k), np.uint64(cell)
    constrained, node = threshold[his, hers], grid.limit + cell * grid.spacing
    if wealth < constrained:
        return grid.limit, 0
    if wealth >= grid.top:
        return grid.top, 100
    lower, upper = saving[his, hers, i], saving[his, hers, i + np.uint64(1)]
    if node > constrained:
        x = (wealth - node) * (1 / grid.spacing)
        wealth = lower + x * (upper - lower) if linear else upper + x * (lower - upper)
    else:
        x = (wealth - constrained) / (node + grid.spacing - constrained)
        wealth = grid.limit + x * ((upper if linear else lower) - grid.limit)
    return wealth, _cell(wealth, grid)


@kernel(forceinline=True)
def _index(employed: float, wage: float, grid: Grid) -> int:
    steps = math.log(max(wage, grid.lowest_wage) / grid.lowest_wage) / grid.wage_step
    return 1 + int(min(steps, 100.0)) if employed else 0


@kernel()
def follow(
    starts: np.ndarray,
    first_path: int,
    key: np.uint64,
    rules: Rules,
    grid: Grid,
    linear: bool,
    first_spell: np.ndarray,
    first_month: np.ndarray,
    spells: np.ndarray,
    wealths: np.ndarray,
) -> None:
    """Simulate a path from each start into the last four arrays, which are those of `tally.Histories`.

    As in the authors' program, a spouse without a job is recorded with the wage b, and the flag that means
    a quit in the data marks a layoff here.
    """
    value, saving, threshold, effort, income, offer_bounds, rates = rules
    has_wealth, s, row = value.shape[2] > 1, 0, 0
    for n in range(len(starts)):
        first_spell[n], first_month[n] = s, row
        j, k = _index(starts[n, 0], starts[n, 2], grid), _index(starts[n, 1], starts[n, 3], grid)
        wealth, months, cell, chosen_in, began = starts[n, 4], int(starts[n, 5]), 0, -1, 0
        for column, entry in enumerate(
            (starts[n, 0], starts[n, 1], -1.0, -1.0, -1.0, -1.0, starts[n, 2], starts[n, 3])
        ):
            spells[s, 1 + column] = entry
        wealths[row] = wealth
        if has_wealth:
            wealth, cell = _save(wealth, _cell(wealth, grid), j, k, saving, threshold, grid, linear)
        for month in range(1, months):
            counter = key + np.uint64((first_path + n) * _DRAWS_A_PATH + month * _DRAWS_A_MONTH)
            his_effort = her_effort = 0.0
            if len(effort):
                his_effort, her_effort = effort[0, k, cell], effort[1, j, cell]
            his_layoff, his_offer = _shocks(counter, 0, j, his_effort, rates)
            her_layoff, her_offer = _shocks(counter, 1, k, her_effort, rates)
            # With no shock and in the same cell of wealth, the couple would choose as it did before.
            if his_layoff | his_offer | her_layoff | her_offer | (cell != chosen_in):
                j_offer = _offer(counter, 0, offer_bounds) if his_offer else 0
                k_offer = _offer(counter, 1, offer_bounds) if her_offer else 0
                before, chosen_in = (j, k), cell
                j, k = _choose(
                    value, cell, (0 if his_layoff else j, j_offer), (0 if her_layoff else k, k_offer)
                )
                he_moves, she_moves = his_offer & (j == j_offer), her_offer & (k == k_offer)
                if (month == 1) | (j != before[0]) | (k != before[1]) | he_moves | she_moves:
                    spells[s, 0], began, s = month - began, month, s + 1
                    for column, flag in enumerate(
                        (j > 0, k > 0, he_moves, she_moves, his_layoff, her_layoff)
                    ):
                        spells[s, 1 + column] = flag
                    spells[s, 7], spells[s, 8] = income[0, j], income[1, k]
            if has_wealth:
                wealth, cell = _save(wealth, cell, j, k, saving, threshold, grid, linear)
            wealths[np.uint64(row + month)] = wealth
        spells[s, 0], s, row = months - began, s + 1, row + months
    first_spell[len(starts)], first_month[len(starts)] = s, row
