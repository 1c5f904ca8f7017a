"""The steps that solve the game. They import no exhibit, so a new label solves nothing again."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeVar

import pandas as pd

from repl_core import AllSettings, Context, InputError, step
from repl_core.errors import listed, warn
from repl_save_spend_give.model.panel import Panel, draw_panel
from repl_save_spend_give.model.precision import coarser_games, numerical_errors, solve_checked, solve_game
from repl_save_spend_give.model.regions import equilibrium_regions
from repl_save_spend_give.model.scheme.memory import bytes_needed, solutions_at_once
from repl_save_spend_give.settings import GAME, SCENARIOS, GameSettings, Settings

# A house with no advantage of its own, which the childless should then hardly want.
NEUTRAL_HOUSE = {"own_premium": 1.0, "medical_rate": 0.0, "return_sd": 0.0, "taste_scale": 0.01}
R = TypeVar("R")


@dataclass(frozen=True)
class Solved:
    """What later steps get of a game. Its policies are too large to keep."""

    settings: GameSettings
    results: dict[str, float]
    coarser: tuple[dict[str, float], ...] = ()  # the results of `coarser_games`
    regions: pd.DataFrame | None = None

    @property
    def errors(self) -> dict[str, float]:
        return numerical_errors(self.results, self.coarser)


@step(role="internal")
def solution(settings: Annotated[Settings, AllSettings(only=GAME)]) -> Solved:
    """The game's equilibrium, and its statistics on two coarser grids."""
    solutions_at_once([game := settings.changed()])
    coarser, found = tuple(map(solve_game, coarser_games(game))), solve_checked(game)
    return Solved(game, found.statistics, coarser, equilibrium_regions(found.equilibrium))


@step(role="internal", when=lambda settings: None if settings.scenarios else "scenarios is none")
def economies(
    settings: Annotated[Settings, AllSettings(only=(*GAME, "scenarios"))], context: Context
) -> dict[str, Solved]:
    """The equilibrium of each scenario. Two claims rest on `no_kid`, so it has numerical errors too."""
    games = {name: settings.changed(**SCENARIOS[name]) for name in settings.scenarios}
    return _solve_named(games, context, "scenarios", with_errors="no_kid")


@step(role="internal")
def draws(
    settings: Annotated[Settings, AllSettings(only=(*GAME, "panel_size", "seed"))], context: Context
) -> dict[str, Panel]:
    """Families drawn from the game, and from the economy without a child."""
    games = {"baseline": settings.changed(), "no_kid": settings.changed(**SCENARIOS["no_kid"])}
    draw = partial(draw_panel, size=settings.panel_size, seed=settings.seed)
    return dict(zip(games, solve_each(draw, [*games.values()], context, "panels"), strict=True))


@step(role="internal")
def refinements(
    settings: Annotated[Settings, AllSettings(only=(*GAME, "accuracy_points", "accuracy_steps"))],
    context: Context,
) -> dict[str, Solved]:
    """The equilibrium on other grids and time steps."""
    games = {f"steps{n}": settings.changed(steps_per_year=n) for n in settings.accuracy_steps}
    for n in settings.accuracy_points:
        steps = math.ceil(settings.yearly_steps * (n - 1) / (settings.wealth_points - 1))
        games[f"points{n}"] = game = settings.changed(wealth_points=n, steps_per_year=min(steps, 365))
        if settings.houses:
            games[f"neutral.points{n}"] = neutral = game.changed(**NEUTRAL_HOUSE)
            games[f"neutral_no_kid.points{n}"] = neutral.changed(**SCENARIOS["no_kid"])
    found = _solve_named(games, context, "grids", _solve_unless_refused)
    if refused := [name for name, solved in found.items() if not solved.results]:
        warn(f"The results of {listed(refused)} turn on rounding, so they are left out.")
    return {name: solved for name, solved in found.items() if solved.results}


def _solve_unless_refused(game: GameSettings) -> dict[str, float]:
    try:
        return solve_game(game)
    except InputError:
        return {}


def _solve_named(
    games: Mapping[str, GameSettings],
    context: Context,
    label: str,
    solve: Callable[[GameSettings], dict[str, float]] = solve_game,
    with_errors: str = "",
) -> dict[str, Solved]:
    coarser = {name: coarser_games(game) if name == with_errors else [] for name, game in games.items()}
    distinct = list(dict.fromkeys(itertools.chain(games.values(), *coarser.values())))
    found = dict(zip(distinct, solve_each(solve, distinct, context, label, resume=True), strict=True))
    return {
        name: Solved(game, found[game], tuple(found[each] for each in coarser[name]))
        for name, game in games.items()
    }


def solve_each(
    solve: Callable[[GameSettings], R],
    games: Sequence[GameSettings],
    context: Context,
    label: str = "",
    resume: bool = False,
) -> list[R]:
    """Spread games over threads or MPI ranks. With `resume`, those finished outlive a kill."""
    if not games:
        return []
    # The slowest start first, so that no worker is left alone with one at the end.
    order = sorted(range(len(games)), key=lambda at: -_effort(games[at]))
    at_once, found = solutions_at_once(games), list[R]()
    if at_once < context.jobs:
        context.say(f"memory allows {at_once} of the {context.jobs} jobs at once")
    else:
        at_once = len(games)
    for start in range(0, len(games), at_once):
        batch = [games[at] for at in order[start : start + at_once]]
        part = f"{label} {start + 1} to {start + len(batch)}" if label and len(batch) < len(games) else label
        found += context.map(solve, batch, part, threads=True, resume=resume)
    return [found[order.index(at)] for at in range(len(games))]


def _effort(game: GameSettings) -> int:
    return bytes_needed(game) * (2 + game.deals * (1 + game.informal_care))
