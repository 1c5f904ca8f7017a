"""The wealth nodes, and the lottery that puts any amount on its two neighbouring nodes.

Going backward the lottery is linear interpolation; going forward it splits mass.
"""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop

# An unsigned index spares numba the test for a negative one, which would keep loops from being vectorised.
unsigned = np.uint64


class Grid(NamedTuple):
    nodes: np.ndarray
    per_gap: np.ndarray  # 1 / the distance to the next node


def make_grid(nodes: list[float]) -> Grid:
    return Grid(np.array(nodes), 1 / np.diff(nodes))


class Lottery(NamedTuple):
    """For each amount, the node below it and the probability of the node above."""

    below: np.ndarray
    up: np.ndarray


def lottery(grid: Grid, amounts: np.ndarray) -> Lottery:
    amounts = np.clip(amounts, 0, grid.nodes[-1])
    below = np.minimum(np.searchsorted(grid.nodes, amounts, side="right") - 1, len(grid.nodes) - 2)
    return Lottery(below, (amounts - grid.nodes[below]) / np.diff(grid.nodes)[below])


def lottery_matrix(grid: Grid, amounts: np.ndarray) -> np.ndarray:
    """The probability of each node, on a new last axis."""
    below, up = (part[..., None] for part in lottery(grid, amounts))
    index = np.arange(len(grid.nodes))
    return (index == below) * (1 - up) + (index == below + 1) * up


@formula
def locate(grid: Grid, amount: float, near: int) -> tuple[int, float]:
    """The lottery of one amount, searched for from the node `near`."""
    nodes, last = grid.nodes, len(grid.nodes) - 1
    amount = min(max(amount, 0.0), nodes[unsigned(last)])
    below = min(near - (amount < nodes[unsigned(near)]), last - 1)  # mostly right, and without a branch
    while amount < nodes[unsigned(below)]:
        below -= 1
    while amount > nodes[unsigned(below + 1)]:
        below += 1
    return below, (amount - nodes[unsigned(below)]) * grid.per_gap[unsigned(below)]


@formula
def bilinear(values: np.ndarray, corner: int, n: int, up_parent: float, up_kid: float) -> float:
    """Interpolate in the cell whose lowest node is `corner`, of values laid out as n × n."""
    low, high = values[unsigned(corner)], values[unsigned(corner + n)]
    low += up_kid * (values[unsigned(corner + 1)] - low)
    high += up_kid * (values[unsigned(corner + n + 1)] - high)
    return low + up_parent * (high - low)


def return_noise(grid: Grid, variance: float) -> np.ndarray:
    """Moves of one node up or down, with mean 0 and variance `variance`·a². The end nodes stay."""
    gaps, inner = np.diff(grid.nodes), np.arange(1, len(grid.nodes) - 1)
    spread = variance * grid.nodes[inner] ** 2 / (gaps[1:] + gaps[:-1])
    moves = np.zeros((len(grid.nodes), len(grid.nodes)))
    moves[inner, inner + 1], moves[inner, inner - 1] = spread / gaps[1:], spread / gaps[:-1]
    return moves + np.diag(1 - moves.sum(axis=1))


@loop
def mix_neighbours(source: np.ndarray, target: np.ndarray, bands: np.ndarray) -> None:
    """Multiply each row by the tridiagonal matrix whose lower, middle and upper diagonals are `bands`."""
    (lower, middle, upper), last = (bands[0], bands[1], bands[2]), source.shape[1] - 1
    for row in range(len(source)):
        old, new = source[row], target[row]
        new[0] = middle[0] * old[0] + upper[0] * old[1]
        for before in range(last - 1):
            at = before + 1
            new[at] = lower[at] * old[before] + middle[at] * old[at] + upper[at] * old[at + 1]
        new[last] = lower[last] * old[last - 1] + middle[last] * old[last]
