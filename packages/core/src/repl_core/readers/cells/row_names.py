"""Recognise the row names that R writes before each row, and the index that pandas does."""

import itertools
import re
from collections.abc import Iterable, Sequence

from repl_core.readers.cells.block import as_text
from repl_core.readers.cells.numbers import MISSING_MARKS

Rows = Sequence[Sequence[object]]
Line = tuple[int, Sequence[object]]

_QUOTED_NAME = re.compile(r'"[^"]+"[ \t,;]+[^" \t,;]')
_QUOTED_NAMES = re.compile(r'"[^"]*"([ \t,;]+"[^"]*")*')


def are_row_numbers(cells: Iterable[object], gaps: bool = False) -> bool:
    """Tell whether cells count from 1 or 0; with `gaps`, whether they did before sorting or filtering."""
    words = [as_text(cell).strip() for cell in cells]
    if not words or not all(re.fullmatch("0|[1-9][0-9]{0,9}", word) for word in words):
        return False
    numbers = list(map(int, words))
    if gaps:
        return len(set(numbers)) == len(numbers)
    return numbers[0] <= 1 and all(after == before + 1 for before, after in itertools.pairwise(numbers))


def lacks_a_name_for_them(header: Sequence[str], body: Rows, separator: str, are_quoted: bool) -> bool:
    """Tell the header of `write.table`, which is one cell short, from rows that have a cell too many."""
    if not body or any(len(row) != len(header) + 1 for row in body) or not all(header):
        return False
    names = [row[0] for row in body]
    if len(set(names)) < len(names) or not any(row[-1] for row in body):
        return False
    # The extra cell may be a number's second half, as in 4,100, and the first column a true identifier.
    columns = list(zip(*body, strict=True))[1:]
    whole = [all(re.fullmatch(r"-?[0-9.]+", str(cell)) for cell in column) for column in columns]
    may_be_split = separator == "," and any(map(all, itertools.pairwise(whole)))
    if are_quoted:
        return not may_be_split or are_row_numbers(names, gaps=True)
    return not may_be_split and are_row_numbers(names, gaps=separator not in (",", " "))


def without_row_names(found: list[Line], written: Sequence[str]) -> list[Line] | None:
    """Take the row names, and their header, from lines of numbers. Return None if there are none.

    They show by a header that leaves their place empty, or by quotes that the numbers do not have.
    `written` has the lines of a text file as they stand.
    """
    if not found:
        return None
    is_quoted = bool(written) and _QUOTED_NAMES.fullmatch(written[found[0][0] - 1].strip()) is not None
    is_quoted = is_quoted and len(found) > 1 and _QUOTED_NAME.match(written[found[1][0] - 1]) is not None
    is_headed = is_quoted or (len(found) > 1 and _heads_the_rest(found[0][1], found[1][1]))
    rows = found[is_headed:]
    are_quoted = bool(written) and all(_QUOTED_NAME.match(written[line - 1]) for line, _ in rows)
    if not (is_headed or are_quoted) or len({len(cells) for _, cells in rows}) > 1:
        return None
    if not any(cell != "" for _, cells in rows for cell in cells[1:]):
        return None
    names = [as_text(cells[0]) for _, cells in rows]
    are_words = all(re.match(r"[^\W\d]", name) for name in names) and len(set(names)) == len(names)
    # A title of as many words is no such header, so loose row numbers need one that only R writes.
    gaps = are_quoted or all(re.fullmatch(r"|x|[VX]\d+", as_text(cell)) for cell in found[0][1])
    return [(line, cells[1:]) for line, cells in rows] if are_words or are_row_numbers(names, gaps) else None


def _heads_the_rest(header: Sequence[object], row: Sequence[object]) -> bool:
    """Tell whether a line names every cell of a row but the first: in words, or by counting them."""
    has_corner = len(header) == len(row) and header[0] == ""
    names = [as_text(cell) for cell in header[has_corner:]]
    if not names or len(names) != len(row) - 1:
        return False
    is_counted = has_corner and are_row_numbers(names)
    return is_counted or all(re.match(r"[^\W\d]", name) and name not in MISSING_MARKS for name in names)
