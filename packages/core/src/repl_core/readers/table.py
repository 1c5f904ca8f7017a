"""`read_table` and its relatives: one way in for every format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from repl_core.errors import InputError
from repl_core.readers.cells.block import Block, as_text, block_of_frame, cells_of_values
from repl_core.readers.cells.convert import Converter
from repl_core.readers.cells.header import is_unnamed
from repl_core.readers.cells.schema import Column, Request
from repl_core.readers.datafile import DataFile, Source, as_data_file
from repl_core.readers.formats import delimited, dictionary, stata, workbook
from repl_core.readers.formats.kinds import kind_of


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
    path : `.dta`, `.sav`, `.sas7bdat`, `.xpt`, `.xls`, `.xlsx`, `.parquet`, `.dct` or delimited text;
        plain, gzipped or zipped.
    columns : names, or `Column` rules that the cells must meet. They come back in this order and
        spelling. Default: every column.
    others : keep the columns that are not listed too, after the listed ones.
    repeats : let their names repeat; later copies become `name (2)`, `name (3)`.
    sheet : a workbook's sheet. Default: the first.
    data : the fixed-width file that a `.dct` dictionary describes. Default: the one it names, beside it.
    """
    chunks = list(read_chunks(path, columns, others=others, repeats=repeats, sheet=sheet, data=data))
    # A column of a long text file may look like numbers in one chunk and like text in another.
    mixed = [name for name in chunks[0] if len({chunk[name].dtype.kind in "if" for chunk in chunks}) > 1]
    frame = pd.concat(chunks) if len(chunks) > 1 else chunks[0]
    if mixed:
        frame[mixed] = read_table(path, [Column(name, "text", missing=True) for name in mixed], data=data)
    return without_spacers(frame)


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
    match kind := kind_of(file):
        case "text":
            blocks = delimited.blocks_of(file, request)
        case "stata":
            blocks = stata.blocks_of(file, request)
        case "workbook":
            blocks = workbook.blocks_of(file, request, sheet)
        case "dictionary":
            records = as_data_file(data) if data else dictionary.data_beside(file)
            blocks, file = dictionary.blocks_of(file, request, records, whole_records), records
        case _:
            from repl_core.readers.formats import statistical

            blocks = statistical.blocks_of(file, request, kind)
    converter, rows = Converter(str(file)), 0
    names = _value_labels(file, request) if kind in ("stata", "spss") else {}
    for block in blocks:
        rows += block.rows
        chunk = converter.convert(block)
        yield chunk.replace(names) if names else chunk
    if not rows and any(not column.missing for column in request.columns):
        raise InputError(f"{file}: has a header but no rows.")


def _value_labels(file: DataFile, request: Request) -> dict[str, dict[str, str]]:
    """For each `labelled` column, its labels by the text of their codes."""
    if not (labelled := [column for column in request.columns if column.labelled]):
        return {}
    labels = read_labels(file)
    header = list(labels.columns)
    return {
        column.name: {as_text(code): label for code, label in labels.values[header[at]].items()}
        for column, at in Request.of(labelled).locate(header, str(file)).items()
        if header[at] in labels.values
    }


def read_header(path: Source, *, sheet: str | None = None) -> list[str]:
    """Return a table's column names."""
    file: DataFile = as_data_file(path)
    match kind_of(file):
        case "text":
            return delimited.header_of(file)
        case "stata":
            return stata.header_of(file)
        case "workbook":
            return workbook.header_of(file, sheet)
    return list(read_labels(file).columns)


def read_labels(path: Source) -> Labels:
    """Return the labels of a file's columns and codes. Text files and workbooks have none."""
    file = as_data_file(path)
    match kind := kind_of(file):
        case "text" | "workbook":
            return Labels({}, {})
        case "stata":
            return Labels(*stata.labels_of(file))
        case "dictionary":
            return Labels({field.name: field.label for field in dictionary.read_dictionary(file).fields}, {})
    from repl_core.readers.formats import statistical

    return Labels(*statistical.labels_of(file, kind))


def check_frame(frame: pd.DataFrame, columns: Sequence[str | Column], where: str) -> pd.DataFrame:
    """Hold a DataFrame to the rules that its file would meet. Return the listed columns, typed."""
    positions = Request.of(columns).locate([str(name) for name in frame.columns], where)
    if frame.empty:
        raise InputError(f"{where}: has no rows.")
    names: dict[Column, object] = {column: frame.columns[at] for column, at in positions.items()}
    return Converter(where).convert(block_of_frame(frame, names)).set_axis(frame.index).copy()


def parse_cells(cells: Sequence[object], column: Column, where: str) -> np.ndarray:
    """Type and check cells that were cut from a file by other means, such as dates in a header."""
    block = Block({column: cells_of_values(cells)}, len(cells))
    return Converter(where).convert(block)[column.name].to_numpy()
