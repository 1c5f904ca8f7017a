"""Resample couples. Each couple's sums are found once; a repetition weights them by how often it is drawn."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from repl_added_worker.model import tally
from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.tally import Histories, Sums

_REPETITIONS_AT_ONCE = 50


def variances(histories: Histories, repetitions: int, seed: int) -> np.ndarray:
    """The bootstrap variance of every moment."""
    total = squares = np.zeros(1)
    for deviations in _deviations(histories, repetitions, seed):
        total, squares = total + deviations.sum(axis=1), squares + (deviations**2).sum(axis=1)
    return np.maximum(squares / repetitions - (total / repetitions) ** 2, 0)


def covariance(histories: Histories, positions: np.ndarray, repetitions: int, seed: int) -> np.ndarray:
    """The bootstrap covariance matrix of some moments."""
    total, products = np.zeros(len(positions)), np.zeros((len(positions), len(positions)))
    for deviations in _deviations(histories, repetitions, seed):
        chosen = deviations[positions]
        total += chosen.sum(axis=1)
        products += chosen @ chosen.T
    return products / repetitions - np.outer(total, total) / repetitions**2


def _deviations(histories: Histories, repetitions: int, seed: int) -> Iterator[np.ndarray]:
    """Yield resampled moments less the sample's own, a few repetitions (columns) at a time."""
    by_couple, couples = _sums_by_couple(histories), histories.couples
    centre, rng = moments_of(sums_of(histories)), np.random.default_rng(seed)
    for done in range(0, repetitions, _REPETITIONS_AT_ONCE):
        draws = rng.integers(couples, size=(min(_REPETITIONS_AT_ONCE, repetitions - done), couples))
        times_drawn = np.column_stack([np.bincount(drawn, minlength=couples) for drawn in draws])
        yield moments_of(by_couple @ times_drawn.astype(float)) - centre[:, None]


def _sums_by_couple(histories: Histories) -> sparse.csr_array:
    tables, cells, amounts = Sums.of(vector := np.zeros(tally.SIZE)), [], []
    for n in range(histories.couples):
        vector[:] = 0
        tally.add_couples(histories.of_couple(n), tables)
        cells.append(np.flatnonzero(vector))
        amounts.append(vector[cells[-1]])
    parts = np.concatenate(amounts), np.concatenate(cells), np.cumsum([0, *map(len, cells)])
    return sparse.csc_array(parts, shape=(tally.SIZE, histories.couples)).tocsr()
