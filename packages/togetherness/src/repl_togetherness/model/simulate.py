"""Households that follow the model, with Cobb–Douglas preferences."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from repl_togetherness.model.households import Households
from repl_togetherness.model.prices import Cell, prices_in


@dataclass(frozen=True)
class Simulation:
    """What is observed, and the true values of what is not."""

    households: Households
    man_pays: np.ndarray
    joint_care: np.ndarray

    def table(self) -> pd.DataFrame:
        """The observed variables, as columns of a household table."""
        columns: dict[str, np.ndarray] = {}
        for name, values in vars(self.households).items():
            columns |= (
                {name: values} if values.ndim == 1 else {f"{name}_m": values[0], f"{name}_f": values[1]}
            )
        return pd.DataFrame(columns)


def simulate(size: int, cell: Cell, taste_spread: float, random: np.random.Generator) -> Simulation:
    """Draw jobs and budgets, and let each household buy its best bundles at the prices of `cell`.

    `taste_spread` is the standard deviation of log tastes. At 0 all share preferences, and so pass T-CR.
    Wages are kept close enough for markups up to 1.25 to be admissible.
    """

    def taste(typical: float) -> np.ndarray:
        return typical * random.lognormal(0, taste_spread, size)

    wage = random.uniform(9, 18, (2, size)) * np.array([[1.0], [0.92]])
    hours = np.round([random.uniform(30, 48, size), random.uniform(14, 38, size)])
    irregular_share = random.choice([0, 0.25, 0.5], (2, size), p=[0.55, 0.3, 0.15])
    parents, children = random.lognormal(np.log([[560], [110]]), 0.18, (2, size))
    none = np.zeros((2, size))
    jobs = Households(wage, hours, irregular_share, none, none, none[0], parents, children)
    prices = prices_in(cell, jobs)

    # Each good takes a fixed multiple of what is spent on consumption.
    leisure = np.array([taste(0.75), taste(0.65)]) * parents / 2 / prices.private_leisure
    his_outlay, her_outlay = taste(0.4) * parents / 2, taste(0.4) * parents / 2
    joint_leisure = (his_outlay + her_outlay) / prices.joint_leisure
    alone = np.array([taste(0.7), taste(1.5)]) * children / prices.private_childcare
    joint_care = (
        taste(1.2) * children / (prices.private_childcare.sum(axis=0) + prices.joint_childcare_premium)
    )
    chosen = replace(jobs, leisure=leisure, leisure_joint=joint_leisure, childcare=alone + joint_care)
    return Simulation(chosen, his_outlay / joint_leisure, joint_care)
