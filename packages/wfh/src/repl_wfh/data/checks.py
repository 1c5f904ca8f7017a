"""The checks that several readers share."""

from typing import TypeVar

import pandas as pd

from repl_core import Column, DataFile, InputError, Output, Table, has_columns
from repl_core.errors import warn

V = TypeVar("V")

WORKBOOKS = (".xls", ".xlsx")
SOC_CODE = r"[0-9]{2}-[0-9]{4}"
# Crosswalks write a letter for a digit where one code covers several occupations.
SOC_PATTERN = r"[0-9]{2}-[0-9XYxy]{4}"
# How the BLS marks an estimate that it withholds or top-codes.
SUPPRESSED = ("*", "**", "***", "****", "#", "~")


def require_codes(codes: pd.Series, where: object, pattern: str = SOC_CODE, example: str = "11-1011") -> None:
    """Refuse a column of occupation codes of another scheme. Its index counts the rows from 0."""
    if len(wrong := codes[codes.notna() & ~codes.str.fullmatch(pattern)]):
        raise InputError(
            f"{where}, column {codes.name}, row {wrong.index[0] + 1}: unknown code scheme: "
            f"'{wrong.iloc[0][:60]}' is not a SOC code such as {example}."
        )


def one_row_each(rows: pd.DataFrame, key: list[str], where: object) -> pd.DataFrame:
    """Count a repeated row once, and refuse two that give one key different values."""
    if not rows.duplicated(key).any():
        return rows
    distinct = rows.drop_duplicates()
    if len(clashing := distinct[distinct.duplicated(key)]):
        named = ", ".join(f"{name} {clashing[name].astype(str).iloc[0]}" for name in key)
        raise InputError(
            f"{where}, row {clashing.index[0] + 1}: {named} occurs again with other values. Keep one of them."
        )
    warn(f"{where}: {len(rows) - len(distinct):,} repeated row(s) were counted once.")
    return distinct


def is_survey_with(file: DataFile, *columns: str | Column) -> bool:
    """Recognise a survey by its columns. None is served as a workbook, which is slow to open."""
    return file.suffix not in WORKBOOKS and has_columns(file, columns)


def with_counts(value: V, survey: str, counts: dict[str, tuple[str, int]]) -> Output[V]:
    """Report how many rows each rule leaves. `counts` has, by result key, the rule in words and the rows."""
    frame = pd.Series(dict(counts.values())).rename_axis("Sample").to_frame("Rows")
    title = f"{survey.upper()}: what each rule leaves"
    table = Table(f"samples/{survey}", title, frame, digits=0, appendix=True)
    return Output(value, {f"{survey}.{key}": rows for key, (_, rows) in counts.items()}, [table])
