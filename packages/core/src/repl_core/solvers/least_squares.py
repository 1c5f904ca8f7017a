"""Bounded least squares for objectives that are slow and slightly rough, through SciPy's trust region."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from repl_core.errors import InputError
from repl_core.solvers.context import Context

# The residuals at several points, which the caller may compute in parallel. None marks an infeasible point.
Residuals = Callable[[list[np.ndarray]], Sequence[np.ndarray | None]]


@dataclass(frozen=True)
class SearchOptions:
    """Distances are in units of each parameter's difference step.

    Attributes
    ----------
    first_radius : how far the first move may go.
    step_tolerance : the search has converged when its moves are about this short, ...
    gain_tolerance : ... or when a move lowers the criterion by less than this share, ...
    good_enough : ... or when the criterion is below this.
    """

    max_iterations: int = 50
    first_radius: float = 10.0
    step_tolerance: float = 0.02
    gain_tolerance: float = 1e-3
    good_enough: float = 0.0


@dataclass(frozen=True)
class Minimum:
    """The best point found. Unless `converged`, it is not an estimate."""

    x: np.ndarray
    residuals: np.ndarray
    criterion: float
    start_criterion: float
    converged: bool
    message: str
    iterations: int
    evaluations: int


def minimise_squares(
    residuals: Residuals,
    start: np.ndarray,
    steps: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    options: SearchOptions | None = None,
    context: Context | None = None,
    label: str = "search",
    on_improvement: Callable[[np.ndarray, float], object] | None = None,
) -> Minimum:
    """Minimise the sum of squared residuals, with forward differences over `steps`.

    Every evaluation is a checkpoint. A resumed search replays them, and so ends where an unbroken one does.
    `on_improvement` is given each better point and its criterion.
    """
    options, context = options or SearchOptions(), context or Context()
    start, steps = np.asarray(start, float), np.asarray(steps, float)
    evaluations = _Evaluations(residuals, context, label)
    if ((start < bounds[0]) | (start > bounds[1])).any() or (first := evaluations.at([start])[0]) is None:
        raise InputError(f"{label}: the starting values are infeasible or outside their bounds.")
    context.say(f"{label}: criterion {first @ first:.6g} at the start")

    def report(x: np.ndarray, criterion: float) -> None:
        context.say(f"{label}: criterion {criterion:.6g} after iteration {search.iterations}")
        if on_improvement:
            on_improvement(x, criterion)

    search = _Search(evaluations, start, first, steps, bounds, options, report)
    converged = search.run()
    return Minimum(
        search.best,
        search.best_residuals,
        search.criterion,
        float(first @ first),
        converged,
        "converged" if converged else f"stopped unconverged after {search.iterations} iterations",
        search.iterations,
        evaluations.count,
    )


class _Stop(Exception):
    """The search is good enough, or out of iterations."""


class _Evaluations:
    """The residuals, computed once for each point, also across a kill."""

    def __init__(self, residuals: Residuals, context: Context, label: str) -> None:
        self._residuals, self._context, self._label = residuals, context, label
        self._known: dict[bytes, np.ndarray | None] = {}
        self.count = 0

    def at(self, points: list[np.ndarray]) -> list[np.ndarray | None]:
        if new := [x for x in points if x.tobytes() not in self._known]:
            name = f"{self._label} {np.array(new).tobytes().hex()}"
            if (found := self._context.load(name)) is None:
                self._context.save(name, found := list(self._residuals(new)))
            for x, values in zip(new, found, strict=True):
                self._known[x.tobytes()] = (
                    values if values is not None and np.isfinite(values).all() else None
                )
            self.count += len(new)
        return [self._known[x.tobytes()] for x in points]


class _Search:
    """The problem as SciPy sees it: variables count difference steps from an origin that sets its radius."""

    def __init__(
        self,
        evaluations: _Evaluations,
        start: np.ndarray,
        first: np.ndarray,
        steps: np.ndarray,
        bounds: tuple[np.ndarray, np.ndarray],
        options: SearchOptions,
        report: Callable[[np.ndarray, float], None],
    ) -> None:
        self._evaluate, self._start, self._steps, self._bounds = evaluations.at, start, steps, bounds
        self._options, self._report = options, report
        self._origin = np.full(len(start), options.first_radius / np.sqrt(len(start)))
        self._jacobian: np.ndarray | None = None
        self._criterion_at_jacobian = np.inf
        self.best, self.best_residuals, self.iterations = start, first, 0

    @property
    def criterion(self) -> float:
        return float(self.best_residuals @ self.best_residuals)

    def run(self) -> bool:
        """Search, and say whether it converged."""
        options = self._options
        try:
            fit = least_squares(
                self._residuals_at,
                self._origin,
                self._jacobian_at,
                (self._scaled(self._bounds[0]), self._scaled(self._bounds[1])),
                ftol=options.gain_tolerance,
                xtol=options.step_tolerance / options.first_radius,
                gtol=1e-12,
                max_nfev=20 * options.max_iterations,
            )
        except _Stop:
            return self.criterion <= options.good_enough
        return bool(fit.status > 0) or self.criterion <= options.good_enough

    def _scaled(self, x: np.ndarray) -> np.ndarray:
        return self._origin + (x - self._start) / self._steps

    def _unscaled(self, z: np.ndarray) -> np.ndarray:
        return np.clip(self._start + (z - self._origin) * self._steps, *self._bounds)

    def _residuals_at(self, z: np.ndarray) -> np.ndarray:
        if self.iterations >= self._options.max_iterations:
            raise _Stop
        found = self._evaluate([x := self._unscaled(z)])[0]
        if found is None:
            return np.full(len(self.best_residuals), np.inf)  # SciPy then shortens its move
        if found @ found < self.criterion:
            self.best, self.best_residuals = x, found
            self.iterations += 1
            self._report(x, self.criterion)
        if self.criterion <= self._options.good_enough:
            raise _Stop
        return found

    def _jacobian_at(self, z: np.ndarray) -> np.ndarray:
        # SciPy asks for derivatives even after its last move. A move that gained next to nothing keeps them.
        is_stale = self.criterion < (1 - self._options.gain_tolerance) * self._criterion_at_jacobian
        if self._jacobian is None or is_stale:
            self._jacobian, self._criterion_at_jacobian = self._differences(self._unscaled(z)), self.criterion
        return self._jacobian.copy()

    def _differences(self, x: np.ndarray) -> np.ndarray:
        """Step backwards where forwards is out of bounds or infeasible."""
        centre = self._evaluate([x])[0]
        jacobian, waiting = np.zeros((len(self.best_residuals), len(x))), list(range(len(x)))
        for sign in (1, -1):
            points = {at: x + sign * self._steps * (np.arange(len(x)) == at) for at in waiting}
            inside = [at for at in waiting if self._bounds[0][at] <= points[at][at] <= self._bounds[1][at]]
            for at, found in zip(inside, self._evaluate([points[at] for at in inside]), strict=True):
                if found is not None:
                    jacobian[:, at] = sign * (found - centre)
                    waiting.remove(at)
        return jacobian
