"""What the kernels pass among themselves."""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.budget import Family
from repl_save_spend_give.model.economics.preferences import Utility

SPENDING_CAP = 200.0  # desired consumption is at most this plus wealth, since values are not concave

# A node's `choice` is twice its position on the menu, plus 1 if she would sell without a deal.
SOLD = 1


class Economy(NamedTuple):
    """The settings as kernels take them."""

    houses: np.ndarray
    utilities: np.ndarray  # (house, 2): each a `Utility`
    pensions: np.ndarray  # (ability,)
    earnings: np.ndarray  # (step, ability)
    alpha_parent: float
    alpha_kid: float
    r: float
    upkeep: float
    care_price: float
    care_time: float
    medicaid_floor: float
    protocol_renter: int
    protocol_owner: int
    dt: float


class Policy(NamedTuple):
    """The decisions of every step. Those of a seller are the renter's that she becomes."""

    choice: np.ndarray  # (step, kind, node)
    next_parent: np.ndarray  # (step, kind, node): wealth after the step, before shocks and not clipped
    next_kid: np.ndarray
    gifts: np.ndarray  # (step, kind, edge node): from parent to kid; see `edge_node`


@formula
def edge_node(i: int, j: int, n: int) -> int:
    """Number the 2n − 1 nodes where someone has no wealth. Only there can a gift flow."""
    return i if j == 0 else n - 1 + j


@formula
def kinds_per_house(economy: Economy) -> int:
    return 2 * len(economy.pensions) ** 2


@formula
def family_of(economy: Economy, step: int, kind: int) -> Family:
    levels = len(economy.pensions)
    house, rest = divmod(kind, kinds_per_house(economy))
    return Family(
        Utility(economy.utilities[house, 0], economy.utilities[house, 1]),
        Utility(economy.utilities[0, 0], economy.utilities[0, 1]),
        economy.alpha_parent,
        economy.alpha_kid,
        economy.houses[house],
        rest // levels % 2 == 1,
        economy.pensions[rest // (2 * levels)],
        economy.earnings[step, rest % levels],
        economy.r,
        economy.upkeep,
        economy.care_price,
        economy.care_time,
        economy.medicaid_floor,
        economy.protocol_owner if house else economy.protocol_renter,
    )
