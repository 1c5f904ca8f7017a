"""What the kernels pass among themselves."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.budget import Family
from repl_save_spend_give.model.economics.preferences import Utility

# What a family does. An owner is held if she cannot afford her house without a deal, or is paid to keep it.
CHOICES = ("no_deal", "informal", "held", "care_and_held", "medicaid", "sells")
NO_DEAL, INFORMAL, HELD, CARE_AND_HELD, MEDICAID, SOLD = range(6)

# The decisions at a node. Flows are a year; the parent pays a positive payment or gift. Next wealth is before
# the shocks. A seller's amounts are not set: they are those of the renter that she becomes.
AMOUNTS = ("next_parent", "next_kid", "consumption", "kid_consumption", "payment", "gift")
DECISION = np.dtype([*((name, "f4") for name in AMOUNTS), ("choice", "i4")])


class Economy(NamedTuple):
    """The settings as kernels take them."""

    houses: np.ndarray
    utilities: np.ndarray  # (house, 2): each a `Utility`
    pensions: np.ndarray  # (ability,)
    spending_down: np.ndarray  # (ability,)
    earnings: np.ndarray  # (step, ability)
    alpha_parent: float
    alpha_kid: float
    upkeep: float
    care_price: float
    care_time: float
    medicaid_floor: float
    deals: bool
    informal_care: bool
    transfer_max: float
    transfer_step: float
    power_renter: float
    power_owner: float


@formula
def family_of(economy: Economy, step: int, house: int, e: int, disabled: int, f: int) -> Family:
    """The parent has the ability e, and the kid f."""
    return Family(
        Utility(economy.utilities[house, 0], economy.utilities[house, 1]),
        Utility(economy.utilities[0, 0], economy.utilities[0, 1]),
        economy.alpha_parent,
        economy.alpha_kid,
        economy.houses[house],
        disabled == 1,
        economy.pensions[e],
        economy.earnings[step, f],
        economy.upkeep,
        economy.care_price,
        economy.care_time,
        economy.medicaid_floor,
        economy.spending_down[e],
        economy.deals,
        economy.deals and economy.informal_care and disabled == 1,
        economy.transfer_max,
        economy.power_owner if house else economy.power_renter,
    )
