"""Gather what the steps have made into a report, and into the files of an output folder."""

import dataclasses
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from repl_core.errors import ReplError
from repl_core.pipeline.comparisons import Comparisons
from repl_core.pipeline.execute import Execution
from repl_core.pipeline.record import command_for
from repl_core.reports.excel import for_excel
from repl_core.reports.figure import Picture
from repl_core.reports.pages import Entry, Report
from repl_core.reports.spreadsheet import columns_as_csv
from repl_core.reports.table import Table
from repl_core.store.folder import checksum
from repl_core.store.record import INPUT_COLUMNS
from repl_core.verdict import cells, claims
from repl_core.verdict.scorecard import Scorecard


def make_report(execution: Execution, record: dict[str, Any]) -> Report:
    paper, results = execution.plan.paper, dict[str, float]()
    for name, made in execution.made.items():
        for key, value in made.product.results.items():
            if results.setdefault(key, value) != value:
                raise ReplError(f"The step '{name}' gives {key} a second, different value.")
    compared = Comparisons(execution, results)
    entries: list[Entry] = []
    for name, made in execution.made.items():
        if made.product.exhibits:
            command = command_for(execution, _target_of(execution, name))
            entries += [_entry(exhibit, name, command, compared.cells) for exhibit in made.product.exhibits]
    rank = {name: at for at, name in enumerate(paper.exhibit_order)}
    entries.sort(key=lambda entry: rank.get(entry.exhibit.name, len(rank)))
    return Report(
        paper=paper,
        record=record,
        results=results,
        entries=entries,
        data_files={
            name: about for m in execution.made.values() for name, about in m.product.file_notes.items()
        },
        scorecard=Scorecard.of(compared.expected, results),
        expected=compared.expected,
        reference_sets=compared.references,
        findings=compared.findings,
        cells=compared.cells,
        publications=compared.publications,
        is_own_data=compared.is_own_data,
        has_simulated_files=bool(compared.on_simulated_files),
    )


def _entry(exhibit: Table | Picture, step: str, command: str, printed: list[cells.Cell]) -> Entry:
    """Set the printed numbers in the table where their keys stand, or beside the exhibit of their number."""
    labelled = [cell for cell in printed if cell.exhibit == exhibit.label]
    if isinstance(exhibit, Table) and exhibit.places:
        placed = {cell.key: cell for cell in (*printed, *labelled) if cell.key in exhibit.places}
        return Entry(dataclasses.replace(exhibit, printed=placed), step, command, list(placed.values()))
    return Entry(exhibit, step, command, [])


def _target_of(execution: Execution, step: str) -> list[str]:
    """The narrowest target that makes a step."""
    targets, plan = execution.plan.paper.targets, execution.plan
    making = [name for name, steps in targets.items() if any(step in plan.drawn_on(each) for each in steps)]
    return sorted(making, key=lambda name: (step not in targets[name], len(targets[name])))[:1]


def files_of(execution: Execution, report: Report) -> dict[str, bytes | Path]:
    files: dict[str, bytes] = {}
    exhibits, captioned = [entry.exhibit for entry in report.entries], execution.style == "bare"
    written = [each.files(captioned) if isinstance(each, Table) else each.files() for each in exhibits]
    for more in written + [made.product.files for made in execution.made.values()]:
        if repeated := files.keys() & more.keys():
            raise ReplError(f"Two exhibits are both named {min(repeated)}.")
        files |= more
    files["results.csv"] = columns_as_csv(("key", "value"), (report.results, report.results.values()))
    files["inputs.csv"] = records_as_csv(INPUT_COLUMNS, report.record["inputs"])
    files["claims.csv"] = records_as_csv(claims.COLUMNS, [finding.row() for finding in report.findings])
    printed = ([getattr(cell, column) for cell in report.cells] for column in cells.COLUMNS)
    files["printed.csv"] = columns_as_csv(cells.COLUMNS, printed)
    if report.expected:
        files["reference.csv"] = records_as_csv(
            ("key", "value", "tolerance", "source"), map(vars, report.expected)
        )
    files = for_excel(files)
    files["report.html"] = report.html().encode()
    files["README.md"] = report.readme().encode()
    checksums, streamed = {name: checksum(content) for name, content in files.items()}, dict[str, Path]()
    for step, made in execution.made.items():
        if repeated := checksums.keys() & made.product.streamed.keys():
            raise ReplError(f"Two files are both named {min(repeated)}.")
        checksums |= made.product.streamed
        streamed |= execution.streamed(step, made.product.streamed)
    checksums = dict(sorted(checksums.items()))
    files["checksums.txt"] = "".join(f"{value}  {name}\n" for name, value in checksums.items()).encode()
    checksums["checksums.txt"] = checksum(files["checksums.txt"])
    files["run.json"] = json.dumps(report.record | {"files": checksums}, indent=1).encode() + b"\n"
    return {**files, **streamed}


def records_as_csv(header: Sequence[str], records: Iterable[Mapping[str, Any]]) -> bytes:
    rows = list(records)
    return columns_as_csv(header, ([row[name] for row in rows] for name in header))
