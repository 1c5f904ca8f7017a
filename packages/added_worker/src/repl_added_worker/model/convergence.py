"""Iterate the Bellman equation to its fixed point, by modified policy iteration and Anderson acceleration.

Only differences of V matter for decisions, so the residual is the span, max - min, of what one more step adds
to V. Plain iteration shrinks it by about 0.7% a step, because wealth adjusts slowly. So a round chooses
saving once, then takes cheap steps that keep it (Howard's method), or without wealth Gauss-Seidel steps.
Anderson's method then extrapolates from the last few rounds to where their changes would cancel.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from repl_added_worker.model.parameters import Infeasible
from repl_core import ReplError

MOST_STEPS = 6000
_ROUNDS_REMEMBERED = 8
_PATIENCE, _PLAIN_STEPS = 8, 100  # after so many rounds without progress come so many plain steps
_STATES_SAMPLED = 1500  # enough to find the weights of a few rounds

Steps = Callable[[int], None]


class Stall(NamedTuple):
    """A residual that is accepted once it no longer falls, and after so many steps."""

    residual: float
    steps: int = 0


def converge(
    value: np.ndarray, nodes: int, full: Steps, cheap: Steps, tolerance: float, stall: Stall
) -> tuple[int, float]:
    """Apply steps, which update `value` in place, until converged. Return their number and the residual.

    Where a couple is torn between saving and running its wealth down, a few states can cycle for ever. So a
    `stall` counts as the end.
    """
    stride = max(round((value.size / _STATES_SAMPLED) ** 0.5), 1)
    sample, kept = value[::stride, ::stride, :nodes], np.empty_like(value)
    ends: deque[np.ndarray] = deque(maxlen=_ROUNDS_REMEMBERED)
    changes: deque[np.ndarray] = deque(maxlen=_ROUNDS_REMEMBERED)
    residual, safe, a_round = np.inf, None, 12 if nodes > 1 else 5
    steps, lowest, waited = 0, np.inf, 0
    while steps < MOST_STEPS:
        start, kept[:] = sample.flatten(), value
        try:
            full(1)
            residual = float(np.ptp(np.subtract(value, kept, out=kept)[:, :, :nodes]))
            is_stalled = waited >= _PATIENCE - 1 and steps >= stall.steps
            if residual <= (stall.residual if is_stalled else tolerance):
                return steps + 1, residual
            lowest, waited = (residual, 0) if residual < 0.9 * lowest else (lowest, waited + 1)
            safe = value.copy()
            cheap(a_round - 1)
        except Infeasible:
            if safe is None:
                raise
            value[:], safe, waited = safe, None, _PATIENCE  # an extrapolation went too far
        steps += a_round
        if waited >= _PATIENCE:
            full(_PLAIN_STEPS)
            steps, lowest, waited = steps + _PLAIN_STEPS, np.inf, 0
            ends.clear()
            changes.clear()
            continue
        change = sample.ravel() - start
        ends.append(value.copy())
        changes.append(change - change.mean() * (nodes > 1))  # Gauss-Seidel steps do depend on the level of V
        _extrapolate(value, ends, np.array(changes), kept)
    raise ReplError(
        f"The Bellman equation did not converge in {MOST_STEPS} steps: its residual is {residual:.2g}, "
        f"against a tolerance of {tolerance:g}. Set a wider tolerance, or a number of iterations."
    )


def _extrapolate(value: np.ndarray, ends: deque[np.ndarray], changes: np.ndarray, spare: np.ndarray) -> None:
    """Mix the rounds' ends with the weights, summing to 1, that best cancel their changes."""
    weights = np.linalg.lstsq((changes[-1] - changes[:-1]).T, changes[-1], rcond=1e-8)[0]
    value *= 1 - weights.sum()
    for weight, end in zip(weights, ends, strict=False):
        value += np.multiply(end, weight, out=spare)
