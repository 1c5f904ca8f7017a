"""One description of a table, from which its CSV, LaTeX and HTML are written."""

import functools
import itertools
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from repl_core.reports import names
from repl_core.reports.grid import Grid, Row
from repl_core.reports.latex import table_as_latex
from repl_core.reports.spreadsheet import flat, frame_as_csv, has_row_labels
from repl_core.reports.templating import render
from repl_core.verdict.cells import Cell

_MARKS = {"within_noise": "≈ ", "differs": "≠ "}
_STARS = ((0.01, "***"), (0.05, "**"), (0.1, "*"))
# A longer table is cut short on a page. Its CSV is whole.
ROWS_ON_A_PAGE = 600
COLUMNS_ON_A_PAGE = 40


@dataclass(frozen=True)
class Table:
    """A table. All its text is taken literally, so write symbols as Unicode (λ, ≤, ²).

    Attributes
    ----------
    name : its file name, without extension.
    frame : the cells: numbers, text, or NaN for a blank. The outer level of a two-level index makes
        panels, and that of two-level columns makes spanning headings. An unnamed integer index is hidden.
    label : its number in the paper, such as "Table 6".
    digits : decimals for all cells, or by row or column label (a row's wins; the key "" is the default).
        Where none is given, each column gets enough for its values.
    errors, p_values : standard errors, printed below in parentheses, and p-values, printed as stars.
        Each is aligned with `frame` by its labels.
    appendix : a table of details, which the report folds away.
    simulated : set by the runner for the example.
    keys : each cell's result key, aligned with `frame` by its labels. The runner sets any printed number
        below ours, with its grade, and a sweep names the result by its row and column.
    printed : set by the runner: the printed numbers that apply, by key.
    """

    name: str
    title: str
    frame: pd.DataFrame
    label: str = ""
    digits: int | Mapping[Any, int] | None = None
    errors: pd.DataFrame | None = None
    p_values: pd.DataFrame | None = None
    notes: Sequence[str] = field(default_factory=tuple)
    appendix: bool = False
    simulated: bool = False
    keys: pd.DataFrame | None = None
    printed: Mapping[str, Cell] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names.check_file_name(self.name)
        object.__setattr__(self, "notes", (self.notes,) if isinstance(self.notes, str) else tuple(self.notes))

    @property
    def caption(self) -> str:
        return names.caption(self.label, self.title, self.simulated)

    @functools.cached_property
    def places(self) -> dict[str, tuple[int, int]]:
        """The row and column of each result key."""
        keys = np.empty((0, 0)) if self.keys is None else self._aligned(self.keys).to_numpy(object)
        return {key: (at[0], at[1]) for at, key in np.ndenumerate(keys) if isinstance(key, str) and key}

    def words_for(self, key: str) -> str:
        """Name a result by the table, row and column in which it stands."""
        row, column = self.places[key]
        labels = [self.frame.index[row]] * has_row_labels(self.frame) + [self.frame.columns[column]]
        parts = (
            _text(part) for label in labels for part in (label if isinstance(label, tuple) else (label,))
        )
        return f"{', '.join(filter(None, parts))} ({self.title})"

    def files(self, captioned: bool = False) -> dict[str, bytes]:
        return {
            f"tables/{self.name}.csv": self.to_csv().encode(),
            f"tables/{self.name}.tex": self.to_latex(captioned).encode(),
        }

    def to_csv(self) -> str:
        """Every cell in full precision, followed by any standard errors, p-values and printed numbers."""
        parts = [flat(self.frame)]
        extras = {" (s.e.)": self.errors, " (p)": self.p_values}
        if self.printed and self.keys is not None:
            for part in ("printed", "grade"):
                values = {key: getattr(cell, part) for key, cell in self.printed.items()}
                extras[f" ({part})"] = self.keys.map(values.get)
        for suffix, extra in extras.items():
            if extra is not None:
                aligned = flat(self._aligned(extra).reset_index(drop=True))
                parts.append(aligned.dropna(axis=1, how="all").add_suffix(suffix))
        return frame_as_csv(pd.concat(parts, axis=1), self.simulated).decode()

    def to_latex(self, captioned: bool = False) -> str:
        """A booktabs table that compiles alone, and can be `\\input` into a paper as it is.

        `captioned` gives it a `\\caption` and the `\\label` tab:NAME, and drops the paper's own number.
        """
        caption = names.caption("", self.title, self.simulated) if captioned else self.caption
        return table_as_latex(self.name, caption, self.grid, captioned=captioned)

    def to_html(self) -> str:
        return render("notebook.html", table=self)

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        return f"{self.caption}\n{self.frame}"

    @functools.cached_property
    def grid(self) -> Grid:
        """The table laid out for print."""
        frame = self.frame.iloc[:ROWS_ON_A_PAGE, :COLUMNS_ON_A_PAGE]
        notes = list(self.notes)
        if self.p_values is not None:
            notes.append("* p < 0.1, ** p < 0.05, *** p < 0.01.")
        if self.printed:
            notes.append(_legend(list(self.printed.values())))
        if frame.shape != self.frame.shape:
            rows, columns = self.frame.shape
            notes.append(f"Cut short here: {self.name}.csv has all {rows:,} rows and {columns:,} columns.")
        stub_names = [_text(name) for name in frame.index.names] if has_row_labels(frame) else []
        is_text = [column.dtype.kind == "O" and any(map(_is_prose, column)) for _, column in frame.items()]
        return Grid(
            stub_names[-1:] if len(stub_names) == 2 else stub_names,
            _header(frame.columns),
            is_text,
            self._rows(frame),
            notes,
        )

    def _aligned(self, extra: pd.DataFrame) -> pd.DataFrame:
        same = extra.index.equals(self.frame.index) and extra.columns.equals(self.frame.columns)
        return extra if same else extra.reindex(index=self.frame.index, columns=self.frame.columns)

    def _rows(self, frame: pd.DataFrame) -> list[Row]:
        errors, p_values = (
            np.full(frame.shape, np.nan)
            if extra is None
            else self._aligned(extra).to_numpy(float, na_value=np.nan)[:, : frame.shape[1]]
            for extra in (self.errors, self.p_values)
        )
        by_column = [self._digits_for(name, _enough_digits(column)) for name, column in frame.items()]
        printed = {self.places[key]: cell for key, cell in self.printed.items()}
        rows, panel, labelled = [], "", has_row_labels(frame)
        for at, (label, values) in enumerate(zip(frame.index, frame.astype(object).to_numpy(), strict=True)):
            stubs = (
                [_text(part) for part in (label if isinstance(label, tuple) else (label,))]
                if labelled
                else []
            )
            if len(stubs) == 2 and (heading := stubs.pop(0)) != panel:
                rows.append(Row("panel", [panel := heading], []))
            own = self._digits_for(label, None, is_row=True) if labelled else None
            digits = [column if own is None else own for column in by_column]
            stars = [next((mark for level, mark in _STARS if p < level), "") for p in p_values[at]]
            rows.append(
                Row(
                    "values",
                    stubs,
                    [_cell(*cell) + mark for *cell, mark in zip(values, digits, stars, strict=True)],
                )
            )
            if not np.isnan(errors[at]).all():
                below = [_cell(*cell) for cell in zip(errors[at], digits, strict=True)]
                rows.append(Row("error", [""] * len(stubs), [cell and f"({cell})" for cell in below]))
            if printed and any(cells := [printed.get((at, column)) for column in range(len(values))]):
                rows.append(_printed_row(cells, len(stubs)))
        return rows

    def _digits_for(self, label: Any, otherwise: int | None, is_row: bool = False) -> int | None:
        if not isinstance(self.digits, Mapping):
            return otherwise if self.digits is None or is_row else self.digits
        keys = [label, *(reversed(label) if isinstance(label, tuple) else ())]
        found = (self.digits[key] for key in keys if key != "" and key in self.digits)
        return next(found, None if is_row else self.digits.get("", otherwise))


def _printed_row(cells: list[Cell | None], stubs: int) -> Row:
    """A publication's numbers, to the digits that it printed."""
    whose = next(cell.whose for cell in cells if cell) or "Paper"
    texts = [
        f"{_MARKS.get(cell.grade, '')}[{_cell(cell.printed, cell.digits)}]{'?' * cell.tells_little}"
        if cell
        else ""
        for cell in cells
    ]
    return Row(
        "printed",
        [""] * (stubs - 1) + [whose] * bool(stubs),
        texts,
        tuple(c.grade if c else "" for c in cells),
    )


def _legend(cells: list[Cell]) -> str:
    meanings = {
        "≈ ours is within simulation noise of it": any(cell.grade == "within_noise" for cell in cells),
        "≠ ours differs": any(cell.grade == "differs" for cell in cells),
        "? the noise is over half its size": any(cell.tells_little for cell in cells),
    }
    whose = " and ".join(dict.fromkeys(cell.whose or "the paper" for cell in cells))
    return "; ".join([f"In brackets, as printed by {whose}", *filter(meanings.get, meanings)]) + "."


def _header(columns: pd.Index) -> list[list[tuple[str, int]]]:
    labels = [name if isinstance(name, tuple) else (name,) for name in columns]
    spanning = [
        [
            (_text(key[-1]), len(list(group)))
            for key, group in itertools.groupby(name[:depth] for name in labels)
        ]
        for depth in range(1, columns.nlevels)
    ]
    return [*spanning, [(_text(name[-1]), 1) for name in labels]]


def _is_prose(cell: object) -> bool:
    return isinstance(cell, str) and any(character.isalpha() for character in cell)


def _enough_digits(column: pd.Series) -> int:
    """No decimals for counts; otherwise about three significant digits for a typical value."""
    sizes = [abs(float(cell)) for cell in column if isinstance(cell, numbers.Real) and math.isfinite(cell)]
    if not (fractional := sorted(size for size in sizes if not size.is_integer())):
        return 0
    return min(max(2 - math.floor(math.log10(fractional[len(fractional) // 2])), 0), 4)


def _text(value: Any) -> str:
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return "" if value is None or value is pd.NA or value != value else str(value)


def _cell(value: Any, digits: int | None) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real) or math.isnan(value):
        return _text(value)
    if math.isinf(number := float(value)):
        return "∞" if number > 0 else "−∞"
    if isinstance(value, numbers.Integral):
        digits = 0
    # Four digits take no separator, so that years read as years.
    style = ".2e" if abs(number) >= 1e15 else f"z{',' if abs(number) >= 1e4 else ''}.{digits}f"
    return format(number, style).replace("-", "−")


def significant_digits(frame: pd.DataFrame) -> dict[Any, int]:
    """Decimals for each row of a table whose rows have different units: about four significant digits."""
    return {
        label: 0
        if (row.dropna() % 1 == 0).all()
        else min(max(3 - math.floor(math.log10(row.abs().max())), 0), 8)
        for label, row in frame.iterrows()
    }
