"""Choose the reference values that apply to a run, and hold results against them."""

import csv
import gzip
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from repl_core.declare.paper import Paper, Reference
from repl_core.declare.settings import make_settings
from repl_core.pipeline.execute import Execution
from repl_core.verdict.scorecard import Expected


@dataclass(frozen=True)
class Applicable:
    """The values that apply, each with the step that owes it, and the sets that they come from."""

    values: dict[Expected, str]
    sets: list[Reference]


def applicable_references(execution: Execution) -> Applicable:
    paper = execution.plan.paper
    makers = {key: name for name, made in execution.made.items() for key in made.product.results}
    prefixes = {prefix: step.name for step in paper.steps for prefix in step.keys or (step.name,)}
    values: dict[Expected, str] = {}
    sets: list[Reference] = []
    for reference in paper.references:
        if not (steps := _matching_steps(execution, paper, reference)):
            continue
        owed = {}
        for row in _rows(paper.folder / reference.values):
            if (step := makers.get(row["key"]) or _owner(row["key"], prefixes)) in steps:
                owed[Expected(row["key"], float(row["value"]), float(row["tolerance"]), row["source"])] = step
        values |= owed
        sets += [reference] if owed else []
    return Applicable(values, sets)


def _owner(key: str, prefixes: Mapping[str, str]) -> str:
    """Find the step that should have made an absent key: the one with its longest prefix."""
    while key and key not in prefixes:
        key = key.rpartition(".")[0]
    return prefixes.get(key, "")


def _matching_steps(execution: Execution, paper: Paper, reference: Reference) -> set[str]:
    """The steps whose files and settings, all the way up, are those of the reference."""
    wanted = make_settings(paper.settings, reference.settings)
    other_settings = {
        name
        for name in paper.setting_names
        if name not in reference.any_settings and getattr(wanted, name) != getattr(execution.settings, name)
    }
    checksums: dict[str, set[str]] = {}
    for row in _rows(paper.folder / reference.inputs) if reference.inputs else ():
        checksums.setdefault(row["input"], set()).add(row["sha256"])
    inputs, plan, steps = execution.inputs, execution.plan, paper.step_named
    other_files = {
        name
        for name in plan.inputs
        if set(map(inputs.checksum, inputs.files(name).values())) != checksums.get(name)
    }
    absent_files = {name for name in checksums if not inputs.is_present(name)}

    def matches(name: str) -> bool:
        used, possible = plan.drawn_on(name), paper.upstream(name)
        settings = {setting for step in used & set(steps) for setting in paper.settings_of(steps[step])}
        # A step that a setting has switched off, such as power with no draws, changes those that use it.
        off = {step for step in possible & set(steps) if _switched(paper, step, wanted, execution.settings)}
        settings |= {setting for step in off for setting in paper.settings_of(steps[step])}
        return not (used & other_files or possible & absent_files or settings & other_settings)

    return {name for name in plan.uses if matches(name)}


def _switched(paper: Paper, name: str, one: object, other: object) -> bool:
    when = paper.step_named[name].when
    return when is not None and bool(when(one)) != bool(when(other))


def _rows(path: Path) -> Iterable[dict[str, str]]:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return csv.DictReader(content.decode().splitlines())
