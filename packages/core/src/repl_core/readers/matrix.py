"""Tables of numbers without a header."""

import csv
import re
from collections.abc import Callable, Sequence

import numpy as np

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.block import Cells, as_text, cells_of_values
from repl_core.readers.cells.notes import Footer
from repl_core.readers.cells.numbers import MISSING_MARKS, BadCell, NotANumber, read_numbers, truth_as_digits
from repl_core.readers.cells.row_names import without_row_names
from repl_core.readers.datafile import DataFile, Source, as_data_file
from repl_core.readers.formats.kinds import kind_of
from repl_core.readers.formats.workbook import rows_of
from repl_core.readers.table import read_table
from repl_core.readers.text import read_text

Grid = Sequence[Sequence[object]]
Row = tuple[int, Sequence[object]]


def read_matrix(path: Source, rows: int | None = None, columns: int | None = None) -> np.ndarray:
    """Read numbers separated by blanks, tabs, commas or semicolons, or saved as a workbook or `.dta`.

    A lone `.` or an empty cell is NaN. A title or header above the numbers is left out with a warning.
    `rows` and `columns`, where given, are the shape that the file must have.
    """
    file = as_data_file(path)
    has_semicolons = False

    def split(text: str) -> Grid:
        nonlocal has_semicolons
        has_semicolons = ";" in text.rstrip().rpartition("\n")[2]
        return split_lines(text.split("\n"), columns)

    found = _without_title(_without_empty_columns(read_rows(file, split)), file)
    body, end = found[: -limits.LINES_OF_NOTES], found[-limits.LINES_OF_NOTES :]
    found = [*body, *Footer(len(found[0][1])).rows_above(end, file.name)] or found
    width = columns or len(found[0][1])
    for line, cells in found:
        if len(cells) != width:
            raise InputError(f"{file}, line {line}: has {len(cells)} numbers; expected {width}.")
    if rows is not None and len(found) != rows:
        raise InputError(f"{file}: has {len(found)} rows of {width} numbers; expected {rows} rows.")
    try:
        every = cells_of_values([cell for _, cells in found for cell in cells])
        return _numbers(every, has_semicolons).reshape(-1, width)
    except BadCell as error:
        row, column = divmod(error.position, width)
        raise InputError(f"{file}, line {found[row][0]}, column {column + 1}: {error.cause}") from None


def read_rows(file: DataFile, split: Callable[[str], Grid] | None = None) -> list[Row]:
    """Return the numbered lines of a file without a header, less empty ones and R's row names.

    `split` cuts a text into lines of cells.
    """
    lines: list[str] = []
    match kind_of(file):
        case "text":
            lines = (text := read_text(file)).split("\n")
            grid = split(text) if split else split_lines(lines, None)
        case "workbook":
            grid = rows_of(file)
        case _:
            grid = read_table(file).astype(object).fillna(".").to_numpy().tolist()
    found = [(line, cells) for line, cells in enumerate(grid, 1) if any(cell != "" for cell in cells)]
    named = without_row_names(found, lines)
    if named is not None:
        warn(f"{file.name}: its row names, and any header above them, were left out.")
    return named or found


def _without_empty_columns(found: list[Row]) -> list[Row]:
    if not any("" in cells for _, cells in found):
        return found
    used = sorted({at for _, cells in found for at, cell in enumerate(cells) if cell != ""})
    return [(line, [cells[at] for at in used if at < len(cells)]) for line, cells in found]


def split_lines(lines: list[str], columns: int | None) -> list[list[str]]:
    """Split by the separator that the last line with a number in it shows."""
    numbered = (line.strip(" ") for line in reversed(lines) if re.search("[0-9.]", line))
    last = next((line for line in numbered if not re.match(r'"?[^\W\d]+:', line)), "")  # not `Source: 2011`
    last = re.sub(r'^"[^\W\d][^"]*"', '"name"', last)
    if ";" in last:
        separator = ";"
    elif "\t" in last and " " not in last:
        separator = "\t"
    elif re.search(r'(^|\s),\s*\S*,|,\s|,$|","|^"[^"]*",', last) or (
        "," in last and " " not in last and columns != 1
    ):
        separator = ","
    elif columns == 1 and not re.match(rf'("[^"]*"|{sum(map(bool, lines)) - 1}) ', last):  # or a row name
        return [[line.strip().strip('"')] for line in lines]
    else:
        return [_words(line) for line in lines]
    try:
        return [
            [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])] for line in lines
        ]
    except csv.Error:  # an enormous cell, which the caller will find not to be a number
        return [[line] for line in lines]


def _words(line: str) -> list[str]:
    """Split at blanks, but not inside a quoted name."""
    if '"' not in line:
        return line.split()
    words = re.findall(r'"[^\W\d][^"]*"|\S+', line)
    return [word for found in words if (word := found.replace('"', ""))]


def _without_title(found: list[Row], file: DataFile) -> list[Row]:
    for at, (line, cells) in enumerate(found):
        words = [as_text(cell) for cell in cells if as_text(cell) not in MISSING_MARKS]
        if (
            not words
            or not re.match(r"(?!inf|true$|false$)([^\W\d]|#(?!REF|DIV|VALUE|NUM|NAME))", words[0], re.I)
            or _mostly_numbers(words[1:])
        ):
            if at:
                warn(f"{file.name}: the text above line {line} was left out.")
            return found[at:]
    raise InputError(f"{file}: holds no rows of numbers.")


def _mostly_numbers(words: list[str]) -> bool:
    """Tell a row with a mistyped first number from a title with a year in it."""
    return len(words) > 1 and all(re.match(r"[-+.,0-9]", word) for word in words)


def _numbers(cells: Cells, has_semicolons: bool) -> np.ndarray:
    def mark(cell: str) -> str | None:
        return "." if "." in cell and not has_semicolons else None

    numbers = cells.numbers
    if cells.text is not None:
        text = cells.typed_in(MISSING_MARKS)
        try:
            typed = read_numbers(text, mark, not has_semicolons)
        except NotANumber:
            typed = read_numbers(truth_as_digits(text), mark, not has_semicolons)
        numbers = typed if numbers is None else np.where(np.isnan(numbers), typed, numbers)
    assert numbers is not None
    if np.isinf(numbers).any():
        raise BadCell(int(np.argmax(np.isinf(numbers))), "the value is infinite; a finite number is needed.")
    return numbers
