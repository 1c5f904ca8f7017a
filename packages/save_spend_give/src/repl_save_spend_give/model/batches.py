"""Solve several games at once, as far as memory allows."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from repl_core import Context
from repl_save_spend_give.model.scheme.memory import solutions_at_once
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
    at_once = solutions_at_once(games)
    if at_once >= context.jobs:
        return context.map(solve, games, label, threads=True, resume=resume)
    context.say(f"memory allows {at_once} of the {context.jobs} jobs at once")
    found: list[R] = []
    for start in range(0, len(games), at_once):
        part = f"{label} from {start + 1}" if label else ""
        found += context.map(solve, games[start : start + at_once], part, threads=True, resume=resume)
    return found
