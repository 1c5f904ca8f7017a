"""The game of `stage` along an edge of the grid, where one player is without wealth: many nodes at once.

As in `interior`, but the `poor` player may be short of cash and get a gift. A node is regular if the other
can pay it out of savings, neither wealth can move past a neighbouring node, and Medicaid plays no part.
"""

from typing import Any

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
from repl_save_spend_give.model.economics.budget import LEAST_CASH, on_medicaid
from repl_save_spend_give.model.economics.gifts import support, top_up
from repl_save_spend_give.model.economics.preferences import wish
from repl_save_spend_give.model.scheme.grid import unsigned
from repl_save_spend_give.model.scheme.stage import Stage, flow_payoffs, means

LANES = 24
EDGE = np.dtype(
    [
        ("terms", "f8", (2, 6, LANES)),  # each player's value as a function of the two moves: see `_value`
        ("move", "f8", (LANES,)),  # of the other's wealth, before income and gifts
        ("wish", "f8", (2, LANES)),  # the poor player's desired consumption, and its utility
        ("support", "f8", (2, LANES)),
        ("fallback", "f8", (2, LANES)),
        ("value", "f8", (2, LANES)),
        ("score", "f8", (LANES,)),
        ("deal", "i8", (LANES,)),
        ("sells", "i8", (LANES,)),
        ("regular", "i8", (LANES,)),
    ],
    align=True,
)


@formula
def node_of(poor: int, k: int, n: int) -> int:
    """The node where the other player has the k-th wealth."""
    return k * n if poor else k


@loop
def load(
    edge: Any,
    stage: Stage,
    poor: int,
    wishes: tuple[np.ndarray, ...],
    shifts: tuple[float, ...],
    start: int,
    count: int,
) -> None:
    """Fill the lanes from the other's wealth `start` on, and mark the regular ones."""
    family, grid, dt, rich, n = stage.family, stage.grid, stage.dt, 1 - poor, len(stage.grid.nodes)
    utilities, alpha = (family.parent, family.kid), family.alpha_parent if poor else family.alpha_kid
    low, high = shifts[2 * rich], shifts[2 * rich + 1]
    most_income = stage.incomes[poor, NO_DEAL] + shifts[2 * poor + 1] / dt
    for x in range(count):
        k = start + x
        at, wealth = node_of(poor, k, n), grid.nodes[k]
        donor = wish(utilities[rich], wishes[rich][at], wishes[2 + rich][at])
        wished = wish(utilities[poor], wishes[poor][at], wishes[2 + poor][at])
        supported = support(alpha, donor, wished, utilities[poor])
        edge.wish[0, x], edge.wish[1, x] = wished.consumption, wished.utility
        edge.support[0, x], edge.support[1, x] = supported.consumption, supported.utility

        per_gap = grid.per_gap[k] if k < n - 1 else 0.0, grid.per_gap[k - 1], grid.per_gap[0]
        flows = flow_payoffs(stage, donor.utility * poor, donor.utility * rich)
        _expand(
            edge.terms[0],
            x,
            stage.ahead_parent,
            at,
            (node_of(poor, 1, n), node_of(rich, 1, n)),
            per_gap,
            flows[0],
        )
        _expand(
            edge.terms[1],
            x,
            stage.ahead_kid,
            at,
            (node_of(poor, 1, n), node_of(rich, 1, n)),
            per_gap,
            flows[1],
        )

        funds = means(stage, wealth, wealth)[rich]
        edge.move[x] = dt * (funds - donor.consumption) - wealth
        move, cash = edge.move[x] + dt * stage.incomes[rich, NO_DEAL], funds + stage.incomes[rich, NO_DEAL]
        edge.regular[x] = (
            ((move + low - dt * top_up(supported.consumption, 0.0)) * per_gap[1] >= -1)
            & ((move + high) * per_gap[0] <= 1)
            & (dt * (most_income - wished.consumption) * per_gap[2] <= 1)
            & (dt * (cash - 2 * LEAST_CASH) + low >= 0)  # with room for rounding
            & (on_medicaid(family, cash if poor else stage.incomes[0, NO_DEAL]) == 0)
        )


@formula
def _expand(
    terms: np.ndarray,
    x: int,
    values: np.ndarray,
    at: int,
    strides: tuple[int, int],
    per_gap: tuple[float, ...],
    flow: float,
) -> None:
    """`strides` lead along the edge and away from it; `per_gap` is upward, downward and away."""
    along, away = strides
    here, above, below = values[unsigned(at)], values[unsigned(at + along)], values[unsigned(at - along)]
    slope = (values[unsigned(at + away)] - here) * per_gap[2]
    terms[0, x], terms[1, x] = here + flow, slope
    terms[2, x], terms[4, x] = (above - here) * per_gap[0], (here - below) * per_gap[1]
    terms[3, x] = ((values[unsigned(at + along + away)] - above) * per_gap[2] - slope) * per_gap[0]
    terms[5, x] = (slope - (values[unsigned(at - along + away)] - below) * per_gap[2]) * per_gap[1]


@formula
def _value(terms: np.ndarray, x: int, move_poor: float, move_rich: float) -> float:
    slope_up, slope_down = terms[2, x] + move_poor * terms[3, x], terms[4, x] + move_poor * terms[5, x]
    return (
        terms[0, x]
        + move_poor * terms[1, x]
        + max(move_rich, 0.0) * slope_up
        + min(move_rich, 0.0) * slope_down
    )


@formula
def moves(edge: Any, x: int, dt: float, incomes: tuple[float, float]) -> tuple[float, float, float]:
    """How the poor player's wealth and the other's move on these incomes, and the gift."""
    given = top_up(edge.support[0, x], incomes[0])
    return dt * max(incomes[0] - edge.wish[0, x], 0.0), edge.move[x] + dt * (incomes[1] - given), given


@formula
def _terms_of(stage: Stage, poor: int, deal: int) -> tuple[float, ...]:
    """The two incomes, the utility of the poor player's, and its weights in the two payoffs."""
    weights = flow_payoffs(stage, 1.0 - poor, 1.0 * poor)
    return (
        stage.incomes[poor, deal],
        stage.incomes[1 - poor, deal],
        stage.hand_to_mouth[poor, deal],
        weights[0],
        weights[1],
    )


@formula
def _values(edge: Any, x: int, dt: float, deal: tuple[float, ...]) -> tuple[float, float]:
    move_poor, move_rich, given = moves(edge, x, dt, (deal[0], deal[1]))
    content, lifted = edge.wish[1, x], edge.support[1, x]
    enjoyed = content if deal[0] >= edge.wish[0, x] else lifted if given > 0 else deal[2]
    return (
        _value(edge.terms[0], x, move_poor, move_rich) + deal[3] * enjoyed,
        _value(edge.terms[1], x, move_poor, move_rich) + deal[4] * enjoyed,
    )


@loop
def play_edge(edge: Any, stage: Stage, poor: int, start: int, count: int) -> None:
    """Leave each node's deal and values in its lane. They hold where it is regular."""
    family, menu, sellers, no_deal = stage.family, stage.menu, 0, _terms_of(stage, poor, NO_DEAL)
    cash = np.inf if poor else no_deal[0]  # a regular parent with wealth has enough
    for x in range(count):
        at = unsigned(node_of(poor, start + x, len(stage.grid.nodes)))
        parent, kid = _values(edge, x, stage.dt, no_deal)
        sells = (family.house > 0) & would_sell(stage.sale_parent[at], parent, cash)
        edge.fallback[0, x] = edge.value[0, x] = stage.sale_parent[at] if sells else parent
        edge.fallback[1, x] = edge.value[1, x] = stage.sale_kid[at] if sells else kid
        edge.score[x], edge.deal[x], edge.sells[x] = 0.0, NO_DEAL, sells
        sellers += sells & edge.regular[x]
    for deal in range(FIRST_PROPOSAL, len(menu.payment) if sellers or family.disabled else 0):
        offered = on_the_table(family, menu.informal[deal], menu.payment[deal], sellers > 0)
        if offered and stage.incomes[poor, deal] >= LEAST_CASH:
            to_all = on_the_table(family, menu.informal[deal], menu.payment[deal], False)
            _propose(edge, deal, stage.dt, _terms_of(stage, poor, deal), family.protocol, to_all)


@loop
def _propose(edge: Any, deal: int, dt: float, terms: tuple[float, ...], protocol: int, to_all: bool) -> None:
    for x in range(LANES):
        parent, kid = _values(edge, x, dt, terms)
        worth = score(protocol, parent - edge.fallback[0, x], kid - edge.fallback[1, x])
        if beats(worth, edge.score[x]) & (to_all | (edge.sells[x] == 1)):
            edge.score[x], edge.deal[x], edge.value[0, x], edge.value[1, x] = worth, deal, parent, kid
