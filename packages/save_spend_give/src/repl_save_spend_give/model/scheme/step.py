"""The loops of one backward step, over every kind of family and every node."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop
from repl_save_spend_give.model.economics.bargaining import Menu
from repl_save_spend_give.model.economics.preferences import wish
from repl_save_spend_give.model.scheme import edges, interior
from repl_save_spend_give.model.scheme.grid import Grid, Lottery, unsigned
from repl_save_spend_give.model.scheme.interior import WEALTH, WIDTH, Lanes
from repl_save_spend_give.model.scheme.records import (
    SOLD,
    Economy,
    Policy,
    edge_node,
    family_of,
    kinds_per_house,
)
from repl_save_spend_give.model.scheme.stage import Stage, play, tabulate_incomes

_WORTH_A_BLOCK = 6  # fewer nodes than this are played faster one by one


class Workspace(NamedTuple):
    """The arrays of a step. The first four are (player, kind, node), with the parent as player 0."""

    values: np.ndarray
    ahead: np.ndarray  # continuation values
    marginal: np.ndarray  # u′ of desired consumption
    desired: np.ndarray
    heir: np.ndarray  # (node,): the kid's value if the parent dies
    one_kind: np.ndarray  # (4, node and padding): the two continuation values, and the two of a sale
    by_deal: np.ndarray  # (2, player, arrangement): a stage's `incomes` and `hand_to_mouth`
    waiting: np.ndarray  # the nodes that are left to `play`
    geometry: np.ndarray
    block: np.ndarray
    edge: np.ndarray


def make_workspace(kinds: int, grid: Grid, menu: Menu) -> Workspace:
    n = len(grid.nodes)
    values, ahead, marginal, desired = np.zeros((4, 2, kinds, n * n))
    return Workspace(
        values,
        ahead,
        marginal,
        desired,
        np.zeros(n * n),
        np.zeros((4, n * n + n + 1)),
        np.zeros((2, 2, len(menu.payment))),
        np.arange(n * n),
        interior.geometry_of(grid),
        _on_a_cache_line(interior.BLOCK),
        _on_a_cache_line(edges.EDGE),
    )


def _on_a_cache_line(record: np.dtype) -> np.ndarray:
    spare = np.zeros(record.itemsize + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][: record.itemsize].view(record)


@loop
def expect_health(
    work: Workspace, alone: np.ndarray, inheritance: Lottery, alpha: float, odds: tuple[float, ...]
) -> None:
    """Replace next step's values by their discounted expectation over death and disability.

    `alone` is W, the value of a kid alone, of which the parent enjoys the share `alpha`.
    `odds` has the two probabilities of death, that of disability, and the discount factor.
    """
    levels, (dies, dies_disabled, falls_ill, discount), heir = len(alone), odds, work.heir
    for house in range(len(inheritance.below)):
        for f in range(levels):
            for at in range(len(heir)):
                below = unsigned(inheritance.below[house, at])
                low, high = alone[f, below], alone[f, below + unsigned(1)]
                heir[at] = low + inheritance.up[house, at] * (high - low)
            for player in range(2):
                weight = 1.0 if player else alpha
                for e in range(levels):
                    kind = (house * levels + e) * 2 * levels + f
                    healthy, disabled = work.values[player, kind], work.values[player, kind + levels]
                    for at in range(len(heir)):
                        living = healthy[at] + falls_ill * (disabled[at] - healthy[at])
                        left = weight * heir[at]
                        healthy[at] = discount * ((1 - dies) * living + dies * left)
                        disabled[at] = discount * ((1 - dies_disabled) * disabled[at] + dies_disabled * left)


@loop
def find_marginals(work: Workspace, stencil: np.ndarray, least: np.ndarray, scales: np.ndarray) -> None:
    """Set u′(c*) to the slope of each player's continuation value in own wealth, or to u′ at the cap.

    `stencil` is (player, 2, node), the weights of the differences upward and downward. `least` is
    (house, node) with a last row for the kid. `desired` gets `scales`/u′, of which c* is a power.
    """
    kinds, nodes = work.ahead.shape[1:]
    n, padded, houses = round(nodes**0.5), work.one_kind[0], len(least) - 1
    for player in range(2):
        reach = 1 if player else n
        up, down = stencil[player, 0], stencil[player, 1]
        for kind in range(kinds):
            row = houses if player else kind * houses // kinds
            ahead, marginal, desired = (
                work.ahead[player, kind],
                work.marginal[player, kind],
                work.desired[player, kind],
            )
            for at in range(nodes - reach):
                padded[unsigned(at + reach)] = ahead[unsigned(at + reach)] - ahead[at]
            scale = scales[row]
            for at in range(nodes):
                slope = up[at] * padded[unsigned(at + reach)] + down[at] * padded[at]
                marginal[at] = max(slope, least[row, at])
                desired[at] = scale / marginal[at]


@loop
def play_step(
    economy: Economy,
    menu: Menu,
    grid: Grid,
    sale: Lottery,
    work: Workspace,
    policy: Policy,
    step: int,
    blocks: bool,
) -> None:
    """Write this step's values, and its policies if there is room for them. Renters come first."""
    for kind in range(work.values.shape[1]):
        family, rows, by_deal = family_of(economy, step, kind), work.one_kind, work.by_deal
        stage = Stage(
            family, menu, grid, economy.dt, rows[0], rows[1], rows[2], rows[3], by_deal[0], by_deal[1]
        )
        _prepare(stage, work, sale, kind, *divmod(kind, kinds_per_house(economy)))
        tabulate_incomes(stage)
        waiting = len(work.waiting)
        if blocks:
            shifts = interior.shift_range(stage)
            waiting = _play_interior(stage, work, policy, (step, kind), shifts)
            waiting = _play_edges(stage, work, policy, (step, kind), shifts, waiting)
        _play_nodes(stage, work, policy, step, kind, waiting)


@formula
def _prepare(stage: Stage, work: Workspace, sale: Lottery, kind: int, house: int, renter: int) -> None:
    """Copy the continuation values. A seller becomes at once the renter with the house's value added."""
    n = len(stage.grid.nodes)
    for player in range(2):
        source, ahead = work.ahead[player, kind], work.one_kind[player]
        for at in range(n * n):
            ahead[at] = source[at]
        renting, selling = work.values[player, renter], work.one_kind[2 + player]
        for i in range(n if house else 0):
            below, up = sale.below[house, i] * n, sale.up[house, i]
            for j in range(n):
                low, high = renting[unsigned(below + j)], renting[unsigned(below + n + j)]
                selling[unsigned(i * n + j)] = low + up * (high - low)


@loop
def _play_interior(
    stage: Stage, work: Workspace, policy: Policy, where: tuple[int, int], shifts: tuple[float, ...]
) -> int:
    """Play the regular nodes, list the others in `work.waiting` after the corner, and return its length."""
    n, block, waiting = len(stage.grid.nodes), work.block[0], 1
    for start in range(n + 1, n * n, WIDTH):
        count = min(WIDTH, n * n - start)
        _play_block(stage, work, policy, where, shifts, Lanes(start, count, False))
        for x in range(count):
            work.waiting[unsigned(waiting)] = start + x
            waiting += (block.regular[x] == 0) & (work.geometry[1, WEALTH, unsigned(start + x)] > 0)
    return (
        _play_scattered(stage, work, policy, where, shifts, waiting) if waiting > _WORTH_A_BLOCK else waiting
    )


@loop
def _play_scattered(
    stage: Stage,
    work: Workspace,
    policy: Policy,
    where: tuple[int, int],
    shifts: tuple[float, ...],
    listed: int,
) -> int:
    """Give the listed nodes a second try, and strike off those that it settles."""
    block, waiting = work.block[0], 1
    for start in range(1, listed, WIDTH):
        count = min(WIDTH, listed - start)
        for x in range(count):
            block.node[x] = work.waiting[start + x]
        _play_block(stage, work, policy, where, shifts, Lanes(0, count, True))
        for x in range(count):
            work.waiting[unsigned(waiting)] = block.node[x]
            waiting += 1 - block.regular[x]
    return waiting


@formula
def _play_block(
    stage: Stage,
    work: Workspace,
    policy: Policy,
    where: tuple[int, int],
    shifts: tuple[float, ...],
    lanes: Lanes,
) -> None:
    """What it writes for an irregular node is replaced later."""
    (step, kind), block = where, work.block[0]
    wishes = work.desired[0, kind], work.desired[1, kind], work.marginal[0, kind], work.marginal[1, kind]
    interior.load(block, stage, work.geometry, wishes, shifts, lanes)
    interior.mark_regular(block, stage, work.geometry, shifts, lanes)
    interior.play_block(block, stage, lanes.size)
    parent, kid = work.values[0, kind], work.values[1, kind]
    for x in range(lanes.size):
        at = interior.node_at(block, x, lanes)
        parent[at], kid[at] = block.value[0, x], block.value[1, x]
    for x in range(lanes.size if len(policy.choice) else 0):
        at, centre = interior.node_at(block, x, lanes), interior.centre_at(block, x, lanes)
        added = interior.shift(stage, block.deal[x])
        policy.choice[step, kind, at] = 2 * block.deal[x] + block.sells[x]
        policy.next_parent[step, kind, at] = work.geometry[0, WEALTH, centre] + block.move[0, x] + added[0]
        policy.next_kid[step, kind, at] = work.geometry[1, WEALTH, centre] + block.move[1, x] + added[1]


@loop
def _play_edges(
    stage: Stage,
    work: Workspace,
    policy: Policy,
    where: tuple[int, int],
    shifts: tuple[float, ...],
    waiting: int,
) -> int:
    """As `_play_interior`, adding to its list."""
    kind, n, edge = where[1], len(stage.grid.nodes), work.edge[0]
    wishes = work.desired[0, kind], work.desired[1, kind], work.marginal[0, kind], work.marginal[1, kind]
    for poor in range(2):
        for start in range(1, n, edges.LANES):
            count = min(edges.LANES, n - start)
            edges.load(edge, stage, poor, wishes, shifts, start, count)
            edges.play_edge(edge, stage, poor, start, count)
            for x in range(count):
                k, at = start + x, edges.node_of(poor, start + x, n)
                work.values[0, kind, at], work.values[1, kind, at] = edge.value[0, x], edge.value[1, x]
                work.waiting[waiting] = at
                waiting += 1 - edge.regular[x]
                if len(policy.choice):
                    incomes = stage.incomes[poor, edge.deal[x]], stage.incomes[1 - poor, edge.deal[x]]
                    saved, moved, given = edges.moves(edge, x, stage.dt, incomes)
                    kept, choice = stage.grid.nodes[k] + moved, 2 * edge.deal[x] + edge.sells[x]
                    if poor:
                        _record(policy, where, at, edge_node(k, 0, n), choice, (kept, saved, given))
                    else:
                        _record(policy, where, at, edge_node(0, k, n), choice, (saved, kept, -given))
    return waiting


@formula
def _record(
    policy: Policy, where: tuple[int, int], at: int, edge: int, choice: int, amounts: tuple[float, ...]
) -> None:
    """Keep the two next wealths, and on an edge the gift."""
    step, kind = where
    policy.choice[step, kind, at] = choice
    policy.next_parent[step, kind, at], policy.next_kid[step, kind, at] = amounts[0], amounts[1]
    if edge >= 0:
        policy.gifts[step, kind, edge] = 0.0 if choice == SOLD else amounts[2]


@loop
def _play_nodes(stage: Stage, work: Workspace, policy: Policy, step: int, kind: int, count: int) -> None:
    family, n = stage.family, len(stage.grid.nodes)
    for at in work.waiting[:count]:
        i, j = divmod(at, n)
        parent = wish(family.parent, work.desired[0, kind, at], work.marginal[0, kind, at])
        kid = wish(family.kid, work.desired[1, kind, at], work.marginal[1, kind, at])
        choice, outcome = play(stage, i, j, parent, kid)
        work.values[0, kind, at], work.values[1, kind, at] = outcome.value_parent, outcome.value_kid
        if len(policy.choice):
            amounts = outcome.next_parent, outcome.next_kid, outcome.gift
            _record(policy, (step, kind), at, edge_node(i, j, n) if i * j == 0 else -1, choice, amounts)
