"""The steps that solve the game. They import no exhibit, so a new label solves nothing again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeVar

import pandas as pd

from repl_core import AllSettings, Context, InputError, step
from repl_core.errors import warn
from repl_save_spend_give.model.panel import Panel, draw_panel
from repl_save_spend_give.model.regions import equilibrium_regions
from repl_save_spend_give.model.scheme.backward import solve_values
from repl_save_spend_give.model.scheme.chain import make_chain
from repl_save_spend_give.model.scheme.memory import bytes_needed, solutions_at_once
from repl_save_spend_give.model.statistics import solve_game, statistics_of
from repl_save_spend_give.settings import GAME, SCENARIOS, GameSettings, Settings

# A house with no advantage of its own, which the childless should then hardly want.
NEUTRAL_HOUSE = {"own_premium": 1.0, "medical_rate": 0.0, "return_sd": 0.0, "taste_scale": 0.01}
NEUTRAL_STEPS = 6
R = TypeVar("R")


@dataclass(frozen=True)
class Solved:
    """What later steps get of a game. Its policies are too large to keep."""

    settings: GameSettings
    results: dict[str, float]
    regions: pd.DataFrame | None = None


@step(role="internal")
def solution(settings: Annotated[Settings, AllSettings(only=GAME)]) -> Solved:
    """The game's equilibrium."""
    solutions_at_once([game := settings.changed()])
    equilibrium = solve_values(make_chain(game))
    return Solved(game, statistics_of(equilibrium), equilibrium_regions(equilibrium))


@step(role="internal", when=lambda settings: None if settings.scenarios else "scenarios is none")
def economies(solution: Solved, scenarios: tuple[str, ...], context: Context) -> dict[str, Solved]:
    """The equilibrium of each scenario."""
    games = {name: solution.settings.changed(**SCENARIOS[name]) for name in scenarios}
    return _solve_named(games, context, "scenarios")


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
    wanted: dict[str, Mapping[str, object]] = {
        f"steps{n}": {"steps_per_year": n} for n in settings.accuracy_steps
    }
    for n in settings.accuracy_points:
        wanted[f"points{n}"] = {"wealth_points": n}
        if settings.houses:
            steps = min(NEUTRAL_STEPS, settings.steps_per_year)
            wanted[f"neutral.points{n}"] = neutral = NEUTRAL_HOUSE | {
                "wealth_points": n,
                "steps_per_year": steps,
            }
            wanted[f"neutral_no_kid.points{n}"] = neutral | SCENARIOS["no_kid"]
    games = {}
    for name, overrides in wanted.items():
        try:
            games[name] = settings.changed(**overrides)
        except InputError as reason:
            warn(f"The refinement {name} is left out. {reason}")
    return _solve_named(games, context, "grids")


def _solve_named(games: Mapping[str, GameSettings], context: Context, label: str) -> dict[str, Solved]:
    distinct = list(dict.fromkeys(games.values()))
    found = dict(zip(distinct, solve_each(solve_game, distinct, context, label, resume=True), strict=True))
    return {name: Solved(game, found[game]) for name, game in games.items()}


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
