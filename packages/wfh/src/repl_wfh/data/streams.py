"""Reduce a large file chunk by chunk."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

_CELLS_WAITING = 1_000_000


def added_up(chunks: Iterable[pd.DataFrame], codes: list[str]) -> pd.DataFrame:
    """Sum a stream of rows by their codes, in memory that grows with the cells and not with the rows."""

    def summed(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.groupby(codes, dropna=False, sort=False, as_index=False).sum()

    parts: list[pd.DataFrame] = []
    for chunk in chunks:
        parts.append(summed(chunk))
        if sum(map(len, parts[1:])) > _CELLS_WAITING:
            parts = [summed(pd.concat(parts))]
    return summed(pd.concat(parts)).sort_values(codes, ignore_index=True)


class Numbering:
    """Gives the labels of a streamed column numbers that hold across its chunks. A missing one is −1."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def __call__(self, labels: pd.Series) -> np.ndarray:
        positions, distinct = pd.factorize(labels)
        numbers = [self._numbers.setdefault(label, len(self._numbers)) for label in distinct.tolist()]
        return np.array([*numbers, -1], np.int32)[positions]

    @property
    def labels(self) -> list[str]:
        return list(self._numbers)
