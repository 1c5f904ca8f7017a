"""Find the header among the first rows of a sheet or a text file."""

import re
from collections import Counter
from collections.abc import Sequence

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.schema import Request, plain_name

Rows = Sequence[Sequence[str]]


def names_matched(rows: Rows, request: Request) -> list[int]:
    """Count, for each row that might be the header, the wanted columns that it names."""
    if not (wanted := request.spellings):
        return []
    counts = []
    for row in rows[: limits.LINES_ABOVE_HEADER + 1]:
        counts.append(len(wanted.intersection(map(plain_name, row))))
        if counts[-1] >= len(request.columns):
            break
    return counts


def find_header(rows: Rows, request: Request, where: str) -> int:
    """Return the index of the row that names most wanted columns, or else of the first full row."""
    matched = names_matched(rows, request)
    if any(matched):
        return matched.index(max(matched))
    if required := [column.name for column in request.columns if not column.optional]:
        first = next((" | ".join(row).strip(" |") for row in rows if any(map(str.strip, row))), "")
        raise InputError(
            f"{where}: has no recognisable header. None of its first {limits.LINES_ABOVE_HEADER} lines names "
            f"a column such as {', '.join(required[:4])}. It begins '{first[:80]}'."
        )
    filled = [sum(1 for cell in row if cell.strip()) for row in rows]
    if not any(filled):
        raise InputError(f"{where}: the table is empty.")
    usual = Counter(count for count in reversed(filled) if count).most_common(1)[0][0]
    header = next(
        index
        for index, count in enumerate(filled)
        if 2 * count > usual or (count == 1 and usual == 2 and _lacks_only_a_corner(rows[index:]))
    )
    if any(filled[:header]):
        warn(f"{where}: the {header} line(s) above the header were left out.")
    return header


def _lacks_only_a_corner(rows: Rows) -> bool:
    """Tell a header with an unnamed first column from a title."""
    return len(rows[0]) > 1 and not rows[0][0].strip() and len(rows) > 1 and any(map(str.strip, rows[1][:1]))


def column_names(header: Sequence[str]) -> list[str]:
    """Trim the names, and give one to each column that has none."""
    return [" ".join(name.split()) or f"Unnamed: {position}" for position, name in enumerate(header)]


def is_unnamed(name: str) -> bool:
    return re.fullmatch(r"Unnamed: \d+", name) is not None


def named_width(names: Sequence[str]) -> int:
    """Count the columns up to the last that has a name."""
    return max((n for n, name in enumerate(names, 1) if not is_unnamed(name)), default=0)
