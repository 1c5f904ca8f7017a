"""`read_table` and its relatives: one way in for every format."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from repl_core.errors import DataWarning, InputError
from repl_core.readers.cells.block import Block, block_of_frame, cells_of_values
from repl_core.readers.cells.codes import distinct_labels
from repl_core.readers.cells.convert import Converter
from repl_core.readers.cells.header import is_unnamed
from repl_core.readers.cells.margins import warn_of_a_closing_total
from repl_core.readers.cells.schema import Column, Request
from repl_core.readers.companions import data_beside, description_in
from repl_core.readers.datafile import DataFile, Source, as_data_file
from repl_core.readers.formats import delimited, fixed_width, stata, workbook
from repl_core.readers.formats.kinds import codebook_beside, kind_of

_ROW_NAMES = "Unnamed: 0"  # as R and pandas write them


@dataclass(frozen=True)
class Labels:
    """What a file says about its columns, and about the codes in them."""

    columns: dict[str, str]
    values: dict[str, dict[Any, str]]


def read_table(
    path: Source,
    columns: Sequence[str | Column] | None = None,
    *,
    others: bool = False,
    repeats: bool = False,
    sheet: str | None = None,
    data: Source | None = None,
) -> pd.DataFrame:
    """Read a table of any known format: codes rather than labels, wide numbers, and NaN where missing.

    Parameters
    ----------
    path : `.dta`, `.sav`, `.sas7bdat`, `.xpt`, `.xls`, `.xlsx`, `.parquet`, `.dct`, an IPUMS `.dat`
        with its `.xml` codebook beside it, or delimited text; plain, gzipped or zipped.
    columns : names, or `Column` rules that the cells must meet. They come back in this order and
        spelling. Default: every column.
    others : keep the columns that are not listed too, after the listed ones.
    repeats : let their names repeat; later copies become `name (2)`, `name (3)`.
    sheet : a workbook's sheet. Default: the first visible one that has the columns.
    data : the fixed-width file that a `.dct` or `.xml` describes. Default: the one it names, beside it.
    """
    chunks = list(read_chunks(path, columns, others=others, repeats=repeats, sheet=sheet, data=data))
    # A column of a long text file may look like numbers in one chunk and like text in another.
    mixed = [name for name in chunks[0] if len({chunk[name].dtype.kind in "if" for chunk in chunks}) > 1]
    frame = pd.concat(chunks) if len(chunks) > 1 else chunks[0]
    if mixed:
        frame[mixed] = read_table(path, [Column(name, "text", missing=True) for name in mixed], data=data)
    warn_of_a_closing_total(frame, Request.of(columns).columns, as_data_file(path).name)
    is_listed = any(column.name == _ROW_NAMES for column in Request.of(columns).columns)
    if _ROW_NAMES in frame and frame.shape[1] > 1 and not is_listed and _counts_rows(frame[_ROW_NAMES]):
        frame = frame.drop(columns=_ROW_NAMES)
    return without_spacers(frame)


def _counts_rows(cells: pd.Series) -> bool:
    return bool(cells.dtype.kind == "i" and cells.min() in (0, 1) and (np.diff(cells) == 1).all())


def without_spacers(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns that have neither a name nor a value."""
    spacers = [name for name in frame if is_unnamed(name) and frame[name].isna().all()]
    return frame.drop(columns=spacers) if spacers else frame


def read_chunks(
    path: Source,
    columns: Sequence[str | Column] | None = None,
    *,
    others: bool = False,
    repeats: bool = False,
    sheet: str | None = None,
    data: Source | None = None,
    whole_records: bool = False,
) -> Iterator[pd.DataFrame]:
    """Stream a table as `read_table` reads it, in chunks of bounded size that are indexed by row.

    With `whole_records`, a dictionary must describe its data's records to their very end.
    """
    file, request = as_data_file(path), Request.of(columns, others, repeats)
    kind = kind_of(file)
    labels = _value_labels(file, request, data) if kind in ("stata", "spss", "ipums", "dictionary") else {}
    match kind:
        case "text":
            blocks = delimited.blocks_of(file, request)
        case "stata":
            blocks = stata.blocks_of(file, request)
        case "workbook":
            blocks = workbook.blocks_of(file, request, sheet)
        case "dictionary" | "ipums":
            file, blocks = _fixed_width_blocks(file, request, data, whole_records)
        case _:
            from repl_core.readers.formats import statistical

            blocks = statistical.blocks_of(file, request, kind)
    rows = 0
    for chunk in Converter(str(file), labels).frames(blocks):
        rows += len(chunk)
        yield chunk
    if not rows and any(not column.missing for column in request.columns):
        raise InputError(f"{file}: has a header but no rows.")


def _fixed_width_blocks(
    file: DataFile, request: Request, data: Source | None, whole_records: bool
) -> tuple[DataFile, Iterator[Block]]:
    """Return the data file and its blocks, given it or its description."""
    described = codebook_beside(file) or file
    dictionary = description_in(described)
    records = file if described != file else as_data_file(data) if data else data_beside(file, dictionary)
    is_ipums = described.suffix == ".xml"
    if is_ipums and records.suffix in (".csv", ".dta", ".sav", ".sas7bdat"):
        raise InputError(f"{file}: describes {records.name}, which needs no codebook. Read that file itself.")
    where = f"{records} does not fit its {'codebook' if is_ipums else 'dictionary'} {described.name}"
    positions = request.locate([field.name for field in dictionary.fields], str(file))
    return records, fixed_width.blocks_of(dictionary, positions, records, where, whole_records or is_ipums)


def _value_labels(file: DataFile, request: Request, data: Source | None) -> dict[str, dict[str, str]]:
    """For each `labelled` column, a name for each of the codes that it holds."""
    if not (labelled := [column for column in request.columns if column.labelled and column.kind == "text"]):
        return {}
    labels, names = read_labels(file), {}
    header = list(labels.columns)
    for column, at in Request.of(labelled).locate(header, str(file)).items():
        if values := labels.values.get(header[at]):
            chunks = read_chunks(file, [Column(header[at], "text", missing=True)], data=data)
            codes = {code for chunk in chunks for code in chunk[header[at]].dropna().unique()}
            names[column.name] = distinct_labels(values, sorted(codes), f"{file}, column {column.name}")
    return names


def read_header(
    path: Source, *, sheet: str | None = None, columns: Sequence[str | Column] | None = None
) -> list[str]:
    """Return a table's column names. `columns` are some of them, by which to find the sheet and the row."""
    file, request = as_data_file(path), Request.of(columns)
    match kind_of(file):
        case "text":
            return delimited.header_of(file, request)
        case "stata":
            return stata.header_of(file)
        case "workbook":
            return workbook.header_of(file, request, sheet)
    return list(read_labels(file).columns)


def has_columns(path: Source, columns: Sequence[str | Column]) -> bool:
    """Tell from its header whether a file has a table with these columns. An unreadable file has not."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        try:
            return Request.of(columns).is_met_by(read_header(path, columns=columns))
        except InputError:
            return False


def read_labels(path: Source) -> Labels:
    """Return the labels of a file's columns and codes. Text files and workbooks have none."""
    file = as_data_file(path)
    match kind := kind_of(file):
        case "text" | "workbook":
            return Labels({}, {})
        case "stata":
            return Labels(*stata.labels_of(file))
        case "dictionary" | "ipums":
            fields = description_in(codebook_beside(file) or file).fields
            return Labels({f.name: f.label for f in fields}, {f.name: f.values for f in fields if f.values})
    from repl_core.readers.formats import statistical

    return Labels(*statistical.labels_of(file, kind))


def check_frame(frame: pd.DataFrame, columns: Sequence[str | Column], where: str) -> pd.DataFrame:
    """Hold a DataFrame to the rules that its file would meet. Return the listed columns, typed."""
    positions = Request.of(columns).locate([str(name) for name in frame.columns], where)
    if frame.empty:
        raise InputError(f"{where}: has no rows.")
    names: dict[Column, object] = {column: frame.columns[at] for column, at in positions.items()}
    checked = Converter(where).convert(block_of_frame(frame, names))
    return checked.set_axis(frame.index if len(checked) == len(frame) else frame.index[checked.index]).copy()


def parse_cells(cells: Sequence[object], column: Column, where: str) -> np.ndarray:
    """Type and check cells that were cut from a file by other means, such as dates in a header."""
    block = Block({column: cells_of_values(cells)}, len(cells))
    return Converter(where).convert(block)[column.name].to_numpy()
