"""The loops of one forward step. Mass is (kind, node), and may stop short after the renters' kinds."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop
from repl_save_spend_give.model.economics.bargaining import MEDICAID, Menu
from repl_save_spend_give.model.economics.budget import parent_income
from repl_save_spend_give.model.scheme.grid import Grid, Lottery, locate, unsigned
from repl_save_spend_give.model.scheme.records import (
    SOLD,
    Economy,
    Policy,
    edge_node,
    family_of,
    kinds_per_house,
)


class Tally(NamedTuple):
    """Sums over families, from which every statistic follows. All are linear in the mass."""

    living: np.ndarray  # (step, house, parent's wealth), after the step's sales
    dying: np.ndarray  # (step, house, parent's wealth)
    choices: np.ndarray  # (step, house, disabled, choice)
    gifts: np.ndarray  # (step, 2): mass × gift to the kid, and to the parent
    consumption: np.ndarray  # (step, house): mass × the parent's consumption
    saving: np.ndarray  # (step, house)


@loop
def sell(mass: np.ndarray, renters: np.ndarray, sale: Lottery, choice: np.ndarray, everyone: bool) -> None:
    """Move the sellers to `renters`. With `everyone`, add all owners there and leave `mass` as it is."""
    n = sale.below.shape[1]
    for kind in range(len(renters), len(mass)):
        house, renter = divmod(kind, len(renters))
        owners, chosen, target = mass[kind], choice[kind], renters[renter]
        for i in range(n):
            below, up = sale.below[house, i] * n, sale.up[house, i]
            for j in range(n):
                at = unsigned(i * n + j)
                if everyone or chosen[at] == SOLD:
                    target[unsigned(below + j)] += (1 - up) * owners[at]
                    target[unsigned(below + n + j)] += up * owners[at]
                    owners[at] *= everyone


@loop
def save(
    mass: np.ndarray, moved: np.ndarray, grid: Grid, next_parent: np.ndarray, next_kid: np.ndarray
) -> None:
    """Move both wealths to where the decisions take them."""
    n = len(grid.nodes)
    for kind in range(len(mass)):
        source, target, parent, kid = mass[kind], moved[kind], next_parent[kind], next_kid[kind]
        target[:] = 0.0
        for i in range(n):
            for j in range(n):
                at = unsigned(i * n + j)
                weight = source[at]
                if weight == 0:
                    continue
                row, up_parent = locate(grid, parent[at], i)
                column, up_kid = locate(grid, kid[at], j)
                corner, high = row * n + column, weight * up_parent
                low = weight - high
                target[unsigned(corner)] += low - low * up_kid
                target[unsigned(corner + 1)] += low * up_kid
                target[unsigned(corner + n)] += high - high * up_kid
                target[unsigned(corner + n + 1)] += high * up_kid


@loop
def save_alone(mass: np.ndarray, moved: np.ndarray, grid: Grid, next_wealth: np.ndarray) -> None:
    moved[:] = 0.0
    for f in range(len(mass)):
        for j in range(len(grid.nodes)):
            below, up = locate(grid, next_wealth[f, j], j)
            moved[f, below] += (1 - up) * mass[f, j]
            moved[f, below + 1] += up * mass[f, j]


@loop
def age(mass: np.ndarray, dead: np.ndarray, odds: tuple[float, float, float]) -> None:
    """Move deaths to `dead` (house, kid's ability, node); then some healthy survivors become disabled."""
    (dies, dies_disabled, falls_ill), levels = odds, dead.shape[1]
    dead[:] = 0.0
    for pair in range(len(mass) // (2 * levels)):
        for f in range(levels):
            healthy, disabled = mass[2 * pair * levels + f], mass[(2 * pair + 1) * levels + f]
            deaths = dead[pair // levels, f]
            for at in range(len(deaths)):
                deaths[at] += dies * healthy[at] + dies_disabled * disabled[at]
                survivors = (1 - dies) * healthy[at]
                disabled[at] = (1 - dies_disabled) * disabled[at] + falls_ill * survivors
                healthy[at] = (1 - falls_ill) * survivors


@loop
def inherit(dead: np.ndarray, alone: np.ndarray, inheritance: Lottery) -> None:
    for house in range(len(dead)):
        for at in range(dead.shape[2]):
            below, up = unsigned(inheritance.below[house, at]), inheritance.up[house, at]
            for f in range(len(alone)):
                alone[f, below] += (1 - up) * dead[house, f, at]
                alone[f, below + unsigned(1)] += up * dead[house, f, at]


@loop
def count(
    mass: np.ndarray, economy: Economy, menu: Menu, grid: Grid, policy: Policy, step: int, tally: Tally
) -> None:
    """Add the living families of a step to the tally."""
    n = len(grid.nodes)
    for kind in range(len(mass)):
        family, house = family_of(economy, step, kind), kind // kinds_per_house(economy)
        choices = tally.choices[step, house, int(family.disabled)]
        consumption = saving = 0.0
        for i in range(n):
            living, wealth = 0.0, grid.nodes[i]
            for j in range(n):
                at = unsigned(i * n + j)
                weight = mass[kind, at]
                if weight == 0:
                    continue
                choice = policy.choice[step, kind, at]
                given = (
                    _count_gift(policy, step, kind, edge_node(i, j, n), weight, tally) if i * j == 0 else 0.0
                )
                saved = (policy.next_parent[step, kind, at] - wealth) * (1 / economy.dt)
                income = parent_income(family, wealth, menu.informal[choice >> 1], menu.payment[choice >> 1])
                spent = family.medicaid_floor if choice >> 1 == MEDICAID else income - given - saved
                choices[choice] += weight
                living += weight
                consumption += weight * spent
                saving += weight * saved
            tally.living[step, house, i] += living
        tally.consumption[step, house] += consumption
        tally.saving[step, house] += saving


@formula
def _count_gift(policy: Policy, step: int, kind: int, edge: int, weight: float, tally: Tally) -> float:
    given = policy.gifts[step, kind, edge]
    tally.gifts[step, 0 if given > 0 else 1] += weight * abs(given)
    return given
