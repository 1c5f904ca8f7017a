"""Bounded least squares for criteria that are slow, noisy or step-like.

A Gauss-Newton search in a trust region. Where it stalls, it takes its differences anew: on both sides, then
wider, then narrower. It has converged only where none of these finds a better point. That test depends on
nothing but the point, so a restart from a converged result repeats it and stays where it is.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from repl_core.errors import InputError
from repl_core.solvers.context import Context
from repl_core.solvers.linear_model import LinearModel, Point, Space, length

# The residuals at several points, which the caller may compute in parallel. None marks an infeasible point.
Residuals = Callable[[list[np.ndarray]], Sequence[np.ndarray | None]]

_FACTOR = 4.0  # by which a radius or a width grows and shrinks
_WIDEST = 256.0  # in difference steps
_MOST_MOVES = 30  # on one set of differences


@dataclass(frozen=True)
class SearchOptions:
    """Distances are in units of each parameter's difference step.

    Attributes
    ----------
    max_iterations : how often the search may take differences and move on.
    first_radius : how far the first move may go. Longer ones are tried once that has worked, or stalled.
    step_tolerance : a move that is shorter than this is not worth making, ...
    gain_tolerance : ... nor one that lowers the criterion by less than this share, unless the slopes
        foretold its gain, which shows that it is not noise.
    good_enough : the search ends when the criterion is below this.
    """

    max_iterations: int = 50
    first_radius: float = 10.0
    step_tolerance: float = 0.02
    gain_tolerance: float = 1e-3
    good_enough: float = 0.0


@dataclass(frozen=True)
class Minimum:
    """Where the search ended. Unless `converged`, it is not an estimate.

    `without_effect` has the positions of parameters that do not move the criterion there, however wide the
    step. Their values are no estimates, even if the others have converged.
    """

    x: np.ndarray
    residuals: np.ndarray
    criterion: float
    start_criterion: float
    converged: bool
    message: str
    iterations: int
    evaluations: int
    without_effect: tuple[int, ...] = ()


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
    """Find a local minimum of the sum of squared residuals, with differences over `steps`.

    Converged means that the same call, started at the result, returns it unchanged. A criterion that no
    parameter moves never converges. Every evaluation is a checkpoint: a resumed search replays them, and so
    ends where an unbroken one does. `on_improvement` is given the point and criterion after each iteration.
    """
    options, context = options or SearchOptions(), context or Context()
    start = np.array(start, float)
    steps, low, high = (np.broadcast_to(np.asarray(part, float), start.shape) for part in (steps, *bounds))
    if not (len(start) and np.isfinite(steps).all() and steps.all()):
        raise InputError(f"{label}: there must be a parameter, and each needs a finite step other than 0.")
    evaluations = _Evaluations(residuals, context, label)
    if not ((low <= start) & (start <= high)).all() or (first := evaluations.at([start])[0]) is None:
        raise InputError(f"{label}: the starting values are infeasible or outside their bounds.")
    context.say(f"{label}: criterion {first.criterion:.6g} at the start")

    def report(best: Point, iteration: int) -> None:
        context.say(f"{label}: criterion {best.criterion:.6g} after iteration {iteration}")
        if on_improvement:
            on_improvement(best.x, best.criterion)

    search = _Search(Space(evaluations.at, np.abs(steps), low, high), first, options)
    converged, message = search.run(report)
    context.say(f"{label}: {message}")
    best, effort = search.best, (search.iterations, evaluations.count)
    return Minimum(
        best.x, best.residuals, best.criterion, first.criterion, converged, message, *effort, search.idle
    )


class _Evaluations:
    """The residuals, computed once for each point, also across a kill."""

    def __init__(self, residuals: Residuals, context: Context, label: str) -> None:
        self._residuals, self._context, self._label = residuals, context, label
        self._known: dict[bytes, Point | None] = {}
        self.count = 0

    def at(self, points: list[np.ndarray]) -> list[Point | None]:
        keys = [(x + 0.0).tobytes() for x in points]  # -0.0 is 0.0
        if new := {key: x for key, x in zip(keys, points, strict=True) if key not in self._known}:
            name = f"{self._label} {b''.join(new).hex()}"
            if (found := self._context.load(name)) is None:
                self._context.save(name, found := list(self._residuals([x.copy() for x in new.values()])))
            for (key, x), values in zip(new.items(), found, strict=True):
                is_feasible = values is not None and (np.abs(values) < 1e150).all()  # its square is finite
                self._known[key] = Point(x, np.array(values, float, ndmin=1)) if is_feasible else None
            self.count += len(new)
        return [self._known[key] for key in keys]


class _Search:
    def __init__(self, space: Space, start: Point, options: SearchOptions) -> None:
        self._space, self._options = space, options
        self._radius = options.first_radius
        self._last: LinearModel | None = None  # the differences that last led somewhere
        self._responds = np.zeros(len(start.x), bool)
        self.best, self.iterations = start, 0
        self.idle: tuple[int, ...] = ()

    def run(self, report: Callable[[Point, int], None]) -> tuple[bool, str]:
        """Search, and say whether it converged, and how it ended."""
        while self.best.criterion >= self._options.good_enough:
            if (found := self._first_move()) is None:
                return self._verdict()
            if self.iterations >= self._options.max_iterations:
                return False, f"stopped unconverged after {self.iterations} iterations"
            self._follow(*found)
            self.iterations += 1
            report(self.best, self.iterations)
        return True, "converged"

    def _verdict(self) -> tuple[bool, str]:
        self.idle = tuple(np.flatnonzero(~self._responds & (self._space.low < self._space.high)).tolist())
        if not self._responds.any():
            return False, "stopped unconverged: no parameter moves the criterion, so there is no estimate"
        if self.idle:
            numbers = ", ".join(str(at + 1) for at in self.idle)
            return True, f"converged, but the criterion does not depend on free parameter {numbers}"
        return True, "converged"

    def _first_move(self) -> tuple[LinearModel, Point] | None:
        """Go on as before if that works, and otherwise try all that a restart would."""
        if self._last:
            model = LinearModel(self._space, self.best, self._last.widths, self._last.both_sides)
            if point := self._shrink_until_better(model, self._radius):
                return model, point
        for model in self._models():
            radius = self._options.first_radius * max(1, model.widths.max()) ** 2
            radius = min(radius, self._options.first_radius * _WIDEST)
            if point := self._shrink_until_better(model, radius) or self._better_probe(model):
                return model, point
        return None

    def _models(self) -> Iterator[LinearModel]:
        """Ever dearer differences at the best point. A probe that two of them share is computed once."""
        space, centre, ones = self._space, self.best, np.ones(len(self.best.x))
        yield LinearModel(space, centre, ones, both_sides=False)
        yield (first := LinearModel(space, centre, ones, both_sides=True))
        model, in_doubt, self._responds = first, not self._is_settled(first), self._responding(first, first)
        is_curved = not in_doubt and (first.bend > first.spread / 20).any()
        widen = ~self._responds | in_doubt
        while widen.any() and model.widths.max() < _WIDEST:
            before = model
            yield (model := LinearModel(space, centre, before.widths * np.where(widen, _FACTOR, 1), True))
            is_noise = model.bend < _FACTOR * before.bend
            is_curved = is_curved or (before is first and not is_noise.all())
            self._responds |= self._responding(model, first)
            widen &= ~self._responds | (before.effect == 0) | (is_noise & (model.bend > model.spread / 2))
        if is_curved:
            yield LinearModel(space, centre, ones / _FACTOR**2, both_sides=False)

    def _responding(self, model: LinearModel, narrow: LinearModel) -> np.ndarray:
        """Which parameters move the criterion beyond jitter: much, steadily, or more over more steps."""
        is_steady = model.bend < model.spread / 20
        grows = model.spread + model.bend > 2 * _FACTOR * (narrow.spread + narrow.bend)
        has_no_room = self._space.high - self._space.low < 2 * _FACTOR**2 * self._space.steps
        is_large = model.effect > self._options.gain_tolerance * model.at_stake
        return (model.effect > 0) & (is_large | is_steady | grows | has_no_room)

    def _is_settled(self, model: LinearModel) -> bool:
        """Whether the model itself sees nothing left to gain."""
        move = model.best_move(np.inf)
        is_slight = model.promise(move) <= self._options.gain_tolerance**2 * model.at_stake
        return is_slight or length(move) <= self._options.step_tolerance

    def _shrink_until_better(self, model: LinearModel, longest: float) -> Point | None:
        if self._is_settled(model):
            return None
        radius, may_slide = longest, not model.walls.any()
        while length(move := model.best_move(radius)) > self._options.step_tolerance:
            if (promise := model.promise(move)) <= 0 or (point := self._try(move)) is self.best:
                break
            if point:
                gain = self.best.gain(point.residuals)
                if self._is_large(gain, model) or 2 / 3 < gain / promise < 3 / 2:
                    return point
            elif may_slide and length(move / model.widths) <= _FACTOR:
                if model.find_walls(move) and (point := self._shrink_until_better(model, longest)):
                    return point
                model.walls[:], may_slide = 0, False
            radius = length(move) / _FACTOR
        return None

    def _try(self, move: np.ndarray) -> Point | None:
        return self._space.evaluate([self._space.moved(self.best.x, move)])[0]

    def _better_probe(self, model: LinearModel) -> Point | None:
        point = max(model.probes, key=lambda probe: self.best.gain(probe.residuals), default=self.best)
        return point if self._is_large(self.best.gain(point.residuals), model) else None

    def _is_large(self, gain: float, model: LinearModel) -> bool:
        return gain > self._options.gain_tolerance * model.at_stake

    def _follow(self, model: LinearModel, point: Point | None) -> None:
        """Move, and keep moving on the same differences while they serve: that costs one evaluation each."""
        self._last, misses, largest = model, 0, 0.0
        radius = self._radius
        for _ in range(_MOST_MOVES):
            if point and (gain := self.best.gain(point.residuals)) > 0:
                move = (point.x - self.best.x) / self._space.steps
                promise, largest = model.promise(move), max(largest, gain)
                growth = _FACTOR if gain > 0.9 * promise else 2 if gain > 0.5 * promise else 1
                radius = self._radius = growth * length(move)
                model.learn(point)
                self.best = model.centre = point
                if (
                    length(move) <= self._options.step_tolerance
                    or point.criterion < self._options.good_enough
                ):
                    break
            elif (misses := misses + 1) > 1:
                break
            else:
                radius /= 2
                if point:
                    model.learn(point)
            move = model.best_move(radius)
            if model.promise(move) <= largest / (10 * len(move)) and length(move) < 0.9 * radius:
                break
            point = self._try(move)
        self._radius = max(self._radius, 1)
