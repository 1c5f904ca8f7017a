"""Who gives, cares and sells in equilibrium, over the two wealths."""

import itertools

import numpy as np
import pandas as pd

from repl_save_spend_give.model.economics.bargaining import MEDICAID
from repl_save_spend_give.model.economics.risks import PARENT_AGE
from repl_save_spend_give.model.scheme.backward import Equilibrium
from repl_save_spend_give.model.scheme.records import SOLD

AGE = 80
_LEAST_GIFT = 1e-9


def equilibrium_regions(equilibrium: Equilibrium) -> pd.DataFrame:
    """One row a node at `AGE`, for a parent of middle ability who rents or has the middle house."""
    chain, policy = equilibrium.chain, equilibrium.policy
    step, n = (AGE - PARENT_AGE) * chain.settings.steps_per_year, chain.settings.wealth_points
    middle, houses = chain.settings.ability_points // 2, np.argsort(chain.economy.houses)
    i, j = np.divmod(np.arange(n * n), n)
    parts = []
    kids = dict.fromkeys([0, middle, chain.settings.ability_points - 1])
    for kid, house, disabled in itertools.product(kids, dict.fromkeys([0, houses[len(houses) // 2]]), (0, 1)):
        kind = np.ravel_multi_index((house, middle, disabled, kid), chain.shape[:4])
        choice = policy.choice[step, kind]
        edge = policy.gifts[step, kind][np.where(j == 0, i, n - 1 + j)]
        cases = {
            "sells": choice == SOLD,
            "medicaid": choice // 2 == MEDICAID,
            "care_and_held": chain.menu.informal[choice // 2] & (choice % 2 == 1),
            "informal": chain.menu.informal[choice // 2],
            "held": choice % 2 == 1,
            "formal": np.full(n * n, bool(disabled)),
        }
        columns = {
            "kid_earnings": chain.economy.earnings[step, kid],
            "house": chain.economy.houses[house],
            "disabled": disabled,
            "parent_wealth": chain.grid.nodes[i],
            "kid_wealth": chain.grid.nodes[j],
            "outcome": np.select(list(cases.values()), list(cases), "no_deal"),
            "payment_to_kid": chain.menu.payment[choice // 2],
            "gift_to_kid": np.where((i * j == 0) & (np.abs(edge) > _LEAST_GIFT), edge, 0.0),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).drop_duplicates(
        ["kid_earnings", "house", "disabled", "parent_wealth", "kid_wealth"], ignore_index=True
    )
