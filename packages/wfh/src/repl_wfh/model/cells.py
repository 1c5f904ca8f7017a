"""Weighted statistics by group, with Stata's conventions.

A row counts if its weight is positive. A mean or quantile of no rows is missing, and a sum of none is 0.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Values = str | ArrayLike  # a column's name, or one value a row


class Cells:
    """The rows of a table, split into cells by the columns `by`.

    There is a cell for each combination that occurs, or for each entry of `grid` if that is given.
    """

    def __init__(
        self, rows: pd.DataFrame, by: Sequence[str], weight: str | None = None, grid: pd.Index | None = None
    ) -> None:
        groups = rows.groupby(list(by))
        found = _whole_codes(groups.size().index)
        self.index = found if grid is None else grid
        positions = np.arange(len(found)) if grid is None else grid.get_indexer(found)
        cell = np.append(positions, -1)[groups.ngroup().fillna(-1).to_numpy(int)]
        weights = np.ones(len(rows)) if weight is None else rows[weight].to_numpy(float)
        self._rows, self._counts = rows, (cell >= 0) & (weights > 0)
        self._cell, self._weight = cell[self._counts], weights[self._counts]

    def count(self, where: Values = True) -> pd.Series:
        """The number of rows that meet a condition."""
        return self._series(self._sum(self._values(where)).astype(int))

    def total(self, values: Values = 1.0) -> pd.Series:
        """Σwx: by default the total weight, and for a condition the weight of the rows that meet it."""
        return self._series(self._sum(self._weight * self._values(values)))

    def mean(self, values: Values) -> pd.Series:
        """Σwx/Σw over the rows where x is present."""
        x = self._values(values)
        with np.errstate(invalid="ignore"):
            return self._series(self._sum(self._weight * x) / self._sum(self._weight * ~np.isnan(x)))

    def quantile(self, values: Values, p: float) -> pd.Series:
        """`repl_core.stats.weighted_quantile` of every cell, in one sort."""
        x = self._values(values)
        order = np.flatnonzero(~np.isnan(x))
        order = order[np.lexsort((x[order], self._cell[order]))]
        x, cell, weight, size = x[order], self._cell[order], self._weight[order], len(self.index)
        cumulative = pd.Series(weight).groupby(cell).cumsum().to_numpy() / np.bincount(cell, weight)[cell]
        rows = np.bincount(cell, minlength=size)
        first, padded = np.cumsum(rows) - rows, np.append(x, np.nan)
        below, above = (
            padded[first + np.minimum(np.bincount(cell[cumulative < p + margin], minlength=size), rows - 1)]
            for margin in (-1e-12, 1e-12)
        )
        return self._series(np.where(rows > 0, (below + above) / 2, np.nan))

    def _values(self, values: Values) -> np.ndarray:
        column = self._rows[values] if isinstance(values, str) else values
        return np.broadcast_to(np.asarray(column, float), self._counts.shape)[self._counts]

    def _sum(self, terms: np.ndarray) -> np.ndarray:
        return np.bincount(self._cell, np.where(np.isnan(terms), 0, terms), len(self.index)).astype(float)

    def _series(self, values: np.ndarray) -> pd.Series:
        return pd.Series(values, self.index, copy=False)


def _whole_codes(index: pd.Index) -> pd.Index:
    """Codes are floats only so that they can be missing. As labels they are integers."""
    if isinstance(index, pd.MultiIndex):
        index = index.remove_unused_levels()
        return index.set_levels([_whole_codes(level) for level in index.levels])
    return index.astype(int) if index.dtype.kind == "f" and (index % 1 == 0).all() else index


def look_up(codes: pd.Series, table: pd.Series) -> pd.Series:
    """The table's entry for each code, or NaN."""
    return table.reindex(codes.to_numpy()).set_axis(codes.index)


def indicator(one: pd.Series, zero: pd.Series) -> pd.Series:
    """1 where the first condition holds, else 0 where the second does, else missing."""
    return one.astype(float).where(one | zero)


def worker_columns(cells: Cells, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns that the surveys' tables share, from `at_home` (0, 1 or no answer) and `earnings`."""
    answered = rows["at_home"].notna()
    return {
        "nworkers_wt": cells.total(answered),
        "nworkers_unw": cells.count(answered),
        "pct_workfromhome": 100 * cells.mean("at_home"),
        "meanwage": cells.mean("earnings"),
    }
