"""The game of one step at one node: bargaining, then gifts, then consumption."""

import math
from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.bargaining import (
    FIRST_PROPOSAL,
    MEDICAID,
    NO_DEAL,
    Menu,
    beats,
    on_the_table,
    score,
    would_sell,
)
from repl_save_spend_give.model.economics.budget import (
    LEAST_CASH,
    Family,
    kid_income,
    on_medicaid,
    parent_income,
)
from repl_save_spend_give.model.economics.gifts import gift, support
from repl_save_spend_give.model.economics.preferences import Utility, Wish, utility
from repl_save_spend_give.model.scheme.grid import Grid, bilinear, locate, unsigned


class Stage(NamedTuple):
    """One kind of family in one step."""

    family: Family
    menu: Menu
    grid: Grid
    dt: float
    ahead_parent: np.ndarray  # continuation values by node, discounted
    ahead_kid: np.ndarray
    sale_parent: np.ndarray  # values of selling the house now, by node
    sale_kid: np.ndarray
    incomes: np.ndarray  # (player, arrangement): income without wealth
    hand_to_mouth: np.ndarray  # (player, arrangement): the utility of spending just that


class Node(NamedTuple):
    """The two wealths, what each would like to consume, and up to what level the other would pay for it."""

    i: int
    j: int
    means: tuple[float, float]  # what each one's wealth adds to cash
    parent: Wish
    kid: Wish
    parent_support: Wish
    kid_support: Wish


class Outcome(NamedTuple):
    value_parent: float
    value_kid: float
    next_parent: float
    next_kid: float
    gift: float


@formula
def tabulate_incomes(stage: Stage) -> None:
    family, menu = stage.family, stage.menu
    for deal in range(len(menu.payment) if family.disabled or family.house > 0 else FIRST_PROPOSAL):
        if deal < FIRST_PROPOSAL or on_the_table(family, menu.informal[deal], menu.payment[deal], True):
            parent = parent_income(family, 0.0, menu.informal[deal], menu.payment[deal])
            kid = kid_income(family, 0.0, menu.informal[deal], menu.payment[deal])
            stage.incomes[0, deal], stage.incomes[1, deal] = parent, kid
            stage.hand_to_mouth[0, deal] = utility(family.parent, parent) if parent > 0 else -math.inf
            stage.hand_to_mouth[1, deal] = utility(family.kid, kid) if kid > 0 else -math.inf


@formula
def means(stage: Stage, parent: float, kid: float) -> tuple[float, float]:
    """What wealth adds to the cash of a step, at a yearly rate: its return, and all of itself."""
    family, per_step = stage.family, 1 / stage.dt
    return (
        parent_income(family, parent, False, 0.0)
        - parent_income(family, 0.0, False, 0.0)
        + parent * per_step,
        kid_income(family, kid, False, 0.0) - kid_income(family, 0.0, False, 0.0) + kid * per_step,
    )


@formula
def play(stage: Stage, i: int, j: int, parent: Wish, kid: Wish) -> tuple[int, Outcome]:
    """Return the choice (see `records`) and the outcome at the parent's node i and the kid's node j."""
    family, menu = stage.family, stage.menu
    node = Node(
        i,
        j,
        means(stage, stage.grid.nodes[i], stage.grid.nodes[j]),
        parent,
        kid,
        support(family.alpha_kid if i == 0 else 0.0, kid, parent, family.parent),
        support(family.alpha_parent if j == 0 else 0.0, parent, kid, family.kid),
    )
    winner, sells, fallback = _without_a_deal(stage, node)
    best, best_score = fallback, 0.0
    for deal in range(FIRST_PROPOSAL, len(menu.payment) if sells or family.disabled else 0):
        if not on_the_table(family, menu.informal[unsigned(deal)], menu.payment[unsigned(deal)], sells):
            continue
        cash = _cash(stage, node, deal)
        if min(cash) < LEAST_CASH:
            continue
        outcome = _outcome(stage, node, deal, cash)
        gains = outcome.value_parent - fallback.value_parent, outcome.value_kid - fallback.value_kid
        worth = score(family.protocol, gains[0], gains[1])
        if beats(worth, best_score):
            winner, best, best_score = deal, outcome, worth
    return 2 * winner + sells, best


@formula
def _without_a_deal(stage: Stage, node: Node) -> tuple[int, bool, Outcome]:
    """The arrangement, whether she sells, and the outcome."""
    family, cash = stage.family, _cash(stage, node, NO_DEAL)
    if on_medicaid(family, cash[0]):
        return MEDICAID, False, _medicaid(stage, node, cash[1])
    keeping = Outcome(-math.inf, -math.inf, 0.0, 0.0, 0.0)
    if family.house == 0 or cash[0] >= LEAST_CASH:
        keeping = _outcome(stage, node, NO_DEAL, cash)
    at = node.i * len(stage.grid.nodes) + node.j
    if family.house > 0 and would_sell(stage.sale_parent[at], keeping.value_parent, cash[0]):
        return NO_DEAL, True, Outcome(stage.sale_parent[at], stage.sale_kid[at], 0.0, 0.0, 0.0)
    return NO_DEAL, False, keeping


@formula
def _cash(stage: Stage, node: Node, deal: int) -> tuple[float, float]:
    """The most that each can spend, at a yearly rate: x = y + a/Δ."""
    at = unsigned(deal)
    return stage.incomes[0, at] + node.means[0], stage.incomes[1, at] + node.means[1]


@formula
def _outcome(stage: Stage, node: Node, deal: int, cash: tuple[float, float]) -> Outcome:
    """Gifts and consumption under an arrangement. The kid gives only if the parent does not."""
    family, parent, kid = stage.family, node.parent, node.kid
    level = node.kid_support.consumption
    given = gift(family.alpha_parent, level, parent.consumption, cash, (family.parent, family.kid))
    if given == 0:
        level = node.parent_support.consumption
        given -= gift(
            family.alpha_kid, level, kid.consumption, (cash[1], cash[0]), (family.kid, family.parent)
        )
    has_parent, has_kid = cash[0] - given, cash[1] + given

    alone = stage.hand_to_mouth[0, unsigned(deal)], stage.hand_to_mouth[1, unsigned(deal)]
    u_parent = _enjoyed(family.parent, parent, node.parent_support, cash[0], -given, node.i, alone[0])
    u_kid = _enjoyed(family.kid, kid, node.kid_support, cash[1], given, node.j, alone[1])
    left = max(has_parent - parent.consumption, 0.0), max(has_kid - kid.consumption, 0.0)
    return _valued(stage, node, u_parent, u_kid, left, given)


@formula
def _enjoyed(
    u: Utility, wished: Wish, supported: Wish, cash: float, received: float, node: int, hand_to_mouth: float
) -> float:
    """u(min(c*, cash + received)). It is nearly always known already, which spares a power function."""
    content, lifted = cash + received >= wished.consumption, received == supported.consumption - cash
    if content | lifted | ((received == 0) & (node == 0)):
        return wished.utility if content else supported.utility if lifted else hand_to_mouth
    return utility(u, cash + received)


@formula
def _medicaid(stage: Stage, node: Node, kid_cash: float) -> Outcome:
    """She consumes the floor and keeps nothing, and no gift flows."""
    family, spent = stage.family, min(node.kid.consumption, kid_cash)
    u_parent, u_kid = utility(family.parent, family.medicaid_floor), utility(family.kid, spent)
    return _valued(stage, node, u_parent, u_kid, (0.0, kid_cash - spent), 0.0)


@formula
def flow_payoffs(stage: Stage, u_parent: float, u_kid: float) -> tuple[float, float]:
    """Δ(uᵖ + αᵖuᵏ) and Δ(uᵏ + αᵏuᵖ)."""
    family = stage.family
    return stage.dt * (u_parent + family.alpha_parent * u_kid), stage.dt * (
        u_kid + family.alpha_kid * u_parent
    )


@formula
def _valued(
    stage: Stage, node: Node, u_parent: float, u_kid: float, left: tuple[float, float], given: float
) -> Outcome:
    """Add the continuation values at the wealths that the unspent cash makes."""
    next_parent, next_kid, n = stage.dt * left[0], stage.dt * left[1], len(stage.grid.nodes)
    i, up_parent = locate(stage.grid, next_parent, node.i)
    j, up_kid = locate(stage.grid, next_kid, node.j)
    flow_parent, flow_kid = flow_payoffs(stage, u_parent, u_kid)
    return Outcome(
        flow_parent + bilinear(stage.ahead_parent, i * n + j, n, up_parent, up_kid),
        flow_kid + bilinear(stage.ahead_kid, i * n + j, n, up_parent, up_kid),
        next_parent,
        next_kid,
        given,
    )
