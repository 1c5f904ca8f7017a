"""Commands that show what there is: `list`, `show` and `inspect`."""

import dataclasses
from pathlib import Path

import click

from repl_core.cli.common import command, echo_rows, heading, paper_argument
from repl_core.errors import ReplError, listed


@command("list")
def list_papers() -> None:
    """List the installed papers."""
    from repl_core.plugins import KNOWN_PAPERS, install_command, installed, load_paper

    rows = []
    for name in installed():
        try:
            paper = load_paper(name, steps=False)
            rows.append((name, f"{paper.title}\n{paper.authors}"))
        except ReplError as error:
            rows.append((name, str(error)))
    echo_rows(rows)
    if absent := [name for name in KNOWN_PAPERS if name not in dict(rows)]:
        click.echo(f"\nNot installed: {', '.join(absent)}. In a checkout: {install_command('PAPER')}")


@command("show")
@paper_argument
@click.option(
    "--graph",
    type=click.Choice(["mermaid", "dot"]),
    is_flag=False,
    flag_value="mermaid",
    help="Print the graph of the steps instead, as Mermaid (the default) or DOT text.",
)
def show(paper: str, graph: str | None) -> None:
    """Show a paper's targets, settings and input files."""
    from repl_core.declare import settings
    from repl_core.plugins import load_paper

    declared = load_paper(paper)
    if graph:
        from repl_core.declare.graph import as_dot, as_mermaid

        click.echo(as_dot(declared) if graph == "dot" else as_mermaid(declared))
        return
    click.secho(declared.title, bold=True)
    click.echo(
        click.wrap_text(
            "\n\n".join([declared.citation, declared.summary, *declared.caveats]),
            100,
            preserve_paragraphs=True,
        )
    )
    heading("Targets (--only NAME)")
    steps = [step for step in declared.steps if step.role != "internal"]
    rows = [
        (
            step.name,
            step.about + (" [run only when named]" if step.role == "named" and not step.default_with else ""),
        )
        for step in steps
    ]
    echo_rows(rows + [(group.name, group.about) for group in declared.groups])
    heading("Settings (--set NAME=VALUE), with their defaults")
    rows = []
    for entry in dataclasses.fields(declared.settings):
        default = settings.default_of(entry)
        usage = (
            f"{entry.name}.NAME=VALUE"
            if isinstance(default, dict)
            else f"{entry.name}={settings.show(default)}"
        )
        rows.append((usage, entry.metadata.get("about", "")))
    echo_rows(rows)
    if declared.configs:
        heading("Named sets of settings (--config NAME)")
        echo_rows([(name, _first_comment(path)) for name, path in declared.configs.items()])
    heading("Input files (--data DIR), in any subfolder, plain or packed")
    rows = []
    for file in declared.inputs:
        fetch = f"\n`repl fetch {declared.name}` downloads it." if file.downloads else ""
        also = f"\nAlso as: {listed(file.patterns[1:])}" if file.patterns[1:] else ""
        name = (f"{file.inside}/" if file.inside else "") + file.patterns[0]
        rows.append((name, f"{file.about}\nFrom: {file.source}\n{file.terms}{fetch}{also}"))
    echo_rows(rows)


def _first_comment(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")


@command("inspect")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    help="The fixed-width file that a .dct or an IPUMS .xml describes.",
)
@click.option("--sheet", help="A workbook's sheet. Default: the first visible one.")
@click.option("--rows", default=5, show_default=True, type=click.IntRange(0), help="How many rows to print.")
def inspect(file: Path, data: Path | None, sheet: str | None, rows: int) -> None:
    """Show the size, columns, labels and first rows of a data file."""
    from repl_core.readers.table import read_chunks, read_labels, without_spacers

    chunks = read_chunks(file, data=data, sheet=sheet)
    first = without_spacers(next(chunks))
    count = len(first) + sum(map(len, chunks))
    labels = read_labels(file)
    click.echo(f"{file}: {count} rows, {first.shape[1]} columns")
    heading("Columns")
    lines = []
    for name, dtype in first.dtypes.items():
        codes = listed((f"{code}={text}" for code, text in labels.values.get(str(name), {}).items()), 10)
        kind = {"i": "integer", "f": "number", "M": "date"}.get(dtype.kind, "text")
        lines.append((str(name), f"{kind:<8} {labels.columns.get(str(name), '')}\n{codes}"))
    echo_rows(lines)
    heading("First rows")
    click.echo(first.head(rows).to_string(index=False, max_cols=20, max_colwidth=40, na_rep="."))
