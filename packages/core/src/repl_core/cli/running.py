"""Commands that work on a paper's data: `run`, `sweep` and `check`."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from repl_core.cli.common import FOLDER, command, echo_rows, heading, paper_argument, within_paper

if TYPE_CHECKING:
    from repl_core.pipeline.runner import Job
    from repl_core.reports.pages import Report

_MISSES_SHOWN = 10
_MOVERS_SHOWN = 15


def settings_options(function: Callable[..., Any]) -> Any:
    function = click.option(
        "--config", type=FOLDER, metavar="FILE.toml", help="Settings from a file; --set wins."
    )(function)
    return within_paper("--set", "assignments", metavar="NAME=VALUE", help="A setting; may be repeated.")(
        function
    )


def run_options(function: Callable[..., Any]) -> Any:
    """The options that `run` and `sweep` share."""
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


def given_settings(assignments: tuple[str, ...], config: Path | None) -> dict[str, object]:
    from repl_core.declare.settings import parse_assignments, read_config

    return (read_config(config) if config else {}) | parse_assignments(assignments)


@command("run")
@paper_argument
@run_options
@click.option("--dry-run", is_flag=True, help="Say what would run, and why.")
def run(paper: str, jobs: int | None, mpi: bool, dry_run: bool, **options: Any) -> None:
    """Make a paper's tables, figures and report."""
    from repl_core.progress import Progress
    from repl_core.solvers.executors import open_workers, tune_process

    tune_process()
    with open_workers(jobs, mpi, Progress()) as workers:
        if workers is None:
            return
        from repl_core.pipeline.runner import preview, run_job

        job = _job(paper, options, "")
        if dry_run:
            echo_rows(preview(job).items())
        else:
            _summarise(run_job(job, workers), job.out)


def _job(paper: str, options: dict[str, Any], suffix: str) -> "Job":
    from repl_core.declare.settings import make_settings
    from repl_core.pipeline.runner import Job
    from repl_core.plugins import load_paper

    declared = load_paper(paper)
    settings = make_settings(declared.settings, given_settings(options["assignments"], options["config"]))
    out = options["out"] or Path("output", declared.name + suffix)
    return Job(declared, settings, options["data"], out, options["only"], options["force"])


@command("sweep")
@paper_argument
@within_paper(
    "--vary", metavar="NAME=A/B/C", required=True, help="A setting and its values; may be repeated."
)
@run_options
def sweep(paper: str, vary: tuple[str, ...], jobs: int | None, mpi: bool, **options: Any) -> int:
    """Run once for each combination of settings, and show what moves."""
    from repl_core.progress import Progress
    from repl_core.solvers.executors import open_workers, tune_process

    tune_process()
    with open_workers(jobs, mpi, Progress()) as workers:
        if workers is None:
            return 0
        from repl_core.pipeline.sweep import run_sweep

        job = _job(paper, options, "-sweep")
        done = run_sweep(job, given_settings(options["assignments"], options["config"]), vary, workers)
    if len(done.moving):
        click.echo(
            "\n" + done.moving.head(_MOVERS_SHOWN).to_string(float_format="{:.5g}".format, max_cols=12)
        )
    click.echo(
        f"\n{len(done.finished)} of {len(done.variants)} runs finished; {len(done.moving):,} results move."
    )
    click.echo(f"Open {job.out / 'report.html'}")
    if all(variant.is_bad_input for variant in done.variants):
        return 2
    return 0 if len(done.finished) == len(done.variants) else 1


def _summarise(report: "Report", out: Path) -> None:
    click.echo()
    for reason, targets in report.skipped_by_reason.items():
        click.echo(f"Not made: {', '.join(targets)} ({reason})")
    for note in report.record["notes"]:
        click.echo(f"Note: {note}")
    if report.is_simulated:
        click.echo(
            f"This run used simulated data. `repl show {report.paper.name}` says where to get the real files."
        )
    click.secho(str(report.scorecard), fg="red" if report.scorecard.misses else None)
    for miss in report.scorecard.misses[:_MISSES_SHOWN]:
        click.echo(f"  {miss}")
    counts = f"{len(report.results):,} results and {len(report.entries)} exhibits"
    click.echo(f"{counts} in {report.record['seconds']:.1f} s. Open {out / 'report.html'}")


@command("check")
@paper_argument
@click.option("--data", type=FOLDER, metavar="DIR", required=True, help="Your input files.")
@settings_options
def check(paper: str, data: Path, assignments: tuple[str, ...], config: Path | None) -> None:
    """Read and validate input files, and say which targets they allow."""
    from repl_core.declare.settings import make_settings
    from repl_core.pipeline.check import check_data
    from repl_core.plugins import load_paper
    from repl_core.solvers.executors import Workers, tune_process

    tune_process()
    declared = load_paper(paper)
    settings = make_settings(declared.settings, given_settings(assignments, config))
    with tempfile.TemporaryDirectory() as scratch, Workers() as workers:
        findings = check_data(declared, data, settings, Path(scratch), workers)
    heading("Files")
    echo_rows(findings.files.items())
    heading("Targets that can be made")
    click.echo(click.wrap_text(", ".join(findings.possible) or "none", 100, "  ", "  "))
    if findings.obstacles:
        heading("Targets that cannot")
        echo_rows(findings.obstacles.items())
    for note in findings.notes:
        click.echo(f"Note: {note}")
    findings.require_usable()
