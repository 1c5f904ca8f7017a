"""Work out which steps a run makes, in what order, and why it cannot make the others."""

import graphlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from repl_core.declare.paper import Paper
from repl_core.declare.steps import OneOf, Step, alternatives
from repl_core.errors import InputError, listed, unknown_name
from repl_core.pipeline.inputs import Inputs


@dataclass(frozen=True)
class Plan:
    """`uses` has the steps to run, in order, each with the inputs and steps that it will get."""

    paper: Paper
    uses: dict[str, list[str]]
    skipped: dict[str, str]
    named: tuple[str, ...]
    _drawn_on: dict[str, set[str]] = field(default_factory=dict, repr=False)

    def drawn_on(self, name: str) -> set[str]:
        """Every input and step that a step's result rests on, itself included."""
        if name not in self._drawn_on:
            self._drawn_on[name] = {name}.union(*map(self.drawn_on, self.uses.get(name, ())))
        return self._drawn_on[name]

    def steps_of(self, targets: Iterable[str]) -> set[str]:
        """The planned steps that these targets rest on."""
        steps = (step for target in targets for step in self.paper.targets[target])
        return set().union(*map(self.drawn_on, steps)) & set(self.uses)

    @property
    def inputs(self) -> list[str]:
        used = {name for names in self.uses.values() for name in names}
        return [entry.name for entry in self.paper.inputs if entry.name in used]

    @property
    def readers(self) -> list[str]:
        """The steps that take files, and what they need."""
        files = set(self.inputs)
        first = set().union(*(self.drawn_on(name) for name, used in self.uses.items() if files & set(used)))
        return [name for name in self.uses if name in first]


def wanted_steps(paper: Paper, only: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """Return the targets named, in their proper spelling, and the steps that the run is for."""
    targets = paper.targets
    spelling = {name.lower(): name for name in targets}
    named = []
    for name in (part.strip() for entry in only for part in entry.split(",")):
        if name.lower() not in spelling:
            raise unknown_name("target", name, targets)
        named.append(spelling[name.lower()])
    steps = [step for name in named for step in targets[name]]
    return tuple(named), steps or [step.name for step in paper.steps if step.role == "default"]


def make_plan(paper: Paper, inputs: Inputs, settings: Any, only: Sequence[str], also: Sequence[str]) -> Plan:
    """Plan a run, and refuse a named target that cannot be made. `also` are steps to make if they can be."""
    named, wanted = wanted_steps(paper, only)
    if also:
        wanted = [*(wanted if named else ()), *(name for name in also if name in paper.step_named)]
    elif not named:
        wanted += [s.name for s in paper.steps if s.default_with and inputs.is_present(s.default_with)]
    plan = plan_for(paper, Availability(paper, inputs, settings), wanted, named)
    require_named(paper, named, plan.skipped)
    return plan


def plan_for(
    paper: Paper, availability: "Availability", wanted: list[str], named: tuple[str, ...] = ()
) -> Plan:
    skipped = {name: reason for name in wanted if (reason := availability.obstacle(name))}
    steps, uses = paper.step_named, {}
    waiting = [name for name in wanted if name not in skipped]
    while waiting:
        if (name := waiting.pop()) in steps and name not in uses:
            uses[name] = availability.chosen(steps[name])
            waiting += uses[name]
    plan = Plan(paper, {name: uses[name] for name in _in_order(paper, uses)}, skipped, named)
    # Files are read first, so that a bad one is refused before long work starts.
    return Plan(paper, {name: uses[name] for name in [*plan.readers, *plan.uses]}, skipped, named)


def require_named(paper: Paper, named: Iterable[str], skipped: dict[str, str]) -> None:
    """Refuse a named target none of whose steps can be made."""
    for target in named:
        if all(step in skipped for step in paper.targets[target]):
            reasons = "; ".join(dict.fromkeys(skipped[step] for step in paper.targets[target]))
            raise InputError(f"Cannot make {target}: {reasons.rstrip('.')}.")


def _in_order(paper: Paper, uses: dict[str, list[str]]) -> list[str]:
    """Keep the declared order as far as the dependencies allow."""
    rank = {step.name: at for at, step in enumerate(paper.steps)}
    sorter = graphlib.TopologicalSorter({name: set(used) & set(uses) for name, used in uses.items()})
    sorter.prepare()
    ready: list[str] = []
    order = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=rank.__getitem__)
        order.append(ready.pop(0))
        sorter.done(order[-1])
    return order


class Availability:
    """Whether each input and step can be had from these files and settings."""

    def __init__(self, paper: Paper, inputs: Inputs, settings: Any) -> None:
        self._steps, self._inputs, self._settings = paper.step_named, inputs, settings
        self._lacks: dict[str, tuple[list[str], list[str]]] = {}

    def obstacle(self, name: str) -> str | None:
        """Say what stands in the way, if anything."""
        files, reasons = self._lacking(name)
        return "; ".join(([f"needs {listed(files, 6, 200)}"] if files else []) + reasons) or None

    def chosen(self, step: Step) -> list[str]:
        """The inputs and steps that a step will get."""
        picks = (self._pick(need) for need in (*step.needs, *step.optional))
        return [name for name in picks if name]

    def _pick(self, need: str | OneOf) -> str | None:
        return next((name for name in alternatives(need) if not any(self._lacking(name))), None)

    def _lacking(self, name: str) -> tuple[list[str], list[str]]:
        """Return the files that are missing, and any other reasons."""
        if name not in self._lacks:
            if name in self._steps:
                self._lacks[name] = self._lacking_for(self._steps[name])
            else:
                self._lacks[name] = [] if self._inputs.is_present(name) else [self._inputs.describe(name)], []
        return self._lacks[name]

    def _lacking_for(self, step: Step) -> tuple[list[str], list[str]]:
        if step.when and (reason := step.when(self._settings)):
            return [], [reason]
        files: list[str] = []
        reasons: list[str] = []
        for need in step.needs:
            if not self._pick(need):
                lacks = [self._lacking(name) for name in alternatives(need)]
                options = sorted({tuple(missing): 0 for missing, _ in lacks if missing}, key=len)
                files += (
                    options[0]
                    if len(options) == 1
                    else [" or ".join(map(_bracketed, options))] * bool(options)
                )
                reasons += [] if options else lacks[0][1]
        return list(dict.fromkeys(files)), list(dict.fromkeys(reasons))


def _bracketed(files: tuple[str, ...]) -> str:
    return files[0] if len(files) == 1 else f"({listed(files, 2, 200)})"
