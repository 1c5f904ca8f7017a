"""Tell the notes below a table from its rows."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from repl_core.errors import warn
from repl_core.readers import limits

Row = TypeVar("Row", bound=Sequence[object])

_WORDS = (
    r"(data )?sources?|(foot)?notes?|n\.?b\.?|legend|remarks?|quellen?|anmerkung(en)?|hinweis|bron|fuente"
    r"|fonte|notas?|champ|lecture"
)
_HEADED = re.compile(rf"({_WORDS})( \d+)?\s*(:|\.\s|[-–]\s)", re.I)
_SIGNED = re.compile(rf"({_WORDS})$|([*†‡#©]+|\(\w\)|\[\w\])\s*\S+\s+\S", re.I)


def without_notes(
    rows: Iterable[tuple[int, Row]], width: int, name: str, is_blank: Callable[[Row], bool]
) -> Iterator[tuple[int, Row]]:
    """Pass on the numbered rows of a table `width` wide, without empty ones and without its closing notes.

    Notes begin after an empty row, or with a word such as `Source:`, and no row of data may follow them.
    """
    held: list[tuple[int, Row]] = []
    after_blank = False
    for line, row in rows:
        if is_blank(row):
            after_blank = True
            continue
        if held and len(held) < limits.LINES_OF_NOTES and may_be_a_note(row):
            held.append((line, row))
        else:
            if held:
                yield from held
                held = []
            if _begins_notes(row, width, after_blank):
                held.append((line, row))
            else:
                yield line, row
        after_blank = False
    if held:
        warn(f"{name}: the notes below the table, from line {held[0][0]} on, were left out.")


def ends_in_notes(rows: Sequence[Row], width: int, is_blank: Callable[[Row], bool]) -> bool:
    """Tell whether `without_notes` would leave out the last of these rows."""
    for at in reversed(range(len(rows))):
        if not is_blank(rows[at]):
            if not may_be_a_note(rows[at]):
                return False
            if _begins_notes(rows[at], width, at > 0 and is_blank(rows[at - 1])):
                return True
    return False


def may_be_a_note(row: Sequence[object]) -> bool:
    """Prose may be split at its commas, but has no cell that begins as a number does."""
    first, *rest = _filled(row) or [""]
    if not isinstance(first, str) or not re.search(r"[^\W\d]{2}", first):
        return False
    if not rest or _HEADED.match(first):
        return True
    return len(first.split()) > 3 and all(
        isinstance(c, str) and re.match(r"[^\W\d]{3}|\w+ ", c) for c in rest
    )


def _begins_notes(row: Sequence[object], width: int, after_blank: bool) -> bool:
    if not after_blank and len(row) > 1 and row[0] and row[1] and ":" not in str(row[0]):
        return False  # nearly every row, so this much is quick
    if not may_be_a_note(row):
        return False
    first, *rest = map(str, _filled(row))
    if _HEADED.match(first) or (_SIGNED.match(first) and not rest and (after_blank or width > 1)):
        return True
    if not after_blank or width == 1 or len(rest) + 1 >= width:
        return False
    return len(first.split()) > (1 if len(row) < width else 3) or ":" in first


def _filled(row: Sequence[object]) -> list[object]:
    cells = (cell.strip() if isinstance(cell, str) else cell for cell in row)
    return [cell for cell in cells if cell != ""]
