"""What a step returns."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from repl_core.reports.datasets import Dataset, StreamedDataset, TextFile
from repl_core.reports.figure import Figure, Picture
from repl_core.reports.table import Table

V = TypeVar("V", covariant=True)


@dataclass(frozen=True)
class Output(Generic[V]):
    """Everything that a step makes. `Output[T]` says that its value is a `T`.

    Attributes
    ----------
    value : what later steps receive. It is stored without pickle, so it is built from numbers, text,
        None, tuples, lists, dicts, arrays, Series, DataFrames, and the plugin's own dataclasses and enums.
    results : numbers for `results.csv`, by key. One that is NaN or infinite has no key.
    exhibits : tables and figures.
    files : data for other uses, written to `OUT/data`.
    notes : warnings for the terminal and the top of the report.
    solver : how any solver ended, for `run.json` and the report.
    """

    value: V = None  # type: ignore[assignment]
    results: Mapping[str, Any] = field(default_factory=dict)
    exhibits: Sequence[Table | Figure] = ()
    files: Sequence[Dataset | StreamedDataset | TextFile] = ()
    notes: Sequence[str] = ()
    solver: Mapping[str, str | int | float] = field(default_factory=dict)


@dataclass(frozen=True)
class Product:
    """A step's output as it is cached and published: figures drawn, files written, the value left aside."""

    results: dict[str, float]
    exhibits: list[Table | Picture]
    files: dict[str, bytes]
    file_notes: dict[str, str]
    keep: list[str]
    notes: list[str]
    solver: dict[str, Any]
    seconds: float
    style: str | None = None  # in which it was drawn, if that matters
    streamed: dict[str, str] = field(default_factory=dict)  # the checksums of files that lie in the cache


def plain_results(results: Mapping[str, Any]) -> dict[str, float]:
    """Turn NumPy's numbers into Python's, and leave out what is undefined."""
    plain = {
        str(key): int(value) if isinstance(value, numbers.Integral) else float(value)
        for key, value in results.items()
        if value is not None
    }
    return {key: value for key, value in plain.items() if math.isfinite(value)}
