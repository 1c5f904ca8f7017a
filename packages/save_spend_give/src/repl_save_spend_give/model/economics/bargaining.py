"""Bargaining over care and the house: which payments may be proposed, and which one is agreed.

Without a deal there is no informal care and no payment, and an owner sells if that suits her. Every deal
keeps the house. Pairs are the parent's, then the kid's.
"""

import math

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.budget import LEAST_CASH, Family

# The parent's share of the surplus under each protocol.
POWER = {"nash": 0.5, "parent": 1.0, "kid": 0.0}
ROUNDING = 1e-10  # of a value: a smaller gain is none

Pair = tuple[float, float]


@formula
def payments(family: Family, informal: bool, cash: Pair) -> Pair:
    """The least and the most that she may pay him, given their cash. He pays only for the sake of a house."""
    least = -family.transfer_max if family.house > 0 else 0.0
    most = family.transfer_max if informal else 0.0
    return max(least, LEAST_CASH - cash[1]), min(most, cash[0] - LEAST_CASH)


@formula
def gain(value: float, without: float) -> float:
    return value - without if abs(value - without) > ROUNDING * abs(without) else 0.0


@formula
def acceptable(gains: Pair) -> bool:
    return min(gains) >= 0 and max(gains) > 0


@formula
def agreed_rise(power: float, gains: Pair, slopes: Pair) -> float:
    """By how much the payment rises to maximise Gᵖ^power · Gᵏ^(1−power), if the gains are linear in it.

    The answer lies between the two payments that leave one of them with nothing, unless both want the same.
    """
    if slopes[0] * slopes[1] < 0:
        return -(1 - power) * gains[0] / slopes[0] - power * gains[1] / slopes[1]
    return math.copysign(math.inf, slopes[0] + slopes[1]) if slopes[0] + slopes[1] else 0.0


@formula
def score(power: float, gains: Pair) -> float:
    """What the protocol maximises."""
    return gains[0] if power == 1 else gains[1] if power == 0 else gains[0] * gains[1]
