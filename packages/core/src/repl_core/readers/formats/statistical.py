"""SPSS and SAS files through pyreadstat, and Parquet through Arrow."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat

from repl_core.errors import InputError, warn
from repl_core.readers.cells.block import Block, block_of_frame
from repl_core.readers.cells.clocks import sas_clock, spss_clock
from repl_core.readers.cells.schema import Column, Request
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.kinds import Kind

_CELLS_IN_A_BLOCK = 20_000_000
_FAULTS = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, pa.ArrowException, UnicodeError, OSError)


def header_of(file: DataFile, kind: Kind) -> list[str]:
    return list(labels_of(file, kind)[0])


def labels_of(file: DataFile, kind: Kind) -> tuple[dict[str, str], dict[str, dict[Any, str]]]:
    """Return the labels of the variables, and of their values."""
    with _opened(file) as path:
        if kind == "parquet":
            return dict.fromkeys(pyarrow.parquet.read_schema(path).names, ""), {}
        _, about = _read(path, kind, file, metadataonly=True)
    labels = about.column_names_to_labels
    return {name: labels.get(name) or "" for name in about.column_names}, about.variable_value_labels


def blocks_of(file: DataFile, request: Request, kind: Kind) -> Iterator[Block]:
    with _opened(file) as path:
        header = header_of(DataFile(path), kind) if file.is_packed else header_of(file, kind)
        names: dict[Column, object] = {
            column: header[at] for column, at in request.locate(header, str(file)).items()
        }
        wanted = list(dict.fromkeys(names.values()))
        rows = max(_CELLS_IN_A_BLOCK // max(len(wanted), 1), 1)
        if kind == "parquet":
            stored = pyarrow.parquet.ParquetFile(path)
            batches = (
                stored.iter_batches(rows, columns=wanted) if stored.metadata.num_rows else [stored.read()]
            )
            yield from (block_of_frame(_frame_of(batch), names) for batch in batches)
            return
        if kind == "xport" and path.stat().st_size % 80:
            raise InputError(f"{file}: this SAS transport file is cut short. Download or save it again.")
        start = 0
        while True:
            frame, about = _read(path, kind, file, usecols=wanted, row_offset=start, row_limit=rows)
            if len(frame) or not start:
                clock = spss_clock if kind == "spss" else sas_clock
                clocks = {
                    name: clock(display or "") for name, display in about.original_variable_types.items()
                }
                yield block_of_frame(frame, names, clocks)
            if len(frame) < rows:
                return
            start += rows


def _frame_of(batch: Any) -> pd.DataFrame:
    """Keep whole numbers whole beside a missing one, since a float would round a long identifier."""
    nullable = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
    return batch.to_pandas(ignore_metadata=True, types_mapper=nullable.get)


@contextmanager
def _opened(file: DataFile) -> Iterator[Path]:
    with file.local() as path:
        try:
            yield path
        except _FAULTS as error:
            raise InputError(
                f"{file}: is damaged or cut short ({error}). Download or save it again."
            ) from error


def _read(path: Path, kind: Kind, file: DataFile, **options: Any) -> tuple[Any, Any]:
    readers: dict[Kind, Any] = {
        "spss": pyreadstat.read_sav,
        "sas": pyreadstat.read_sas7bdat,
        "xport": pyreadstat.read_xport,
    }
    try:
        return readers[kind](str(path), disable_datetime_conversion=True, **options)
    except (UnicodeError, pyreadstat.ReadstatError):
        result = readers[kind](str(path), disable_datetime_conversion=True, encoding="latin1", **options)
        warn(f"{file.name}: some text is not in the file's stated encoding and was read as Latin-1.")
        return result
