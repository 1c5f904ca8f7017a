"""The last lines of a run, a sweep and an audit."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from repl_core.errors import listed

if TYPE_CHECKING:
    from repl_core.reports.audit import Audit
    from repl_core.reports.pages import Report
    from repl_core.reports.sweep import Sweep

_SHOWN = 10


def of_run(report: "Report", out: Path) -> None:
    _cautions(report)
    misses = report.scorecard.misses
    click.secho(f"Software checks: {report.scorecard}", fg="red" if misses else None)
    for miss in misses[:_SHOWN]:
        click.echo(f"  {miss}")
    for whose, tally in report.by_publisher.items():
        click.echo(f"Numbers printed by {whose or 'the paper'}: {tally}.")
    if report.findings and not report.is_own_data:
        click.secho(report.headline, bold=True)
        for finding in (finding for finding in report.findings if finding.ours is not None):
            numbers = f"paper {finding.paper}, ours {finding.shown}"
            click.echo(
                f"  {finding.words:<15} {finding.claim.text}\n{' ' * 18}{finding.claim.label}: {numbers}"
            )
    counts = f"{len(report.results):,} results and {len(report.entries)} exhibits"
    click.echo(f"{counts} in {report.record['seconds']:.1f} s. Open {out / 'report.html'}")


def of_sweep(sweep: "Sweep", out: Path) -> None:
    for error in dict.fromkeys(error for variant in sweep.variants for error in variant.refused):
        click.secho(f"Refused: {error}", fg="red", err=True)
    if len(sweep.moving):
        lead = sweep.lead.rename(index=sweep.labels).rename_axis(None)
        click.echo("\n" + lead.to_string(float_format="{:.5g}".format, max_cols=12, max_colwidth=80))
    finished = f"{len(sweep.finished)} of {len(sweep.variants)} runs finished"
    click.echo(f"\n{finished}; {len(sweep.moving):,} results move.\nOpen {out / 'report.html'}")


def of_audit(audit: "Audit", out: Path) -> None:
    _cautions(audit.published)
    for finding in audit.published.findings:
        before, after = (finding.claim.show(audit.value(finding, name)) for name in ("published", "all"))
        numbers = f"paper {finding.paper}, as published {before}, corrected {after}"
        click.echo(f"{finding.claim.text}\n  {finding.claim.label}: {numbers}: {audit.outcome(finding)}")
    click.echo(f"Open {out / 'report.html'}")


def _cautions(report: "Report") -> None:
    click.echo()
    for reason, targets in report.skipped_by_reason.items():
        click.echo(f"Not made: {', '.join(targets)} ({reason})")
    unused = list(report.record["unused"].items())
    for file, why in unused[:_SHOWN]:
        click.echo(f"Not used: {file} ({why})")
    if rest := [file for file, _ in unused[_SHOWN:]]:
        click.echo(f"Not used: {listed(rest, 3)}. The report names them all.")
    for note in report.record["notes"]:
        click.echo(f"Note: {note}")
    for error in report.record["refused"]:
        click.secho(f"Refused: {error}", fg="red", err=True)
    if report.is_simulated:
        click.echo(
            f"This run used simulated data. `repl show {report.paper.name}` says where to get the real files."
        )
