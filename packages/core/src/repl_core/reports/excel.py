"""What an output folder needs for Excel to show its accents."""

import csv
import io
from collections.abc import Mapping

import pandas as pd

from repl_core.reports.datasets import Dataset
from repl_core.reports.spreadsheet import NUMBER, from_spreadsheet_text, marked


def for_excel(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Make the CSV files of an output folder open in Excel with their accents.

    Those of exhibits are `marked`. Those at the top, such as `results.csv`, are read by programs that would
    take the mark for a part of the first column's name. They stay, and get a workbook beside them.
    """
    made = dict(files)
    for name, content in files.items():
        if name.endswith(".csv") and not content.isascii():
            if name.startswith(("tables/", "figures/")):
                made[name] = marked(content)
            elif "/" not in name:
                copy = Dataset("copy", f"A copy of {name}", _as_frame(content), formats=("xlsx",))
                made[name.removesuffix("csv") + "xlsx"] = copy.render()["data/copy.xlsx"]
    return made


def _as_frame(content: bytes) -> pd.DataFrame:
    header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    frame = pd.DataFrame(rows, columns=header, dtype=object).map(from_spreadsheet_text)
    return frame.apply(_as_numbers)


def _as_numbers(cells: pd.Series) -> pd.Series:
    is_numeric = all(not cell or NUMBER.fullmatch(cell) for cell in cells)
    return cells.map(lambda cell: float(cell or "nan")) if is_numeric else cells
