"""Solve several games at once, as far as memory allows."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from repl_core import Context
from repl_save_spend_give.model.scheme.memory import bytes_needed, solutions_at_once
from repl_save_spend_give.settings import GameSettings

R = TypeVar("R")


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
