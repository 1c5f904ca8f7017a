"""Residuals as a linear function of the parameters near one point, from differences over wide steps.

Moves and widths count each parameter's difference step as 1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq, lsq_linear
from threadpoolctl import ThreadpoolController

_ROUNDING = 16 * np.finfo(float).eps


@dataclass(frozen=True)
class Point:
    x: np.ndarray
    residuals: np.ndarray

    @property
    def criterion(self) -> float:
        return float((self.residuals**2).sum())

    def gain(self, residuals: np.ndarray) -> float:
        """How far the criterion falls. A large residual that stays hides nothing, and rounding is no gain."""
        moved = residuals != self.residuals
        old, new = self.residuals[moved], residuals[moved]
        fall = float(((old - new) * (old + new)).sum())
        return fall if abs(fall) > _ROUNDING * (old**2 + new**2).sum() else 0.0


@dataclass(frozen=True)
class Space:
    """Where the search may go, and what it finds there. None marks an infeasible point."""

    evaluate: Callable[[list[np.ndarray]], Sequence[Point | None]]
    steps: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def moved(self, x: np.ndarray, move: np.ndarray) -> np.ndarray:
        return np.clip(x + move * self.steps, self.low, self.high)

    def room(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longest moves down and up."""
        return (self.low - x) / self.steps, (self.high - x) / self.steps

    def probe(self, x: np.ndarray, moves: np.ndarray) -> Sequence[Point | None]:
        """Move each parameter by itself, all in one batch."""
        return self.evaluate([self.moved(x, move) for move in np.diag(moves)])


class LinearModel:
    """The slopes at `centre`: one-sided if that is enough, and otherwise between a probe on each side.

    Attributes
    ----------
    probes : the feasible points that were tried.
    effect : how far each parameter's probes moved the criterion, up or down.
    spread, bend : the length of each parameter's first and second difference. Noise and curvature both
        make a bend, but only that of curvature grows with the width.
    walls : 1 or -1 where a parameter may not move up or down, because that is infeasible.
    """

    def __init__(self, space: Space, centre: Point, widths: np.ndarray, both_sides: bool) -> None:
        self.space, self.centre, self.widths, self.both_sides = space, centre, widths, both_sides
        down, up = space.room(centre.x)
        ahead = np.where(up >= np.minimum(widths, -down), widths, -widths)
        first = space.probe(centre.x, ahead)
        second = space.probe(centre.x, -ahead * [both_sides or point is None for point in first])
        self.probes = [point for point in (*first, *second) if point is not None]
        pairs = [(a or centre, b or centre) for a, b in zip(first, second, strict=True)]
        rises = np.array([a.residuals - b.residuals for a, b in pairs]).T
        rises[np.abs(rises) <= _ROUNDING * np.abs(centre.residuals)[:, None]] = 0
        runs = np.array([a.x[at] - b.x[at] for at, (a, b) in enumerate(pairs)]) / space.steps
        self.slopes = rises / np.where(runs == 0, 1, runs)
        self.effect = np.array([max(abs(centre.gain(point.residuals)) for point in pair) for pair in pairs])
        self.spread = np.sqrt((rises**2).sum(axis=0))
        self.bend = np.array([length(a.residuals + b.residuals - 2 * centre.residuals) for a, b in pairs])
        self.walls = np.zeros(len(widths))

    @property
    def at_stake(self) -> float:
        """The criterion, less the residuals that no parameter moves."""
        return float((self.centre.residuals[self.slopes.any(axis=1)] ** 2).sum())

    def promise(self, move: np.ndarray) -> float:
        """The gain from a move, if the model is right."""
        change = (self.slopes * move).sum(axis=1)
        return -float((change * (2 * self.centre.residuals + change)).sum())

    def best_move(self, radius: float) -> np.ndarray:
        """Minimise the model's criterion within the bounds and the radius (a Levenberg-Marquardt move)."""
        down, up = self.space.room(self.centre.x)
        down, up = np.where(self.walls < 0, 0, down), np.where(self.walls > 0, 0, up)
        move, free = np.zeros(len(up)), self.slopes.any(axis=0) & (down < up)
        if free.any():
            rows = self.slopes.any(axis=1)
            with _blas().limit(limits=1):  # threads would change the last digits, and so the path
                problem = self.slopes[rows][:, free], -self.centre.residuals[rows]
                move[free] = _damped_solution(*problem, (down[free], up[free]), radius)
        return move

    def find_walls(self, move: np.ndarray) -> bool:
        """Find which parameters make a move infeasible, so that the others can slide along."""
        probes = self.space.probe(self.centre.x, np.sign(move) * self.widths)
        self.walls = np.sign(move) * [point is None for point in probes]
        return bool(self.walls.any())

    def learn(self, point: Point) -> None:
        """Make the slopes agree with one more point (Broyden's update), unless it is too near to tell."""
        move = (point.x - self.centre.x) / self.space.steps
        if length(move / self.widths) >= 1:
            miss = point.residuals - self.centre.residuals - (self.slopes * move).sum(axis=1)
            self.slopes = self.slopes + np.outer(miss, move / (move**2).sum())


def length(vector: np.ndarray) -> float:
    return float(np.sqrt((vector**2).sum()))


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def _damped_solution(
    slopes: np.ndarray, target: np.ndarray, bounds: tuple[np.ndarray, np.ndarray], radius: float
) -> np.ndarray:
    """Solve `slopes @ move = target` by least squares, with the least damping that keeps to the radius."""
    sizes = np.abs(slopes).max(axis=0)
    basis, triangle = np.linalg.qr(slopes / sizes)
    reduced = basis.T @ target
    if not (unit := length(reduced)):
        return np.zeros(len(sizes))

    def solution(log_damping: float) -> np.ndarray:
        damped = np.vstack([triangle, np.diag(np.exp(log_damping) / sizes)])
        norms = np.abs(damped).max(axis=0)
        scale = sizes * norms / unit
        limits = bounds[0] * scale, bounds[1] * scale
        return lsq_linear(damped / norms, np.r_[reduced / unit, 0 * sizes], limits, "bvls").x / scale

    least = np.log(1e-7 * sizes.min())
    if length(move := solution(least)) <= radius:
        return move
    most = np.log(unit / radius)  # no damped solution is longer than unit / (2 damping)
    move = solution(brentq(lambda damping: length(solution(damping)) - radius, least, most, xtol=1e-2))
    return move * min(1, radius / length(move))
