"""The simulated method of moments: the criterion, and the search for its minimum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from repl_added_worker.model import catalogue
from repl_added_worker.model.names import GROUPS, PARAMETERS, SHARES
from repl_added_worker.model.parameters import Infeasible, Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_core import Context, InputError
from repl_core.errors import unknown_name
from repl_core.solvers.least_squares import SearchOptions, minimise_squares

_BOUNDS = {
    **dict.fromkeys((*SHARES, "lambda", "pi", "theta", "s"), (0.0, 1.0)),
    **dict.fromkeys(("b", "cost"), (0.0, math.inf)),
    "mu": (0.0, 10.0),
    "sigma": (0.0, 4.0),
    "gamma": (0.0, 5.0),
    "leisure": (-3.4, 3.4),
}
# The criterion is a step function, so differences are taken over wide steps: these, or a share of the value.
_STEPS = {**dict.fromkeys((*SHARES, "s"), 0.005), "mu": 0.03, "b": 10.0, "leisure": 0.002}
_RELATIVE_STEP, _RELATIVE_STEP_OF_GAMMA, _SMALLEST_STEP = 0.05, 0.01, 1e-4


@dataclass(frozen=True)
class Criterion:
    """The sum of (predicted - data)² / variance, over the authors' moments whose data value is not 0."""

    positions: np.ndarray
    data: np.ndarray
    variances: np.ndarray

    @classmethod
    def of(cls, moments: np.ndarray, variances: np.ndarray, has_wealth: bool) -> Self:
        positions = catalogue.used(has_wealth)
        positions = positions[moments[positions] != 0]
        x = moments[positions]
        in_place_of_zero = np.where((x > 0) & (x < 1), x * (1 - x), x**2)
        return cls(positions, x, np.where(variances[positions] > 0, variances[positions], in_place_of_zero))

    def residuals(self, predicted: np.ndarray) -> np.ndarray:
        return (predicted[self.positions] - self.data) / np.sqrt(self.variances)

    def at(self, predicted: np.ndarray) -> float:
        return float((self.residuals(predicted) ** 2).sum())


@dataclass(frozen=True)
class Estimate:
    """The best parameters found. Unless `converged`, they are where the search stopped, and no estimate."""

    parameters: Parameters
    free: tuple[str, ...]
    criterion: float
    start_criterion: float
    converged: bool
    iterations: int
    evaluations: int


def free_parameters(
    parameters: Parameters, names: Sequence[str], on_file: Sequence[str] = ()
) -> tuple[str, ...]:
    """Expand names and groups. A group leaves out empty types, and what a model without wealth lacks."""
    groups, chosen = {**GROUPS, "file": tuple(on_file)}, set()
    for name in names:
        if name in groups:
            chosen |= {
                member
                for member in groups[name]
                if is_in_model(member, parameters) and not (member in SHARES and parameters[member] == 0)
            }
        elif name not in PARAMETERS:
            raise unknown_name("parameter or group", name, [*PARAMETERS, *groups])
        elif is_in_model(name, parameters):
            chosen.add(name)
    return tuple(name for name in PARAMETERS if name in chosen)


def is_in_model(name: str, parameters: Parameters) -> bool:
    return parameters.has_wealth or name.partition("_")[0] not in ("leisure", "s", "cost")


def residuals_at(
    points: Sequence[Parameters],
    start: Parameters,
    criterion: Criterion,
    design: Design,
    predictor: Predictor,
    label: str,
) -> list[np.ndarray | None]:
    """The residuals at several points, on the paths of `start`; None where a point is infeasible."""
    economies = {}
    for at, point in enumerate(points):
        try:
            point.check()
        except Infeasible:
            continue
        economies[at] = Economy.of(point, design, paths_as=start)
    found = dict(zip(economies, predictor.attempt(list(economies.values()), label), strict=True))
    outcomes = (found.get(at) for at in range(len(points)))
    return [criterion.residuals(outcome) if isinstance(outcome, np.ndarray) else None for outcome in outcomes]


def minimise_criterion(
    start: Parameters,
    free: Sequence[str],
    criterion: Criterion,
    design: Design,
    most_iterations: int,
    context: Context,
    label: str,
) -> Estimate:
    """Search from `start` for a local minimum, by a trust-region method on the residuals."""
    predictor = Predictor(context)

    def at(x: np.ndarray) -> Parameters:
        return start.changed(**dict(zip(free, x, strict=True)))

    def residuals(points: list[np.ndarray]) -> list[np.ndarray | None]:
        return residuals_at(
            list(map(at, points)), start, criterion, design, predictor, f"{label}: derivatives"
        )

    def show(x: np.ndarray, _: float) -> None:
        context.say("  " + " ".join(f"{name}={value:.5g}" for name, value in zip(free, x, strict=True)))

    values, steps = np.array([[start[name], _step(name, start[name])] for name in free]).T
    options = SearchOptions(max_iterations=most_iterations)
    best = minimise_squares(
        residuals, values, steps, _bounds(start, free, label), options, context, label, show
    )
    progress = best.converged, best.iterations, best.evaluations
    return Estimate(at(best.x), tuple(free), best.criterion, best.start_criterion, *progress)


def _step(name: str, value: float) -> float:
    relative = _RELATIVE_STEP_OF_GAMMA if name == "gamma" else _RELATIVE_STEP
    return _STEPS.get(name.partition("_")[0], max(relative * value, _SMALLEST_STEP))


def _bounds(start: Parameters, free: Sequence[str], label: str) -> tuple[np.ndarray, np.ndarray]:
    bounds = [_BOUNDS[name.partition("_")[0]] for name in free]
    for name, (low, high) in zip(free, bounds, strict=True):
        if not low <= start[name] <= high:
            raise InputError(
                f"{label}: {name} starts at {start[name]:g}, outside its bounds of {low:g} and {high:g}."
            )
    lows, highs = np.array(bounds).T
    return lows, highs
