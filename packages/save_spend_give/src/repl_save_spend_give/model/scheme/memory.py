"""What a solution needs, and how many fit in the machine."""

from collections.abc import Sequence
from contextlib import suppress

import psutil

from repl_core import InputError
from repl_save_spend_give.model.scheme.records import DECISION
from repl_save_spend_give.settings import GameSettings

_PROGRAM = 300 * 2**20  # Python and its libraries


def bytes_in_machine() -> int:
    """Physical memory, or less under a container's limit or a limit on the process."""
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError), open(f"/sys/fs/cgroup/{name}", "rb") as limit:  # noqa: PTH123
            limits.append(int(limit.read()))
    with suppress(AttributeError):  # only Linux and FreeBSD have it
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def bytes_needed(settings: GameSettings) -> int:
    """The decisions of the last sweep, and the arrays of one step."""
    states = 2 * (len(settings.houses) + 1) * (settings.ability_points * settings.wealth_points) ** 2
    return states * (settings.steps * DECISION.itemsize + 200)


def solutions_at_once(games: Sequence[GameSettings]) -> int:
    """How many of these games fit in memory together. Refuse them if the largest does not fit alone."""
    largest, available = max(games, key=bytes_needed), bytes_in_machine()
    if (needed := bytes_needed(largest)) + _PROGRAM > available:
        raise InputError(
            f"The game needs about {(needed + _PROGRAM) / 2**30:,.1f} GB of memory on "
            f"{largest.wealth_points} wealth_points, {largest.yearly_steps} steps_per_year and "
            f"{largest.ability_points} ability_points, and this machine offers {available / 2**30:,.1f} GB. "
            "Memory grows with wealth_points² × ability_points² × steps_per_year: lower one of them."
        )
    return max(1, int(0.8 * available) // (needed + _PROGRAM))
