"""A kid whose parent has died: he saves for himself until 65."""

import numpy as np

from repl_save_spend_give.model.compiled import loop
from repl_save_spend_give.model.economics.preferences import Utility, consumption_at, utility
from repl_save_spend_give.model.scheme.grid import Grid, locate
from repl_save_spend_give.model.scheme.records import SPENDING_CAP, Economy


@loop
def decide_alone(
    economy: Economy, grid: Grid, step: int, ahead: np.ndarray, values: np.ndarray, next_wealth: np.ndarray
) -> None:
    """Write W and next wealth by (ability, wealth), from the discounted continuation values."""
    u, nodes, dt = Utility(economy.utilities[0, 0], economy.utilities[0, 1]), grid.nodes, economy.dt
    for f in range(len(ahead)):
        for j in range(len(nodes)):
            above, below = min(j + 1, len(nodes) - 1), max(j - 1, 0)
            slope = (ahead[f, above] - ahead[f, below]) / (nodes[above] - nodes[below])
            cash = economy.earnings[step, f] + economy.r * nodes[j] + nodes[j] / dt
            spent = min(consumption_at(u, slope) if slope > 0 else np.inf, SPENDING_CAP + nodes[j], cash)
            next_wealth[f, j] = dt * (cash - spent)
            k, up = locate(grid, next_wealth[f, j], j)
            values[f, j] = dt * utility(u, spent) + ahead[f, k] + up * (ahead[f, k + 1] - ahead[f, k])
