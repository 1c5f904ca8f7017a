"""The sections of a Stata file around its records: the header, the long strings and the labels."""

import io
import struct
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from repl_core.readers import limits
from repl_core.readers.text import decode_field

LONG_STRING, ALIAS = "u8", "V0"
_OLD_TYPES = {251: "i1", 252: "i2", 253: "i4", 254: "f4", 255: "f8"}
_NEW_TYPES = {
    65530: "i1",
    65529: "i2",
    65528: "i4",
    65527: "f4",
    65526: "f8",
    65525: ALIAS,
    32768: LONG_STRING,
}


@dataclass(frozen=True)
class Layout:
    """`types` are numpy's. Labels are read for format 117 and later."""

    rows: int
    byte_order: str
    names: list[str]
    types: list[str]
    formats: list[str]
    release: int
    labels: list[str] = field(default_factory=list)
    label_sets: list[str] = field(default_factory=list)

    @property
    def stored_names(self) -> list[str]:
        return [name for name, kind in zip(self.names, self.types, strict=True) if kind != ALIAS]


def _take(stream: IO[bytes], size: int) -> bytes:
    if not 0 <= size <= 2**28 or len(data := stream.read(size)) < size:
        raise ValueError("its header is incomplete")
    return data


def _texts(stream: IO[bytes], count: int, width: int) -> list[str]:
    data = _take(stream, count * width)
    return [decode_field(data[at : at + width].partition(b"\0")[0]) for at in range(0, len(data), width)]


def read_layout(stream: IO[bytes]) -> Layout | None:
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
    return Layout(rows, order, names, types, formats, release)


def _tagged_layout(stream: IO[bytes]) -> Layout:
    def after(tags: str, fields: str = "") -> tuple[int, ...]:
        if _take(stream, len(tags)) != tags.encode():
            raise ValueError(f"its header lacks {tags}")
        return struct.unpack(order + fields, _take(stream, struct.calcsize(order + fields)))

    order = "<"
    after("stata_dta><header><release>")
    if (release := int(_take(stream, 3))) not in range(117, 122):
        raise ValueError(f"its format is {release}, and the newest known is 121")
    is_wide = release in (119, 121)  # 120 and 121 are 118 and 119 with alias variables
    after("</release><byteorder>")
    order = ">" if _take(stream, 3) == b"MSF" else "<"
    (count,) = after("</byteorder><K>", "I" if is_wide else "H")
    if count > limits.COLUMNS:
        raise ValueError(f"it claims more than the limit of {limits.COLUMNS:,} columns")
    (rows,) = after("</K><N>", "I" if release == 117 else "Q")
    _take(stream, *after("</N><label>", "B" if release == 117 else "H"))
    _take(stream, *after("</label><timestamp>", "B"))
    sections = after("</timestamp></header><map>", "14Q")
    types = [_NEW_TYPES.get(code, f"S{code}") for code in after("</map><variable_types>", f"{count}H")]
    after("</variable_types><varnames>")
    names = _texts(stream, count, 33 if release == 117 else 129)
    after("</varnames><sortlist>", f"{count + 1}{'I' if is_wide else 'H'}")
    after("</sortlist><formats>")
    formats = _texts(stream, count, 49 if release == 117 else 57)
    set_width, label_width = (33, 81) if release == 117 else (129, 321)
    after("</formats><value_label_names>")
    label_sets = _texts(stream, count, set_width)
    after("</value_label_names><variable_labels>")
    labels = _texts(stream, count, label_width)
    after("</variable_labels>")
    _take(stream, sections[9] - sections[8])  # characteristics
    after("<data>")
    return Layout(rows, order, names, types, formats, release, labels, label_sets)


def read_long_strings(stream: IO[bytes], layout: Layout) -> dict[int, bytes]:
    """From the first record on, read the strLs by the eight bytes with which a record refers to each."""
    _skip(stream, layout.rows * sum(int(kind[1:]) for kind in layout.types))
    if _take(stream, 14) != b"</data><strls>":
        raise ValueError("its data do not end where its header says")
    found, order = {0: b""}, layout.byte_order
    entry = struct.Struct(order + ("IIBI" if layout.release == 117 else "IQBI"))
    variable_bits = {117: 32, 118: 16, 120: 16}.get(layout.release, 24)
    while _take(stream, 3) == b"GSO":
        variable, row, kind, size = entry.unpack(_take(stream, entry.size))
        text = _take(stream, size).removesuffix(b"\0" if kind == 130 else b"")
        found[variable | row << variable_bits if order == "<" else variable << 64 - variable_bits | row] = (
            text
        )
    _take(stream, len("</strls>") - 3)
    return found


def read_value_labels(stream: IO[bytes], layout: Layout) -> dict[str, dict[Any, str]]:
    """From the first record on, read each named set of labels."""
    read_long_strings(stream, layout)
    if _take(stream, 14) != b"<value_labels>":
        raise ValueError("its value labels are not where its header says")
    sets = {}
    while _take(stream, 5) == b"<lbl>":
        (size,) = struct.unpack(layout.byte_order + "i", _take(stream, 4))
        (name,) = _texts(stream, 1, 33 if layout.release == 117 else 129)
        table = _take(stream, 3 + size + len("</lbl>"))[3:]
        (count,) = struct.unpack_from(layout.byte_order + "i", table)
        starts, codes = (
            np.frombuffer(table, layout.byte_order + "i4", 2 * count, 8).reshape(2, count).tolist()
        )
        text = table[8 + 8 * count :]
        sets[name] = {
            c: decode_field(text[at : text.find(b"\0", at)]) for c, at in zip(codes, starts, strict=True)
        }
    return sets


def _skip(stream: IO[bytes], size: int) -> None:
    if stream.seekable():
        stream.seek(size, io.SEEK_CUR)
        return
    for at in range(0, size, 2**20):
        _take(stream, min(size - at, 2**20))
