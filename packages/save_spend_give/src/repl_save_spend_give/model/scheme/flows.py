"""The loops of one forward step. Mass and decisions are (kind, parent's wealth, kid's wealth)."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import loop
from repl_save_spend_give.model.scheme.grid import Grid, Lottery, locate, sharpen, unsigned
from repl_save_spend_give.model.scheme.records import SOLD

# What `count` sums, each times the mass.
FLOWS = ("gifts_to_kid", "gifts_to_parent", "exchange_to_kid", "exchange_to_parent", "consumption", "saving")


class Tally(NamedTuple):
    """Sums over families, from which every statistic follows. All are linear in the mass."""

    living: np.ndarray  # (step, house, parent's wealth): the mean of the step's start and end
    dying: np.ndarray  # (step, house, parent's wealth)
    choices: np.ndarray  # (step, house, disabled, choice)
    flows: np.ndarray  # (step, house, flow)


@loop
def sell(mass: np.ndarray, renters: np.ndarray, sale: Lottery, decisions: np.ndarray, everyone: bool) -> None:
    """Move the sellers to `renters`. With `everyone`, add all owners there and leave `mass` as it is."""
    for kind in range(len(renters), len(mass)):
        house, renter = divmod(kind, len(renters))
        for i in range(mass.shape[1]):
            below, up = sale.below[house, i], sale.up[house, i]
            for j in range(mass.shape[2]):
                if everyone or decisions[kind, i, j].choice == SOLD:
                    renters[renter, unsigned(below), j] += (1 - up) * mass[kind, i, j]
                    renters[renter, unsigned(below + 1), j] += up * mass[kind, i, j]
                    mass[kind, i, j] *= everyone


@loop
def save(mass: np.ndarray, grid: Grid, decisions: np.ndarray, room: np.ndarray) -> None:
    """Move both wealths to where the decisions take them. `room` is (5, n, n)."""
    moved, turned, her_variance, his_variance, share = room[0], room[1], room[2], room[3], room[4]
    n = len(grid.nodes)
    for kind in range(len(mass)):
        room[:] = 0.0
        for i in range(n):
            for j in range(n):
                weight = mass[kind, i, j]
                if weight <= 0:
                    continue
                row, w = locate(grid, decisions[kind, i, j].next_parent, i)
                column, v = locate(grid, decisions[kind, i, j].next_kid, j)
                low, high, left, right = (
                    unsigned(row),
                    unsigned(row + 1),
                    unsigned(column),
                    unsigned(column + 1),
                )
                moved[low, left] += weight * (1 - w) * (1 - v)
                moved[low, right] += weight * (1 - w) * v
                moved[high, left] += weight * w * (1 - v)
                moved[high, right] += weight * w * v
                hers = weight * w * (1 - w) * grid.gaps[low] ** 2
                her_variance[low, left] += hers * (1 - v)
                her_variance[low, right] += hers * v
                his = weight * v * (1 - v) * grid.gaps[left] ** 2
                his_variance[left, low] += his * (1 - w)
                his_variance[left, high] += his * w
        sharpen(grid, moved, her_variance, share)
        _transpose(moved, turned)
        sharpen(grid, turned, his_variance, share)
        _transpose(turned, mass[kind])


@loop
def _transpose(source: np.ndarray, target: np.ndarray) -> None:
    for i in range(len(source)):
        for j in range(len(target)):
            target[j, i] = source[i, j]


@loop
def save_alone(mass: np.ndarray, grid: Grid, next_wealth: np.ndarray, room: np.ndarray) -> None:
    """The same for kids alone, by (ability, wealth). `room` is (3, wealth, ability) of zeros."""
    moved, variance, share = room[0], room[1], room[2]
    for f in range(len(mass)):
        for j in range(len(grid.nodes)):
            below, up = locate(grid, next_wealth[f, j], j)
            weight = max(mass[f, j], 0.0)  # rounding may leave less
            moved[below, f] += (1 - up) * weight
            moved[below + 1, f] += up * weight
            variance[below, f] += up * (1 - up) * weight * grid.gaps[below] ** 2
    sharpen(grid, moved, variance, share)
    _transpose(moved, mass)


@loop
def inherit(dead: np.ndarray, alone: np.ndarray, inheritance: Lottery) -> None:
    """Add the heirs of `dead` (house, kid's ability, parent's wealth, kid's) to the kids alone."""
    for house, f, i in np.ndindex(dead.shape[:3]):
        for j in range(dead.shape[3]):
            below, up = inheritance.below[house, i, j], inheritance.up[house, i, j]
            alone[f, unsigned(below)] += (1 - up) * dead[house, f, i, j]
            alone[f, unsigned(below + 1)] += up * dead[house, f, i, j]


@loop
def count(
    mass: np.ndarray,
    grid: Grid,
    dt: float,
    decisions: np.ndarray,
    levels: int,
    choices: np.ndarray,
    flows: np.ndarray,
) -> None:
    """Add the living families to one step's `choices` and `flows` of a tally."""
    for kind in range(len(mass)):
        house, disabled = kind // (2 * levels**2), kind // levels % 2
        for i in range(mass.shape[1]):
            for j in range(mass.shape[2]):
                made, weight = decisions[kind, i, j], mass[kind, i, j]
                choices[house, disabled, unsigned(made.choice)] += weight
                flows[house, 0] += weight * max(made.gift, 0.0)
                flows[house, 1] += weight * max(-made.gift, 0.0)
                flows[house, 2] += weight * max(made.payment, 0.0)
                flows[house, 3] += weight * max(-made.payment, 0.0)
                flows[house, 4] += weight * made.consumption
                flows[house, 5] += weight * (made.next_parent - grid.nodes[i]) / dt
