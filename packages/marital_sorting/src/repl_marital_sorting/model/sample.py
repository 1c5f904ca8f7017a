"""The survey's estimation sample, and its tables of counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_marital_sorting.model.market import Counts

SINGLE, UK, OUTSIDE = range(3)
NO_PARTNER = 6
_SHAPE = {"region": 11, "sex": 2, "type": 6, "partner": 7, "status": 3}


@dataclass(frozen=True)
class Sample:
    """`persons` has region, sex, type, partner (a type) and status as positions, and age and cohort.

    It also has each record's year, quarter, household, person number and cohabiting flag. `remaining` is
    the number of records left after each sample rule, and `waves` the survey's count of each wave.
    """

    persons: pd.DataFrame
    remaining: dict[str, int]
    waves: pd.DataFrame

    @property
    def table(self) -> np.ndarray:
        """People by (region, sex, type, partner's type, status)."""
        table = np.zeros(tuple(_SHAPE.values()), int)
        np.add.at(table, tuple(self.persons[name].to_numpy() for name in _SHAPE), 1)
        return table

    @property
    def counts(self) -> Counts:
        table = self.table.astype(float)
        married = table[..., :NO_PARTNER, UK]
        single, outside = (table[..., status].sum(axis=-1).reshape(-1, 12) for status in (SINGLE, OUTSIDE))
        return Counts(married[:, 0], married[:, 1].mT, single, outside)
