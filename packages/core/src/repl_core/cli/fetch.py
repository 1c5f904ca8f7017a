"""`repl fetch`: get what is free to download, and say how to get the rest."""

from pathlib import Path
from urllib.parse import urlsplit

import click

from repl_core.cli.common import FOLDER, command, echo_rows, heading, paper_argument
from repl_core.declare.paper import Download, Paper
from repl_core.errors import ReplError, listed
from repl_core.shell import next_command


@command("fetch")
@paper_argument
@click.option("--data", type=FOLDER, metavar="DIR", help="Where to put the files. Default: data/PAPER.")
@click.option("--all", "everything", is_flag=True, help="Also get the large files that few targets need.")
@click.option(
    "--email",
    envvar="REPL_EMAIL",
    metavar="ADDRESS",
    help="Your e-mail address, sent only to publishers that ask for one. Default: $REPL_EMAIL.",
)
@click.option(
    "--mirror",
    envvar="REPL_MIRROR",
    metavar="URL",
    help="Get each file from URL/PAPER/NAME, and ask no publisher. Default: $REPL_MIRROR.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 86400, min_open=True),
    default=60,
    metavar="SECONDS",
    help="Give up a file after this much silence. Default: 60.",
)
@click.option("--dry-run", is_flag=True, help="List the addresses and terms, and download nothing.")
def fetch(
    paper: str,
    data: Path | None,
    everything: bool,
    email: str | None,
    mirror: str | None,
    timeout: float,
    dry_run: bool,
) -> None:
    """Download a paper's freely available inputs."""
    from repl_core.pipeline.fetch import Access, fetch_all
    from repl_core.plugins import load_paper

    declared = load_paper(paper)
    folder = data or Path("data", declared.name)
    access = Access(email, mirror and f"{mirror.rstrip('/')}/{declared.name}", timeout)
    _echo_terms(declared)
    offered = list(dict.fromkeys(download for file in declared.inputs for download in file.downloads))
    if not offered:
        click.echo(f"\nNothing of {declared.name} is free to download.")
        return
    downloads = [download for download in offered if everything or not download.on_request]
    heading(f"Files for {folder}")
    if left := [download.name for download in offered if download not in downloads]:
        click.echo(f"  Only with --all: {listed(left)}.")
    if not mirror:
        _echo_cautions(downloads, email)
    if dry_run:
        echo_rows(
            (entry.name, " or ".join(access.addresses(entry)) + " (not tried live)" * (not entry.tried_live))
            for entry in downloads
        )
        return
    failed = 0
    for fetched in fetch_all(downloads, folder, access):
        failed += not fetched.succeeded
        click.echo(f"  {fetched.download.name}: {'' if fetched.succeeded else 'FAILED: '}{fetched.message}")
    if failed:
        raise ReplError(
            f"{failed} of {len(downloads)} files could not be fetched. Run the command again, "
            f"or save them in {folder} yourself."
        )
    click.echo(f"\nNext: {next_command('repl', 'run', declared.name, '--data', folder)}")


def _echo_terms(paper: Paper) -> None:
    for title, free in (("To download, and their terms", True), ("To get yourself", False)):
        files: dict[str, list[str]] = {}
        for file in (file for file in paper.inputs if bool(file.downloads) == free):
            files.setdefault(f"From: {file.source}\n{file.terms}", []).append(file.patterns[0])
        if files:
            heading(title)
            echo_rows((", ".join(names), text) for text, names in files.items())


def _echo_cautions(downloads: list[Download], email: str | None) -> None:
    if untried := sum(not download.tried_live for download in downloads):
        click.echo(
            f"  We have not tried {untried} of these {len(downloads)} addresses against the live server."
        )
    if hosts := ", ".join(sorted({urlsplit(entry.url).netloc for entry in downloads if entry.asks_email})):
        click.echo(
            f"  Your e-mail address is sent to {hosts}, and to no other host."
            if email
            else f"  An e-mail address is asked for by {hosts}: give yours with --email, or in REPL_EMAIL."
        )
