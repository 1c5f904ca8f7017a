"""Simulate one type's paths, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from repl_added_worker.model import parameters, tally
from repl_added_worker.model.paths import Rules, follow
from repl_added_worker.model.solve import Solution
from repl_added_worker.model.starts import BLOCK, Starts
from repl_added_worker.model.tally import LONGEST_PATH, Histories, Sums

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
    """Yield the histories of each block of paths, longest first. Each overwrites the one before."""
    rules, key = _rules(solution, batch), np.random.SeedSequence(batch.seed).generate_state(1, np.uint64)[0]
    spells, wealth = np.empty((BLOCK * LONGEST_PATH, tally.SPELL_COLUMNS)), np.empty(BLOCK * LONGEST_PATH)
    first = batch.paths.start
    while first < batch.paths.stop:
        number, skipped = divmod(first, BLOCK)
        starts = batch.starts.block(number, batch.seed)[skipped : batch.paths.stop - number * BLOCK]
        first_spell, first_month = np.empty((2, len(starts) + 1), np.int64)
        histories = Histories(first_spell, first_month, spells, wealth)
        order = np.argsort(-starts[:, -1].astype(np.int8), kind="stable")
        follow(starts[order], first + order, key, rules, histories)
        yield histories
        first += len(starts)


def _rules(solution: Solution, batch: Batch) -> Rules:
    couple = solution.couple
    chances, bounds = parameters.offer_chances(couple), np.full((2, 128), np.inf)
    bounds[:, : parameters.WAGE_POINTS] = chances.cumsum(axis=1)[:, :-1]
    if (
        batch.offer_draw == "shifted"
    ):  # the lowest wage's chance counts twice, at the cost of the highest wages
        bounds += chances[:, 1:2]
    return Rules(
        solution.value,
        solution.saving,
        solution.threshold,
        solution.effort if couple.has_effort else solution.effort[:0],
        parameters.incomes(couple),
        bounds,
        np.array([[m.offer_rate, m.offer_rate_on_job, m.layoff_rate] for m in (couple.husband, couple.wife)]),
        couple.borrowing_limit,
        batch.saving_rule == "linear",
    )
