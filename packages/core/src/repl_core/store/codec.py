"""Store values without pickle, since people exchange output folders.

A value becomes a zip archive of a JSON tree and the raw bytes of its arrays. Zip's checksums reveal damage.
Loading builds only dataclasses, named tuples and enums of the packages that the caller trusts.
"""

import dataclasses
import enum
import importlib
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.ipc

_PLAIN = {type(None), bool, int, float, str}
_COLLECTIONS = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}


def dump(value: Any, stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        with archive.open("bytes", "w", force_zip64=True) as raw:
            tree = _Encoder(raw).encode(value)
        archive.writestr("value.json", json.dumps(tree))


def load(path: Path, packages: tuple[str, ...]) -> Any:
    with zipfile.ZipFile(path) as archive:
        if any(info.compress_type != zipfile.ZIP_STORED for info in archive.infolist()):
            raise ValueError("not an archive of ours")
        return _Decoder(archive.read("bytes"), packages).decode(json.loads(archive.read("value.json")))


class _Encoder:
    def __init__(self, raw: IO[bytes]) -> None:
        self._raw, self._size = raw, 0

    def encode(self, value: Any) -> Any:
        """Return JSON, in which a list is a tag followed by its parts, and an object holds a plain list."""
        if type(value) in _PLAIN:
            return value
        class_name = f"{type(value).__module__}:{type(value).__qualname__}"
        if isinstance(value, enum.Enum):
            return ["enum", class_name, value.name]
        if dataclasses.is_dataclass(value):
            parts = {
                entry.name: getattr(value, entry.name) for entry in dataclasses.fields(value) if entry.init
            }
            return ["record", class_name, self.encode(parts)]
        if isinstance(value, tuple) and hasattr(value, "_asdict"):
            return ["record", class_name, self.encode(value._asdict())]
        if isinstance(value, Mapping):
            return ["dict", self.encode(list(value)), self.encode(list(value.values()))]
        if type(value) is list and set(map(type, value)) <= _PLAIN:
            return {"plain": value}
        if type(value).__name__ in _COLLECTIONS:
            return [type(value).__name__, *map(self.encode, value)]
        if isinstance(value, bytes):
            return ["bytes", self._store(value)]
        if isinstance(value, pd.Index | pd.Series | pd.DataFrame):
            return self._encode_labelled(value)
        return self._encode_data(value)

    def _encode_labelled(self, value: Any) -> list[Any]:
        if isinstance(value, pd.RangeIndex):
            return ["range", value.start, value.stop, value.step, self.encode(value.name)]
        if isinstance(value, pd.MultiIndex):
            return ["levels", *(self.encode(list(part)) for part in (value.levels, value.codes, value.names))]
        if isinstance(value, pd.Index):
            return ["index", self.encode(_values(value)), self.encode(value.name)]
        if isinstance(value, pd.Series):
            return ["series", *map(self.encode, (_values(value), value.index, value.name))]
        columns = [_values(column) for _, column in value.items()]
        return ["frame", *map(self.encode, (columns, value.index, value.columns))]

    def _encode_data(self, value: Any) -> Any:
        if value is pd.NA:
            return ["missing"]
        if value is pd.NaT or isinstance(value, pd.Timestamp | np.datetime64):
            return ["time", str(value)]
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, np.ndarray) and value.dtype == object:
            return ["objects", self.encode(value.shape), self.encode(value.ravel().tolist())]
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            layout = self.encode(np.lib.format.dtype_to_descr(value.dtype))
            return ["array", layout, self.encode(value.shape), self._store(value.tobytes())]
        if isinstance(value, pd.Categorical):
            return ["categories", *map(self.encode, (value.codes, value.categories, value.ordered))]
        if isinstance(value, pd.api.extensions.ExtensionArray):
            is_text = value.dtype == pd.api.types.pandas_dtype("str")
            table = pa.table({"values": value} if is_text else pd.DataFrame({"values": value}))
            with pyarrow.ipc.new_stream(sink := pa.BufferOutputStream(), table.schema) as writer:
                writer.write(table)
            return ["text" if is_text else "arrow", self._store(sink.getvalue())]
        raise TypeError(f"a {type(value).__name__} cannot be stored; see Output.value")

    def _store(self, content: Any) -> list[Any]:
        start, self._size = self._size, self._size + len(content)
        self._raw.write(content)
        return ["raw", start, self._size]


def _values(labelled: pd.Series | pd.Index) -> Any:
    return labelled.to_numpy() if isinstance(labelled.dtype, np.dtype) else labelled.array


class _Decoder:
    def __init__(self, raw: bytes, packages: tuple[str, ...]) -> None:
        self._raw, self._packages = memoryview(raw), packages

    def decode(self, tree: Any) -> Any:
        if not isinstance(tree, list):
            return tree["plain"] if isinstance(tree, dict) else tree
        match parts := [self.decode(part) for part in tree]:
            case ["raw", start, end]:
                return self._raw[start:end]
            case [tag, *items] if tag in _COLLECTIONS:
                return _COLLECTIONS[tag](items)
            case ["dict", keys, values]:
                return dict(zip(keys, values, strict=True))
            case ["enum", class_name, member]:
                return self._trusted(class_name)[member]
            case ["record", class_name, fields]:
                return self._trusted(class_name)(**fields)
            case ["bytes", raw]:
                return bytes(raw)
        return _decode_data(parts)

    def _trusted(self, class_name: str) -> Any:
        module, _, name = class_name.partition(":")
        if module.partition(".")[0] in self._packages and "__main__" not in module:
            kind = getattr(importlib.import_module(module), name)
            is_plain = (
                dataclasses.is_dataclass(kind) or issubclass(kind, enum.Enum) or hasattr(kind, "_fields")
            )
            if is_plain and kind.__module__ == module:
                return kind
        raise ValueError(f"{class_name} is not a record of this paper")


def _decode_data(parts: list[Any]) -> Any:
    match parts:
        case ["missing"]:
            return pd.NA
        case ["time", text]:
            return pd.Timestamp(text)
        case ["array", layout, shape, raw]:  # frombuffer refuses objects
            return np.frombuffer(raw, np.lib.format.descr_to_dtype(layout)).reshape(shape).copy()
        case ["objects", shape, items]:
            return np.fromiter(items, object, len(items)).reshape(shape)
        case ["categories", codes, categories, ordered]:
            return pd.Categorical.from_codes(codes, categories, ordered)
        case ["text" | "arrow" as tag, raw]:
            table = pyarrow.ipc.open_stream(bytes(raw)).read_all()
            table.validate(full=True)
            return pd.array(table["values"], "str") if tag == "text" else table.to_pandas()["values"].array
        case ["range", start, stop, step, name]:
            return pd.RangeIndex(start, stop, step, name=name)
        case ["levels", levels, codes, names]:
            return pd.MultiIndex(levels, codes, names=names)
        case ["index", values, name]:
            return pd.Index(values, values.dtype, name=name, tupleize_cols=False)
        case ["series", values, index, name]:
            return pd.Series(values, index, values.dtype, name)
        case ["frame", columns, index, names]:
            # pandas would turn an array of objects into text or dates, if it could.
            typed = (
                pd.Series(values, dtype=object) if values.dtype == object else values for values in columns
            )
            frame = pd.DataFrame(dict(enumerate(typed)), pd.RangeIndex(len(index)))
            frame.index, frame.columns = index, names
            return frame
    raise ValueError("unknown kind of value")
