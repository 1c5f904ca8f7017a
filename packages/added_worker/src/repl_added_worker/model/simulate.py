"""Simulate one type's paths, a block at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from repl_added_worker.model import tally
from repl_added_worker.model.cohorts import add_outcomes, new_cohort
from repl_added_worker.model.method import AS_AUTHORS, Measure
from repl_added_worker.model.paths import Rules, follow
from repl_added_worker.model.solve import Solution
from repl_added_worker.model.starts import BLOCK, LENGTH, Starts
from repl_added_worker.model.tally import Histories


@dataclass(frozen=True)
class Batch:
    """Some of the paths, and what is measured of them: without a `measure`, only their outcomes."""

    starts: Starts
    paths: range
    seed: int = 1
    measure: Measure | None = AS_AUTHORS


def simulated_sums(solution: Solution, batch: Batch) -> np.ndarray:
    """The sums over a batch's paths. No panel is kept."""
    if (measure := batch.measure) is None:
        if not (solution.couple.grids.is_dense or solution.couple.has_effort):
            return _outcomes_by_cohorts(solution, batch)
        return np.sum([tally.outcome_sums(histories) for _, histories in simulate(solution, batch)], axis=0)
    sums = np.zeros((1, tally.SIZE))
    for paths, histories in simulate(solution, batch):
        tally.add_by_group(histories, measure, np.zeros_like(paths), sums)
    return sums[0]


def simulate(solution: Solution, batch: Batch) -> Iterator[tuple[np.ndarray, Histories]]:
    """Yield the numbers and histories of each block of paths, longest first. Each overwrites the last."""
    rules, key = _rules(solution, batch), _key(batch)
    smooth = solution.smooth_value if solution.couple.grids.is_dense else None
    spells, wealth = np.empty((0, 0)), np.empty(0)
    for paths, starts in _blocks(batch):
        if (months := int(starts[:, LENGTH].sum())) > len(wealth):
            spells, wealth = np.empty((2 * months, tally.SPELL_COLUMNS)), np.empty(2 * months)
        first_spell, first_month = np.empty((2, len(starts) + 1), np.int64)
        histories = Histories(first_spell, first_month, spells, wealth)
        follow(starts, paths, key, rules, smooth, histories)
        yield paths, histories


def _outcomes_by_cohorts(solution: Solution, batch: Batch) -> np.ndarray:
    rules, key, cohort, sums = _rules(solution, batch), _key(batch), new_cohort(), np.zeros(7)
    for paths, starts in _blocks(batch):
        add_outcomes(starts, paths, key, rules, cohort, sums)
    return sums


def _blocks(batch: Batch) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The numbers and starts of each block of paths, longest first."""
    first = batch.paths.start
    while first < batch.paths.stop:
        number, skipped = divmod(first, BLOCK)
        starts = batch.starts.block(number, batch.seed)[skipped : batch.paths.stop - number * BLOCK]
        order = np.argsort(-starts[:, LENGTH].astype(np.int16), kind="stable")
        yield first + order, starts.take(order, axis=0)
        first += len(starts)


def _key(batch: Batch) -> np.uint64:
    return np.uint64(np.random.SeedSequence(batch.seed).generate_state(1, np.uint64)[0])


def _rules(solution: Solution, batch: Batch) -> Rules:
    couple, measure = solution.couple, batch.measure or AS_AUTHORS
    method, grids, chances = couple.method, couple.grids, couple.offer_chances
    bounds = np.ones((2, 1 << grids.wage_points.bit_length()))  # a power of two, to be searched by halves
    # The shifted draw counts the lowest wage's chance twice, at the cost of the highest wages.
    shifted = chances.cumsum(axis=1)[:, 1:-1] + chances[:, 1:2] * (method.offer_draw == "shifted")
    bounds[:, 0], bounds[:, 1 : grids.wage_points] = 0, np.minimum(shifted, 1)
    return Rules(
        solution.value,
        solution.saving,
        solution.threshold,
        solution.effort if couple.has_effort else solution.effort[:0],
        couple.wealth_grid,
        couple.incomes,
        bounds,
        np.array([[m.offer_rate, m.offer_rate_on_job, m.layoff_rate] for m in (couple.husband, couple.wife)]),
        grids.lowest_wage,
        grids.wage_step,
        linear_saving=method.saving_rule == "linear",
        jobless_earn_zero=measure.jobless_wage == "zero",
        flags_quits=measure.quit_flag == "quits",
        seen=batch.starts.seen[: None if measure.window == "same" else 0].copy(),
    )
