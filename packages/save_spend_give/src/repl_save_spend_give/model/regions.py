"""The equilibrium's decisions, labelled: for a picture of who gives, cares and sells, and for a notebook."""

import itertools
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repl_save_spend_give.model.economics.risks import PARENT_AGE, abilities
from repl_save_spend_give.model.scheme.backward import Equilibrium
from repl_save_spend_give.model.scheme.records import (
    CARE_AND_HELD,
    CHOICES,
    HELD,
    INFORMAL,
    MEDICAID,
    NO_DEAL,
    SOLD,
)

if TYPE_CHECKING:
    import xarray

AGE = 80
_LEAST_GIFT = 1e-6


def equilibrium_regions(equilibrium: Equilibrium) -> pd.DataFrame:
    """One row a node at `AGE`, for a parent of middle ability who rents or has the middle house."""
    chain = equilibrium.chain
    step, n = (AGE - PARENT_AGE) * chain.settings.yearly_steps, chain.settings.wealth_points
    middle, houses = chain.settings.ability_points // 2, np.argsort(chain.economy.houses)
    parts = []
    kids = dict.fromkeys([0, middle, chain.settings.ability_points - 1])
    for kid, house, disabled in itertools.product(kids, dict.fromkeys([0, houses[len(houses) // 2]]), (0, 1)):
        made = equilibrium.policy[step, house, middle, disabled, kid].ravel()
        columns = {
            "kid_earnings": chain.economy.earnings[step, kid],
            "house": chain.economy.houses[house],
            "disabled": disabled,
            "parent_wealth": np.repeat(chain.grid.nodes, n),
            "kid_wealth": np.tile(chain.grid.nodes, n),
            "outcome": np.where(
                (made["choice"] == NO_DEAL) & disabled, "formal", np.take(CHOICES, made["choice"])
            ),
            "payment_to_kid": made["payment"].astype(float),
            "gift_to_kid": np.where(np.abs(made["gift"]) > _LEAST_GIFT, made["gift"].astype(float), 0.0),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).drop_duplicates(
        ["kid_earnings", "house", "disabled", "parent_wealth", "kid_wealth"], ignore_index=True
    )


def labelled(equilibrium: Equilibrium) -> "xarray.Dataset":
    """Values on each birthday, and the decisions of the step that follows. A seller's amounts are NaN."""
    import xarray

    chain = equilibrium.chain
    made, nodes, levels = (
        equilibrium.policy[:: chain.settings.yearly_steps],
        chain.grid.nodes,
        abilities(chain.settings),
    )
    axes = {"age": PARENT_AGE + np.arange(len(made)), "house": chain.economy.houses, "ability": levels}
    axes |= {"disabled": np.array([False, True]), "kid_ability": levels, "wealth": nodes, "kid_wealth": nodes}
    amounts = {name: made[name] for name in ("consumption", "kid_consumption", "payment", "gift")}
    amounts["saving"] = (made["next_parent"] - nodes[:, None]) / chain.clock.dt
    amounts["kid_saving"] = (made["next_kid"] - nodes) / chain.clock.dt
    choices = {
        "sells": [SOLD],
        "held": [HELD, CARE_AND_HELD],
        "informal_care": [INFORMAL, CARE_AND_HELD],
        "medicaid": [MEDICAID],
    }
    arrays = {"value_parent": equilibrium.values[:, 0], "value_kid": equilibrium.values[:, 1]}
    arrays |= {name: np.where(made["choice"] == SOLD, np.nan, amount) for name, amount in amounts.items()}
    arrays |= {name: np.isin(made["choice"], codes) for name, codes in choices.items()}
    buying = ("house", "ability", "kid_ability", "wealth_at_65"), equilibrium.house_choice
    return xarray.Dataset(
        {name: (tuple(axes), array) for name, array in arrays.items()} | {"house_choice": buying},
        axes | {"wealth_at_65": chain.fine.nodes},
    )
