"""Simulate one type's paths, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from repl_added_worker.model import parameters, tally
from repl_added_worker.model.panel import LONGEST_PATH
from repl_added_worker.model.paths import Grid, Rules, follow
from repl_added_worker.model.solve import Solution
from repl_added_worker.model.starts import BLOCK, Starts
from repl_added_worker.model.tally import Histories, Sums

SavingRule = Literal["reflected", "linear"]
OfferDraw = Literal["shifted", "exact"]


@dataclass(frozen=True)
class Batch:
    """Some of the paths, and how they are simulated."""

    starts: Starts
    paths: range
    seed: int = 1
    saving_rule: SavingRule = "reflected"
    offer_draw: OfferDraw = "shifted"


def simulated_sums(solution: Solution, batch: Batch) -> np.ndarray:
    """The sums over a batch's paths. No panel is kept."""
    tables = Sums.of(sums := np.zeros(tally.SIZE))
    for histories in simulate(solution, batch):
        tally.add_couples(histories, tables)
    return sums


def simulate(solution: Solution, batch: Batch) -> Iterator[Histories]:
    """Yield the histories of each block of paths. Each overwrites the one before."""
    limit, top = solution.couple.borrowing_limit, parameters.HIGHEST_WEALTH
    spacing = (top - limit) / (parameters.WEALTH_POINTS - 1)
    grid = Grid(parameters.LOWEST_WAGE, parameters.WAGE_STEP, limit, top, spacing)
    rules, key = (
        _rules(solution, batch.offer_draw),
        np.random.SeedSequence(batch.seed).generate_state(1, np.uint64)[0],
    )
    spells, wealth = np.empty((BLOCK * LONGEST_PATH, tally.SPELL_COLUMNS)), np.empty(BLOCK * LONGEST_PATH)
    first = batch.paths.start
    while first < batch.paths.stop:
        number, skipped = divmod(first, BLOCK)
        starts = batch.starts.block(number, batch.seed)[skipped : batch.paths.stop - number * BLOCK]
        histories = Histories(*np.empty((2, len(starts) + 1), np.int64), spells, wealth)
        follow(starts, first, key, rules, grid, batch.saving_rule == "linear", *histories)
        yield histories
        first += len(starts)


def _rules(solution: Solution, offer_draw: OfferDraw) -> Rules:
    couple = solution.couple
    chances, bounds = parameters.offer_chances(couple), np.full((2, 128), np.inf)
    # The authors count the lowest wage's chance twice, which takes as much from the highest wages.
    bounds[:, : parameters.WAGE_POINTS] = chances.cumsum(axis=1)[:, :-1] + chances[:, 1:2] * (
        offer_draw == "shifted"
    )
    rates = np.array(
        [[m.offer_rate, m.offer_rate_on_job, m.layoff_rate] for m in (couple.husband, couple.wife)]
    )
    effort = solution.effort if couple.has_effort else solution.effort[:0]
    return Rules(
        solution.value, solution.saving, solution.threshold, effort, parameters.incomes(couple), bounds, rates
    )
