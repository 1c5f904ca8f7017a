"""One step of the chain for individual families, with uniform numbers that are drawn outside."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop
from repl_save_spend_give.model.scheme.grid import Grid, Lottery, locate
from repl_save_spend_give.model.scheme.records import SOLD, Policy

DRAWS = 7  # that `draw_step` takes for each family


class Families(NamedTuple):
    """The state of each family, as indices."""

    house: np.ndarray
    ability: np.ndarray
    disabled: np.ndarray
    kid_ability: np.ndarray
    wealth: np.ndarray
    kid_wealth: np.ndarray
    choice: np.ndarray  # of the present step, after its sale
    alive: np.ndarray


@formula
def _place(families: Families, who: int, levels: int, n: int) -> tuple[int, int]:
    """A family's kind and node."""
    kind = ((families.house[who] * levels + families.ability[who]) * 2 + families.disabled[who]) * levels
    return kind + families.kid_ability[who], families.wealth[who] * n + families.kid_wealth[who]


@loop
def draw_sales(
    families: Families,
    living: np.ndarray,
    choice: np.ndarray,
    sale: Lottery,
    levels: int,
    uniform: np.ndarray,
) -> None:
    n = sale.below.shape[1]
    for at, who in enumerate(living):
        families.choice[who] = choice[_place(families, who, levels, n)]
        if families.choice[who] == SOLD:
            before = families.house[who], families.wealth[who]
            families.house[who], families.wealth[who] = (
                0,
                sale.below[before] + (uniform[at] < sale.up[before]),
            )
            families.choice[who] = choice[_place(families, who, levels, n)]


@loop
def draw_step(
    families: Families,
    living: np.ndarray,
    policy: Policy,
    step: int,
    grid: Grid,
    shocks: tuple[np.ndarray, ...],
    odds: tuple[float, float, float],
    uniform: np.ndarray,
) -> None:
    """Saving, the three `shocks`, death and disability. The dead keep the state in which they died."""
    for at, who in enumerate(living):
        kind, node = _place(families, who, len(shocks[2]), len(grid.nodes))
        i, up_parent = locate(grid, policy.next_parent[step, kind, node], families.wealth[who])
        j, up_kid = locate(grid, policy.next_kid[step, kind, node], families.kid_wealth[who])
        families.wealth[who] = _move(shocks[0], i + (uniform[at, 0] < up_parent), uniform[at, 1])
        families.kid_wealth[who] = _move(shocks[1], j + (uniform[at, 2] < up_kid), uniform[at, 3])
        families.kid_ability[who] = _move(shocks[2], families.kid_ability[who], uniform[at, 4])
        families.alive[who] = uniform[at, 5] >= odds[families.disabled[who]]
        families.disabled[who] |= uniform[at, 6] < odds[2]


@formula
def _move(transitions: np.ndarray, origin: int, uniform: float) -> int:
    """Draw from a row. Staying is tried first, as it is the likeliest."""
    uniform -= transitions[origin, origin]
    for target in range(len(transitions) if uniform >= 0 else 0):
        if target != origin:
            uniform -= transitions[origin, target]
            if uniform < 0:
                return target
    return origin
