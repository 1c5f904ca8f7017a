"""Commands that work on a paper's data: `run`, `sweep`, `audit` and `check`."""

import importlib
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from repl_core.cli import summaries
from repl_core.cli.common import FOLDER, command, echo_rows, heading, paper_argument, within_paper

if TYPE_CHECKING:
    from repl_core.declare.paper import Paper
    from repl_core.pipeline.runner import Job


def settings_options(function: Callable[..., Any]) -> Any:
    function = click.option(
        "--config", type=FOLDER, metavar="FILE.toml", help="Settings from a file, or a named set; --set wins."
    )(function)
    return within_paper("--set", "assignments", metavar="NAME=VALUE", help="A setting; may be repeated.")(
        function
    )


def run_options(function: Callable[..., Any]) -> Any:
    """The options that `run`, `sweep` and `audit` share."""
    options = [
        click.option(
            "--data", type=FOLDER, metavar="DIR", help="Your input files. Default: a simulated example."
        ),
        click.option(
            "--out", type=FOLDER, metavar="DIR", help="Where to write. Default: in the folder output."
        ),
        within_paper("--only", metavar="TARGET", help="This target and what it needs; may be repeated."),
        settings_options,
        click.option(
            "--jobs",
            type=click.IntRange(1, 1024),
            metavar="N",
            help="Local workers. Default: the cores available.",
        ),
        click.option("--mpi", is_flag=True, help="Use the ranks of `mpiexec -n N repl ...` as workers."),
        click.option("--force", is_flag=True, help="Ignore the cache."),
    ]
    for option in reversed(options):
        function = option(function)
    return function


corrected_option = click.option(
    "--corrected", is_flag=True, help="Correct every known fault of the original."
)
for_paper_option = click.option(
    "--for-paper", is_flag=True, help="Tables with a caption and a label, and figures without their titles."
)
dry_run_option = click.option("--dry-run", is_flag=True, help="Say what would run, and why.")


def given_settings(paper: "Paper", options: dict[str, Any]) -> dict[str, object]:
    """`--set` wins over `--config`, and both over `--corrected`."""
    from repl_core.declare.settings import parse_assignments, read_config
    from repl_core.declare.verdict import corrections

    given = corrections(paper.faults if options.get("corrected") else ())
    return (
        given
        | (read_config(paper.config_file(options["config"])) if options["config"] else {})
        | parse_assignments(options["assignments"])
    )


@command("run")
@paper_argument
@run_options
@corrected_option
@for_paper_option
@dry_run_option
def run(paper: str, jobs: int | None, mpi: bool, dry_run: bool, **options: Any) -> None:
    """Make a paper's tables, figures and report."""
    from repl_core.progress import Progress
    from repl_core.solvers.executors import open_workers
    from repl_core.solvers.processes import tune_process

    tune_process()
    with open_workers(jobs, mpi, Progress()) as workers:
        if workers is None:
            return
        is_new = options["force"] or not Path(options["out"] or Path("output", paper), "run.json").exists()
        if is_new and not (dry_run or options["only"]):
            for helper in workers.helpers:
                helper.start(partial(_import_ahead, paper))
        from repl_core.pipeline.runner import preview, run_job

        job = _job(paper, options, "")
        if dry_run:
            echo_rows(preview(job).items())
        else:
            summaries.of_run(run_job(job, workers), job.out)


def _import_ahead(paper: str) -> None:
    """What a helper does while the command itself is still importing."""
    from repl_core.plugins import load_paper

    load_paper(paper)
    importlib.import_module("repl_core.pipeline.products")
    importlib.import_module("repl_core.reports.drawing.painting")


def _job(paper: str, options: dict[str, Any], suffix: str) -> "Job":
    from repl_core.declare.settings import make_settings
    from repl_core.pipeline.runner import Job
    from repl_core.plugins import load_paper

    declared = load_paper(paper)
    settings = make_settings(declared.settings, given_settings(declared, options))
    out = options["out"] or Path("output", declared.name + suffix)
    style: Any = "bare" if options.get("for_paper") else "titled"
    return Job(declared, settings, options["data"], out, options["only"], options["force"], style=style)


@command("sweep")
@paper_argument
@within_paper(
    "--vary", metavar="NAME=A/B/C", required=True, help="A setting and its values; may be repeated."
)
@run_options
@corrected_option
def sweep(paper: str, vary: tuple[str, ...], jobs: int | None, mpi: bool, **options: Any) -> int:
    """Run once for each combination of settings, and show what moves."""
    from repl_core.progress import Progress
    from repl_core.solvers.executors import open_workers
    from repl_core.solvers.processes import tune_process

    tune_process()
    with open_workers(jobs, mpi, Progress()) as workers:
        if workers is None:
            return 0
        from repl_core.pipeline.variants import run_sweep

        job = _job(paper, options, "-sweep")
        done = run_sweep(job, given_settings(job.paper, options), vary, workers)
    summaries.of_sweep(done, job.out)
    if all(variant.is_bad_input for variant in done.variants):
        return 2
    return 0 if len(done.finished) == len(done.variants) else 1


@command("audit")
@paper_argument
@run_options
@dry_run_option
def audit(paper: str, jobs: int | None, mpi: bool, dry_run: bool, **options: Any) -> int:
    """Show what each fault of the original does to each claim."""
    from repl_core.progress import Progress
    from repl_core.solvers.executors import open_workers
    from repl_core.solvers.processes import tune_process

    tune_process()
    with open_workers(jobs, mpi, Progress()) as workers:
        if workers is None:
            return 0
        from repl_core.declare.verdict import audit_variants
        from repl_core.pipeline.runner import preview
        from repl_core.pipeline.variants import audit_job, run_audit

        job = _job(paper, options, "-audit")
        if dry_run:
            echo_rows(
                [("variants", ", ".join(audit_variants(job.paper.faults))), *preview(audit_job(job)).items()]
            )
            return 0
        done = run_audit(job, given_settings(job.paper, options), workers)
    summaries.of_audit(done, job.out)
    return 1 if any(variant.error for variant in done.variants.values()) else 0


@command("check")
@paper_argument
@click.option("--data", type=FOLDER, metavar="DIR", required=True, help="Your input files.")
@settings_options
@corrected_option
def check(paper: str, data: Path, **options: Any) -> None:
    """Read and validate input files, and say which targets they allow."""
    from repl_core.declare.settings import make_settings
    from repl_core.pipeline.check import check_data
    from repl_core.plugins import load_paper
    from repl_core.solvers.executors import Workers
    from repl_core.solvers.processes import tune_process

    tune_process()
    declared = load_paper(paper)
    settings = make_settings(declared.settings, given_settings(declared, options))
    with tempfile.TemporaryDirectory() as scratch, Workers() as workers:
        findings = check_data(declared, data, settings, Path(scratch), workers)
    heading("Files")
    echo_rows(findings.files.items())
    if findings.unused:
        heading("Data files that are not used")
        echo_rows(findings.unused.items())
    heading("Targets that can be made")
    click.echo(click.wrap_text(", ".join(findings.possible) or "none", 100, "  ", "  "))
    if findings.obstacles:
        heading("Targets that cannot")
        echo_rows(findings.obstacles.items())
    for note in findings.notes:
        click.echo(f"Note: {note}")
    findings.require_usable()
