"""Run a paper under several sets of settings, with one cache between them: a sweep, or an audit."""

import dataclasses
import itertools
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from repl_core.declare.paper import Paper
from repl_core.declare.settings import make_settings, parse_assignments, show
from repl_core.declare.verdict import audit_variants, corrections
from repl_core.errors import InputError, explain, unknown_name
from repl_core.pipeline.runner import Job, compute, run_job
from repl_core.plugins import load_paper
from repl_core.reports.audit import Audit
from repl_core.reports.excel import for_excel
from repl_core.reports.sweep import Sweep
from repl_core.reports.variant import Variant
from repl_core.solvers.executors import Workers
from repl_core.store.cache import CACHE_FOLDER
from repl_core.store.folder import claimed, publish

MOST_COMBINATIONS = 1000


@dataclass(frozen=True)
class _Task:
    """A job in terms that a worker can be sent."""

    paper: str
    settings: Mapping[str, object]
    varied: dict[str, str]
    options: dict[str, Any]

    @classmethod
    def of(cls, job: Job, settings: Mapping[str, object], varied: dict[str, str], **options: Any) -> "_Task":
        shared = {name: getattr(job, name) for name in ("data", "out", "only", "force", "style", "steps")}
        return cls(job.paper.name, settings, varied, shared | {"shared_cache": job.cache.folder} | options)


def combinations(vary: Sequence[str], setting_names: Sequence[str]) -> list[dict[str, str]]:
    """Expand `NAME=A/B/C` arguments."""
    values = {name: str(text).split("/") for name, text in parse_assignments(vary).items()}
    if len(values) < len(vary):
        raise InputError("A setting is varied twice. List all its values in one --vary NAME=A/B/C.")
    for name in values:
        if name.partition(".")[0] not in setting_names:
            raise unknown_name("setting", name, setting_names)
    if (count := math.prod(map(len, values.values()))) > MOST_COMBINATIONS:
        raise InputError(f"{count:,} combinations are past the limit of {MOST_COMBINATIONS:,}.")
    return [
        dict(zip(values, map(str.strip, row), strict=True)) for row in itertools.product(*values.values())
    ]


def run_sweep(job: Job, fixed: Mapping[str, object], vary: Sequence[str], workers: Workers) -> Sweep:
    """Make `run-1`, `run-2`, ... in the job's folder, and a summary."""
    varied = combinations(vary, job.paper.setting_names)
    job.check_names()
    folders = [f"run-{number + 1}" for number in range(len(varied))]
    tasks = [
        _Task.of(job, {**fixed, **values}, values, out=job.out / folder)
        for folder, values in zip(folders, varied, strict=True)
    ]
    with claimed(job.out, job.reads):
        started, done = time.time(), dict(_side_by_side(folders, tasks, workers))
        sweep = Sweep(job.paper, [dataclasses.replace(done[folder], folder=folder) for folder in folders])
        current = {variant.folder for variant in sweep.finished}
        for folder in job.out.glob("run-*"):
            if folder.name not in current and (folder / CACHE_FOLDER).is_dir():
                publish(folder, {})  # an earlier sweep's exhibits must not pass for this one's
        _close(job, sweep.files(), started, workers)
    return sweep


def audited_steps(paper: Paper) -> list[str]:
    """The targets that the claims or the faults touch."""
    settings, steps = set(corrections(paper.faults)), paper.step_named
    keys = [claim.key for claim in paper.claims] + [key for fault in paper.faults for key in fault.keys or ()]
    faulty = {step.name for step in paper.steps if settings & set(paper.settings_of(step))}
    touched = [name for name in steps if steps[name].role == "default" and faulty & paper.upstream(name)]
    return list(dict.fromkeys(filter(None, [*map(paper.maker_of, keys), *touched])))


def audit_job(job: Job) -> Job:
    """The job of an audit's first variant, which makes numbers and draws nothing."""
    if not (job.paper.claims or job.paper.faults):
        raise InputError(f"{job.paper.name} declares no claim and no fault, so there is nothing to audit.")
    job.check_names()
    return dataclasses.replace(job, style="numbers", steps=() if job.only else audited_steps(job.paper))


def run_audit(job: Job, given: Mapping[str, object], workers: Workers) -> Audit:
    """Run as published, with each fault corrected alone, and with all corrected. What is `given` wins."""
    job, variants = audit_job(job), audit_variants(job.paper.faults)
    with claimed(job.out, job.reads), workers.progress.logged(job.out / CACHE_FOLDER / "progress.log"):
        # The others share most of its steps, so it goes first, and on every worker.
        started, (_, published) = time.time(), compute(job, workers)
        tasks = {
            name: _Task.of(job, {**changes, **given}, {k: show(v) for k, v in changes.items()}, force=False)
            for name, changes in reversed(variants.items())  # `all` takes longest
            if changes
        }
        if job.force:
            job.cache.prune(started, earlier=0)
        done = dict(_side_by_side(list(tasks), list(tasks.values()), workers))
        first = Variant.of(published, {})
        audit = Audit(published, {name: done.get(name, first) for name in variants}, given)
        _close(job, audit.files(), started, workers)
    return audit


def _side_by_side(names: list[str], tasks: list[_Task], workers: Workers) -> Iterator[tuple[str, Variant]]:
    for at, variant in workers.each(_run_variant, tasks):
        workers.progress.say(f"{names[at]} ({variant.description}): {variant.error or 'done'}")
        yield names[at], variant


def _close(job: Job, files: dict[str, bytes], started: float, workers: Workers) -> None:
    for note in publish(job.out, for_excel(files)):
        workers.progress.say(note)
    job.cache.prune(started)


def _run_variant(task: _Task) -> Variant:
    try:
        paper = load_paper(task.paper)
        job = Job(paper, make_settings(paper.settings, task.settings), **task.options)
        report = compute(job, Workers(1))[1] if job.style == "numbers" else run_job(job, Workers(1))
    except Exception as error:  # one failure must not cost the other variants
        return Variant(task.varied, error=explain(error), is_bad_input=isinstance(error, InputError))
    return Variant.of(report, task.varied)
