"""What the exhibits share."""

import csv
import functools
import math
from collections.abc import Mapping
from importlib import resources
from typing import Any

import pandas as pd

from repl_added_worker.model.predict import Design
from repl_added_worker.model.starts import StandInStarts


def start_note(*designs: Design) -> list[str]:
    is_stand_in = any(isinstance(design.starts, StandInStarts) for design in designs)
    return ["Our simulated couples start from a stand-in for the authors' panel."] * is_stand_in


def keyed(prefix: str, frame: pd.DataFrame) -> dict[str, float]:
    """Results named prefix.column.row."""
    return {f"{prefix}.{column}.{row}": value for column in frame for row, value in frame[column].items()}


@functools.cache
def published() -> Mapping[str, float]:
    """The figures of the paper's Tables 1 to 9, by result key. They are only ever displayed."""
    text = (resources.files("repl_added_worker") / "reference" / "published.csv").read_text()
    return {row["key"]: float(row["value"]) for row in csv.DictReader(text.splitlines())}


def beside_paper(
    results: Mapping[str, float], rows: Mapping[Any, str], columns: Mapping[str, str]
) -> pd.DataFrame:
    """Lay out results beside the paper's. A cell's key is its column's pattern, filled by its row."""
    cells = {
        (heading, whose): [source.get(pattern.format(key), math.nan) for key in rows.values()]
        for heading, pattern in columns.items()
        for whose, source in (("Ours", results), ("Paper", published()))
    }
    return pd.DataFrame(cells, pd.Index(list(rows))).dropna(how="all").dropna(axis=1, how="all")
