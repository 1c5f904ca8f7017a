"""A whole run: find the inputs, make the steps, write the folder."""

import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from repl_core.declare.paper import Paper
from repl_core.errors import InputError, listed
from repl_core.pipeline.assemble import files_of, make_report
from repl_core.pipeline.calls import collected_warnings
from repl_core.pipeline.example import example_folder
from repl_core.pipeline.execute import Execution
from repl_core.pipeline.inputs import Inputs, require_data_folder
from repl_core.pipeline.making import make_steps
from repl_core.pipeline.plan import make_plan, wanted_steps
from repl_core.pipeline.products import Style
from repl_core.pipeline.record import make_record
from repl_core.pipeline.unused import unused_files
from repl_core.reports.pages import Report
from repl_core.solvers.executors import Workers
from repl_core.store.cache import CACHE_FOLDER, Cache, software_versions
from repl_core.store.folder import claimed, publish
from repl_core.store.record import read_record
from repl_core.store.sources import Code


@dataclass(frozen=True)
class Job:
    """What to run. `shared_cache` replaces the output folder's own cache, and `steps` the default targets."""

    paper: Paper
    settings: Any
    data: Path | None
    out: Path
    only: Sequence[str] = ()
    force: bool = False
    shared_cache: Path | None = None
    style: Style = "titled"
    steps: Sequence[str] = ()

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
    paper, root, code = job.paper, job.data, Code(job.paper, job.versions)
    earlier = _earlier_entries(job)
    wanted = [*wanted_steps(paper, job.only)[1], *job.steps, *earlier]
    if root is None and paper.upstream(*wanted) & set(paper.input_named):
        root = example_folder(paper, scratch, code)
    inputs = Inputs(paper, root, job.settings, is_example=job.data is None)

    def planned(also: Sequence[str]) -> Execution:
        plan = make_plan(paper, inputs, job.settings, job.only, also)
        return Execution(plan, inputs, job.settings, job.cache, code, job.style)

    if not earlier:
        return planned(job.steps)
    try:
        execution = planned(list(earlier))
    except InputError:  # if it is the named targets' own, it is raised again
        return planned(job.steps)
    plan = execution.plan
    staying = [
        name
        for name, entry in earlier.items()
        if execution.entries.get(name) == entry
        and (paper.step_named[name].role == "default" or execution.cached(name))
    ]
    execution.narrow(plan.steps_of(plan.named).union(*map(plan.drawn_on, staying)))
    return execution


def _earlier_entries(job: Job) -> dict[str, str]:
    """The targets of the run that is in the folder. Under `--only`, those that are still valid stay."""
    if not job.only or job.shared_cache:
        return {}
    try:
        steps = read_record(job.out)["steps"]
        return {name: steps[name]["entry"] for name in job.paper.targets if name in steps}
    except (InputError, LookupError, TypeError):
        return {}


def compute(job: Job, workers: Workers) -> tuple[Execution, Report]:
    """Make a job's steps, and write nothing but the cache."""
    started = time.perf_counter()
    with collected_warnings() as notes:
        execution = prepare(job, job.cache)
    plan = execution.plan
    forced = (plan.steps_of(plan.named) or plan.uses) if job.force else ()
    make_steps(execution, workers, forced, shared=job.shared_cache is not None)
    unused = {} if execution.inputs.is_example or job.steps else unused_files(execution.inputs, plan)
    _require_something_made(execution, unused)
    notes += [note for made in execution.made.values() for note in made.product.notes]
    record = make_record(execution, workers, job.versions, time.perf_counter() - started)
    refused = list(dict.fromkeys(map(str, execution.refused.values())))
    record |= {"notes": list(dict.fromkeys(notes)), "refused": refused, "unused": unused}
    return execution, make_report(execution, record)


def run_job(job: Job, workers: Workers) -> Report:
    job.check_names()
    with claimed(job.out, job.reads), workers.progress.logged(job.out / CACHE_FOLDER / "progress.log"):
        started = time.time()
        execution, report = compute(job, workers)
        for note in publish(job.out, files_of(execution, report)):
            workers.progress.say(note)
        if not job.shared_cache:
            job.cache.prune(started)
    return report


def _require_something_made(execution: Execution, unused: dict[str, str]) -> None:
    paper, products = execution.plan.paper, [made.product for made in execution.made.values()]
    if any(product.results or product.exhibits or product.file_notes for product in products):
        return
    if execution.refused:
        raise next(iter(execution.refused.values()))
    if execution.skipped:
        reasons = sorted(
            set(execution.skipped.values()), key=lambda text: (text.startswith("needs"), len(text))
        )
        source = f" from {execution.inputs.root}" if execution.inputs.root else ""
        passed = f" Not used: {listed((f'{file} ({why})' for file, why in unused.items()), 3, 400)}."
        raise InputError(
            f"No target of {paper.name} can be made{source}: "
            f"{reasons[0].rstrip('.')}.{passed * bool(unused)} "
            f"`repl show {paper.name}` lists the files and where to get them."
        )


def preview(job: Job) -> dict[str, str]:
    """Say what a run would do with each step, and why, without writing to the output folder."""
    with tempfile.TemporaryDirectory() as scratch:
        execution = prepare(job, Cache(Path(scratch), job.paper.package))
    if not execution.plan.uses:
        _require_something_made(execution, unused_files(execution.inputs, execution.plan))
    plan, verdicts = execution.plan, {}
    for name, used in plan.uses.items():
        if job.force and name in (plan.steps_of(plan.named) or plan.uses):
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
