"""Resample couples. Each couple's sums are found once; a repetition weights them by how often it is drawn."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from repl_added_worker.model import tally
from repl_added_worker.model.method import AS_AUTHORS, Measure
from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.tally import Histories

_REPETITIONS_AT_ONCE, _COUPLES_AT_ONCE = 50, 500


def spread(
    histories: Histories, repetitions: int, seed: int, measure: Measure = AS_AUTHORS
) -> tuple[np.ndarray, np.ndarray]:
    """The bootstrap mean and variance of every moment."""
    centre = moments_of(sums_of(histories, measure), measure)
    total = squares = np.zeros(1)
    for moments in resampled(sums_by_couple(histories, measure), measure, repetitions, seed):
        deviations = moments - centre[:, None]
        total, squares = total + deviations.sum(axis=1), squares + (deviations**2).sum(axis=1)
    return centre + total / repetitions, np.maximum(squares / repetitions - (total / repetitions) ** 2, 0)


def resampled(
    sums: Any, measure: Measure, repetitions: int, seed: int, undefined: float = 0.0
) -> Iterator[np.ndarray]:
    """Yield the moments of resampled columns of sums, a few repetitions at a time. A seed fixes the draws."""
    rng, units = np.random.default_rng(seed), sums.shape[1]
    for done in range(0, repetitions, _REPETITIONS_AT_ONCE):
        draws = rng.integers(units, size=(min(_REPETITIONS_AT_ONCE, repetitions - done), units))
        times_drawn = np.column_stack([np.bincount(drawn, minlength=units) for drawn in draws])
        yield moments_of(sums @ times_drawn.astype(float), measure, undefined)


def sums_by_couple(histories: Histories, measure: Measure) -> Any:
    """A sparse matrix with a column of sums for each couple."""
    from scipy import sparse

    parts = []
    for first in range(0, histories.couples, _COUPLES_AT_ONCE):
        ends = slice(first, first + _COUPLES_AT_ONCE + 1)
        some = histories._replace(
            first_spell=histories.first_spell[ends], first_month=histories.first_month[ends]
        )
        tally.add_by_group(
            some, measure, np.arange(some.couples), sums := np.zeros((some.couples, tally.SIZE))
        )
        parts.append(sparse.csr_array(sums))
    return sparse.vstack(parts).T.tocsr()
