"""A paper's steps as a graph: files are slanted, targets are boxes, and what may be absent is dashed."""

from collections.abc import Iterator

from repl_core.declare.paper import Paper
from repl_core.declare.steps import alternatives

_MERMAID = {"input": '[/"{}"/]', "internal": '(["{}"])', "target": '["{}"]'}
_DOT = {"input": "parallelogram", "internal": "ellipse", "target": "box"}


def as_mermaid(paper: Paper) -> str:
    kinds = _kinds(paper)
    node = {name: f"n{number}" for number, name in enumerate(kinds)}  # a name such as `end` is a keyword
    lines = [node[name] + _MERMAID[kind].format(name) for name, kind in kinds.items()]
    lines += [f"{node[a]} {'-->' if firm else '-.->'} {node[b]}" for a, b, firm in _edges(paper)]
    return "\n  ".join(["flowchart LR", *lines])


def as_dot(paper: Paper) -> str:
    lines = [f'"{name}" [shape={_DOT[kind]}]' for name, kind in _kinds(paper).items()]
    lines += [f'"{a}" -> "{b}"{"" if firm else " [style=dashed]"}' for a, b, firm in _edges(paper)]
    return "\n  ".join([f'digraph "{paper.name}" {{', "rankdir=LR", *lines]) + "\n}"


def _kinds(paper: Paper) -> dict[str, str]:
    steps = {step.name: "internal" if step.role == "internal" else "target" for step in paper.steps}
    return dict.fromkeys(paper.input_named, "input") | steps


def _edges(paper: Paper) -> Iterator[tuple[str, str, bool]]:
    for step in paper.steps:
        for need in (*step.needs, *step.optional):
            yield from ((name, step.name, name in step.needs) for name in alternatives(need))
