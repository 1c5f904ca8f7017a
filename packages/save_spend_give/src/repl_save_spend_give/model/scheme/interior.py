"""The game of `stage` at a block of nodes at once, which the processor's vector units make much faster.

At most nodes both have wealth, neither can run out of cash, and every arrangement lands within the four
cells around one `centre`. There no gift flows and consumption is the same under every arrangement, which
then only shifts the two wealths. This module marks such nodes as `regular` and plays them.

A block first takes consecutive nodes, each its own centre. Those whose wealth moves too far get a second
try, `scattered`, with a centre near where they land. `edges` and `stage.play` take the rest, and a test
holds all to the same answers.
"""

from typing import Any, NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop
from repl_save_spend_give.model.economics.bargaining import (
    FIRST_PROPOSAL,
    NO_DEAL,
    beats,
    on_the_table,
    score,
    would_sell,
)
from repl_save_spend_give.model.economics.budget import LEAST_CASH, kid_income, on_medicaid, parent_income
from repl_save_spend_give.model.economics.preferences import wish
from repl_save_spend_give.model.scheme.grid import Grid, locate, unsigned
from repl_save_spend_give.model.scheme.stage import Stage, flow_payoffs

WIDTH = 64
# One record of fixed size, so that the compiler knows that its parts do not overlap. Pairs are (parent, kid).
BLOCK = np.dtype(
    [
        ("terms", "f8", (2, 9, WIDTH)),  # the value as a function of the two moves: see `_value`
        ("move", "f8", (2, WIDTH)),  # of wealth from the centre, without a deal
        ("cash", "f8", (2, WIDTH)),
        ("fallback", "f8", (2, WIDTH)),
        ("value", "f8", (2, WIDTH)),
        ("node", "i8", (WIDTH,)),
        ("centre", "i8", (WIDTH,)),
        ("score", "f8", (WIDTH,)),
        ("deal", "i8", (WIDTH,)),
        ("sells", "i8", (WIDTH,)),
        ("regular", "i8", (WIDTH,)),
    ],
    align=True,
)
WEALTH, PER_GAP_UP, PER_GAP_DOWN = range(3)


class Lanes(NamedTuple):
    """A block's nodes: consecutive from `start`, or `scattered` and listed in the block."""

    start: int
    size: int
    scattered: bool


def geometry_of(grid: Grid) -> np.ndarray:
    """(player, measure, node). The top node has no gap above it, since wealth beyond it is lost."""
    n = len(grid.nodes)
    axis = np.array([grid.nodes, np.append(grid.per_gap, 0), np.append(0, grid.per_gap)])
    return np.array([np.repeat(axis, n, axis=1), np.tile(axis, n)])


@formula
def shift(stage: Stage, deal: int) -> tuple[float, float]:
    """What an arrangement adds to each wealth over the step."""
    parent, kid, at = stage.incomes[0], stage.incomes[1], unsigned(deal)
    return stage.dt * (parent[at] - parent[NO_DEAL]), stage.dt * (kid[at] - kid[NO_DEAL])


@loop
def shift_range(stage: Stage) -> tuple[float, float, float, float]:
    """The least and the most that any arrangement adds to the parent's wealth, then to the kid's."""
    family, menu = stage.family, stage.menu
    low_parent = high_parent = low_kid = high_kid = 0.0
    for deal in range(FIRST_PROPOSAL, len(menu.payment)):
        if on_the_table(family, menu.informal[deal], menu.payment[deal], family.house > 0):
            parent, kid = shift(stage, deal)
            low_parent, high_parent = min(low_parent, parent), max(high_parent, parent)
            low_kid, high_kid = min(low_kid, kid), max(high_kid, kid)
    return low_parent, high_parent, low_kid, high_kid


@formula
def node_at(block: Any, x: int, lanes: Lanes) -> Any:
    return unsigned(block.node[x] if lanes.scattered else lanes.start + x)


@formula
def centre_at(block: Any, x: int, lanes: Lanes) -> Any:
    return unsigned(block.centre[x] if lanes.scattered else lanes.start + x)


@formula
def load(
    block: Any,
    stage: Stage,
    geometry: np.ndarray,
    wishes: tuple[np.ndarray, ...],
    shifts: tuple[float, ...],
    lanes: Lanes,
) -> None:
    """Fill the block for its nodes. `wishes` has c*ᵖ, c*ᵏ and u′ at each."""
    family, dt, n = stage.family, stage.dt, len(stage.grid.nodes)
    for x in range(lanes.size):
        at = node_at(block, x, lanes)
        parent = wish(family.parent, wishes[0][at], wishes[2][at])
        kid = wish(family.kid, wishes[1][at], wishes[3][at])
        block.value[0, x], block.value[1, x] = flow_payoffs(stage, parent.utility, kid.utility)
        block.fallback[0, x], block.fallback[1, x] = stage.sale_parent[at], stage.sale_kid[at]
        income_parent = parent_income(family, geometry[0, WEALTH, at], False, 0.0)
        income_kid = kid_income(family, geometry[1, WEALTH, at], False, 0.0)
        block.move[0, x] = dt * (income_parent - parent.consumption)
        block.move[1, x] = dt * (income_kid - kid.consumption)
        block.cash[0, x] = income_parent + geometry[0, WEALTH, at] * (1 / dt)
        block.cash[1, x] = income_kid + geometry[1, WEALTH, at] * (1 / dt)
    for x in range(lanes.size if lanes.scattered else 0):
        i, j = divmod(block.node[x], n)
        i = _recentre(block.move[0], x, stage.grid, i, (shifts[0] + shifts[1]) / 2)
        block.centre[x] = i * n + _recentre(block.move[1], x, stage.grid, j, (shifts[2] + shifts[3]) / 2)
    _expand(block, 0, stage.ahead_parent, geometry, n, lanes)
    _expand(block, 1, stage.ahead_kid, geometry, n, lanes)


@formula
def _recentre(move: np.ndarray, x: int, grid: Grid, own: int, typical_shift: float) -> int:
    """Return the positive node nearest to where wealth lands, and measure the move from there."""
    below, up = locate(grid, grid.nodes[own] + move[x] + typical_shift, own)
    centre = max(below + (up > 0.5), 1)
    move[x] += grid.nodes[own] - grid.nodes[centre]
    return centre


@formula
def _expand(block: Any, who: int, values: np.ndarray, geometry: np.ndarray, n: int, lanes: Lanes) -> None:
    """Write the flow payoff plus bilinear interpolation as a level, four slopes and four cross terms."""
    terms = block.terms[who]
    for x in range(lanes.size):
        at = np.int64(centre_at(block, x, lanes))
        kid_gaps = geometry[1, PER_GAP_UP, unsigned(at)], geometry[1, PER_GAP_DOWN, unsigned(at)]
        up, down = geometry[0, PER_GAP_UP, unsigned(at)], geometry[0, PER_GAP_DOWN, unsigned(at)]
        here = _along_kid(values, at, kid_gaps)
        above, below = _along_kid(values, at + n, kid_gaps), _along_kid(values, at - n, kid_gaps)
        terms[0, x], terms[1, x], terms[2, x] = here[0] + block.value[who, x], here[1], here[2]
        terms[3, x], terms[6, x] = (above[0] - here[0]) * up, (here[0] - below[0]) * down
        terms[4, x], terms[7, x] = (above[1] - here[1]) * up, (here[1] - below[1]) * down
        terms[5, x], terms[8, x] = (above[2] - here[2]) * up, (here[2] - below[2]) * down


@formula
def _along_kid(values: np.ndarray, at: Any, per_gap: tuple[float, float]) -> tuple[float, float, float]:
    level = values[unsigned(at)]
    return (
        level,
        (values[unsigned(at + 1)] - level) * per_gap[0],
        (level - values[unsigned(at - 1)]) * per_gap[1],
    )


@formula
def _value(terms: np.ndarray, x: int, move_parent: float, move_kid: float) -> float:
    rise, fall = max(move_kid, 0.0), min(move_kid, 0.0)
    level = terms[0, x] + rise * terms[1, x] + fall * terms[2, x]
    slope_up = terms[3, x] + rise * terms[4, x] + fall * terms[5, x]
    slope_down = terms[6, x] + rise * terms[7, x] + fall * terms[8, x]
    return level + max(move_parent, 0.0) * slope_up + min(move_parent, 0.0) * slope_down


@formula
def mark_regular(
    block: Any, stage: Stage, geometry: np.ndarray, shifts: tuple[float, ...], lanes: Lanes
) -> None:
    least = 2 * LEAST_CASH - shifts[0] / stage.dt, 2 * LEAST_CASH - shifts[2] / stage.dt  # room for rounding
    for x in range(lanes.size):
        at = centre_at(block, x, lanes)
        block.regular[x] = (
            _stays_near(block, geometry, 0, x, at, shifts[0], shifts[1])
            & _stays_near(block, geometry, 1, x, at, shifts[2], shifts[3])
            & (block.cash[0, x] >= least[0])
            & (block.cash[1, x] >= least[1])
            & (on_medicaid(stage.family, block.cash[0, x]) == 0)
        )


@formula
def _stays_near(block: Any, geometry: np.ndarray, who: int, x: int, at: int, low: float, high: float) -> bool:
    return (
        (geometry[who, WEALTH, at] > 0)
        & ((block.move[who, x] + low) * geometry[who, PER_GAP_DOWN, at] >= -1)
        & ((block.move[who, x] + high) * geometry[who, PER_GAP_UP, at] <= 1)
    )


@loop
def play_block(block: Any, stage: Stage, count: int) -> None:
    """Leave each node's deal and values in the block. They hold where it is regular."""
    family, menu, sellers = stage.family, stage.menu, 0
    for x in range(count):
        parent = _value(block.terms[0], x, block.move[0, x], block.move[1, x])
        kid = _value(block.terms[1], x, block.move[0, x], block.move[1, x])
        sale_parent, sale_kid = block.fallback[0, x], block.fallback[1, x]
        sells = (family.house > 0) & would_sell(sale_parent, parent, block.cash[0, x])
        block.fallback[0, x] = block.value[0, x] = sale_parent if sells else parent
        block.fallback[1, x] = block.value[1, x] = sale_kid if sells else kid
        block.score[x], block.deal[x], block.sells[x] = 0.0, NO_DEAL, sells
        sellers += sells & block.regular[x]
    for deal in range(FIRST_PROPOSAL, len(menu.payment) if sellers or family.disabled else 0):
        if on_the_table(family, menu.informal[deal], menu.payment[deal], sellers > 0):
            to_all = on_the_table(family, menu.informal[deal], menu.payment[deal], False)
            _propose(block, deal, shift(stage, deal), family.protocol, to_all)


@loop
def _propose(block: Any, deal: int, shifts: tuple[float, float], protocol: int, to_all: bool) -> None:
    for x in range(WIDTH):
        move_parent, move_kid = block.move[0, x] + shifts[0], block.move[1, x] + shifts[1]
        parent = _value(block.terms[0], x, move_parent, move_kid)
        kid = _value(block.terms[1], x, move_parent, move_kid)
        worth = score(protocol, parent - block.fallback[0, x], kid - block.fallback[1, x])
        if beats(worth, block.score[x]) & (to_all | (block.sells[x] == 1)):
            block.score[x], block.deal[x], block.value[0, x], block.value[1, x] = worth, deal, parent, kid
