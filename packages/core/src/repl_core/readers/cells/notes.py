"""Tell the notes below a table from its rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from repl_core.errors import warn
from repl_core.readers import limits

Row = TypeVar("Row", bound=Sequence[object])

_WORD = re.compile(
    r"(data )?sources?|(foot)?notes?|n\.?b\.?|legend|remarks?|quellen?|anmerkung(en)?|hinweis|bron|fuente"
    r"|fonte|notas?|champ|lecture",
    re.I,
)
_HEADED = re.compile(rf"({_WORD.pattern})( \d+| ?/ ?\w+)?\s*(:|\.\s|[-–]\s)", re.I)
_SIGNED = re.compile(r"([*†‡#©]+|\(\w\)|\[\w\])\s*\S+\s+\S|(\S+ ){4,}\S+\.$")  # or a whole sentence


@dataclass(frozen=True)
class Footer:
    """The end of a table that is `width` columns wide, in which a row needs `needed` values.

    Notes begin after an empty row, or with a word such as `Source:`, and no row of data may follow them.
    """

    width: int
    needed: int = 0

    def rows_above(self, rows: Iterable[tuple[int, Row]], name: str) -> Iterator[tuple[int, Row]]:
        """Pass on the numbered rows, without empty ones and without the closing notes."""
        held: list[tuple[int, Row]] = []
        after_blank = False
        for line, row in rows:
            if is_blank(row):
                after_blank = True
                continue
            if held and len(held) < limits.LINES_OF_NOTES and self._goes_on(row):
                held.append((line, row))
            else:
                if held:
                    yield from held
                    held = []
                if self._begins(row, after_blank):
                    held.append((line, row))
                else:
                    yield line, row
            after_blank = False
        if held:
            warn(f"{name}: the notes below the table, from line {held[0][0]} on, were left out.")

    def is_in(self, rows: Sequence[Row]) -> bool:
        """Tell whether the last of these rows are notes."""
        for at in reversed(range(len(rows))):
            if not is_blank(rows[at]):
                if self._begins(rows[at], at > 0 and is_blank(rows[at - 1])):
                    return True
                if not self._goes_on(rows[at]):
                    return False
        return False

    def _begins(self, row: Sequence[object], after_blank: bool) -> bool:
        is_full = len(row) > 1 and row[0] and row[1]
        if is_full and not after_blank and not (isinstance(row[0], str) and ":" in row[0]):
            return False  # nearly every row, so this much is quick
        first, *rest = map(str, _filled(row))
        if not may_be_a_note(row):
            return after_blank and len(rest) + 1 < self.width and _WORD.fullmatch(first) is not None
        if _HEADED.match(first):
            return True
        if not rest and (_WORD.fullmatch(first) or _SIGNED.match(first)) and (after_blank or self.width > 1):
            return True
        if not after_blank or len(rest) + 1 >= self.width:
            return False
        is_no_row = len(row) < self.width or len(rest) + 1 < self.needed
        return len(first.split()) > (1 if is_no_row else 3) or ":" in first

    def _goes_on(self, row: Sequence[object]) -> bool:
        return may_be_a_note(row) or len(_filled(row)) == 1 < self.width


def may_be_a_note(row: Sequence[object]) -> bool:
    """Prose may be split at its commas, but has no cell that begins as a number does."""
    first, *rest = _filled(row) or [""]
    if not isinstance(first, str) or not re.search(r"[^\W\d]([^\W\d]| ?=)", first):
        return False
    if not rest or _HEADED.match(first):
        return True
    return len(first.split()) > 3 and all(re.match(r"[^\W\d]{3}|\w+ [^\W\d]", str(cell)) for cell in rest)


def is_blank(row: Sequence[object]) -> bool:
    for cell in row:  # noqa: SIM110 (a generator is slower, and this runs for every row)
        if not isinstance(cell, str) or cell.strip():
            return False
    return True


def _filled(row: Sequence[object]) -> list[object]:
    cells = (cell.strip() if isinstance(cell, str) else cell for cell in row)
    return [cell for cell in cells if cell != ""]
