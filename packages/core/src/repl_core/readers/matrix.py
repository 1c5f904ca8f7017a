"""Tables of numbers without a header."""

import csv
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.errors import InputError, warn
from repl_core.readers.cells.block import Cells, as_text, cells_of_values
from repl_core.readers.cells.numbers import MISSING_MARKS, BadCell, read_numbers
from repl_core.readers.datafile import DataFile, Source, as_data_file
from repl_core.readers.formats.kinds import kind_of
from repl_core.readers.formats.workbook import rows_of
from repl_core.readers.table import read_table
from repl_core.readers.text import read_text

Row = tuple[int, Sequence[object]]


def read_matrix(path: Source, rows: int | None = None, columns: int | None = None) -> np.ndarray:
    """Read numbers separated by blanks, tabs, commas or semicolons, or saved as a workbook or `.dta`.

    A lone `.` or an empty cell is NaN. A title or header above the numbers is left out with a warning.
    `rows` and `columns`, where given, are the shape that the file must have.
    """
    file = as_data_file(path)
    found = _without_title(_rows_of(file, columns), file)
    width = columns or len(found[0][1])
    for line, cells in found:
        if len(cells) != width:
            raise InputError(f"{file}, line {line}: has {len(cells)} numbers; expected {width}.")
    if rows is not None and len(found) != rows:
        raise InputError(f"{file}: has {len(found)} rows of {width} numbers; expected {rows} rows.")
    try:
        return _numbers(cells_of_values([cell for _, cells in found for cell in cells])).reshape(-1, width)
    except BadCell as error:
        row, column = divmod(error.position, width)
        raise InputError(f"{file}, line {found[row][0]}, column {column + 1}: {error.cause}") from None


def _rows_of(file: DataFile, columns: int | None) -> list[Row]:
    match kind_of(file):
        case "text":
            grid: Sequence[Sequence[object]] = split_lines(read_text(file).split("\n"), columns)
        case "workbook":
            grid = rows_of(file)
        case _:
            grid = read_table(file).astype(object).fillna(".").to_numpy().tolist()
    found = [(line, cells) for line, cells in enumerate(grid, 1) if any(cell != "" for cell in cells)]
    if not any("" in cells for _, cells in found):
        return found
    used = sorted({at for _, cells in found for at, cell in enumerate(cells) if cell != ""})
    return [(line, [cells[at] for at in used if at < len(cells)]) for line, cells in found]


def split_lines(lines: list[str], columns: int | None) -> list[list[str]]:
    """Split by the separator that the last line with a number in it shows."""
    last = next((line.strip(" ") for line in reversed(lines) if re.search(r"[0-9.]", line)), "")
    if ";" in last:
        separator = ";"
    elif "\t" in last and " " not in last:
        separator = "\t"
    elif re.search(r'(^|\s),\s*\S*,|,\s|,$|","', last) or ("," in last and " " not in last and columns != 1):
        separator = ","
    elif columns == 1:
        return [[line.strip().strip('"')] for line in lines]
    else:
        return [line.replace('"', "").split() for line in lines]
    try:
        return [
            [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])] for line in lines
        ]
    except csv.Error:  # an enormous cell, which the caller will find not to be a number
        return [[line] for line in lines]


def _without_title(found: list[Row], file: DataFile) -> list[Row]:
    for at, (line, cells) in enumerate(found):
        words = [as_text(cell) for cell in cells if as_text(cell) not in MISSING_MARKS]
        if not words or not re.match(r"(?!inf)([^\W\d]|#)", words[0], re.I) or _mostly_numbers(words[1:]):
            if at:
                warn(f"{file.name}: the text above line {line} was left out.")
            return found[at:]
    raise InputError(f"{file}: holds no rows of numbers.")


def _mostly_numbers(words: list[str]) -> bool:
    """Tell a row with a mistyped first number from a title with a year in it."""
    return len(words) > 1 and all(re.match(r"[-+.,0-9]", word) for word in words)


def _numbers(cells: Cells) -> np.ndarray:
    numbers = cells.numbers
    if cells.text is not None:
        is_missing = pc.is_in(pc.utf8_trim_whitespace(cells.text), pa.array(MISSING_MARKS))
        text = pc.if_else(is_missing, None, pc.utf8_trim_whitespace(cells.text))
        if numbers is None:
            numbers = np.full(len(text), np.nan)
        typed = read_numbers(
            pc.if_else(pa.array(np.isnan(numbers)), text, None),
            lambda cell: "." if "." in cell else None,
            True,
        )
        numbers = np.where(np.isnan(numbers), typed, numbers)
    assert numbers is not None
    if np.isinf(numbers).any():
        raise BadCell(int(np.argmax(np.isinf(numbers))), "the value is infinite; a finite number is needed.")
    return numbers
