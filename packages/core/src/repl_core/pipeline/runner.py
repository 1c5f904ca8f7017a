"""A whole run: find the inputs, make the steps, write the folder."""

import json
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from repl_core.declare.paper import Paper
from repl_core.errors import ReplError
from repl_core.pipeline.example import example_folder
from repl_core.pipeline.execute import Execution, collected_warnings
from repl_core.pipeline.inputs import Inputs, require_data_folder
from repl_core.pipeline.plan import make_plan, wanted_steps
from repl_core.pipeline.record import command_for, make_record
from repl_core.pipeline.references import applicable_references
from repl_core.reports.pages import Entry, Report
from repl_core.reports.spreadsheet import columns_as_csv
from repl_core.solvers.executors import Workers
from repl_core.store.cache import CACHE_FOLDER, Cache, software_versions
from repl_core.store.folder import checksum, claimed, publish
from repl_core.store.record import INPUT_COLUMNS
from repl_core.store.sources import Code
from repl_core.verdict.scorecard import Scorecard


@dataclass(frozen=True)
class Job:
    """What to run. `shared_cache` replaces the output folder's own cache."""

    paper: Paper
    settings: Any
    data: Path | None
    out: Path
    only: Sequence[str] = ()
    force: bool = False
    shared_cache: Path | None = None

    @property
    def cache(self) -> Cache:
        return Cache(self.shared_cache or self.out / CACHE_FOLDER, self.paper.package)

    @property
    def reads(self) -> dict[str, Path]:
        """The user's files and folders that it reads, by a description of each."""
        given = {f"the setting {name}": value for name, value in vars(self.settings).items()}
        return {
            name: path
            for name, path in {"the data folder": self.data, **given}.items()
            if isinstance(path, Path)
        }

    @cached_property
    def versions(self) -> dict[str, str]:
        return software_versions(self.paper)

    def check_names(self) -> None:
        """Refuse a mistyped target or data folder, before any output folder is made."""
        wanted_steps(self.paper, self.only)
        require_data_folder(self.data)


def prepare(job: Job, scratch: Cache) -> Execution:
    """Plan a job and hash its inputs. The example, if it is needed, is written into `scratch`."""
    paper, root = job.paper, job.data
    code = Code(paper, job.versions)
    if root is None and paper.upstream(*wanted_steps(paper, job.only)[1]) & set(paper.input_named):
        root = example_folder(paper, scratch, code)
    inputs = Inputs(paper, root, job.settings, is_example=job.data is None)
    return Execution(make_plan(paper, inputs, job.settings, job.only), inputs, job.settings, job.cache, code)


def run_job(job: Job, workers: Workers) -> Report:
    started = time.perf_counter()
    job.check_names()
    with claimed(job.out, job.reads), workers.progress.logged(job.out / CACHE_FOLDER / "progress.log"):
        with collected_warnings() as notes:
            execution = prepare(job, job.cache)
        execution.run(workers, job.force, shared=job.shared_cache is not None)
        notes += [note for made in execution.made.values() for note in made.product.notes]
        record = make_record(execution, workers, job.versions, time.perf_counter() - started)
        report = _report(execution, record | {"notes": list(dict.fromkeys(notes))})
        for note in publish(job.out, _files(execution, report)):
            workers.progress.say(note)
    return report


def preview(job: Job) -> dict[str, str]:
    """Say what a run would do with each step, and why, without writing to the output folder."""
    with tempfile.TemporaryDirectory() as scratch:
        execution = prepare(job, Cache(Path(scratch), job.paper.package))
    verdicts = {}
    for name, used in execution.plan.uses.items():
        if job.force:
            verdicts[name] = "would run: --force"
        elif execution.cached(name):
            verdicts[name] = "cached"
        elif not any(job.cache.folder.glob(f"{name}-*.product")):
            verdicts[name] = "would run: not made before"
        elif stale := [step for step in used if verdicts.get(step, "cached") != "cached"]:
            verdicts[name] = f"would run: follows {stale[0]}"
        else:
            verdicts[name] = "would run: its files, settings or code have changed"
    return verdicts | {name: f"skipped: {reason}" for name, reason in execution.skipped.items()}


def _report(execution: Execution, record: dict[str, Any]) -> Report:
    paper, results = execution.plan.paper, dict[str, float]()
    for name, made in execution.made.items():
        for key, value in made.product.results.items():
            if results.setdefault(key, value) != value:
                raise ReplError(f"The step '{name}' gives {key} a second, different value.")
    references = applicable_references(execution)
    entries: list[Entry] = []
    for name, made in execution.made.items():
        if made.product.exhibits:
            command = command_for(execution, _target_of(execution, name))
            entries += [Entry(exhibit, name, command) for exhibit in made.product.exhibits]
    rank = {name: at for at, name in enumerate(paper.exhibit_order)}
    entries.sort(key=lambda entry: rank.get(entry.exhibit.name, len(rank)))
    data_files = {
        name: about for made in execution.made.values() for name, about in made.product.file_notes.items()
    }
    scorecard = Scorecard.of(references.values, results)
    return Report(paper, record, results, entries, data_files, scorecard, references.values, references.sets)


def _target_of(execution: Execution, step: str) -> list[str]:
    """The narrowest target that makes a step."""
    targets, plan = execution.plan.paper.targets, execution.plan
    making = [
        name
        for name, steps in targets.items()
        if any(step in plan.drawn_on(s) for s in steps if s in plan.uses)
    ]
    return sorted(making, key=lambda name: (step not in targets[name], len(targets[name])))[:1]


def _files(execution: Execution, report: Report) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    written = [entry.exhibit.files() for entry in report.entries]
    for more in written + [made.product.files for made in execution.made.values()]:
        if repeated := files.keys() & more.keys():
            raise ReplError(f"Two exhibits are both named {min(repeated)}.")
        files |= more
    files["results.csv"] = columns_as_csv(("key", "value"), (report.results, report.results.values()))
    files["inputs.csv"] = _records_as_csv(INPUT_COLUMNS, report.record["inputs"])
    if report.expected:
        expected = [vars(entry) for entry in report.expected]
        files["reference.csv"] = _records_as_csv(("key", "value", "tolerance", "source"), expected)
    files["report.html"] = report.html().encode()
    checksums = {name: checksum(content) for name, content in files.items()}
    files["README.md"] = report.readme(checksums).encode()
    checksums = dict(sorted({**checksums, "README.md": checksum(files["README.md"])}.items()))
    files["run.json"] = json.dumps(report.record | {"files": checksums}, indent=1).encode() + b"\n"
    return files


def _records_as_csv(header: Sequence[str], records: list[dict[str, Any]]) -> bytes:
    return columns_as_csv(header, ([record[name] for record in records] for name in header))
