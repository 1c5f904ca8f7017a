"""Who earns and pays what, under an arrangement of care and a payment Q from parent to kid."""

from typing import NamedTuple

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.preferences import Utility

LEAST_CASH = 1.0  # an arrangement must leave each at least this to spend a year


class Family(NamedTuple):
    """All that describes a family at one time, apart from its two wealths."""

    parent: Utility
    kid: Utility
    alpha_parent: float
    alpha_kid: float
    house: float
    disabled: bool
    pension: float
    earnings: float
    r: float
    upkeep: float
    care_price: float
    care_time: float
    medicaid_floor: float
    protocol: int


@formula
def parent_income(family: Family, wealth: float, informal: bool, payment: float) -> float:
    """yᵖ. A disabled parent buys formal care unless the kid cares for her."""
    care_bill = family.care_price if family.disabled and not informal else 0.0
    return family.pension + family.r * wealth - family.upkeep * family.house - payment - care_bill


@formula
def kid_income(family: Family, wealth: float, informal: bool, payment: float) -> float:
    """yᵏ. Giving care costs a share of earnings."""
    return family.earnings * (1 - family.care_time * informal) + family.r * wealth + payment


@formula
def on_medicaid(family: Family, cash: float) -> bool:
    """Without a deal, a disabled renter who cannot afford the floor gives up her wealth and gets it."""
    return family.disabled & (family.house == 0) & (cash < family.medicaid_floor)
