"""The game of one step at one node: bargaining, then gifts, then consumption. Pairs are hers, then his."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.bargaining import (
    Pair,
    acceptable,
    agreed_rise,
    gain,
    payments,
    score,
)
from repl_save_spend_give.model.economics.budget import (
    LEAST_CASH,
    Family,
    kid_income,
    medicaid_share,
    parent_income,
)
from repl_save_spend_give.model.economics.gifts import gift
from repl_save_spend_give.model.economics.preferences import utility
from repl_save_spend_give.model.scheme.grid import Grid, in_cell, unsigned
from repl_save_spend_give.model.scheme.records import CARE_AND_HELD, HELD, INFORMAL, MEDICAID, NO_DEAL, SOLD
from repl_save_spend_give.model.scheme.saving import Clock, Plan, choose, next_wealth, spent_before_saving

VALUE, PARENT_BEND, KID_BEND = range(3)


class Stage(NamedTuple):
    """One kind of family in one step."""

    family: Family
    grid: Grid
    clock: Clock
    transfer_step: float
    ahead: np.ndarray  # (her wealth, his wealth, player, 3): the continuation value, and its two bends
    rules: np.ndarray  # (player, the other's wealth, point): how each saves


class Node(NamedTuple):
    i: int  # her wealth
    j: int


class Outcome(NamedTuple):
    value_parent: float
    value_kid: float
    next_parent: float
    next_kid: float
    consumption: float
    kid_consumption: float
    payment: float
    gift: float


@formula
def play(stage: Stage, node: Node, sale: Pair, guess: float) -> tuple[int, Outcome]:
    """Return the choice and the outcome. `sale` has the values of selling now; `guess` is a likely payment.

    They bargain over care against having no deal. That she might sell is an outside option: she keeps the
    house if some deal suits both better, and he then pays no more than makes her indifferent. Only if she
    cannot afford the house without a deal is the sale what they bargain against. That is the limit for short
    steps: a threat to sell is empty as soon as she is better off keeping.
    """
    family, cash = stage.family, _cash(stage, node, False)
    sold = Outcome(sale[0], sale[1], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    must_sell, medicaid = family.house > 0 and cash[0] < LEAST_CASH, medicaid_share(family, cash[0])
    alone = sold if must_sell else _outcome(stage, node, cash, 0.0, medicaid)
    would_sell = must_sell or (family.house > 0 and gain(sale[0], alone.value_parent) > 0)

    cares, care = False, alone
    if family.may_care:
        cares, care = _bargain(stage, node, True, alone, family.power, guess)
    if not would_sell:
        return (INFORMAL, care) if cares else (MEDICAID if medicaid > 0.5 else NO_DEAL, alone)
    if must_sell:
        holds, deal = (
            _bargain(stage, node, False, sold, family.power, guess) if family.deals else (False, sold)
        )
        if cares and score(family.power, _gains(care, sold)) >= holds * score(
            family.power, _gains(deal, sold)
        ):
            return CARE_AND_HELD, care
        return (HELD, deal) if holds else (SOLD, sold)
    if cares and acceptable(_gains(care, sold)):
        return INFORMAL, care
    if not family.deals or (not cares and alone.value_kid < sale[1]):
        return SOLD, sold
    holds, deal = _bargain(stage, node, cares, sold, 0.0, guess)
    if not holds:
        return SOLD, sold
    if cares and care.value_parent > sale[0]:
        return INFORMAL, care
    return CARE_AND_HELD if cares else HELD, deal


@formula
def _bargain(
    stage: Stage, node: Node, informal: bool, without: Outcome, power: float, guess: float
) -> tuple[bool, Outcome]:
    """Whether they agree on a payment, and the outcome.

    Outcomes are worked out at multiples of `transfer_step`, and are linear in between. The search narrows
    the range from `low` to `high`. It relies on a payment that is worse for her and better for him the
    higher it is, with diminishing returns.
    """
    cash, size = _cash(stage, node, informal), stage.transfer_step
    least, most = payments(stage.family, informal, cash)
    low, high = np.ceil(least / size - 1e-9), np.floor(most / size + 1e-9)
    if low > high:
        return False, without
    at = max(min(np.floor(guess / size), high - 1), low)
    while True:
        left = _outcome(stage, node, cash, at * size, 0.0)
        gains = _gains(left, without)
        if max(gains) <= 0 and min(gains) < 0:
            return False, without
        right = _outcome(stage, node, cash, min(at + 1, high) * size, 0.0)
        slopes = _gains(right, left)
        rise = min(max(agreed_rise(power, gains, slopes), low - at), high - at)
        if right.gift > 0 or left.gift < 0:  # gifts undo the payment, up to where they end
            rise = 1 + right.gift / size if right.gift > 0 else left.gift / size
        elif min(gains[0] + rise * slopes[0], gains[1] + rise * slopes[1]) < -1e-6 * abs(slopes[0]):
            return False, without
        if rise < 0 and at > low:
            high, at = at, max(at + np.floor(rise), low)
        elif rise > 1 and at + 1 < high:
            low, at = at + 1, min(at + np.floor(rise), high - 1)
        else:
            deal = _mixed(_relabelled(left), _relabelled(right), min(max(rise, 0.0), 1.0))
            return acceptable(_gains(deal, without)), deal


@formula
def _cash(stage: Stage, node: Node, informal: bool) -> Pair:
    """The most that each can spend in the step, at a yearly rate, before any payment: x = y + G·a/Δ."""
    rate, nodes = stage.clock.growth / stage.clock.dt, stage.grid.nodes
    return (
        parent_income(stage.family, informal) + rate * nodes[unsigned(node.i)],
        kid_income(stage.family, informal) + rate * nodes[unsigned(node.j)],
    )


@formula
def _outcome(stage: Stage, node: Node, cash: Pair, payment: float, medicaid: float) -> Outcome:
    """Gifts and consumption after a payment. No gift flows in a step that she ends on Medicaid."""
    family, clock = stage.family, stage.clock
    hers, his = stage.rules[0, unsigned(node.j)], stage.rules[1, unsigned(node.i)]
    has, given = (cash[0] - payment, cash[1] + payment), 0.0
    parent = Plan(family.spending_down, 0, 0.0)
    kid = choose(his, clock, family.kid, has[1], node.j)
    if medicaid == 0:
        parent = choose(hers, clock, family.parent, has[0], node.i)
        given = _gift(family, has, (parent.consumption, kid.consumption), hers, his)
    if given != 0:
        parent = choose(hers, clock, family.parent, has[0] - given, node.i)
        kid = choose(his, clock, family.kid, has[1] + given, node.j)
    u_parent, u_kid = utility(family.parent, parent.consumption), utility(family.kid, kid.consumption)
    spent = parent.consumption
    if medicaid > 0:
        u_parent += medicaid * (utility(family.parent, family.medicaid_floor) - u_parent)
        spent += medicaid * (family.medicaid_floor - spent)
    return Outcome(
        clock.dt * (u_parent + family.alpha_parent * u_kid) + _ahead(stage, 0, parent, kid),
        clock.dt * (u_kid + family.alpha_kid * u_parent) + _ahead(stage, 1, parent, kid),
        next_wealth(stage.grid, parent),
        next_wealth(stage.grid, kid),
        spent,
        kid.consumption,
        payment,
        given,
    )


@formula
def _gift(family: Family, cash: Pair, spending: Pair, hers: np.ndarray, his: np.ndarray) -> float:
    """Her gift to him, or minus his to her. Only someone who runs out of wealth in the step gets one."""
    limits, given = (spent_before_saving(hers), spent_before_saving(his)), 0.0
    if cash[1] < limits[1]:
        wish = limits[0] if cash[0] < limits[0] else spending[0]
        given = gift(family.alpha_parent, (wish, limits[1]), cash, (family.parent, family.kid))
    if cash[0] < limits[0] and given == 0:
        wish = limits[1] if cash[1] < limits[1] else spending[1]
        given -= gift(family.alpha_kid, (wish, limits[0]), (cash[1], cash[0]), (family.kid, family.parent))
    return given


@formula
def _ahead(stage: Stage, player: int, parent: Plan, kid: Plan) -> float:
    """A player's continuation value at the two next wealths."""
    ahead, who, w = stage.ahead, unsigned(player), parent.up
    i, j, above, beside = (
        unsigned(parent.cell),
        unsigned(kid.cell),
        unsigned(parent.cell + 1),
        unsigned(kid.cell + 1),
    )
    low = in_cell(ahead[i, j, who, VALUE], ahead[above, j, who, VALUE], ahead[i, j, who, PARENT_BEND], w)
    high = in_cell(
        ahead[i, beside, who, VALUE], ahead[above, beside, who, VALUE], ahead[i, beside, who, PARENT_BEND], w
    )
    return in_cell(
        low, high, (1 - w) * ahead[i, j, who, KID_BEND] + w * ahead[above, j, who, KID_BEND], kid.up
    )


@formula
def _gains(outcome: Outcome, without: Outcome) -> Pair:
    return gain(outcome.value_parent, without.value_parent), gain(outcome.value_kid, without.value_kid)


@formula
def _relabelled(outcome: Outcome) -> Outcome:
    """Where a gift tops a payment up, the payment makes no difference. It is then the least that does."""
    total = outcome.payment + outcome.gift
    payment = min(total, 0.0) if outcome.gift > 0 else max(total, 0.0) if outcome.gift < 0 else total
    return Outcome(
        outcome[0], outcome[1], outcome[2], outcome[3], outcome[4], outcome[5], payment, total - payment
    )


@formula
def _mixed(one: Outcome, other: Outcome, share: float) -> Outcome:
    return Outcome(
        one.value_parent + share * (other.value_parent - one.value_parent),
        one.value_kid + share * (other.value_kid - one.value_kid),
        one.next_parent + share * (other.next_parent - one.next_parent),
        one.next_kid + share * (other.next_kid - one.next_kid),
        one.consumption + share * (other.consumption - one.consumption),
        one.kid_consumption + share * (other.kid_consumption - one.kid_consumption),
        one.payment + share * (other.payment - one.payment),
        one.gift + share * (other.gift - one.gift),
    )
