"""The paper's mixed-integer program as it is stated, built with pyscipopt: the baseline for speed.

One program holds the three matrices of a group in one cell: 3V² binaries and about 3V³ rows.
"""

import itertools
import time

import numpy as np
import pyscipopt

from repl_togetherness.model.blocks import children_block, parents_block
from repl_togetherness.model.garp import EPSILON
from repl_togetherness.model.households import Households
from repl_togetherness.model.prices import Cell, Prices, prices_in


class LiteralTest:
    """Solves every cell, as the original does, and tallies programs, building time and solving time.

    `needed` leaves out what a careful port would skip: cells that are inadmissible or repeated, and
    those after the first consistent one.
    """

    def __init__(self) -> None:
        self.everything, self.needed = np.zeros(3), np.zeros(3)

    def verdicts(self, households: Households, cells: list[Cell]) -> tuple[bool, bool]:
        """Whether the first cell is consistent, and whether any is."""
        consistent: list[bool] = []
        for at, cell in enumerate(cells):
            prices, started = prices_in(cell, households), time.process_time()
            model = build(households, prices)
            built = time.process_time()
            model.optimize()
            tally = np.array([1, built - started, time.process_time() - built])
            assert model.getStatus() in ("optimal", "infeasible")
            self.everything += tally
            if prices.admissible and not any(consistent) and cell not in cells[:at]:
                self.needed += tally
            consistent.append(bool(prices.admissible) and model.getStatus() == "optimal")
            model.free()
        return consistent[0], any(consistent)


def build(households: Households, prices: Prices) -> pyscipopt.Model:
    model, members = pyscipopt.Model(), range(households.size)
    model.hideOutput()
    for block in (parents_block(households, prices), children_block(households, prices)):
        unknown = [model.addVar(lb=0, ub=max(upper, 0)) for upper in block.upper.tolist()]
        big = float(np.abs(block.base).max() + np.abs(block.slope).max() * np.abs(block.upper).max() + 1)
        for base, slope in zip(block.base.tolist(), block.slope.tolist(), strict=True):
            preferred = [[model.addVar(vtype="B") for _ in members] for _ in members]
            for s, v in itertools.permutations(members, 2):
                gap = base[s][v] + slope[s][v] * (unknown[s] - unknown[v] if block.relative else unknown[s])
                model.addCons(gap <= -EPSILON + big * preferred[s][v])
                model.addCons(gap <= big * (1 - preferred[v][s]))
            for s, u, v in itertools.permutations(members, 3):
                model.addCons(preferred[s][u] + preferred[u][v] - preferred[s][v] <= 1)
    return model
