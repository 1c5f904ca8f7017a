"""Data that a run writes for other uses, under `OUT/data`."""

import datetime
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Literal

import pandas as pd

from repl_core.reports import names
from repl_core.reports.spreadsheet import as_spreadsheet_text, flat, frame_as_csv, marked

# Files carry one fixed date, so that the same data always have the same checksum.
_STAMP = datetime.datetime(2000, 1, 1)


@dataclass(frozen=True)
class Dataset:
    """A table of data with labelled columns, written as `data/NAME.<format>`."""

    name: str
    about: str
    frame: pd.DataFrame
    labels: Mapping[str, str] = field(default_factory=dict)
    formats: tuple[Literal["csv", "dta", "xlsx"], ...] = ("csv",)
    value_labels: Mapping[str, Mapping[int, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names.check_file_name(self.name)

    def render(self, simulated: bool = False) -> dict[str, bytes]:
        frame, title = flat(self.frame), (f"({names.SIMULATED}) " if simulated else "") + self.about
        files = {}
        for suffix in self.formats:
            stream = io.BytesIO()
            if suffix == "csv":
                stream.write(marked(frame_as_csv(frame, simulated)))
            elif suffix == "dta":
                write_stata(frame, stream, self.labels, self.value_labels, title)
            else:
                _write_workbook(frame, stream, self.labels, title)
            files[f"data/{self.name}.{suffix}"] = stream.getvalue()
        return files


@dataclass(frozen=True)
class StreamedDataset:
    """A table too large for memory, written chunk by chunk as `data/NAME.csv`.

    `chunks` yields at least one DataFrame, all with the same columns. Their index is not written.
    """

    name: str
    about: str
    chunks: Iterable[pd.DataFrame]

    def __post_init__(self) -> None:
        names.check_file_name(self.name)

    @property
    def path(self) -> str:
        return f"data/{self.name}.csv"

    def write(self, stream: IO[bytes], simulated: bool = False) -> None:
        import pyarrow.csv

        header: list[str] = []
        for chunk in self.chunks:
            chunk = chunk.assign(data_source=names.SIMULATED) if simulated else chunk
            if not header:
                header = list(chunk)
                stream.write(marked(frame_as_csv(chunk[:0].reset_index(drop=True))))
            if list(chunk) != header:
                raise ValueError(f"the chunks of {self.name} differ in their columns")
            safe = {
                name: cells.map({cell: as_spreadsheet_text(cell) for cell in cells.dropna().unique()})
                for name, cells in chunk.items()
                if cells.dtype.kind == "O"
            }
            table = pyarrow.Table.from_pandas(chunk.assign(**safe), preserve_index=False, nthreads=1)
            pyarrow.csv.write_csv(table, stream, pyarrow.csv.WriteOptions(include_header=False))


@dataclass(frozen=True)
class TextFile:
    """Text in a layout of the paper's own, written as `FOLDER/PATH`.

    With `keep`, a later run in the same folder moves it to `kept/` and does not delete it. That suits
    estimates, which took long to make.
    """

    path: str
    about: str
    text: str
    folder: str = "data"
    keep: bool = False

    def __post_init__(self) -> None:
        names.check_file_name(f"{self.folder}/{self.path}")

    def render(self, simulated: bool = False) -> dict[str, bytes]:
        return {f"{self.folder}/{self.path}": self.text.encode()}


def write_stata(
    frame: pd.DataFrame,
    target: Path | IO[bytes],
    labels: Mapping[str, str] | None = None,
    value_labels: Mapping[str, Mapping[int, str]] | None = None,
    title: str = "",
) -> None:
    """Write a Stata 14 file whose bytes depend only on its content. Names are made valid for Stata."""
    valid: dict[str, str] = {}
    for name in frame.columns:
        plain = re.sub(r"^(?=\d)", "_", re.sub(r"\W+", "_", str(name)))[:32]
        valid[name] = plain if plain not in valid.values() else f"{plain[:26]}_{len(valid)}"
    renamed = {name: str(name) for name in valid if valid[name] != name}
    frame = frame.rename(columns=valid)
    text = [name for name, dtype in frame.dtypes.items() if dtype.kind == "O" and dtype != "category"]
    frame = frame.assign(**{name: frame[name].astype("str").fillna("").astype(object) for name in text})
    frame.to_stata(
        target,
        write_index=False,
        version=118,
        time_stamp=_STAMP,
        data_label=title[:80],
        convert_dates={name: "td" for name, dtype in frame.dtypes.items() if dtype.kind == "M"},
        variable_labels={
            valid[name]: label[:80] for name, label in {**renamed, **(labels or {})}.items() if name in valid
        },
        value_labels={
            valid[name]: dict(codes) for name, codes in (value_labels or {}).items() if name in valid
        },
    )


def _write_workbook(frame: pd.DataFrame, stream: IO[bytes], labels: Mapping[str, str], title: str) -> None:
    import xlsxwriter

    options = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd",
    }
    with xlsxwriter.Workbook(stream, options) as book:
        book.set_properties({"title": title[:250], "created": _STAMP})
        bold = book.add_format({"bold": True, "bottom": 1})
        data, about = book.add_worksheet("data"), book.add_worksheet("about")
        for sheet in (data, about):  # otherwise text between "{=" and "}" becomes an array formula
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        data.write_row(0, 0, frame.columns, bold)
        data.freeze_panes(1, 0)
        about.write(0, 0, title)
        about.write_row(2, 0, ["Column", "Meaning"], bold)
        about.set_column(0, 1, 45)
        for at, (name, column) in enumerate(frame.items()):
            rows = column.notna().to_numpy().nonzero()[0]
            values = column.iloc[rows].tolist()
            write = data.write_number if column.dtype.kind in "iuf" else data.write
            for row, value in zip((rows + 1).tolist(), values, strict=True):
                write(row, at, value)
            longest = max((len(cell) for cell in values if isinstance(cell, str)), default=10)
            data.set_column(at, at, min(max(len(str(name)), longest) + 2, 60))
            about.write_row(3 + at, 0, [name, labels.get(str(name), "")])
