"""What a table's columns must hold, and how they are found in its header."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal

from repl_core.errors import InputError, listed
from repl_core.readers import limits


@dataclass(frozen=True)
class Column:
    """One column to read, and the rule that its cells must meet.

    Attributes
    ----------
    name : found whatever its case and spacing in the file, and returned as written here.
    kind : `number` gives float64; `integer` int64, or float64 if a cell is missing; `text` strings;
        `date` and `month` (the first day of each) datetimes; `any` what the cells look like.
    aliases : other names that the file may use.
    optional : the file may lack the column. It is then absent from the result too.
    missing : cells may be empty.
    missing_marks : further spellings of an empty cell, such as `**`.
    min, max, above : bounds; `above` is strict.
    choices : the only values allowed.
    unique : no value may repeat.
    year : the year of dates that are written without one.
    labelled : for `text`: where a Stata or SPSS file stores codes with value labels, read the labels.
        Two codes that share a label stay apart, as `Portland (3)` and `Portland (7)`.
    earliest, latest : the plausible range of a `date` or `month`, written as `2020-12-31`.
    percent : what a cell that shows `50%` means: 50 (`points`) or 0.5 (`share`). By default it is a share
        where `max` is at most 1, and is refused elsewhere.
    margins : for `text`: rows labelled `All`, `Total` or the like are left out. For a number: it is what
        such rows add up, and they are held to its sums.
    """

    name: str
    kind: Literal["number", "integer", "text", "date", "month", "any"] = "number"
    aliases: tuple[str, ...] = ()
    optional: bool = False
    missing: bool = False
    missing_marks: tuple[str, ...] = ()
    min: float | None = None
    max: float | None = None
    above: float | None = None
    choices: Collection[object] | None = field(default=None, hash=False)
    unique: bool = False
    year: int | None = None
    labelled: bool = False
    earliest: str = "1800-01-01"
    latest: str = "2100-12-31"
    percent: Literal["points", "share"] | None = None
    margins: bool = False


@dataclass(frozen=True)
class Request:
    """The columns asked for. `others` keeps the rest of the table too; `repeats` lets its names repeat."""

    columns: tuple[Column, ...] = ()
    others: bool = True
    repeats: bool = False

    @classmethod
    def of(
        cls, columns: Sequence[str | Column] | None, others: bool = False, repeats: bool = False
    ) -> "Request":
        if columns is None:
            return cls(repeats=repeats)
        named = [columns] if isinstance(columns, str) else columns
        return cls(
            tuple(as_found(entry) if isinstance(entry, str) else entry for entry in named), others, repeats
        )

    @property
    def spellings(self) -> set[str]:
        return {plain_name(name) for column in self.columns for name in (column.name, *column.aliases)}

    @property
    def values_needed(self) -> int:
        """How many cells of a row cannot be empty."""
        return sum(not (column.missing or column.optional) for column in self.columns)

    def is_met_by(self, header: Sequence[str]) -> bool:
        """Tell whether a header names every column that is needed, and at least one that is wanted."""
        names = set(map(plain_name, header))
        found = [any(plain_name(name) in names for name in (c.name, *c.aliases)) for c in self.columns]
        return any(found) and all(has or c.optional for c, has in zip(self.columns, found, strict=True))

    def locate(self, header: Sequence[str], where: str) -> dict[Column, int]:
        """Return each column's position in the header; name every one that is missing or repeated."""
        header = self._numbered(header) if self.repeats else header
        _check_header(header, where)
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(header if self.columns else ()):
            positions.setdefault(plain_name(name), []).append(position)
        found, absent = {}, []
        for column in self.columns:
            spellings = [plain_name(name) for name in (column.name, *column.aliases)]
            matches = next((positions[name] for name in spellings if name in positions), [])
            if len(matches) > 1:
                names = listed(f"'{header[position]}'" for position in matches)
                raise InputError(f"{where}: the column {column.name} is repeated ({names}). Keep one.")
            if matches:
                found[column] = matches[0]
            elif not column.optional:
                absent.append(column.name)
        taken = set(found.values())
        rest = {name: position for position, name in enumerate(header) if position not in taken}
        if absent:
            raise _absent_columns(absent, list(rest), header, where)
        if self.others:
            found |= {as_found(name): position for name, position in rest.items()}
        return found

    def _numbered(self, header: Sequence[str]) -> list[str]:
        seen, wanted, names = Counter[str](), self.spellings, []
        for name in header:
            seen[name] += 1
            names.append(name if seen[name] == 1 or plain_name(name) in wanted else f"{name} ({seen[name]})")
        return names


def is_numeric(column: Column) -> bool:
    return column.kind in ("number", "integer")


def as_found(name: str) -> Column:
    """A column with no rule."""
    return Column(name, "any", missing=True)


def plain_name(name: str) -> str:
    """Reduce a column name to what matters: no case, accents composed, blanks as underscores."""
    if not name.isascii():
        name = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", name))
    return "_".join(name.casefold().split())


def _check_header(header: Sequence[str], where: str) -> None:
    if len(header) > limits.COLUMNS:
        raise InputError(f"{where}: has {len(header):,} columns; the limit is {limits.COLUMNS:,}.")
    if repeated := [name for name, count in Counter(header).items() if count > 1]:
        raise InputError(f"{where}: the column {listed(repeated)} is repeated. Keep one of each.")


def _absent_columns(absent: list[str], unused: list[str], header: Sequence[str], where: str) -> InputError:
    similar = difflib.get_close_matches(absent[0], unused, n=1, cutoff=0.8)
    advice = f"Is '{similar[0]}' meant to be {absent[0]}?" if similar else f"Its header has {listed(header)}."
    plural = "s" if len(absent) > 1 else ""
    return InputError(f"{where}: lacks the column{plural} {listed(absent, 20)}. {advice}")
