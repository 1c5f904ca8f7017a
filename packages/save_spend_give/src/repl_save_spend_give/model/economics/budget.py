"""Who earns and pays what, apart from interest, gifts and the payment of a deal."""

import math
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
    upkeep: float
    care_price: float
    care_time: float
    medicaid_floor: float
    spending_down: float
    deals: bool
    may_care: bool  # she is disabled, and they may agree on his care
    transfer_max: float
    power: float  # hers, in a bargain


@formula
def parent_income(family: Family, informal: bool) -> float:
    """yᵖ. A disabled parent buys formal care unless the kid cares for her."""
    care_bill = family.care_price if family.disabled and not informal else 0.0
    return family.pension - family.upkeep * family.house - care_bill


@formula
def kid_income(family: Family, informal: bool) -> float:
    """yᵏ. Giving care costs a share of earnings."""
    return family.earnings * (1 - family.care_time * informal)


@formula
def medicaid_share(family: Family, cash: float) -> float:
    """The share of a step that she is on Medicaid, if there is no deal.

    A disabled renter whose income cannot buy the floor gets it once her wealth is gone.
    """
    income = parent_income(family, False)
    if not family.disabled or family.house > 0 or income >= family.medicaid_floor:
        return 0.0
    return max(0.0, (family.spending_down - cash) / (family.spending_down - income))


def spending_down(u: Utility, income: float, floor: float) -> float:
    """What she consumes just before Medicaid: the c > floor at which u(c) − u(floor) = u′(c)(c − income)."""
    low, high = floor, floor * 2.0**40
    for _ in range(60):
        c = math.sqrt(low * high)
        hurried = 1 - (floor / c) ** u.power < u.power * (1 - income / c)
        low, high = (low, c) if hurried else (c, high)
    return high
