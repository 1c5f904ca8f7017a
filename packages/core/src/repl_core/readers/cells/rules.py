"""Hold typed cells to their column's rules."""

from typing import Any

import numpy as np
import pandas as pd

from repl_core.errors import listed
from repl_core.readers.cells.block import as_text
from repl_core.readers.cells.numbers import BadCell
from repl_core.readers.cells.schema import Column


def check(column: Column, values: Any, seen: set[object]) -> None:
    """Raise `BadCell` at the first breach. `seen` gathers a `unique` column's values from block to block."""
    if not column.missing and (empty := pd.isna(values)).any():
        raise BadCell(int(np.argmax(empty)), "the cell is empty or marked as missing; a value is needed.")
    if values.dtype.kind == "f" and (infinite := np.isinf(values)).any():
        raise BadCell(int(np.argmax(infinite)), "the value is infinite; a finite number is needed.")
    if column.kind in ("date", "month"):
        _check_range(column, values)
    if column.min is not None:
        refuse(values < column.min, values, f"must be at least {column.min:g}")
    if column.above is not None:
        refuse(values <= column.above, values, f"must be above {column.above:g}")
    if column.max is not None:
        refuse(values > column.max, values, f"must be at most {column.max:g}")
    if column.choices is not None:
        allowed = pd.Series(values).isin(list(column.choices)) | pd.isna(values)
        refuse(~allowed.to_numpy(), values, f"must be one of {listed(column.choices, 12)}")
    if column.unique:
        series = pd.Series(values)
        repeated = (series.duplicated() | series.isin(seen)) & series.notna()
        refuse(repeated.to_numpy(), values, "is repeated; each value may occur once")
        seen.update(series.dropna().tolist())


def _check_range(column: Column, dates: np.ndarray) -> None:
    unit = "M" if column.kind == "month" else "D"
    first, last = np.array([column.earliest, column.latest], "datetime64[D]").astype(f"datetime64[{unit}]")
    if (outside := (dates < first) | (dates > last)).any():
        at = int(np.argmax(outside))
        raise BadCell(
            at,
            f"{dates[at].astype(first.dtype)} is outside the plausible range, {first} to {last}. Check its "
            "year: a spreadsheet adds the current year to a date that is typed without one.",
        )


def refuse(wrong: np.ndarray, values: Any, cause: str) -> None:
    if wrong.any():
        position = int(np.argmax(wrong))
        raise BadCell(position, f"{as_text(values[position])[:60]} {cause}.")
