"""Bounded least squares for objectives that are slow and slightly rough, through SciPy's trust region."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from repl_core.errors import InputError
from repl_core.pipeline.context import Context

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
) -> Minimum:
    """Minimise the sum of squared residuals, with forward differences over `steps`.

    Every evaluation is a checkpoint. A resumed search replays them, and so ends where an unbroken one does.
    """
    options = options or SearchOptions()
    search = _Search(
        residuals,
        np.asarray(start, float),
        np.asarray(steps, float),
        bounds,
        options,
        context or Context(),
        label,
    )
    fit = least_squares(
        search.residuals_at,
        search.origin,
        search.jacobian_at,
        (search.scaled(bounds[0]), search.scaled(bounds[1])),
        ftol=options.gain_tolerance,
        xtol=options.step_tolerance / options.first_radius,
        gtol=1e-12,
        max_nfev=20 * options.max_iterations,
        callback=search.after_iteration,
    )
    x = search.unscaled(fit.x)
    criterion = float(fit.fun @ fit.fun)
    converged = fit.status > 0 or criterion <= options.good_enough
    message = "converged" if converged else f"stopped unconverged after {search.iterations} iterations"
    return Minimum(
        x,
        fit.fun,
        criterion,
        search.start_criterion,
        converged,
        message,
        search.iterations,
        search.evaluations,
    )


class _Search:
    """The problem as SciPy sees it: variables count difference steps from an origin that sets its radius."""

    def __init__(
        self,
        residuals: Residuals,
        start: np.ndarray,
        steps: np.ndarray,
        bounds: tuple[np.ndarray, np.ndarray],
        options: SearchOptions,
        context: Context,
        label: str,
    ) -> None:
        self._residuals, self._start, self._steps, self._bounds = residuals, start, steps, bounds
        self._options, self._context, self._label = options, context, label
        self._known: dict[bytes, np.ndarray | None] = {}
        self.origin = np.full(len(start), options.first_radius / np.sqrt(len(start)))
        self.iterations = self.evaluations = 0
        if ((start < bounds[0]) | (start > bounds[1])).any() or (first := self._evaluate([start])[0]) is None:
            raise InputError(f"{label}: the starting values are infeasible or outside their bounds.")
        self._size, self.start_criterion = len(first), float(first @ first)
        context.say(f"{label}: criterion {self.start_criterion:.6g} at the start")

    def scaled(self, x: np.ndarray) -> np.ndarray:
        return self.origin + (x - self._start) / self._steps

    def unscaled(self, z: np.ndarray) -> np.ndarray:
        return np.clip(self._start + (z - self.origin) * self._steps, *self._bounds)

    def residuals_at(self, z: np.ndarray) -> np.ndarray:
        found = self._evaluate([self.unscaled(z)])[0]
        return np.full(self._size, np.inf) if found is None else found  # SciPy then shortens its move

    def jacobian_at(self, z: np.ndarray) -> np.ndarray:
        """Step backwards where forwards is out of bounds or infeasible."""
        x, centre = self.unscaled(z), self.residuals_at(z)
        jacobian, waiting = np.zeros((self._size, len(x))), list(range(len(x)))
        for sign in (1, -1):
            points = {at: x + sign * self._steps * (np.arange(len(x)) == at) for at in waiting}
            inside = [at for at in waiting if self._bounds[0][at] <= points[at][at] <= self._bounds[1][at]]
            for at, found in zip(inside, self._evaluate([points[at] for at in inside]), strict=True):
                if found is not None:
                    jacobian[:, at] = sign * (found - centre)
                    waiting.remove(at)
        return jacobian

    def after_iteration(self, intermediate_result: OptimizeResult) -> None:
        self.iterations += 1
        criterion = 2 * intermediate_result.cost
        self._context.say(f"{self._label}: criterion {criterion:.6g} after iteration {self.iterations}")
        if criterion <= self._options.good_enough or self.iterations >= self._options.max_iterations:
            raise StopIteration

    def _evaluate(self, points: list[np.ndarray]) -> list[np.ndarray | None]:
        if new := [x for x in points if x.tobytes() not in self._known]:
            name = f"{self._label} {np.array(new).tobytes().hex()}"
            if (found := self._context.load(name)) is None:
                self._context.save(name, found := list(self._residuals(new)))
            self._known |= {x.tobytes(): values for x, values in zip(new, found, strict=True)}
            self.evaluations += len(new)
        return [self._known[x.tobytes()] for x in points]
