"""Find the separator and the header of delimited text from its first lines."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from repl_core.readers.cells.header import column_names, find_header, named_width, names_matched
from repl_core.readers.cells.notes import may_be_a_note
from repl_core.readers.cells.numbers import MISSING_MARKS, marks_shown_by
from repl_core.readers.cells.row_names import lacks_a_name_for_them
from repl_core.readers.cells.schema import Request
from repl_core.readers.datafile import DataFile
from repl_core.readers.text import pieces_of

# In order of preference: a comma may be a decimal mark, so any other separator that fits as well wins.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 200

Record = tuple[int, list[str]]  # the line on which a row ends, and its cells


@dataclass(frozen=True)
class TextLayout:
    """What the start of a delimited file shows. `sample` has the first cells of each column."""

    separator: str
    header: list[str]
    header_line: int
    sample: list[tuple[str, ...]]
    has_row_names: bool

    @property
    def named_width(self) -> int:
        return named_width(self.header)

    def marks(self) -> list[set[str]]:
        """The decimal marks that the first cells of each column prove."""
        return [*map(marks_shown_by, self.sample), *[set()] * (len(self.header) - len(self.sample))]


def layout_of(file: DataFile, request: Request) -> TextLayout:
    lines = list[str]()
    for piece in pieces_of(file, quiet=True):
        lines += itertools.islice(lines_of([piece]), _SAMPLE_ROWS)
        if len(lines) > 10:
            break
    lines = lines[:_SAMPLE_ROWS]
    if stated := re.match(r'"?sep=(.)"?[\t;,]*$', lines[0] if lines else ""):  # Excel's own hint
        lines[0] = "\n"
    separator = stated[1] if stated else detect_separator(lines, request)
    records = _sample_records(lines, separator)
    at = next((at for at, (_, row) in enumerate(records) if any(row)), 0)
    if not (has_row_names := _has_row_names(records[at:], lines, separator)):
        at = find_header([row for _, row in records], request, str(file))
        has_row_names = _has_row_names(records[at:], lines, separator)
    header = column_names([""] * has_row_names + records[at][1])
    body = [row for _, row in records[at + 1 :] if len(row) >= len(header) - 1 and not may_be_a_note(row)]
    sample = list(zip(*body[: max(20_000 // len(header), 2)], strict=False))
    return TextLayout(separator, header, records[at][0], sample, has_row_names)


def lines_of(pieces: Iterable[bytes]) -> Iterator[str]:
    for piece in pieces:
        if b"\r" in piece:
            piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield from map(bytes.decode, piece.splitlines(keepends=True))


def rows_reader(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (re.sub(" +$", "", line) if line.endswith((" ", " \n")) else line for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def detect_separator(lines: Sequence[str], request: Request) -> str:
    """Choose the separator under which the header names most wanted columns and most rows are alike."""
    scores = {}
    for separator in _SEPARATORS:
        if any(separator in line for line in lines):
            rows = _filled_rows(lines, separator)
            widths = Counter(len(row) for row in rows if len(row) > 1)
            if widths and not (separator == "," and _is_one_column_with_decimal_commas(rows)):
                scores[separator] = (max(names_matched(rows, request), default=0), max(widths.values()))
    if _is_separated_by_blanks(lines, request, max(scores.values(), default=None)):
        return " "
    if scores:
        return max(scores, key=scores.__getitem__)
    return ";" if any(re.fullmatch(r"\s*-?\d+,\d+\s*", line) for line in lines) else ","


def _is_separated_by_blanks(lines: Sequence[str], request: Request, best: tuple[int, int] | None) -> bool:
    """Blanks are inside values too, so they separate only on good evidence, as R's `write.table` gives."""
    first = next((line.strip() for line in lines if line.strip()), "")
    if re.fullmatch(r'"[^"]*"( +"[^"]*")+', first):
        return True
    if re.fullmatch(r'"[^"]*"', first) and all(
        re.match(r'"[^"]+" \S|$', line) for line in lines[1:] or ["?"]
    ):
        return True
    if best and (best[0] or not request.columns):
        return False
    rows = _filled_rows(lines, " ")
    if request.columns:
        as_one_column = max(names_matched(_filled_rows(lines, "\t"), request), default=0)
        return max(names_matched(rows, request), default=0) > max(as_one_column, len(request.columns) > 1)
    if len(rows) < 2 or len({len(row) for row in rows[1:]}) > 1 or len(rows[1]) - len(rows[0]) not in (0, 1):
        return False
    numeric = [all(map(_is_number, column)) for column in zip(*rows[1:], strict=True)]
    return len(rows[0]) > 1 and (all(numeric) or (len(rows[0]) > 2 and any(numeric)))


def _is_number(cell: str) -> bool:
    return cell in MISSING_MARKS or re.fullmatch(r"[-+]?\.?[0-9][-+.0-9eE]*", cell) is not None


def _is_one_column_with_decimal_commas(rows: list[list[str]]) -> bool:
    return len(rows[0]) == 1 and all(re.fullmatch(r"-?\d+(,\d+)?", ",".join(row).strip()) for row in rows[1:])


def _has_row_names(records: list[Record], lines: Sequence[str], separator: str) -> bool:
    """Tell whether the first record is a header that lacks a cell for the first column."""
    body = [(line, row) for line, row in records[1:] if any(row)]
    while body and len(body[-1][1]) != len(records[0][1]) + 1 and may_be_a_note(body[-1][1]):
        body.pop()
    are_quoted = all(lines[line - 1].startswith('"') for line, _ in [*records[:1], *body])
    return bool(body) and lacks_a_name_for_them(
        records[0][1], [row for _, row in body], separator, are_quoted
    )


def _filled_rows(lines: Sequence[str], separator: str) -> list[list[str]]:
    return [row for _, row in _sample_records(lines, separator) if any(map(str.strip, row))]


def _sample_records(lines: Sequence[str], separator: str) -> list[Record]:
    reader, records = rows_reader(lines, separator), []
    try:
        for row in reader:
            records.append((reader.line_num, row))
    except csv.Error:  # not this separator, or a fault that reading the rows will name
        pass
    return records
