"""`repl fetch`: get what is free to download, and say how to get the rest."""

import shlex
from pathlib import Path

import click

from repl_core.cli.common import FOLDER, command, echo_rows, heading, paper_argument
from repl_core.errors import ReplError


@command("fetch")
@paper_argument
@click.option("--data", type=FOLDER, metavar="DIR", help="Where to put the files. Default: data/PAPER.")
@click.option("--dry-run", is_flag=True, help="List the addresses and terms, and download nothing.")
def fetch(paper: str, data: Path | None, dry_run: bool) -> None:
    """Download a paper's freely available inputs."""
    from repl_core.pipeline.fetch import fetch_all
    from repl_core.plugins import load_paper

    declared = load_paper(paper)
    folder = data or Path("data", declared.name)
    for title, free in (("To download, and their terms", True), ("To get yourself", False)):
        files: dict[str, list[str]] = {}
        for file in (file for file in declared.inputs if bool(file.downloads) == free):
            files.setdefault(f"From: {file.source}\n{file.terms}", []).append(file.patterns[0])
        if files:
            heading(title)
            echo_rows((", ".join(names), text) for text, names in files.items())
    downloads = list(dict.fromkeys(download for file in declared.inputs for download in file.downloads))
    if not downloads:
        click.echo(f"\nNothing of {declared.name} is free to download.")
        return
    heading(f"Files for {folder}")
    if untried := sum(not download.tried_live for download in downloads):
        click.echo(
            f"  We have not tried {untried} of these {len(downloads)} addresses against the live server."
        )
    if dry_run:
        echo_rows(
            (entry.name, entry.url + ("" if entry.tried_live else " (not tried live)")) for entry in downloads
        )
        return
    failed = 0
    for fetched in fetch_all(downloads, folder):
        failed += not fetched.succeeded
        address = "" if fetched.succeeded else f" ({fetched.download.url})"
        click.echo(
            f"  {fetched.download.name}: {'' if fetched.succeeded else 'FAILED: '}{fetched.message}{address}"
        )
    if failed:
        raise ReplError(
            f"{failed} of {len(downloads)} files could not be fetched. Run the command again, "
            f"or save them in {folder} yourself."
        )
    click.echo(f"\nNext: repl run {declared.name} --data {shlex.quote(str(folder))}")
