"""What the exhibits share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.model.names import sample_of
from repl_added_worker.model.observed import Observed
from repl_core import Table


def start_note(observed: Mapping[str, Observed], models: Iterable[str]) -> list[str]:
    are_drawn = any(observed[sample_of(model)].histories is None for model in models)
    return ["We draw the starting couples from the data moments; the authors' are the panel's."] * are_drawn


def keyed(prefix: str, frame: pd.DataFrame) -> dict[str, float]:
    """Results named prefix.column.row."""
    return {f"{prefix}.{column}.{row}": value for column in frame for row, value in frame[column].items()}


def key_grid(rows: Mapping[Any, str], columns: Mapping[Any, str]) -> pd.DataFrame:
    """Result keys by row and column: each column's pattern, filled by its row."""
    cells = [[pattern.format(name) for pattern in columns.values()] for name in rows.values()]
    return pd.DataFrame(cells, pd.Index(list(rows)), pd.Index(list(columns)))


def table_of(
    results: Mapping[str, float], keys: pd.DataFrame, name: str, title: str, **options: Any
) -> Table:
    """A table of the results with these keys, less the rows and columns that have none."""
    frame = keys.map(lambda key: results.get(key, math.nan)).dropna(how="all").dropna(axis=1, how="all")
    return Table(name, title, frame, keys=keys.loc[frame.index, frame.columns], **options)


def in_prices(tables: Sequence[Table], price_level: float) -> list[Table]:
    """Make the tables' notes say which dollars they are in."""
    words = labels.dollars(price_level)
    return [
        replace(table, notes=[note.replace(labels.DOLLARS, words) for note in table.notes])
        for table in tables
    ]
