"""What the commands share: options, completion, and how an error ends them."""

import functools
import io
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from repl_core.errors import DataWarning, ReplError, explain

FOLDER = click.Path(path_type=Path)


def command(name: str) -> Callable[[Callable[..., int | None]], click.Command]:
    """Make a command of a function that returns its exit status, and whose errors are one message."""

    def decorate(function: Callable[..., int | None]) -> click.Command:
        @functools.wraps(function)
        def guarded(debug: bool, **options: Any) -> None:
            debug = debug or click.get_current_context().find_root().params.get("debug", False)
            _prepare_terminal()
            try:
                status = function(**options)
            except (Exception, KeyboardInterrupt) as error:
                if isinstance(error, click.ClickException | BrokenPipeError):
                    raise
                if debug:
                    sys.excepthook(type(error), error, error.__traceback__)
                status = _report(error)
            sys.exit(status or 0)

        made = click.command(name)(guarded)
        made.params.append(click.Option(["--debug"], is_flag=True, help="Show the traceback of an error."))
        return made

    return decorate


def _report(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt):
        click.echo("Interrupted. The same command resumes from what was finished.", err=True)
        return 130
    click.echo(f"Error: {explain(error)}", err=True)
    return error.exit_status if isinstance(error, ReplError) else 1


def _prepare_terminal() -> None:
    """Print the readers' warnings plainly, and survive a terminal that lacks a character."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    usual = warnings.formatwarning

    def plainly(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> str:
        return f"Note: {message}\n" if category is DataWarning else usual(message, category, *place, **named)

    warnings.formatwarning = plainly


def echo_rows(rows: Iterable[Sequence[str]]) -> None:
    """Print names and their descriptions in two columns."""
    rows = list(rows)
    left = min(max((len(name) for name, _ in rows), default=0), 34)
    width = max(min(shutil.get_terminal_size((110, 24)).columns, 120) - left - 4, 30)
    for name, text in rows:
        lines = [
            line
            for part in text.split("\n")
            for line in textwrap.wrap(part, width, break_long_words=False, break_on_hyphens=False)
        ] or [""]
        if len(name) > left:
            lines.insert(0, "")
        click.echo(f"  {name:<{left}}  {lines[0]}".rstrip())
        for line in lines[1:]:
            click.echo(" " * (left + 4) + line)


def heading(text: str) -> None:
    click.secho(f"\n{text}", bold=True)


def _complete_paper(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
    from repl_core.plugins import installed

    return [name for name in installed() if name.startswith(start)]


def _complete_within_paper(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
    from repl_core.plugins import load_paper

    try:
        paper = load_paper(context.params.get("paper") or next(iter(context.args), ""))
    except ReplError:
        return []
    names = paper.targets if parameter.name == "only" else [f"{name}=" for name in paper.setting_names]
    return [name for name in names if name.startswith(start)]


def within_paper(*declarations: str, metavar: str, help: str, required: bool = False) -> Any:
    """A repeatable option that takes one of the paper's targets or settings."""
    return click.option(
        *declarations,
        multiple=True,
        metavar=metavar,
        help=help,
        required=required,
        shell_complete=_complete_within_paper,
    )


paper_argument = click.argument("paper", shell_complete=_complete_paper)
