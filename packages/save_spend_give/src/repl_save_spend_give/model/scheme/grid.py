"""The wealth nodes, and how values and mass are carried between them, to second order.

An amount a share w along a cell of width h is a lottery between the cell's two nodes. That adds the
variance w(1−w)h², which would make liquid wealth look riskier than a house. So values are interpolated
with a quadratic term (`bend`), and mass that has been moved is drawn together again (`sharpen`).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop

# An unsigned index spares numba the test for a negative one.
unsigned = np.uint64


class Grid(NamedTuple):
    nodes: np.ndarray
    gaps: np.ndarray
    per_gap: np.ndarray
    per_span: np.ndarray  # 1 / the width of two cells, by the first


def make_grid(nodes: Sequence[float] | np.ndarray) -> Grid:
    gaps = np.diff(nodes)
    return Grid(np.array(nodes), gaps, 1 / gaps, 1 / (gaps[1:] + gaps[:-1]))


class Lottery(NamedTuple):
    """For each amount, the node below it and the share w of the way to the next."""

    below: np.ndarray
    up: np.ndarray


def lottery(grid: Grid, amounts: np.ndarray) -> Lottery:
    amounts = np.clip(amounts, 0, grid.nodes[-1])
    below = np.minimum(np.searchsorted(grid.nodes, amounts, side="right") - 1, len(grid.nodes) - 2)
    return Lottery(below, (amounts - grid.nodes[below]) / grid.gaps[below])


def lottery_matrix(grid: Grid, amounts: np.ndarray) -> np.ndarray:
    """The probability of each node, on a new last axis."""
    below, up = (part[..., None] for part in lottery(grid, amounts))
    index = np.arange(len(grid.nodes))
    return (index == below) * (1 - up) + (index == below + 1) * up


def curvature_matrix(grid: Grid) -> np.ndarray:
    """The second divided difference, about half the second derivative, at each inner node."""
    inner, found = np.arange(1, len(grid.nodes) - 1), np.zeros((len(grid.nodes), len(grid.nodes)))
    found[inner, inner + 1] = grid.per_gap[1:] * grid.per_span
    found[inner, inner - 1] = grid.per_gap[:-1] * grid.per_span
    return found - np.diag(found.sum(axis=1))


def quadratic_matrix(grid: Grid, amounts: np.ndarray) -> np.ndarray:
    """As `lottery_matrix`, less the lottery's variance. Some weights are negative."""
    (below, up), curvature = lottery(grid, amounts), curvature_matrix(grid)
    ends = np.clip([below, below + 1], 1, len(grid.nodes) - 2)
    variance = up * (1 - up) * grid.gaps[below] ** 2
    return lottery_matrix(grid, amounts) - variance[..., None] * curvature[ends].mean(axis=0)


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
def bend(grid: Grid, values: np.ndarray, bends: np.ndarray) -> None:
    """Write, for each cell, h² times the harmonic mean of the second divided differences at its ends.

    It is 0 where they differ in sign, and at most half the cell's rise, so a kink causes no overshoot.
    """
    last, slope = len(values) - 2, (values[1] - values[0]) * grid.per_gap[0]
    left = right = 0.0
    for cell in range(last + 1):
        at, above = unsigned(cell), unsigned(cell + 1)
        if cell < last:
            next_slope = (values[unsigned(cell + 2)] - values[above]) * grid.per_gap[above]
            right, slope = (next_slope - slope) * grid.per_span[at], next_slope
        left = left if cell else right
        curvature = 2 * left * right / (left + right) if left * right > 0 else 0.0
        most = 0.5 * abs(values[above] - values[at])
        bends[at], left = min(max(curvature * grid.gaps[at] ** 2, -most), most), right


@formula
def in_cell(low: float, high: float, bent: float, up: float) -> float:
    """The value a share `up` of the way from `low` to `high`."""
    return low + up * (high - low - (1 - up) * bent)


def interpolate(grid: Grid, values: np.ndarray, where: Lottery, axis: int = -1) -> np.ndarray:
    """Replace the wealth axis of `values` by the axes of the amounts in `where`."""
    before, after = values.shape[: axis % values.ndim], values.shape[axis % values.ndim + 1 :]
    lines = np.ascontiguousarray(values).reshape(int(np.prod(before)), len(grid.nodes), -1)
    found = np.empty((len(lines), where.up.size, lines.shape[2]))
    _interpolate(grid, lines, where.below.ravel(), where.up.ravel(), np.empty(len(grid.nodes)), found)
    return found.reshape(*before, *where.up.shape, *after)


@loop
def _interpolate(
    grid: Grid, values: np.ndarray, below: np.ndarray, up: np.ndarray, bends: np.ndarray, found: np.ndarray
) -> None:
    for row in range(len(values)):
        for column in range(values.shape[2]):
            line = values[row, :, column]
            bend(grid, line, bends)
            for at in range(len(below)):
                cell, above = unsigned(below[at]), unsigned(below[at] + 1)
                found[row, at, column] = in_cell(line[cell], line[above], bends[cell], up[at])


@loop
def sharpen(grid: Grid, mass: np.ndarray, variance: np.ndarray, share: np.ndarray) -> None:
    """Take back the variance that lotteries have added in each cell, as far as mass stays positive.

    `mass` is (node, line) and `variance` (cell, line), which is spoilt. Each inner node draws mass from its
    two neighbours, which keeps the total and the mean. `share` is room for what each can give.
    """
    n, lines = mass.shape
    share[:] = 0.0
    for i in range(n - 2):  # from here on, row i of `variance` is the claim of node i + 1
        below_part, above_part = 1.0 if i == 0 else 0.5, 1.0 if i == n - 3 else 0.5
        for j in range(lines):
            variance[i, j] = grid.per_span[i] * (
                below_part * variance[i, j] + above_part * variance[unsigned(i + 1), j]
            )
            share[i, j] += variance[i, j] * grid.per_gap[i]
            share[unsigned(i + 2), j] += variance[i, j] * grid.per_gap[unsigned(i + 1)]
    for i in range(n):
        for j in range(lines):
            share[i, j] = min(1.0, max(mass[i, j], 0.0) / (share[i, j] + 1e-300))
    for i in range(n - 2):
        node, above = unsigned(i + 1), unsigned(i + 2)
        for j in range(lines):
            claim = variance[i, j] * min(share[i, j], share[above, j])
            mass[i, j] -= claim * grid.per_gap[i]
            mass[above, j] -= claim * grid.per_gap[node]
            mass[node, j] += claim * (grid.per_gap[i] + grid.per_gap[node])
