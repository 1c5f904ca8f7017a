"""Stata files.

The data of a `.dta` file is a block of fixed-width records, so a few columns can be taken from it without
parsing the others, several times faster than pandas or pyreadstat do (docs/files.md). That is done here for
Stata 8 and later. Older formats, long strings and labels are left to pandas.
"""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.block import Block, Cells, block_of_frame
from repl_core.readers.cells.schema import Column, Request
from repl_core.readers.datafile import DataFile
from repl_core.readers.text import decode_field

_OLD_TYPES = {251: "i1", 252: "i2", 253: "i4", 254: "f4", 255: "f8"}
_LONG_STRING = "V8"
_NEW_TYPES = {65530: "i1", 65529: "i2", 65528: "i4", 65527: "f4", 65526: "f8", 32768: _LONG_STRING}
# Everything above these is one of the 27 missing values.
_LARGEST = {"i1": 100, "i2": 32_740, "i4": 2_147_483_620, "f4": 1.7014117e38, "f8": 8.988465674311579e307}
_READ_BYTES = 2**20
_BLOCK_BYTES = 16 * 2**20


@dataclass(frozen=True)
class _Layout:
    rows: int
    byte_order: str
    names: list[str]
    types: list[str]
    formats: list[str]
    release: int


def header_of(file: DataFile) -> list[str]:
    with file.open() as stream, _damage_named(file):
        layout = _read_layout(stream)
    return layout.names if layout else list(labels_of(file)[0])


def blocks_of(file: DataFile, request: Request) -> Iterator[Block]:
    with file.open() as stream, _damage_named(file):
        layout = _read_layout(stream)
        if layout:
            positions = request.locate(layout.names, str(file))
            if all(layout.types[position] != _LONG_STRING for position in positions.values()):
                yield from _record_blocks(stream, layout, positions, file)
                return
    yield from _pandas_blocks(file, request)


def labels_of(file: DataFile) -> tuple[dict[str, str], dict[str, dict[Any, str]]]:
    """Return the labels of the variables, and of their values."""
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
        frame = reader.read(columns=list(dict.fromkeys(names.values())))
    yield block_of_frame(frame, dict(names))


def _take(stream: IO[bytes], size: int) -> bytes:
    if not 0 <= size <= 2**28 or len(data := stream.read(size)) < size:
        raise ValueError("its header is incomplete")
    return data


def _texts(stream: IO[bytes], count: int, width: int) -> list[str]:
    data = _take(stream, count * width)
    return [decode_field(data[at : at + width].partition(b"\0")[0]) for at in range(0, len(data), width)]


def _read_layout(stream: IO[bytes]) -> _Layout | None:
    """Read up to the first record, following Stata's `help dta`. Return None for a format left to pandas."""
    first = _take(stream, 1)
    if first == b"<":
        return _tagged_layout(stream)
    if (release := first[0]) not in (113, 114, 115):
        return None
    order = ">" if _take(stream, 3)[0] == 1 else "<"
    count, rows = struct.unpack(order + "HI", _take(stream, 6))
    _take(stream, 81 + 18)  # label and time stamp
    types = [_OLD_TYPES.get(code, f"S{code}") for code in _take(stream, count)]
    names = _texts(stream, count, 33)
    _take(stream, 2 * (count + 1))  # sort order
    formats = _texts(stream, count, 12 if release == 113 else 49)
    _take(stream, count * (33 + 81))  # labels
    while (expansion := struct.unpack(order + "bi", _take(stream, 5)))[0]:
        _take(stream, expansion[1])
    return _Layout(rows, order, names, types, formats, release)


def _tagged_layout(stream: IO[bytes]) -> _Layout | None:
    def after(tags: str, fields: str = "") -> tuple[int, ...]:
        if _take(stream, len(tags)) != tags.encode():
            raise ValueError(f"its header lacks {tags}")
        return struct.unpack(order + fields, _take(stream, struct.calcsize(order + fields)))

    order = "<"
    after("stata_dta><header><release>")
    if (release := int(_take(stream, 3))) not in (117, 118, 119):
        return None
    after("</release><byteorder>")
    order = ">" if _take(stream, 3) == b"MSF" else "<"
    (count,) = after("</byteorder><K>", "I" if release == 119 else "H")
    if count > limits.COLUMNS:
        raise ValueError(f"it claims more than the limit of {limits.COLUMNS:,} columns")
    (rows,) = after("</K><N>", "I" if release == 117 else "Q")
    _take(stream, *after("</N><label>", "B" if release == 117 else "H"))
    _take(stream, *after("</label><timestamp>", "B"))
    sections = after("</timestamp></header><map>", "14Q")
    types = [_NEW_TYPES.get(code, f"S{code}") for code in after("</map><variable_types>", f"{count}H")]
    after("</variable_types><varnames>")
    names = _texts(stream, count, 33 if release == 117 else 129)
    after("</varnames><sortlist>", f"{count + 1}{'I' if release == 119 else 'H'}")
    after("</sortlist><formats>")
    formats = _texts(stream, count, 49 if release == 117 else 57)
    _take(stream, sections[9] - sections[5] - len("<formats>") - count * (49 if release == 117 else 57))
    after("<data>")
    return _Layout(rows, order, names, types, formats, release)


def _record_blocks(
    stream: IO[bytes], layout: _Layout, positions: dict[Column, int], file: DataFile
) -> Iterator[Block]:
    offsets = np.cumsum([0] + [int(kind[1:]) for kind in layout.types])
    width = max(int(offsets[-1]), 1)
    if not file.is_packed and stream.tell() + layout.rows * width > file.path.stat().st_size:
        raise ValueError(f"it is too short for its {layout.rows:,} rows")
    wanted = sorted(set(positions.values()))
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
        cells = {column: _cells(records[str(at)], layout, at, file) for column, at in positions.items()}
        yield Block(cells, len(records))
    if layout.release >= 117 and stream.read(7) != b"</data>":
        raise ValueError("its data do not end where its header says")


def _cells(stored: np.ndarray, layout: _Layout, position: int, file: DataFile) -> Cells:
    kind = layout.types[position]
    if kind[0] == "S":
        return Cells(_strings(stored, layout, file), declared=True)
    stored = stored.astype(kind)
    missing = stored > _LARGEST[kind]
    numbers = stored.astype("int64" if kind[0] == "i" and not missing.any() else "float64", copy=False)
    if numbers.dtype.kind == "f":
        numbers[missing] = np.nan
    return Cells(numbers=numbers, declared=True, stata_format=layout.formats[position])


def _strings(stored: np.ndarray, layout: _Layout, file: DataFile) -> pa.Array:
    encoded = pa.array(np.ascontiguousarray(stored), pa.binary()).dictionary_encode()  # cuts at a zero byte
    try:
        words = encoded.dictionary.cast(pa.string())
    except pa.ArrowInvalid:
        if layout.release >= 118:
            warn(f"{file.name}: some text is not UTF-8 and was read as Latin-1.")
        words = pa.array([decode_field(raw) for raw in encoded.dictionary.to_pylist()], pa.string())
    return words.take(encoded.indices)
