"""A sheet as its user sees it: the stored values, and what formats and formulas make of them."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from repl_core.readers.cells.block import Padded

Place = tuple[int, int]  # a row and a column, from 0


class Unusable(str):
    """The text of an error cell, or of a formula that was never computed."""


@dataclass
class Looks:
    """What calamine does not tell about a sheet. `formats` has only those that change a number's meaning."""

    formats: dict[Place, str] = field(default_factory=dict)
    unusable: dict[Place, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    folded_rows: set[int] = field(default_factory=set)  # hidden for now, by a filter or an outline
    merged: list[tuple[Place, Place]] = field(default_factory=list)

    def apply(self, rows: list[list[Any]]) -> None:
        """Write into `rows` what the user sees."""
        for (row, column), code in self.formats.items():
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (int, float):
                rows[row][column] = shown(rows[row][column], code)
        if self.unusable:
            height, width = (max(places) + 1 for places in zip(*self.unusable, strict=True))
            width = max(width, len(rows[0]) if rows else 0)
            rows += [[] for _ in range(height - len(rows))]
            for cells in rows:
                cells += [""] * (width - len(cells))
        for (row, column), text in self.unusable.items():
            rows[row][column] = Unusable(text)


def changes_meaning(code: str) -> bool:
    """Tell a percent format, or one that writes a code with leading zeros, as `000` and `00-0000` do."""
    return _is_percent(code) or re.fullmatch(r"0[-0]*0(\.0+)?", _bare(code)) is not None


def shown(number: float, code: str) -> object:
    """Give a number as its format shows it, but never rounded."""
    if _is_percent(code):
        return f"{(Decimal(f'{number:.15g}') * 100).normalize():f}%"
    whole, _, decimals = _bare(code).partition(".")
    digits, point, fraction = f"{number:.{len(decimals)}f}".partition(".")
    if number < 0 or round(number, len(decimals)) != number or len(digits) > whole.count("0"):
        return number
    spent = iter(digits.zfill(whole.count("0")))
    text = Padded("".join(next(spent) if sign == "0" else sign for sign in whole) + point + fraction)
    text.number = number
    return text


def _is_percent(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def _bare(code: str) -> str:
    return re.sub(r'[\\"]', "", code)
