"""The wealth equivalent variation of a house.

It is the least extra wealth, shared between parent and kid, that leaves both as well off renting as
they are with the house. It can be negative. Renting is permanent, so no second solution is needed.
"""

import numpy as np

from repl_save_spend_give.model.scheme.backward import Equilibrium
from repl_save_spend_give.model.scheme.grid import lottery_matrix

KID_SHARES = np.arange(201.0)  # the amounts that are tried for the kid


def wealth_equivalents(equilibrium: Equilibrium) -> np.ndarray:
    """By (house that is bought, parent's ability, kid's ability, wealth before buying)."""
    grid, offers = equilibrium.chain.grid, equilibrium.offers[:, 1:]
    renting = equilibrium.first_values[:, 0, :, 0] @ lottery_matrix(grid, KID_SHARES).T
    found = np.empty(offers.shape[1:])
    for house, e, f in np.ndindex(*found.shape[:3]):
        needs = [_least_wealth(grid.nodes, renting[who, e, f].T, offers[who, house, e, f]) for who in (0, 1)]
        found[house, e, f] = (np.maximum(*needs) + KID_SHARES).min(axis=1) - grid.nodes
    return found


def _least_wealth(nodes: np.ndarray, curves: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """By (level, curve), where a piecewise-linear curve first reaches a level; the top node if never."""
    reached = curves >= levels[:, None, None]
    first, rows = reached.argmax(axis=2), np.arange(len(curves))
    before = np.maximum(first - 1, 0)
    low, high = curves[rows, before], curves[rows, first]
    share = np.divide(levels[:, None] - low, high - low, out=np.zeros(low.shape), where=first > 0)
    return np.where(reached.any(axis=2), nodes[before] + share * (nodes[first] - nodes[before]), nodes[-1])
