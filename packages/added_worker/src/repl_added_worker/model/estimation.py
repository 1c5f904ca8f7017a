"""The simulated method of moments: the search for the criterion's minimum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from repl_added_worker.model.criterion import Criterion, Target
from repl_added_worker.model.names import GROUPS, PARAMETERS, SHARES
from repl_added_worker.model.parameters import Infeasible, Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_core import Context, InputError
from repl_core.errors import unknown_name, warn
from repl_core.solvers.least_squares import SearchOptions, minimise_squares

_BOUNDS = {
    **dict.fromkeys((*SHARES, "lambda", "pi", "theta", "s"), (0.0, 1.0)),
    **dict.fromkeys(("b", "cost"), (0.0, math.inf)),
    "sigma": (0.0, 4.0),
    "gamma": (0.0, 5.0),
    "leisure": (-3.4, 3.4),
}
# The criterion is a step function, so differences are taken over wide steps: these, or a share of the value.
_STEPS = {**dict.fromkeys((*SHARES, "s"), 0.005), "mu": 0.03, "b": 10.0, "leisure": 0.002}
_RELATIVE_STEP, _RELATIVE_STEP_OF_GAMMA, _SMALLEST_STEP = 0.05, 0.01, 1e-4
_MOST_ROUGH_ESTIMATES, _MOST_SECANTS, _MOST_MOVES = 3, 5, 12
_SECANT_STEPS, _LONGEST_SECANT = 2.0, 6.0  # in difference steps, on each side
_ROTATIONS, _SECANT_GAIN = 2, 40.0  # of the criterion, over a secant along a principal axis
_SETTLED = 0.1  # a move that would gain less than this is a small fraction of a standard error
_ROUGHNESS = 0.05  # the share by which luck may raise the criterion near its minimum


@dataclass(frozen=True)
class Estimate:
    """The best parameters found. Unless `converged`, they are where the search stopped, and no estimate.

    `message` says how the search ended, and `without_effect` names free parameters that move no moment.
    """

    parameters: Parameters
    free: tuple[str, ...]
    criterion: float
    start_criterion: float
    converged: bool
    iterations: int
    evaluations: int
    message: str = ""
    without_effect: tuple[str, ...] = ()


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
            point.check(design.method)
        except Infeasible:
            continue
        economy = Economy.of(point, design, criterion.measure, start)
        if design.method.grid != "dense":  # its tolerance is too wide to feel a small step from a warm start
            economy = replace(
                economy, members=tuple(member._replace(near=None) for member in economy.members)
            )
        economies[at] = economy
    found = dict(zip(economies, predictor.attempt(list(economies.values()), label), strict=True))
    outcomes = (found.get(at) for at in range(len(points)))
    return [criterion.residuals(outcome) if isinstance(outcome, np.ndarray) else None for outcome in outcomes]


def warn_of_bias(target: Target) -> None:
    """Say so where a panel is fitted with any of the faults that set unlike things against each other."""
    measure = target.observed.measure
    is_alike = (measure.jobless_wage, measure.quit_flag, measure.window) == ("zero", "quits", "same")
    if target.observed.histories is not None and not (is_alike and target.model_weights):
        warn(
            "These estimates are biased, because the authors' estimator measures model and data differently. "
            "On simulated panels its layoff rates were a third too low and its offer rates about half too "
            "high, and its intervals mostly missed the truth. Use --corrected, or corrected=True."
        )


def fit_parameters(
    start: Parameters,
    free: Sequence[str],
    target: Target,
    design: Design,
    most_iterations: int,
    context: Context,
    label: str,
) -> Estimate:
    """Minimise the criterion. Weights from the model are taken at a rough estimate, which comes first."""
    criterion = target.criterion(start, design)
    if not target.is_reweighted:
        return _minimise(start, free, criterion, design, most_iterations, context, label)
    rough, searches = start, []
    for number in range(1, 1 + _MOST_ROUGH_ESTIMATES):
        searches.append(_minimise(rough, free, criterion, design, 1, context, f"{label}, weights {number}"))
        criterion = target.criterion(rough := searches[-1].parameters, design)
        if searches[-1].criterion > searches[-1].start_criterion / 3:
            break
    searches.append(best := _settle(rough, free, criterion, design, most_iterations, context, label))
    if not best.converged:
        searches.append(
            best := _minimise(best.parameters, free, criterion, design, most_iterations, context, label)
        )
    (at_start,) = residuals_at([start], rough, criterion, design, Predictor(context), label)
    evaluations = sum(search.evaluations for search in searches)
    return replace(best, start_criterion=float(np.sum(np.square(at_start))), evaluations=evaluations)  # type: ignore[arg-type]


def secants(
    at: Parameters,
    free: Sequence[str],
    price_level: float,
    residuals: Callable[[list[Parameters]], list[np.ndarray | None]],
) -> np.ndarray:
    """The residuals' slopes (terms × parameters), from secants that span about the estimates' uncertainty.

    Parameters that trade off, such as an offer rate and a transfer with the same reservation wage, would
    seem distinct if each were moved alone, since the moments curve. So the secants are taken anew along the
    principal axes of the last ones: short where the criterion is steep, and long along its valleys.
    """
    unit = np.array([difference_step(name, at[name], price_level) for name in free])
    centre, (middle,) = np.array([at[name] for name in free]), residuals([at])
    assert middle is not None
    axes, lengths, slopes = (
        np.eye(len(free)),
        np.full(len(free), _SECANT_STEPS),
        np.zeros((len(middle), len(free))),
    )
    for _ in range(1 + _ROTATIONS * (len(free) > 1)):
        shifts = (side * shift for shift in (axes * lengths).T * unit for side in (-1, 1))
        found = residuals([at.changed(**dict(zip(free, centre + shift, strict=True))) for shift in shifts])
        along = slopes @ axes
        for axis, (low, high) in enumerate(zip(found[::2], found[1::2], strict=True)):
            if len(feasible := [terms for terms in (low, middle, high) if terms is not None]) > 1:
                along[:, axis] = (feasible[-1] - feasible[0]) / (lengths[axis] * (len(feasible) - 1))
        slopes = along @ axes.T
        moving = np.flatnonzero(np.abs(slopes).max(axis=0) > 0)
        steepness, turned = np.linalg.eigh(slopes[:, moving].T @ slopes[:, moving])
        axes[np.ix_(moving, moving)] = turned
        lengths[moving] = np.sqrt(_SECANT_GAIN / np.maximum(steepness, _SECANT_GAIN / _LONGEST_SECANT**2))
    return slopes / unit


def _settle(
    start: Parameters,
    free: Sequence[str],
    criterion: Criterion,
    design: Design,
    most_iterations: int,
    context: Context,
    label: str,
) -> Estimate:
    """Solve the first-order condition J'r = 0 by Gauss-Newton steps, with J from wide secants.

    Near its minimum a simulated criterion is rough, and its lowest dip is a matter of luck. This condition
    is all but smooth, and it is the one whose variance the sandwich gives. It fails where the solution keeps
    leaving the range of the secants.
    """
    from scipy.optimize import lsq_linear

    predictor, level, asked = Predictor(context), design.method.price_level, set[Parameters]()

    def residuals(points: list[Parameters]) -> list[np.ndarray | None]:
        asked.update(points)
        if (found := context.load(name := f"{label} {points}")) is None:
            context.save(
                name, found := residuals_at(points, start, criterion, design, predictor, f"{label}: secants")
            )
        return list(found)

    def ending(terms: np.ndarray, iterations: int, converged: bool) -> Estimate:
        idle = tuple(name for name, column in zip(free, slopes.T, strict=True) if not column.any())
        progress = converged and len(idle) < len(free), iterations, len(asked), "converged" * converged
        return Estimate(point, tuple(free), float(terms @ terms), math.nan, *progress, idle)

    (low, high), point, (terms,) = _bounds(start, free, label, level), start, residuals([start])
    assert terms is not None
    for iteration in range(1, 1 + min(most_iterations, _MOST_SECANTS)):
        slopes, centre, before = (
            secants(point, free, level, residuals),
            np.array([point[name] for name in free]),
            (point, terms),
        )
        reach = _LONGEST_SECANT * np.array([difference_step(name, point[name], level) for name in free])
        ends, x, move = (np.maximum(centre - reach, low), np.minimum(centre + reach, high)), centre, np.inf
        damping, last = 1.0, np.zeros_like(terms)
        for _ in range(_MOST_MOVES):
            step = reach * lsq_linear(slopes * reach, -terms, [(end - x) / reach for end in ends], "bvls").x
            damping, last = (
                damping / (2 if (slopes @ step) @ last < 0 else 1),
                slopes @ step,
            )  # on overshooting
            if (move := damping**2 * (last @ last)) < _SETTLED:
                break
            x = np.clip(x + damping * step, *ends)
            (terms,) = residuals([point := point.changed(**dict(zip(free, x, strict=True)))])
            if terms is None or terms @ terms > (1 + _ROUGHNESS) * (before[1] @ before[1]):
                point, terms = before
                return ending(terms, iteration, False)
        context.say(f"{label}: criterion {terms @ terms:.6g} after iteration {iteration}")
        if move < _SETTLED and (abs(x - centre) < 0.99 * reach).all():
            return ending(terms, iteration, True)
    return ending(terms, iteration, False)


def _minimise(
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

    values, steps = np.array(
        [[start[name], difference_step(name, start[name], design.method.price_level)] for name in free]
    ).T
    options = SearchOptions(max_iterations=most_iterations)
    best = minimise_squares(
        residuals,
        values,
        steps,
        _bounds(start, free, label, design.method.price_level),
        options,
        context,
        label,
        show,
    )
    progress = best.converged, best.iterations, best.evaluations, best.message
    idle = tuple(free[position] for position in best.without_effect)
    return Estimate(at(best.x), tuple(free), best.criterion, best.start_criterion, *progress, idle)


def difference_step(name: str, value: float, price_level: float = 1.0) -> float:
    relative = _RELATIVE_STEP_OF_GAMMA if name == "gamma" else _RELATIVE_STEP
    family = name.partition("_")[0]
    return _STEPS.get(family, max(relative * value, _SMALLEST_STEP)) * (price_level if family == "b" else 1)


def _bounds(
    start: Parameters, free: Sequence[str], label: str, price_level: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    by_family = _BOUNDS | {"mu": (math.log(price_level), 10 + math.log(price_level))}
    bounds = [by_family[name.partition("_")[0]] for name in free]
    for name, (low, high) in zip(free, bounds, strict=True):
        if not low <= start[name] <= high:
            raise InputError(
                f"{label}: {name} starts at {start[name]:g}, outside its bounds of {low:g} and {high:g}."
            )
    lows, highs = np.array(bounds).T
    return lows, highs
