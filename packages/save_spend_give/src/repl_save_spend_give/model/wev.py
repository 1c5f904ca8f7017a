"""The wealth equivalent variation of a house.

It is the least extra wealth, shared between parent and kid, that leaves both as well off renting as
they are with the house. It can be negative. Renting is permanent, so no second solution is needed.
"""

import numpy as np

from repl_save_spend_give.model.scheme.backward import Equilibrium
from repl_save_spend_give.model.scheme.grid import interpolate, lottery

KID_SHARES = np.arange(201.0)  # the amounts that are tried for the kid


def wealth_equivalents(equilibrium: Equilibrium) -> np.ndarray:
    """By (house that is bought, parent's ability, kid's ability, wealth before buying)."""
    grid, wealth, offers = equilibrium.chain.grid, equilibrium.chain.fine.nodes, equilibrium.offers[:, 1:]
    found = np.full(offers.shape[1:], np.inf)
    for e, f in np.ndindex(*found.shape[1:3]):
        renting = interpolate(grid, equilibrium.values[0, :, 0, e, 0, f], lottery(grid, KID_SHARES))
        renting = interpolate(grid, renting, lottery(grid, wealth), axis=1)
        for at, share in enumerate(KID_SHARES):
            needs = (least_wealth(wealth, renting[who, :, at], offers[who, :, e, f]) for who in (0, 1))
            found[:, e, f] = np.minimum(found[:, e, f], np.maximum(*needs) + share - wealth)
    return found


def least_wealth(nodes: np.ndarray, curve: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Where a piecewise-linear curve first reaches each level; the top node if it never does."""
    return np.interp(levels - 1e-12 * np.abs(levels), np.maximum.accumulate(curve), nodes)
