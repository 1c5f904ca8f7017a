"""Solve the game, refuse a solution that turns on rounding, and measure the numerical error of the rest."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from repl_core import InputError
from repl_save_spend_give.model.scheme.backward import Equilibrium, solve_values
from repl_save_spend_give.model.scheme.forward import solve_population
from repl_save_spend_give.model.statistics import statistics_of
from repl_save_spend_give.settings import GameSettings

NUDGE, MOST_RESPONSE = 1e-12, 1e-6  # of rho, and of any statistic relative to its size


class Solution(NamedTuple):
    equilibrium: Equilibrium
    entry: np.ndarray  # the law of new parents
    statistics: dict[str, float]


def _solve(game: GameSettings, every_year: bool = False) -> Solution:
    population = solve_population(equilibrium := solve_values(game, every_year))
    return Solution(equilibrium, population.entry, statistics_of(equilibrium, population))


def solve_checked(game: GameSettings, every_year: bool = False) -> Solution:
    """The equilibrium and its statistics.

    Each player's value turns on the other's saving, which can make rounding errors grow. Return noise holds
    that back. With little noise, much altruism or a very fine grid, the game is therefore solved twice, with
    rho nudged, and refused if that shows.
    """
    nudged, altruism = None, max(game.alpha_parent, game.alpha_kid)
    if (game.deals or altruism > 0) and (game.return_sd < 0.05 or altruism > 0.6 or game.wealth_points > 61):
        nudged = _solve(game.changed(rho=game.rho - math.copysign(NUDGE, game.rho))).statistics
    found = _solve(game, every_year)
    if nudged and (response := largest_response(found.statistics, nudged)) > MOST_RESPONSE:
        raise InputError(
            f"At these settings the results turn on rounding: a change of {NUDGE:g} in rho moves one by "
            f"{response:.1g} of its size. Raise return_sd or steps_per_year, or lower wealth_points."
        )
    return found


def solve_game(game: GameSettings) -> dict[str, float]:
    return solve_checked(game).statistics


def largest_response(one: Mapping[str, float], other: Mapping[str, float]) -> float:
    """The largest relative difference. A statistic near 0 counts as 0.01."""
    return max(abs(value - other.get(key, 0)) / max(abs(value), 0.01) for key, value in one.items())


def coarser_games(game: GameSettings) -> list[GameSettings]:
    """The game with about half, and about two thirds, of its wealth cells, time steps and payments."""
    payments = game.transfer_max / game.transfer_step
    return [
        game.changed(
            wealth_points=max(3, round(share * (game.wealth_points - 1)) + 1),
            steps_per_year=math.ceil(share * game.yearly_steps - 1e-9),
            transfer_step=game.transfer_max / math.ceil(share * payments)
            if payments >= 2
            else game.transfer_step,
        )
        for share in (1 / 2, 2 / 3)
    ]


def numerical_errors(
    results: Mapping[str, float], coarser: Sequence[Mapping[str, float]]
) -> dict[str, float]:
    """How far each statistic is from its value in the coarser games, at most. It is a guide, not a bound."""
    return {
        key: max(abs(value - other[key]) for other in coarser)
        for key, value in results.items()
        if coarser and all(key in other for other in coarser) and not key.startswith("residual.")
    }
