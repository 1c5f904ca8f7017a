"""A table laid out for print, from which its LaTeX and HTML are written."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """A row as it is printed. A `panel` row is a heading, and an `error` row belongs to the one above.

    So does a `printed` row, which has a publication's numbers and their `grades`.
    """

    kind: str
    stubs: list[str]
    cells: list[str]
    grades: tuple[str, ...] = ()


@dataclass(frozen=True)
class Grid:
    """A table as it is printed: header rows of (text, span), then rows of text."""

    stub_names: list[str]
    header: list[list[tuple[str, int]]]
    is_text: list[bool]
    rows: list[Row]
    notes: list[str]
