"""The generalised axiom of revealed preference, tested the plain way.

The gap e(s, v) is the cost of household s's bundle less that of v's, both at s's prices. There is an arc
s → v if e(s, v) > −ε, and it is strict if e(s, v) > 0. GARP holds if no cycle contains a strict arc.
"""

from enum import IntEnum
from typing import Any

import numpy as np

EPSILON = 0.0005


class Verdict(IntEnum):
    """In this order, `min` of verdicts is "all of them pass" and `max` is "one of them passes"."""

    FAIL = 0
    UNDECIDED = 1
    PASS = 2

    @property
    def word(self) -> str:
        return self.name.lower()


def rounding_in(gaps: np.ndarray, axis: tuple[int, ...] | None = None) -> Any:
    """How far rounding alone may have moved a gap."""
    return 1e-9 + 1e-14 * np.abs(gaps).max(axis)


def reachable(arcs: np.ndarray) -> np.ndarray:
    """Warshall's closure of a square matrix of arcs, in which everyone also reaches themselves."""
    reach = arcs | np.eye(len(arcs), dtype=bool)
    for via in range(len(arcs)):
        reach |= reach[:, via, None] & reach[via]
    return reach


def arcs_on_bad_cycles(gaps: np.ndarray, slack: float = 0.0) -> np.ndarray:
    """Mark the arcs that break GARP in a square matrix of gaps, each of which may be too high by `slack`."""
    slack += rounding_in(gaps)
    arcs = gaps > slack - EPSILON
    reach = reachable(arcs)
    on_one_cycle = reach & reach.T
    offenders = (on_one_cycle & (gaps > slack)).any(axis=1)
    return arcs & on_one_cycle & on_one_cycle[offenders].any(axis=0)


def satisfies_garp(gaps: np.ndarray, slack: float = 0.0) -> bool:
    return not arcs_on_bad_cycles(gaps, slack).any()
