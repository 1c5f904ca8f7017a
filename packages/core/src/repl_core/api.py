"""Run a paper from Python."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from repl_core.declare.settings import make_settings
from repl_core.declare.verdict import corrections
from repl_core.errors import warn
from repl_core.pipeline.runner import Job, run_job
from repl_core.plugins import load_paper
from repl_core.progress import Progress
from repl_core.reports.figure import Picture
from repl_core.reports.table import Table
from repl_core.reports.templating import render
from repl_core.solvers.executors import Workers
from repl_core.verdict import cells, claims


@dataclass(frozen=True, repr=False)
class Run:
    """A finished run. It displays in a notebook, and so does each table and figure.

    Attributes
    ----------
    results : every number, by key.
    tables, figures : by name. A table's numbers are in `.frame`, and a figure's in `.data`.
    skipped : what was not made, and why.
    scorecard : how the results hold against the reference values, in a sentence.
    claims, printed : the rows of `claims.csv` and `printed.csv`.
    refused, unused : the errors of bad files that stopped some targets; the data files passed over, and why.
    """

    paper: str
    out: Path
    results: pd.Series
    tables: dict[str, Table]
    figures: dict[str, Picture]
    notes: list[str]
    skipped: dict[str, str]
    scorecard: str
    claims: pd.DataFrame = field(default_factory=pd.DataFrame)
    printed: pd.DataFrame = field(default_factory=pd.DataFrame)
    refused: list[str] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        counts = f"{len(self.results)} results, {len(self.tables)} tables, {len(self.figures)} figures"
        return f"<{self.paper}: {counts} in {self.out}>"

    def _repr_html_(self) -> str:
        return render("run.html", run=self)


def run(
    paper: str,
    data: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    only: str | Sequence[str] = (),
    settings: Mapping[str, object] | None = None,
    jobs: int | None = 1,
    force: bool = False,
    quiet: bool = False,
    corrected: bool = False,
    for_paper: bool = False,
) -> Run:
    """Do what `repl run` does, and return the results.

    Parameters
    ----------
    paper : its name, as `repl list` gives it.
    data : the folder of input files. Default: the paper's simulated example.
    out : the output folder. Default: `output/PAPER`.
    only : the targets to make. Default: all that the files allow.
    settings : values by name, or text as `--set` takes it.
    jobs : local workers. None uses every core (see `Workers`).
    force, quiet : ignore the cache; show no progress.
    corrected : correct every known fault of the original. `settings` still win.
    for_paper : write tables with a caption and a label, and figures without their titles.

    Examples
    --------
    >>> run("togetherness", only="table6", settings={"markups": [1, 1.5]}).tables["table6"]
    """
    declared = load_paper(paper)
    job = Job(
        declared,
        make_settings(
            declared.settings, {**corrections(declared.faults if corrected else ()), **(settings or {})}
        ),
        None if data is None else Path(data).expanduser(),
        Path("output", declared.name) if out is None else Path(out).expanduser(),
        [only] if isinstance(only, str) else only,
        force,
        style="bare" if for_paper else "titled",
    )
    with threadpool_limits(1), Workers(jobs, Progress(quiet)) as workers:
        report = run_job(job, workers)
    for error in report.record["refused"]:
        warn(f"{error} The targets that need this file were not made.")
    exhibits = [entry.exhibit for entry in report.entries]
    return Run(
        declared.name,
        job.out,
        pd.Series(report.results, name="value", dtype=float).rename_axis("key"),
        {exhibit.name: exhibit for exhibit in exhibits if isinstance(exhibit, Table)},
        {exhibit.name: exhibit for exhibit in exhibits if isinstance(exhibit, Picture)},
        report.record["notes"],
        report.record["skipped"],
        str(report.scorecard),
        pd.DataFrame([finding.row() for finding in report.findings], columns=list(claims.COLUMNS)),
        pd.DataFrame({column: [getattr(cell, column) for cell in report.cells] for column in cells.COLUMNS}),
        report.record["refused"],
        report.record["unused"],
    )
