"""Stata files.

The data of a `.dta` file is a block of fixed-width records, so a few columns can be taken from it without
parsing the others, several times faster than pandas or pyreadstat do (docs/speed.md). That is done here for
Stata 8 and later. Older formats are left to pandas.
"""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from repl_core.errors import InputError, listed, warn
from repl_core.readers.cells.block import Block, Cells, block_of_frame
from repl_core.readers.cells.clocks import stata_clock
from repl_core.readers.cells.schema import Column, Request
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.stata_layout import (
    ALIAS,
    LONG_STRING,
    Layout,
    read_layout,
    read_long_strings,
    read_value_labels,
)
from repl_core.readers.text import decode_field

# Everything above these is one of the 27 missing values.
_LARGEST = {"i1": 100, "i2": 32_740, "i4": 2_147_483_620, "f4": 1.7014117e38, "f8": 8.988465674311579e307}
_READ_BYTES = 2**20
_BLOCK_BYTES = 16 * 2**20


def header_of(file: DataFile) -> list[str]:
    with file.open() as stream, _damage_named(file):
        layout = read_layout(stream)
    return layout.stored_names if layout else list(labels_of(file)[0])


def blocks_of(file: DataFile, request: Request) -> Iterator[Block]:
    with file.open() as stream, _damage_named(file):
        if layout := read_layout(stream):
            yield from _record_blocks(stream, layout, _positions(layout, request, file), file)
            return
    yield from _pandas_blocks(file, request)


def _positions(layout: Layout, request: Request, file: DataFile) -> dict[Column, int]:
    """An alias variable of Stata 18 has no values of its own: they are in another file."""
    positions = request.locate(layout.names, str(file))
    aliases = [column for column, at in positions.items() if layout.types[at] == ALIAS]
    if needed := [column.name for column in aliases if column in request.columns]:
        raise InputError(
            f"{file}: {listed(needed)} is an alias of a variable in another frame, and has no values here. "
            "In Stata, run frunalias and save the file again."
        )
    if aliases:
        warn(f"{file.name}: the aliases {listed(c.name for c in aliases)} have no values and were left out.")
    return {column: at for column, at in positions.items() if column not in aliases}


def labels_of(file: DataFile) -> tuple[dict[str, str], dict[str, dict[Any, str]]]:
    """Return the labels of the variables, and of their values."""
    with file.open() as stream, _damage_named(file):
        layout = read_layout(stream)
        if layout and layout.release >= 117:
            sets = read_value_labels(stream, layout)
            variables = dict(zip(layout.names, layout.labels, strict=True))
            used = zip(layout.names, layout.label_sets, strict=True)
            return variables, {name: sets[found] for name, found in used if found in sets}
    with _pandas_reader(file) as reader:
        variables, sets = reader.variable_labels(), reader.value_labels()
        # pandas has no public record of which set of labels belongs to which variable.
        set_names = dict(zip(variables, getattr(reader, "_lbllist", variables), strict=True))
    values = {name: sets[used] for name, used in set_names.items() if used in sets}
    return variables, {
        name: {int(code): text for code, text in found.items()} for name, found in values.items()
    }


@contextmanager
def _damage_named(file: DataFile) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, struct.error, OverflowError, MemoryError) as error:
        raise InputError(
            f"{file}: this Stata file is damaged or cut short ({error}). Download or save it again."
        ) from error


@contextmanager
def _pandas_reader(file: DataFile) -> Iterator[Any]:
    options = {"convert_dates": False, "convert_categoricals": False, "iterator": True}
    with file.local() as path, _damage_named(file), pd.read_stata(path, **options) as reader:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UnicodeWarning)
            yield reader
        if any(item.category is UnicodeWarning for item in caught):
            warn(f"{file.name}: some text is not UTF-8 and was read as Latin-1.")


def _pandas_blocks(file: DataFile, request: Request) -> Iterator[Block]:
    with _pandas_reader(file) as reader:
        header = list(reader.variable_labels())
        names = {column: header[at] for column, at in request.locate(header, str(file)).items()}
        formats = dict(zip(header, getattr(reader, "_fmtlist", ()), strict=False))  # no public record either
        frame = reader.read(columns=list(dict.fromkeys(names.values())))
    yield block_of_frame(frame, names, {name: stata_clock(display) for name, display in formats.items()})


def _record_blocks(
    stream: IO[bytes], layout: Layout, positions: dict[Column, int], file: DataFile
) -> Iterator[Block]:
    offsets = np.cumsum([0] + [int(kind[1:]) for kind in layout.types])
    width = max(int(offsets[-1]), 1)
    if not file.is_packed and stream.tell() + layout.rows * width > file.path.stat().st_size:
        raise ValueError(f"it is too short for its {layout.rows:,} rows")
    wanted, long_strings = sorted(set(positions.values())), {}
    if any(layout.types[at] == LONG_STRING for at in wanted):
        with file.open() as again:  # they come after the records
            read_layout(again)
            raw = read_long_strings(again, layout)
        long_strings = {key: decode_field(text) for key, text in raw.items()}
    fields = {
        "names": list(map(str, wanted)),
        "formats": [layout.byte_order + layout.types[at] for at in wanted],
    }
    record = np.dtype({**fields, "offsets": offsets[wanted].tolist(), "itemsize": width})  # type: ignore[call-overload]
    kept = np.dtype(fields)  # type: ignore[call-overload]
    block_rows = max(_BLOCK_BYTES // max(8 * len(wanted), kept.itemsize, 1), 1)
    read_rows = max(_READ_BYTES // width, 1)
    for start in range(0, max(layout.rows, 1), block_rows):
        records = np.empty(min(block_rows, layout.rows - start), kept)
        for at in range(0, len(records), read_rows):
            part = records[at : at + read_rows]
            if len(data := stream.read(len(part) * width)) < len(part) * width:
                raise ValueError(f"it ends before the last of its {layout.rows:,} rows")
            part[:] = np.frombuffer(data, record)
        cells = {c: _cells(records[str(at)], layout, at, long_strings, file) for c, at in positions.items()}
        yield Block(cells, len(records))
    if layout.release >= 117 and stream.read(7) != b"</data>":
        raise ValueError("its data do not end where its header says")


def _cells(
    stored: np.ndarray, layout: Layout, position: int, long_strings: dict[int, str], file: DataFile
) -> Cells:
    kind = layout.types[position]
    if kind == LONG_STRING:
        return Cells(
            pa.array([long_strings[key] for key in stored.tolist()], pa.large_string()), declared=True
        )
    if kind[0] == "S":
        return Cells(_strings(stored, layout, file), declared=True)
    stored = stored.astype(kind)
    missing = stored > _LARGEST[kind]
    numbers = stored.astype("int64" if kind[0] == "i" and not missing.any() else "float64", copy=False)
    if numbers.dtype.kind == "f":
        numbers[missing] = np.nan
    return Cells(numbers=numbers, declared=True, clock=stata_clock(layout.formats[position]))


def _strings(stored: np.ndarray, layout: Layout, file: DataFile) -> pa.Array:
    encoded = pa.array(np.ascontiguousarray(stored), pa.binary()).dictionary_encode()  # cuts at a zero byte
    try:
        words = encoded.dictionary.cast(pa.string())
    except pa.ArrowInvalid:
        if layout.release >= 118:
            warn(f"{file.name}: some text is not UTF-8 and was read as Latin-1.")
        words = pa.array([decode_field(raw) for raw in encoded.dictionary.to_pylist()], pa.string())
    return words.take(encoded.indices)
