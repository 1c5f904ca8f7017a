"""CSV that a spreadsheet opens with its accents, and without running anything."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from repl_core.reports.names import SIMULATED

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def as_spreadsheet_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if (
        isinstance(cell, str)
        and not cell[:1].isalnum()
        and _FORMULA.match(cell)
        and not NUMBER.fullmatch(cell)
    ):
        return "'" + cell
    return cell


def from_spreadsheet_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a frame one header row, and make its index ordinary columns unless it only counts rows."""
    names = [
        ": ".join(str(part) for part in name if part != "") if isinstance(name, tuple) else str(name)
        for name in frame
    ]
    frame = frame.set_axis(names, axis=1)
    if not has_row_labels(frame):
        return frame.reset_index(drop=True)
    defaults = ["panel", "row"] if frame.index.nlevels == 2 else ["row"] * frame.index.nlevels
    stubs = [str(name or default) for name, default in zip(frame.index.names, defaults, strict=True)]
    return frame.reset_index(names=stubs, allow_duplicates=True)


def has_row_labels(frame: pd.DataFrame) -> bool:
    return frame.index.name is not None or frame.index.dtype.kind not in "iu"


def frame_as_csv(frame: pd.DataFrame, simulated: bool = False) -> bytes:
    """Write a frame. One made from the example says so in a last column."""
    frame = flat(frame)
    header, columns = list(frame.columns), [_cells(column) for _, column in frame.items()]
    if simulated:
        header, columns = [*header, "data_source"], [*columns, [SIMULATED] * len(frame)]
    return columns_as_csv(header, columns)


def _cells(column: pd.Series) -> list[object]:
    cells = (column.astype("str") if column.dtype.kind == "M" else column).tolist()
    for at in column.isna().to_numpy().nonzero()[0].tolist():
        cells[at] = None
    return cells


def columns_as_csv(header: Sequence[str], columns: Iterable[Collection[object]]) -> bytes:
    """Write numbers in full precision, and text so that no spreadsheet takes it for a formula."""
    safe = [map(as_spreadsheet_text, cells) if _has_text(cells) else cells for cells in columns]
    writer = csv.writer(buffer := io.StringIO(), lineterminator="\n")
    writer.writerow(map(as_spreadsheet_text, header))
    writer.writerows(zip(*safe, strict=True))
    return buffer.getvalue().encode()


def _has_text(cells: Collection[object]) -> bool:
    return any(issubclass(kind, str) for kind in set(map(type, cells)))


def marked(content: bytes) -> bytes:
    """Excel reads a CSV as UTF-8 only after a byte-order mark. Plain ASCII needs none."""
    return content if content.isascii() or content.startswith(codecs.BOM_UTF8) else codecs.BOM_UTF8 + content
