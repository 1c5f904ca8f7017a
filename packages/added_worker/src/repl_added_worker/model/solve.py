"""Solve one type's decision problem: by a fixed number of Bellman steps, or to convergence."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from repl_added_worker.model import bellman
from repl_added_worker.model.convergence import converge
from repl_added_worker.model.expectation import expectation
from repl_added_worker.model.parameters import (
    DISCOUNT,
    HIGHEST_WEALTH,
    INTEREST,
    Couple,
    Infeasible,
    incomes,
    offer_chances,
    wages,
)
from repl_added_worker.model.rows import JOBS, LANES, NODES, ROW_SIZE

Iterations = int | Literal["converged"]
TOLERANCE = 1e-4
_GUESS_MONTHS = 81
_HIGHEST_GAMMA = 20  # beyond it, utility leaves the range of floating point


@dataclass(frozen=True)
class Solution:
    """A type's value and policies. Wealth is the last axis, which has padding after the 101 nodes.

    Attributes
    ----------
    value, saving : V and A', by his wage index, hers and wealth.
    threshold : T, the wealth below which the couple borrows to the limit.
    effort : his search effort by her wage index, and hers by his.
    residual : how far one more step would move V, or NaN if that was not asked; see `convergence.py`.
    """

    couple: Couple
    value: np.ndarray
    saving: np.ndarray
    threshold: np.ndarray
    effort: np.ndarray
    steps: int
    residual: float

    def reservation_wages(self, spouse: Literal["h", "w"]) -> np.ndarray:
        """The lowest wage that a spouse without a job accepts, by the other's wage index and wealth."""
        value = self.value if spouse == "h" else self.value.swapaxes(0, 1)
        best = np.maximum(value, value[:, :1])  # the other may quit
        accepts = best[1:] >= best[0]
        return wages()[np.where(accepts.any(axis=0), 1 + accepts.argmax(axis=0), JOBS - 1)]


def solve(couple: Couple, iterations: Iterations = 15, tolerance: float = TOLERANCE) -> Solution:
    """Apply Bellman steps to the authors' first guess. The paper's results rest on exactly 15."""
    if couple.gamma > _HIGHEST_GAMMA:
        raise Infeasible(f"gamma is {couple.gamma:g}, and the limit is {_HIGHEST_GAMMA}.")
    problem = _WithWealth(couple) if couple.has_wealth else _WithoutWealth(couple)
    if iterations == "converged":
        steps, residual = converge(problem.value, problem.advance, tolerance)
    else:
        steps, residual = iterations, np.nan
        problem.advance(iterations)
    return Solution(couple, problem.value, problem.saving, problem.threshold, problem.effort, steps, residual)


def _guess_weight(gamma: float, beta: float) -> float:
    """K1: the value of spreading resources over 81 months, as a multiple of their utility."""
    q = (beta * (1 + INTEREST)) ** (1 / gamma) / (1 + INTEREST)
    return float(((1 - q**_GUESS_MONTHS) / (1 - q)) ** gamma)


class _WithWealth:
    def __init__(self, couple: Couple) -> None:
        income, offer, limit = incomes(couple), offer_chances(couple), couple.borrowing_limit
        spacing = (HIGHEST_WEALTH - limit) / (NODES - 1)
        self._problem = couple, income, offer, offer.cumsum(axis=1) - offer, spacing, INTEREST, DISCOUNT
        self.value, self.saving = _aligned(JOBS, JOBS, LANES), _aligned(JOBS, JOBS, LANES)
        self.threshold, self.effort = _aligned(JOBS, JOBS), _aligned(2, JOBS, LANES)
        shapes = (ROW_SIZE,), (2 * LANES,), (2, 2, JOBS, LANES), (JOBS, LANES)
        self._scratch = [_aligned(*shape) for shape in shapes]
        spare = limit + spacing * np.arange(LANES) - limit / (1 + INTEREST)
        weight = _guess_weight(couple.gamma, DISCOUNT)
        bellman.first_guess(self.value, income, spare, weight, couple.gamma, self._scratch[0])

    def advance(self, steps: int) -> None:
        arrays = self.value, self.saving, self.threshold, self.effort
        for step in range(1, steps + 1):
            if not bellman.bellman_step(*self._problem, *arrays, step == steps, *self._scratch):
                raise Infeasible(
                    "the expected value does not rise with wealth everywhere, so saving is undefined. "
                    "This happens when leisure or gamma is large, or search effort cheap."
                )


class _WithoutWealth:
    """The couple consumes its income, and discounts at the rate of interest."""

    def __init__(self, couple: Couple) -> None:
        self._couple, self._offer, self._beta = couple, offer_chances(couple), 1 / (1 + INTEREST)
        income, gamma = np.add.outer(*incomes(couple))[:, :, None], couple.gamma
        self._utility = np.log(income) if abs(1 - gamma) < 1e-7 else income ** (1 - gamma) / (1 - gamma)
        self.value = _guess_weight(gamma, self._beta) * self._utility
        self.saving, self.threshold = np.zeros_like(self.value), np.zeros((JOBS, JOBS))
        self.effort = np.zeros((2, JOBS, 1))

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            expected = expectation(self.value, self._couple, self._offer, self._beta)
            self.value[:] = self._utility + self._beta * expected


def _aligned(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape))
    space = np.zeros(size + 8)
    start = -space.ctypes.data % 64 // 8
    return space[start : start + size].reshape(shape)
