"""Split the authors' text files into cells, as they come or as a spreadsheet has saved them again."""

import csv
import hashlib
import re
from collections.abc import Sequence

import numpy as np

from repl_added_worker.inputs import GIT_BLOBS
from repl_core import Column, DataFile, InputError, parse_cells
from repl_core.errors import warn
from repl_core.readers.matrix import read_rows

# A line's number and its cells, none of which is empty.
Line = tuple[int, list[object]]
_NUMERIC = re.compile(r"[-+−]?[.,]?[0-9]")


def read_lines(file: DataFile) -> list[Line]:
    """Return the lines from the first that starts with a number."""
    rows = read_rows(file, lambda text: split_text(text, str(file)))
    lines = [(number, [cell for cell in row if cell != ""]) for number, row in rows]
    for at, (number, cells) in enumerate(lines):
        # A line of numbers whose first is mistyped is no title.
        if is_numeric(cells[0]) or (len(cells) > 3 and all(map(is_numeric, cells[1:]))):
            if at:
                warn(f"{file.name}: the text above line {number} was left out.")
            return lines[at:]
    raise InputError(f"{file}: holds no numbers.")


def is_numeric(cell: object) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.match(cell))


def split_text(text: str, where: str) -> Sequence[Sequence[object]]:
    """Split by the separator that the first line of numbers shows: a semicolon, a tab, a comma or blanks."""
    lines = text.split("\n")
    first = next((line.strip(" ") for line in lines if is_numeric(line.lstrip(' \t;,"'))), "")
    # A lone comma between digits is a decimal mark if blanks separate the cells, or if it stands alone.
    is_list = re.search(r'^,|,\s|,$|,"|",', first) or (
        " " not in first and (first.count(",") > 1 or re.fullmatch(r"[1-9][0-9]+,[0-9]+", first))
    )
    if not (separator := ";" if ";" in first else "\t" if "\t" in first else "," if is_list else None):
        return [line.replace('"', "").split() for line in lines]
    try:
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
    except csv.Error as error:
        raise InputError(f"{where}: cannot be split into cells ({error}).") from None
    return [[word for cell in row for word in cell.split(" ")] for row in rows]


def numbers_of(cells: Sequence[object], what: str, where: str) -> np.ndarray:
    """Read finite numbers, with either decimal mark."""
    return parse_cells(cells, Column(what), where)


def is_the_authors(name: str, *contents: bytes) -> bool:
    """Tell whether one of these is the file of that name in the authors' repository, by git's checksum."""
    return any(
        hashlib.sha1(b"blob %d\0%b" % (len(each), each)).hexdigest() == GIT_BLOBS[name] for each in contents
    )
