"""Open what a finished run has stored, by this release or an earlier one."""

import json
from pathlib import Path
from typing import Any

from repl_core.errors import InputError
from repl_core.readers.cells.schema import Column
from repl_core.readers.datafile import DataFile
from repl_core.readers.table import read_table
from repl_core.reports.spreadsheet import from_spreadsheet_text
from repl_core.store.line_ends import checksums_of_other_forms
from repl_core.verdict.scorecard import Expected

FORMAT_VERSION = 1
INPUT_COLUMNS = ("input", "file", "sha256")


def read_record(out: Path) -> dict[str, Any]:
    """Open an output folder's `run.json`."""
    path = out / "run.json"
    if not path.is_file():
        raise InputError(f"{out} holds no finished run: it has no run.json.")
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later release of repl. Upgrade to open it.")
        record["settings"], record["versions"] = dict(record["settings"]), dict(record["versions"])
        record["inputs"] = [{key: row[key] for key in INPUT_COLUMNS} for row in record["inputs"]]
        record["paper"] = str(record["paper"])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Make the run again.") from error
    return record


def read_results(out: Path) -> dict[str, float]:
    """Open an output folder's `results.csv`."""
    path = out / "results.csv"
    if path.is_file() and path.read_bytes().strip() == b"key,value":
        return {}
    table = read_table(path, [Column("key", "text", unique=True), Column("value")])
    return dict(zip(map(from_spreadsheet_text, table["key"]), table["value"].tolist(), strict=True))


def read_expected(path: Path) -> list[Expected]:
    """Open a `key,value,tolerance,source` file."""
    source = Column("source", "text", optional=True, missing=True)
    table = read_table(path, [Column("key", "text"), Column("value"), Column("tolerance", min=0), source])
    table["source"] = table["source"].fillna("unstated") if "source" in table else "unstated"
    return [Expected(from_spreadsheet_text(key), *rest) for key, *rest in table.itertuples(index=False)]


def altered_files(out: Path) -> list[str]:
    """Say which files are not as the run wrote them, line ends aside."""
    record, altered = read_record(out), []
    for name, expected in dict(record.get("files", {})).items():
        if not (file := DataFile(out / name)).path.is_file():
            # Users are told to remove `data` before sharing, and the first release let any file go.
            is_owed = "checksums.txt" in record["files"] and not name.startswith("data/")
            altered += [f"{name}: the run wrote it, and it is gone"] * is_owed
        elif file.checksum() != expected and expected not in checksums_of_other_forms(file):
            altered.append(f"{name}: it is not as the run wrote it")
    return altered
