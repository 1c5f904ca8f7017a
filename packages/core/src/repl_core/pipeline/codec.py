"""Store values without pickle, since people exchange output folders.

A value becomes a zip archive of JSON, `.npy` arrays and Arrow tables. Zip's checksums reveal damage.
Loading builds only dataclasses, named tuples and enums of the packages that the caller trusts.
"""

import dataclasses
import enum
import importlib
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.ipc


def dump(value: Any, stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        tree = _Encoder(archive).encode(value)
        archive.writestr("value.json", json.dumps(tree))


def load(path: Path, packages: tuple[str, ...]) -> Any:
    with zipfile.ZipFile(path) as archive:
        if any(info.compress_type != zipfile.ZIP_STORED for info in archive.infolist()):
            raise ValueError("not an archive of ours")
        return _Decoder(archive, packages).decode(json.loads(archive.read("value.json")))


class _Encoder:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def encode(self, value: Any) -> Any:
        """Return JSON, in which a list is a tag followed by that tag's parts."""
        if value is None or type(value) in (bool, int, float, str):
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
        if isinstance(value, list | tuple | set | frozenset):
            return [type(value).__name__, *map(self.encode, value)]
        if isinstance(value, bytes):
            return ["bytes", self._store(value)]
        return self._encode_data(value)

    def _encode_data(self, value: Any) -> Any:
        if value is pd.NA:
            return ["missing"]
        if value is pd.NaT or isinstance(value, pd.Timestamp | np.datetime64):
            return ["time", str(value)]
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, np.ndarray) and value.dtype == object:
            return ["objects", self.encode(value.shape), self.encode(value.ravel().tolist())]
        if isinstance(value, np.ndarray):
            np.save(buffer := io.BytesIO(), value, allow_pickle=False)
            return ["array", self._store(buffer.getvalue())]
        if isinstance(value, pd.RangeIndex):
            return ["range", value.start, value.stop, value.step, self.encode(value.name)]
        if isinstance(value, pd.Index):
            levels = self._columns(value.set_names([None] * value.nlevels).to_frame(index=False))
            return ["index", levels, self.encode(list(value.names)), isinstance(value, pd.MultiIndex)]
        if isinstance(value, pd.Series):
            return ["series", self.encode(value.to_frame("values")), self.encode(value.name)]
        if isinstance(value, pd.DataFrame):
            return ["frame", self._columns(value), self.encode(value.index), self.encode(value.columns)]
        raise TypeError(f"a {type(value).__name__} cannot be stored; see Output.value")

    def _columns(self, frame: pd.DataFrame) -> list[Any]:
        frame = frame.set_axis(list(map(str, range(frame.shape[1]))), axis=1).reset_index(drop=True)
        mixed = [name for name, dtype in frame.dtypes.items() if pd.api.types.is_object_dtype(dtype)]
        table = pa.Table.from_pandas(frame.drop(columns=mixed), nthreads=1)
        with pyarrow.ipc.new_stream(buffer := io.BytesIO(), table.schema) as writer:
            # A batch of no rows still carries the categories.
            empty = [column.combine_chunks() for column in table.columns] if not len(table) else None
            writer.write(pa.record_batch(empty, schema=table.schema) if empty else table)
        objects = {name: frame[name].to_numpy() for name in mixed}
        return ["columns", self._store(buffer.getvalue()), self.encode(objects), *frame.shape]

    def _store(self, content: bytes) -> str:
        self._archive.writestr(name := str(len(self._archive.filelist)), content)
        return name


class _Decoder:
    def __init__(self, archive: zipfile.ZipFile, packages: tuple[str, ...]) -> None:
        self._archive, self._packages = archive, packages

    def decode(self, tree: Any) -> Any:
        if not isinstance(tree, list):
            return tree
        match [self.decode(part) for part in tree]:
            case ["list" | "tuple" | "set" | "frozenset" as tag, *items]:
                return {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}[tag](items)
            case ["dict", keys, values]:
                return dict(zip(keys, values, strict=True))
            case ["enum", class_name, member]:
                return self._trusted(class_name)[member]
            case ["record", class_name, parts]:
                return self._trusted(class_name)(**parts)
            case ["bytes", name]:
                return self._archive.read(name)
            case ["missing"]:
                return pd.NA
            case ["time", text]:
                return pd.Timestamp(text)
            case ["array", name]:
                return np.load(io.BytesIO(self._archive.read(name)), allow_pickle=False)
            case ["objects", shape, items]:
                return np.fromiter(items, object, len(items)).reshape(shape)
            case ["range", start, stop, step, name]:
                return pd.RangeIndex(start, stop, step, name=name)
            case ["columns", name, objects, rows, width]:
                return self._columns(name, objects, rows, width)
            case ["index", levels, names, is_multiple]:
                if is_multiple:
                    return pd.MultiIndex.from_frame(levels).set_names(names)
                return pd.Index(levels["0"], tupleize_cols=False).rename(names[0])
            case ["series", frame, name]:
                return frame["values"].rename(name)
            case ["frame", frame, index, columns]:
                return frame.set_axis(index).set_axis(columns, axis=1)
        raise ValueError("unknown kind of value")

    def _columns(self, name: str, objects: dict[str, np.ndarray], rows: int, width: int) -> pd.DataFrame:
        table = pyarrow.ipc.open_stream(self._archive.read(name)).read_all()
        table.validate(full=True)
        frame = table.to_pandas(use_threads=False) if table.num_columns else pd.DataFrame(index=range(rows))
        if objects:
            frame = pd.concat([frame, pd.DataFrame(objects, dtype=object)], axis=1)
        return frame[list(map(str, range(width)))]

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
