"""Solve one type's decision problem: by a fixed number of Bellman steps, or to convergence."""

import functools
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from repl_added_worker.model import bellman
from repl_added_worker.model.convergence import Stall, converge
from repl_added_worker.model.parameters import Couple, Infeasible
from repl_added_worker.model.rows import aligned, lanes_for, new_row
from repl_added_worker.model.saving import LOG_UTILITY_WITHIN, Saver
from repl_added_worker.model.without_wealth import steps_without_wealth

_GUESS_MONTHS = 81
_IF_STALLED = 200  # times the default tolerance
_EVEN_STEPS_TO_STALL = 1200  # on the authors' grid the residual often pauses, and then falls again
_HIGHEST_GAMMA = 20  # beyond it, utility leaves the range of floating point


@dataclass(frozen=True)
class Solution:
    """A type's value and policies. Wealth is the last axis, which has padding after the nodes.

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

    @functools.cached_property
    def smooth_value(self) -> np.ndarray:
        """V without its kinks at the reservation wages, which would spoil interpolation. No choice changes.

        Jobs that are not worth keeping are left after a month, so they lose little. Here they are valued as
        if they were kept until the next layoff or better offer.
        """
        couple, stays = self.couple, []
        for spouse, offer in zip((couple.husband, couple.wife), couple.offer_chances, strict=True):
            on_job = (1 - spouse.layoff_rate) * (1 - spouse.offer_rate_on_job * (1 - offer.cumsum()))
            stays.append(np.append(1 - spouse.offer_rate, on_job[1:]))
        months = 1 / (1 - couple.method.beta(couple.has_wealth) * np.outer(*stays))[:, :, None]
        value = self.value
        quitting = np.maximum(np.maximum(value[:, :1], value[:1]), value[0, 0])
        quitting[0] = quitting[:, 0] = value[0, 0]
        return value + (months - 1) * np.minimum(value - quitting, 0)

    def gains_from_work(self, spouse: Literal["h", "w"], others: ArrayLike) -> np.ndarray:
        """What a job adds to the value: by its wage index from 1, these of the other spouse, and wealth."""
        value = self.value if spouse == "h" else self.value.swapaxes(0, 1)
        value = value[:, :, : self.couple.grids.wealth_points]
        best = np.maximum(value[:, np.asarray(others)], value[:, :1])  # the other may quit
        return best[1:] - best[0]

    def lowest_accepted(self, gains: np.ndarray) -> np.ndarray:
        """The first wage of the grid at which gains (by wage index from 1) reach 0, or else the highest."""
        accepts = gains >= 0
        return self.couple.grids.wages[np.where(accepts.any(axis=0), 1 + accepts.argmax(axis=0), -1)]

    def break_even(self, gains: np.ndarray) -> np.ndarray:
        """The wage, between those of the grid, at which gains first reach 0; NaN if they never do.

        Gains are convex, with a kink about there. So a line is drawn through the two wages on each side, and
        the first to reach 0 is taken.
        """
        accepts, grids = gains >= 0, self.couple.grids
        first = accepts.argmax(axis=0)
        around = (np.clip(first + n, 0, len(gains) - 1)[None] for n in (-2, -1, 0, 1))
        lower, below, at, above = (np.take_along_axis(gains, index, 0)[0] for index in around)
        with np.errstate(all="ignore"):
            chord = -below / (at - below)
            from_below = np.where(below > lower, -below / (below - lower), 1)
            from_above = np.where(above > at, 1 - at / (above - at), chord)
            place = first - 1 + np.clip(np.minimum(from_below, from_above), chord, 1)
        wage = grids.wages[1] * np.exp(grids.wage_step * np.where(first > 0, place, 0))
        return np.where(accepts.any(axis=0), wage, np.nan)


def solve(couple: Couple, near: Couple | None = None) -> Solution:
    """Apply Bellman steps to the authors' first guess. The paper's results rest on exactly 15.

    A search for convergence starts instead from the solution of a couple that is `near`, if one is given.
    """
    if couple.gamma > _HIGHEST_GAMMA:
        raise Infeasible(f"gamma is {couple.gamma:g}, and the limit is {_HIGHEST_GAMMA}.")
    if near is not None and couple.method.iterations == "converged":
        if near == couple:
            return _remembered(near)
        with suppress(Infeasible):
            return _Solver(couple).solved(_remembered(near).value)
    return _Solver(couple).solved()


@functools.lru_cache(maxsize=4)
def _remembered(couple: Couple) -> Solution:
    return solve(couple)


def tolerance_of(couple: Couple) -> float:
    """The residual that counts as converged. It shrinks where a high gamma makes all utilities small."""
    grids = couple.grids
    scale = (grids.lowest_wage * grids.highest_wage) ** ((1 - couple.gamma) / 2)
    if couple.method.tolerance:
        return couple.method.tolerance
    return float(3e-5 * scale if grids.is_dense else 1e-4 * min(100 * scale, 1))


class _Solver:
    def __init__(self, couple: Couple) -> None:
        method, grids, offer = couple.method, couple.grids, couple.offer_chances
        self._couple, self._nodes, self._beta = couple, grids.wealth_points, method.beta(couple.has_wealth)
        self._problem = bellman.Problem(
            *(couple.husband, couple.wife, couple.joint_leisure, couple.joint_effort_cost, couple.has_effort),
            *(
                self._beta,
                int(method.no_offer == "lowest_wage"),
                couple.incomes,
                offer,
                offer.cumsum(axis=1) - offer,
            ),
        )
        jobs, lanes = grids.wage_points + 1, lanes_for(self._nodes)
        kept = jobs * ((method.iterations == "converged" and grids.is_dense) or not couple.has_wealth)
        states, by_spouse, policy = (jobs, jobs, lanes), (2, jobs, lanes), (kept, jobs, lanes)
        shapes = states, states, (jobs, jobs), by_spouse, policy, policy, by_spouse, by_spouse, (jobs, lanes)
        self._arrays = bellman.Arrays._make([*(aligned(*shape) for shape in shapes), new_row(lanes)])
        if couple.has_wealth:
            self._lay_out_wealth(grids.wealth(couple.borrowing_limit, lanes - self._nodes))
        else:  # the couple consumes its income
            income, gamma = np.add.outer(*couple.incomes)[:, :, None], couple.gamma
            is_log = abs(1 - gamma) < LOG_UTILITY_WITHIN
            self._arrays.utility[:] = np.log(income) if is_log else income ** (1 - gamma) / (1 - gamma)

    def _lay_out_wealth(self, wealth: np.ndarray) -> None:
        widths = np.pad(2 * np.gradient(wealth[: self._nodes]), (0, len(wealth) - self._nodes), "edge")
        self._arrays.rows["wealth"] = wealth
        self._arrays.rows["log_scale"] = np.log2(self._beta * (1 + self._couple.method.r) / widths)

    def solved(self, start: np.ndarray | None = None) -> Solution:
        couple, arrays, steps, residual = self._couple, self._arrays, self._couple.method.iterations, np.nan
        if start is None:
            self._guess()
        else:
            arrays.value[:] = start
        if steps == "converged":
            tolerance = tolerance_of(couple)
            stall = Stall(
                tolerance * (1 if couple.method.tolerance else _IF_STALLED),
                0 if couple.grids.is_dense else _EVEN_STEPS_TO_STALL,
            )
            steps, residual = converge(arrays.value, self._nodes, self._full, self._cheap, tolerance, stall)
        else:
            self._full(steps)
        return Solution(couple, arrays.value, arrays.saving, arrays.threshold, arrays.effort, steps, residual)

    def _guess(self) -> None:
        """The value of spreading what one has over 81 months."""
        couple, arrays, gross = self._couple, self._arrays, 1 + self._couple.method.r
        q = (self._beta * gross) ** (1 / couple.gamma) / gross
        weight = float((q ** np.arange(_GUESS_MONTHS)).sum() ** couple.gamma)
        if couple.has_wealth:
            spare = arrays.rows["wealth"][0] - couple.borrowing_limit / gross
            bellman.first_guess(arrays, self._problem.income, spare, weight, couple.gamma)
        else:
            arrays.value[:] = weight * arrays.utility

    def _full(self, steps: int) -> None:
        couple = self._couple
        saver = Saver(couple.gamma, couple.method.r, self._nodes - 1)
        grids = (None, saver) if couple.method.grid == "dense" else (saver, None)
        if not couple.has_wealth:
            steps_without_wealth(self._problem, self._arrays, steps, False)
        elif not bellman.bellman_steps(self._problem, self._arrays, steps, *grids):
            raise Infeasible(
                "the expected value does not rise with wealth everywhere, so saving is undefined. "
                "This happens when leisure or gamma is large, or search effort cheap."
            )

    def _cheap(self, steps: int) -> None:
        if not self._couple.has_wealth:
            steps_without_wealth(self._problem, self._arrays, steps, True)
        elif len(self._arrays.place):
            bellman.bellman_steps(self._problem, self._arrays, steps, None, None)
        else:  # the even grid is so large that reading a kept choice costs as much as choosing
            self._full(steps)
