"""Run a paper once for each combination of settings."""

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from repl_core.declare.settings import make_settings, parse_assignments
from repl_core.errors import InputError, explain, unknown_name
from repl_core.pipeline.runner import Job, run_job
from repl_core.plugins import load_paper
from repl_core.reports.sweep import Sweep, Variant
from repl_core.solvers.executors import Workers
from repl_core.store.cache import CACHE_FOLDER
from repl_core.store.folder import claimed, publish

MOST_COMBINATIONS = 1000


@dataclass(frozen=True)
class _Task:
    """A job in terms that a worker can be sent."""

    paper: str
    fixed: Mapping[str, object]
    varied: dict[str, str]
    options: dict[str, object]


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
    """Make `run-1`, `run-2`, ... in the job's folder, with one cache between them, and a summary."""
    varied = combinations(vary, job.paper.setting_names)
    job.check_names()
    shared = {"data": job.data, "only": job.only, "force": job.force, "shared_cache": job.out / CACHE_FOLDER}
    tasks = [
        _Task(job.paper.name, fixed, values, shared | {"out": job.out / f"run-{number}"})
        for number, values in enumerate(varied, 1)
    ]
    with claimed(job.out, job.reads):
        done = {}
        for at, variant in workers.each(_run_variant, tasks):
            done[at] = dataclasses.replace(variant, folder=f"run-{at + 1}")
            workers.progress.say(f"run-{at + 1} ({variant.description}): {variant.error or 'done'}")
        sweep = Sweep(job.paper, [done[at] for at in range(len(tasks))])
        current = {variant.folder for variant in sweep.finished}
        for folder in job.out.glob("run-*"):
            if folder.name not in current and (folder / CACHE_FOLDER).is_dir():
                publish(folder, {})  # an earlier sweep's exhibits must not pass for this one's
        for note in publish(job.out, sweep.files()):
            workers.progress.say(note)
    return sweep


def _run_variant(task: _Task) -> Variant:
    try:
        paper = load_paper(task.paper)
        job = Job(paper, make_settings(paper.settings, {**task.fixed, **task.varied}), **task.options)  # type: ignore[arg-type]
        report = run_job(job, Workers(1))
    except Exception as error:  # one failure must not cost the other combinations
        return Variant(task.varied, error=explain(error), is_bad_input=isinstance(error, InputError))
    return Variant(task.varied, report.results, report.is_simulated)
