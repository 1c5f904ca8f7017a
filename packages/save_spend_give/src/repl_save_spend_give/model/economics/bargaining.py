"""Bargaining over care and the house: what may be proposed, and which proposal wins.

Without a deal there is no informal care and no payment, and an owner sells if that suits her.
Every proposal keeps the house.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.budget import LEAST_CASH, Family

if TYPE_CHECKING:
    from repl_save_spend_give.settings import GameSettings

PROTOCOLS = ("nash", "parent", "kid")
NASH, PARENT, KID = range(3)
# Positions on the menu.
NO_DEAL, MEDICAID, FIRST_PROPOSAL = range(3)

LEAST_GAIN = 1e-12
# A gift can undo a payment, so proposals may differ by rounding alone. The earlier one then stands.
MARGIN = 1e-6


class Menu(NamedTuple):
    """Every arrangement, in the order in which proposals are weighed. The parent pays a positive payment."""

    informal: np.ndarray
    payment: np.ndarray


def make_menu(settings: "GameSettings") -> Menu:
    """No deal and Medicaid; then the kid pays her to keep the house; then he cares for her, at any price."""
    sizes = [settings.transfer_step * (k + 1) for k in range(settings.payments)]
    entries = [(False, 0.0), (False, 0.0)]
    if settings.deals:
        entries += [(False, -size) for size in sizes]
    if settings.deals and settings.informal_care:
        entries += [(True, 0.0), *((True, sign * size) for size in sizes for sign in (1, -1))]
    return Menu(*(np.array(column) for column in zip(*entries, strict=True)))


@formula
def would_sell(value_of_selling: float, value_of_keeping: float, cash: float) -> bool:
    """Whether an owner sells if there is no deal."""
    return (value_of_selling > value_of_keeping) | (cash < LEAST_CASH)


@formula
def on_the_table(family: Family, informal: bool, payment: float, threatens_sale: bool) -> bool:
    """Care is offered to the disabled. The kid pays only for the sake of a house."""
    care = family.disabled & ((family.house > 0) | (payment >= 0))
    return care if informal else threatens_sale


@formula
def score(protocol: int, gain_parent: float, gain_kid: float) -> float:
    """What the protocol maximises, or 0 if either would refuse."""
    worth = (1.0 if protocol == KID else gain_parent) * (1.0 if protocol == PARENT else gain_kid)
    return worth if (gain_parent > LEAST_GAIN) & (gain_kid > LEAST_GAIN) else 0.0


@formula
def beats(challenger: float, best: float) -> bool:
    return challenger > (1 + MARGIN) * best
