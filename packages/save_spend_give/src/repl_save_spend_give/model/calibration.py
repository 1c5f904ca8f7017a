"""Fit settings to target moments, by least squares on the relative errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from repl_core import AllSettings, Context, InputError, OneOf, step
from repl_core.errors import listed, warn
from repl_core.solvers.least_squares import SearchOptions, minimise_squares
from repl_save_spend_give.model.moments import NATURAL_TARGETS, SCF_FREE, SCF_TARGETS
from repl_save_spend_give.model.precision import solve_game
from repl_save_spend_give.model.solutions import solve_each
from repl_save_spend_give.settings import DEFAULT_FREE, GAME, GameSettings, Settings, range_of

# In the logs of the settings. Moments have tiny jumps, so differences need large steps.
DIFFERENCE_STEP = 0.03
# A fit with relative errors of about this size needs no more solutions.
CLOSE_ENOUGH = 5e-4
# A smaller share of the criterion than this is within the numerical error of the moments.
LEAST_GAIN = 0.05


@dataclass(frozen=True)
class Calibration:
    """The best settings found, and the moments at them. Unless `converged`, they are not a fit."""

    settings: dict[str, float]
    statistics: dict[str, float]  # all of them, at those settings
    targets: dict[str, float]
    converged: bool
    message: str
    solutions: int

    @property
    def moments(self) -> dict[str, float]:
        return {key: self.statistics[key] for key in self.targets}

    @property
    def max_error(self) -> float:
        """The largest absolute relative error."""
        return max(abs(self.statistics[key] / target - 1) for key, target in self.targets.items())


@step(role="internal", needs=[OneOf("targets", "hrs_moments", "scf_moments")])
def fit(
    targets: dict[str, float] | None,
    hrs_moments: dict[str, float] | None,
    scf_moments: dict[str, float] | None,
    settings: Annotated[Settings, AllSettings(only=(*GAME, "free", "base_year"))],
    context: Context,
) -> Calibration:
    """The free settings that fit the targets best."""
    free = SCF_FREE if scf_moments is not None and settings.free == DEFAULT_FREE else settings.free
    if targets is None:
        survey = (
            ("HRS", hrs_moments, NATURAL_TARGETS)
            if scf_moments is None
            else ("SCF", scf_moments, SCF_TARGETS)
        )
        targets = _survey_targets(survey[0], survey[1] or {}, survey[2], settings.base_year)
    return fit_settings(settings.changed(), free, targets, context)


def _survey_targets(
    survey: str, moments: Mapping[str, float], keys: Sequence[str], base_year: int
) -> dict[str, float]:
    if base_year != 2010:
        raise InputError(
            f"The model is in dollars of 2010: calibrating it to the {survey} needs base_year=2010."
        )
    found = {key: moments[key] for key in keys if moments.get(key)}
    if not found:
        raise InputError(
            f"The {survey} files give none of the target moments. Supply calibration_targets.csv."
        )
    if lacking := [key for key in keys if key not in found]:
        warn(f"The {survey} gives no value, or 0, for {listed(lacking)}, which the calibration leaves out.")
    return found


def fit_settings(
    start: GameSettings, free: Sequence[str], targets: Mapping[str, float], context: Context
) -> Calibration:
    """The search runs in the logs of the free settings, from their values in `start`."""
    _check_free(start, free, len(targets))
    wanted, seen = np.array(list(targets.values())), dict[bytes, dict[str, float]]()

    def residuals(points: list[np.ndarray]) -> list[np.ndarray | None]:
        games = [_game_at(start, free, point) for point in points]
        solved = iter(solve_each(solve_game, [game for game in games if game], context))
        found = [next(solved) if game else {} for game in games]
        seen.update(zip((point.tobytes() for point in points), found, strict=True))
        if np.allclose(points[0], origin, 0, 1e-12) and (
            absent := [key for key in targets if key not in found[0]]
        ):
            raise InputError(f"At the starting values the model has no {listed(absent)}: the group is empty.")
        errors = [np.array([moments.get(key, np.nan) for key in targets]) / wanted - 1 for moments in found]
        return [error if np.isfinite(error).all() else None for error in errors]

    origin = np.log([getattr(start, name) for name in free])
    low, high = np.log(np.maximum([range_of(name) for name in free], 1e-300)).T
    options = SearchOptions(
        max_iterations=25, gain_tolerance=LEAST_GAIN, good_enough=CLOSE_ENOUGH**2 * len(targets)
    )
    steps = np.full(len(free), DIFFERENCE_STEP)
    best = minimise_squares(residuals, origin, steps, (low, high), options, context, "calibration")
    fitted = dict(zip(free, np.exp(best.x).tolist(), strict=True))
    at_best = seen.get(best.x.tobytes()) or solve_game(start.changed(**fitted))  # a resumed search saw less
    return Calibration(fitted, at_best, dict(targets), bool(best.converged), best.message, best.evaluations)


def _check_free(start: GameSettings, free: Sequence[str], targets: int) -> None:
    if not free:
        raise InputError("The setting free is empty: name the settings to fit.")
    if stuck := [name for name in free if getattr(start, name) <= 0]:
        raise InputError(f"A calibration moves settings in logs, so {listed(stuck)} must start above 0.")
    if len(free) > targets:
        warn(f"{len(free)} settings are free but there are {targets} targets, so the fit is one of many.")


def _game_at(start: GameSettings, free: Sequence[str], logs: np.ndarray) -> GameSettings | None:
    try:
        return start.changed(**dict(zip(free, np.exp(logs).tolist(), strict=True)))
    except InputError:  # outside the model's range: the search turns back
        return None
