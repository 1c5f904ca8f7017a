"""Follow couples month by month as they act on a solution, compiled.

Random numbers are a hash of (seed, path, month, spouse, purpose). So every parameter vector and experiment
meets the same luck, whatever the order or the process in which its paths are run.

A cohort of couples goes through each month together: all draw their shocks, those concerned choose jobs,
and all save. Shocks and saving then vectorise, and reads of V overlap instead of waiting in turn.
"""

import math
from typing import NamedTuple

import numpy as np

from repl_added_worker.model.parameters import (
    HIGHEST_WEALTH,
    LOWEST_WAGE,
    WAGE_POINTS,
    WAGE_STEP,
    WEALTH_POINTS,
)
from repl_added_worker.model.prefetch import prefetch
from repl_added_worker.model.tally import (
    EMPLOYED,
    LONGEST_PATH,
    MONTHS,
    NEW_JOB,
    QUIT,
    SPELL_COLUMNS,
    WAGE,
    Histories,
)
from repl_core.solvers.kernels import kernel

_COHORT = 128
_DRAWS_A_PATH, _DRAWS_A_MONTH, _OFFER_DRAW = 256, 4, 2
_HALF_WORD = 2.0**32
_JOBS, _TOP_CELL = WAGE_POINTS + 1, WEALTH_POINTS - 1

# Where each of a cohort's variables starts in `state` and in `amounts`; couple n's is n further on. A wife's
# comes _COHORT after her husband's. Jobs and offers are wage indices, 0 for none.
_JOB, _OFFER, _LAID_OFF = range(0, 6 * _COHORT, 2 * _COHORT)
_CELL, _CHOSEN_IN, _DECIDES, _PATH, _SPELLS, _BEGAN, _STATE_SIZE = range(6 * _COHORT, 13 * _COHORT, _COHORT)
_EFFORT = 0
_WEALTH, _THRESHOLD, _LOWER, _UPPER, _AMOUNTS_SIZE = range(2 * _COHORT, 7 * _COHORT, _COHORT)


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


class _Cohort(NamedTuple):
    state: np.ndarray
    amounts: np.ndarray
    spells: np.ndarray
    wealth_by_month: np.ndarray


@kernel(forceinline=True)
def _random_bits(key: np.uint64, path: int, month: int, draw: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014), at this draw's own place in its stream."""
    z = (key + np.uint64(path * _DRAWS_A_PATH + month * _DRAWS_A_MONTH + draw)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel(forceinline=True)
def _shocks(bits: np.uint64, job: int, effort: float, rates: tuple[float, float, float]) -> tuple[bool, bool]:
    """Whether a spouse is laid off, and whether an offer comes. The two never coincide."""
    laid_off = (job > 0) & bool(np.uint32(bits) / _HALF_WORD < rates[2])
    rate = rates[1] if job > 0 else rates[0] + (1 - rates[0]) * effort
    return laid_off, bool(np.uint32(bits >> np.uint64(32)) / _HALF_WORD < rate) & (not laid_off)


@kernel()
def _draw_shocks(cohort: _Cohort, size: int, key: np.uint64, month: int, rules: Rules) -> None:
    """Draw layoffs and arrivals of offers. With neither, a couple in the same cell would choose as before."""
    state, amounts, effort, rates = cohort.state, cohort.amounts, rules.effort, rules.rates
    his_rates, her_rates = (rates[0, 0], rates[0, 1], rates[0, 2]), (rates[1, 0], rates[1, 1], rates[1, 2])
    for n in range(size if len(effort) else 0):
        amounts[_EFFORT + n] = effort[0, state[_JOB + _COHORT + n], state[_CELL + n]]
        amounts[_EFFORT + _COHORT + n] = effort[1, state[_JOB + n], state[_CELL + n]]
    for n in range(size):
        w, path = _COHORT + n, state[_PATH + n]
        his = _shocks(_random_bits(key, path, month, 0), state[_JOB + n], amounts[_EFFORT + n], his_rates)
        hers = _shocks(_random_bits(key, path, month, 1), state[_JOB + w], amounts[_EFFORT + w], her_rates)
        state[_LAID_OFF + n], state[_OFFER + n] = his
        state[_LAID_OFF + w], state[_OFFER + w] = hers
        state[_DECIDES + n] = (
            his[0] | his[1] | hers[0] | hers[1] | (state[_CELL + n] != state[_CHOSEN_IN + n])
        )


@kernel()
def _draw_offers(state: np.ndarray, deciding: np.ndarray, key: np.uint64, month: int, rules: Rules) -> None:
    """Draw the wage of each offer that came."""
    bounds, value, offered = rules.offer_bounds, rules.value, np.empty(_COHORT, np.uint32)
    for m in range(2):
        count, offers = 0, np.uint32(_OFFER + m * _COHORT)
        for n in deciding:
            offered[np.uint64(count)] = n
            count += state[offers + n]
        for n in offered[:count]:
            bits = _random_bits(key, state[_PATH + n], month, _OFFER_DRAW + m)
            draw, below = np.int64(bits >> np.uint64(11)) / 2.0**53, 0
            for width in (64, 32, 16, 8, 4, 2, 1):
                below += width * (bounds[m, np.uint64(below + width)] <= draw)
            state[offers + n] = offer = below + 1
            pair = offer * _JOBS + state[_JOB + _COHORT + n] if m == 0 else state[_JOB + n] * _JOBS + offer
            prefetch(value, pair * value.shape[2] + state[_CELL + n])


@kernel()
def _choose_jobs(cohort: _Cohort, deciding: np.ndarray, month: int, rules: Rules) -> None:
    """Take the best pair among no job, the job held and the job offered. A tie goes to fewer jobs.

    As in the authors' program, a spouse without a job is recorded with the wage b, and the flag that means
    a quit in the data marks a layoff here.
    """
    state, spells, income, none = cohort.state, cohort.spells, rules.income, np.int64(0)
    value, saving, lanes = rules.value.reshape(-1), rules.saving, rules.value.shape[2]
    for n in deciding:
        w, cell = _COHORT + n, state[_CELL + n]
        his_layoff, her_layoff, his_offer, her_offer = (
            state[_LAID_OFF + n],
            state[_LAID_OFF + w],
            state[_OFFER + n],
            state[_OFFER + w],
        )
        his_job, her_job = state[_JOB + n] * (1 - his_layoff), state[_JOB + w] * (1 - her_layoff)
        best, choice = value[np.uint64(cell)], 0.0  # a float, which is chosen without a branch to mispredict
        for his, hers in (
            (his_job, none), (his_offer, none), (none, her_job), (none, her_offer),
            (his_job, her_job), (his_job, her_offer), (his_offer, her_job), (his_offer, her_offer),
        ):  # fmt: skip
            candidate = value[np.uint64((his * _JOBS + hers) * lanes + cell)]
            best, choice = max(best, candidate), float(his * _JOBS + hers) if candidate > best else choice
        pair = int(choice)
        j = np.int64(np.uint32(pair) // np.uint32(_JOBS))
        k = pair - j * _JOBS
        he_moves, she_moves = (his_offer > 0) & (j == his_offer), (her_offer > 0) & (k == her_offer)
        state[_CHOSEN_IN + n] = cell
        prefetch(saving, pair * lanes + cell)
        if (month == 1) | (j != state[_JOB + n]) | (k != state[_JOB + w]) | he_moves | she_moves:
            s = np.uint64(state[_SPELLS + n])
            spells[s - np.uint64(1), n, MONTHS] = month - state[_BEGAN + n]
            for m, (job, moves, layoff) in enumerate(((j, he_moves, his_layoff), (k, she_moves, her_layoff))):
                spells[s, n, EMPLOYED + m], spells[s, n, WAGE + m] = job > 0, income[m, np.uint64(job)]
                spells[s, n, NEW_JOB + m], spells[s, n, QUIT + m] = moves, layoff
            state[_JOB + n], state[_JOB + w], state[_BEGAN + n] = j, k, month
            state[_SPELLS + n] += 1


@kernel(forceinline=True)
def _cell(wealth: float, limit: float, cells_a_dollar: float) -> np.int32:
    return np.int32(min(max((wealth - limit) * cells_a_dollar, 0.0), _TOP_CELL - 1.0))


@kernel()
def _save(cohort: _Cohort, size: int, changed: np.ndarray, rules: Rules) -> None:
    """Move wealth and its cell on by a month. Only couples in `changed` need look up T and A' anew."""
    state, amounts, saving, threshold, limit = (
        cohort.state,
        cohort.amounts,
        rules.saving,
        rules.threshold,
        rules.limit,
    )
    for n in changed:
        j, k, cell = (
            np.uint64(state[_JOB + n]),
            np.uint64(state[_JOB + _COHORT + n]),
            np.uint32(state[_CELL + n]),
        )
        amounts[_THRESHOLD + n] = threshold[j, k]
        amounts[_LOWER + n], amounts[_UPPER + n] = saving[j, k, cell], saving[j, k, cell + 1]
    spacing, linear = (HIGHEST_WEALTH - limit) / _TOP_CELL, rules.linear_saving
    for n in range(size):
        wealth, constrained, node = (
            amounts[_WEALTH + n],
            amounts[_THRESHOLD + n],
            limit + state[_CELL + n] * spacing,
        )
        # Unless saving is linear, the two nodes have each other's weights, as in the authors' program.
        lower, upper = amounts[_LOWER + n], amounts[_UPPER + n]
        near, far = (lower, upper) if linear else (upper, lower)
        left, near = (node, near) if node > constrained else (constrained, limit)
        chosen = near + (wealth - left) / (node + spacing - left) * (far - near)
        new_cell = int(_cell(chosen, limit, 1 / spacing))
        if wealth >= HIGHEST_WEALTH:
            chosen, new_cell = HIGHEST_WEALTH, _TOP_CELL
        if wealth < constrained:
            chosen, new_cell = limit, 0
        amounts[_WEALTH + n], state[_CELL + n] = chosen, new_cell


@kernel()
def _begin(cohort: _Cohort, starts: np.ndarray, paths: np.ndarray, rules: Rules) -> None:
    """The first spell is the start as given. Its wages are then put on the grid."""
    state, amounts, spells, wealth_by_month = cohort
    value, saving, limit, lanes = rules.value, rules.saving, rules.limit, rules.value.shape[2]
    for n in range(len(starts)):
        for m in range(2):
            employed, wage = starts[n, m], starts[n, 2 + m]
            spells[0, n, EMPLOYED + m], spells[0, n, WAGE + m] = employed, wage
            spells[0, n, NEW_JOB + m] = spells[0, n, QUIT + m] = -1
            steps = math.log(max(wage, LOWEST_WAGE) / LOWEST_WAGE) / WAGE_STEP
            state[_JOB + m * _COHORT + n] = employed * (1 + int(min(steps, WAGE_POINTS - 1.0)))
        amounts[_WEALTH + n] = wealth_by_month[0, n] = starts[n, 4]
        cell = _cell(starts[n, 4], limit, _TOP_CELL / (HIGHEST_WEALTH - limit)) if lanes > 1 else 0
        state[_CELL + n], state[_CHOSEN_IN + n], state[_PATH + n] = cell, -1, paths[n]
        state[_SPELLS + n], state[_BEGAN + n] = 1, 0
        place = (state[_JOB + n] * _JOBS + state[_JOB + _COHORT + n]) * lanes + cell
        prefetch(saving, place)
        prefetch(value, place)


@kernel()
def _finish(cohort: _Cohort, starts: np.ndarray, first: int, histories: Histories) -> None:
    """Close each couple's last spell, and append its history."""
    state, _, spells, wealth_by_month = cohort
    first_spell, first_month, all_spells, all_wealth = histories
    for n in range(len(starts)):
        count, months, at = state[_SPELLS + n], int(starts[n, 5]), first + n
        spell, row = first_spell[at], first_month[at]
        spells[count - 1, n, MONTHS] = months - state[_BEGAN + n]
        for s in range(count):
            for column in range(SPELL_COLUMNS):
                all_spells[np.uint64(spell + s), column] = spells[s, n, column]
        for month in range(months):
            all_wealth[np.uint64(row + month)] = wealth_by_month[month, n]
        first_spell[at + 1], first_month[at + 1] = spell + count, row + months


@kernel()
def follow(
    all_starts: np.ndarray, paths: np.ndarray, key: np.uint64, rules: Rules, histories: Histories
) -> None:
    """Simulate a path from each start, and fill `histories`. The longest paths must come first."""
    state, amounts = np.zeros(_STATE_SIZE, np.int64), np.zeros(_AMOUNTS_SIZE)
    wealth_by_month = np.empty(
        (LONGEST_PATH, _COHORT + 8)
    )  # a power of two would crowd a column in the cache
    cohort = _Cohort(state, amounts, np.empty((LONGEST_PATH, _COHORT, SPELL_COLUMNS)), wealth_by_month)
    deciding, has_wealth = np.empty(_COHORT, np.uint32), rules.value.shape[2] > 1
    histories.first_spell[0] = histories.first_month[0] = 0
    for first in range(0, len(all_starts), _COHORT):
        starts = all_starts[first : first + _COHORT]
        _begin(cohort, starts, paths[first:], rules)
        size = len(starts)
        for n in range(size):
            deciding[n] = n
        if has_wealth:
            _save(cohort, size, deciding[:size], rules)  # once, unrecorded, as the authors do
        for month in range(1, int(starts[0, 5])):
            while starts[size - 1, 5] <= month:
                size -= 1
            _draw_shocks(cohort, size, key, month, rules)
            count = 0
            for n in range(size):
                deciding[np.uint64(count)] = n
                count += state[_DECIDES + n]
            _draw_offers(state, deciding[:count], key, month, rules)
            _choose_jobs(cohort, deciding[:count], month, rules)
            if has_wealth:
                _save(cohort, size, deciding[:count], rules)
            for n in range(size):
                wealth_by_month[month, n] = amounts[_WEALTH + n]
        _finish(cohort, starts, first, histories)
