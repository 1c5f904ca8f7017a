"""Iterate the Bellman equation to a fixed point, with Anderson acceleration.

Only differences of V matter for decisions, so the residual is the span, max - min, of what one more step adds
to V. Plain iteration shrinks it by about 0.7% a step, because wealth adjusts slowly. Anderson's method
extrapolates from the last few rounds of steps to the point at which their changes would cancel.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from repl_added_worker.model.parameters import WEALTH_POINTS, Infeasible
from repl_core import ReplError

MOST_STEPS = 6000
_STEPS_A_ROUND = 15
_ROUNDS_REMEMBERED = 6
_SAMPLE = np.s_[::3, ::3, :WEALTH_POINTS]  # enough states to find the weights of a few rounds


def converge(value: np.ndarray, advance: Callable[[int], None], tolerance: float) -> tuple[int, float]:
    """Apply `advance`, which updates `value` in place, until converged. Return the steps and the residual."""
    ends: deque[np.ndarray] = deque(maxlen=_ROUNDS_REMEMBERED)
    changes: deque[np.ndarray] = deque(maxlen=_ROUNDS_REMEMBERED)
    residual = np.inf
    for steps in range(_STEPS_A_ROUND, MOST_STEPS + 1, _STEPS_A_ROUND):
        start = value[_SAMPLE].flatten()
        try:
            advance(_STEPS_A_ROUND - 1)
            before = value.copy()
            advance(1)
        except Infeasible:
            if len(ends) < 2:
                raise
            value[:] = ends[-1]  # the extrapolation went too far
            ends.clear()
            changes.clear()
            continue
        residual = float(np.ptp(np.subtract(value, before, out=before)[:, :, :WEALTH_POINTS]))
        if residual <= tolerance:
            return steps, residual
        change = value[_SAMPLE].ravel() - start
        ends.append(value.copy())
        changes.append(change - change.mean())
        _extrapolate(value, ends, np.array(changes))
    raise ReplError(
        f"The Bellman equation did not converge in {MOST_STEPS} steps: its residual is {residual:.2g}, "
        f"against a tolerance of {tolerance:g}. Set a wider tolerance, or a number of iterations."
    )


def _extrapolate(value: np.ndarray, ends: deque[np.ndarray], changes: np.ndarray) -> None:
    """Mix the rounds' ends with the weights, summing to 1, that best cancel their changes."""
    weights = np.linalg.lstsq((changes[-1] - changes[:-1]).T, changes[-1], rcond=1e-8)[0]
    value *= 1 - weights.sum()
    for weight, end in zip(weights, ends, strict=False):
        value += weight * end
