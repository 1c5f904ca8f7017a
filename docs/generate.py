"""Write the generated part of each paper's reference page: `./run python docs/generate.py [PAPER ...]`."""

import dataclasses
import sys
from pathlib import Path

from repl_core import Paper
from repl_core.declare.settings import default_of, show
from repl_core.plugins import KNOWN_PAPERS, load_paper

END = "<!-- All above is written by docs/generate.py, from the paper's declarations. -->\n"


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *([cell.replace("|", r"\|") for cell in row] for row in rows)]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


def code(names: tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def targets(paper: Paper) -> str:
    rows = [
        [
            f"`{step.name}`",
            step.about + (" (only when named)" if step.role == "named" and not step.default_with else ""),
            code(tuple(f"{prefix}.*" for prefix in step.keys or (step.name,))),
        ]
        for step in paper.steps
        if step.role != "internal"
    ]
    rows += [[f"`{group.name}`", f"The targets {code(group.steps)}", ""] for group in paper.groups]
    return table("Targets", ["`--only`", "Makes", "Its result keys, if any"], rows)


def settings(paper: Paper) -> str:
    rows = [
        [f"`{entry.name}.NAME`", "", entry.metadata["about"]]
        if isinstance(default_of(entry), dict)
        else [f"`{entry.name}`", f"`{show(default_of(entry))}`", entry.metadata["about"]]
        for entry in dataclasses.fields(paper.settings)
    ]
    return table("Settings", ["`--set`", "Default", "Meaning"], rows)


def inputs(paper: Paper) -> str:
    rows = []
    for file in paper.inputs:
        names = tuple({pattern.rpartition(".")[0]: pattern for pattern in reversed(file.patterns)}.values())[
            ::-1
        ]
        found = code(names[:4]) + ", …" * (len(names) > 4) + (f" in `{file.inside}/`" if file.inside else "")
        fetched = ". `repl fetch` gets it" * bool(file.downloads)
        rows.append(
            [
                found + ", or by its content" * bool(file.recognise),
                file.about,
                file.source + fetched,
                file.terms,
            ]
        )
    return table("Input files", ["File", "Content", "Source", "Terms"], rows)


def page(name: str) -> tuple[Path, str]:
    """A paper's reference page, and the text that it should have."""
    paper, path = load_paper(name), Path(__file__).with_name("reference") / f"{name}.md"
    by_hand = path.read_text(encoding="utf-8").rpartition(END)[2] if path.exists() else ""
    head = f"# {name}: reference\n\n[The paper's page](../{name}.md) explains what these are for.\n\n"
    return path, head + targets(paper) + settings(paper) + inputs(paper) + END + by_hand


if __name__ == "__main__":
    for path, text in map(page, sys.argv[1:] or KNOWN_PAPERS):
        path.write_text(text, encoding="utf-8", newline="\n")
