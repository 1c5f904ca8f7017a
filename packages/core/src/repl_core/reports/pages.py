"""`report.html` and the data editor's `README.md`."""

import functools
from dataclasses import dataclass
from typing import Any

from repl_core.declare.paper import Paper, Reference
from repl_core.declare.settings import show
from repl_core.declare.verdict import Fault, Printed
from repl_core.errors import listed
from repl_core.reports.figure import Picture
from repl_core.reports.table import Table
from repl_core.reports.templating import render
from repl_core.verdict.cells import GRADES, Cell, Tally, tallies
from repl_core.verdict.claims import Finding, summary
from repl_core.verdict.scorecard import SOURCES, Expected, Scorecard


@dataclass(frozen=True)
class Entry:
    """An exhibit, with the step and the command that make it, and the printed numbers that stand in it."""

    exhibit: Table | Picture
    step: str
    command: str
    placed: list[Cell]

    @property
    def is_table(self) -> bool:
        return isinstance(self.exhibit, Table)

    @property
    def paths(self) -> dict[str, str]:
        folder, suffixes = ("tables", ("csv", "tex")) if self.is_table else ("figures", ("png", "pdf", "csv"))
        return {suffix: f"{folder}/{self.exhibit.name}.{suffix}" for suffix in suffixes}

    @property
    def anchor(self) -> str:
        return f"{'table' if self.is_table else 'figure'}-{self.exhibit.name}"


@dataclass(frozen=True)
class Report:
    """Everything that is said about a finished run. `expected` maps each reference value to its step."""

    paper: Paper
    record: dict[str, Any]
    results: dict[str, float]
    entries: list[Entry]
    data_files: dict[str, str]
    scorecard: Scorecard
    expected: dict[Expected, str]
    reference_sets: list[Reference]
    findings: list[Finding]
    cells: list[Cell]
    publications: list[Printed]
    is_own_data: bool
    has_simulated_files: bool

    @property
    def title(self) -> str:
        return "Results on your own data" if self.is_own_data else self.paper.title

    @property
    def caveats(self) -> tuple[str, ...]:
        return () if self.is_own_data else self.paper.caveats

    @property
    def headline(self) -> str:
        return summary(self.findings)

    @property
    def by_publisher(self) -> dict[str, Tally]:
        """The printed numbers: the paper's, and apart from them those of each other source."""
        return dict(sorted(tallies(self.cells, "whose").items()))

    @functools.cached_property
    def beside(self) -> dict[str, Tally]:
        """Each exhibit's printed numbers, by anchor. Those in no table go to the first of their label."""
        placed = {cell.key for entry in self.entries for cell in entry.placed}
        loose = tallies((cell for cell in self.cells if cell.key not in placed), "exhibit")
        found = {e.anchor: e.placed + loose.pop(e.exhibit.label, Tally([])).cells for e in self.entries}
        return {anchor: Tally(cells) for anchor, cells in found.items() if cells}

    def exhibit_lines(self, whose: str) -> list[tuple[str, str, Tally]]:
        """Each exhibit of a publication, with the anchor of our counterpart, if there is one."""
        anchors = {cell: anchor for anchor, tally in reversed(self.beside.items()) for cell in tally.cells}
        return [
            (name, next(filter(None, map(anchors.get, tally.cells)), "printed"), tally)
            for name, tally in tallies(self.by_publisher[whose].cells, "exhibit").items()
        ]

    @property
    def main_figure(self) -> Entry | None:
        figures = {entry.exhibit.name: entry for entry in self.entries if not entry.is_table}
        chosen = (figures[name] for name in self.paper.main_figures if name in figures)
        return next(chosen, None) or next((e for e in figures.values() if not e.exhibit.appendix), None)

    @property
    def faults(self) -> list[tuple[Fault, str]]:
        """Each fault of the original, and how this run treats it."""

        def state(fault: Fault) -> str:
            is_corrected = self.record["settings"].get(fault.name) == show(fault.value)
            return "shown both ways" if fault.keys else "corrected" if is_corrected else "kept"

        return [(fault, state(fault)) for fault in self.paper.faults]

    @functools.cached_property
    def labels(self) -> dict[str, str]:
        """Results in words, by key."""
        tables = [entry.exhibit for entry in reversed(self.entries) if isinstance(entry.exhibit, Table)]
        labels = {key: table.words_for(key) for table in tables for key in table.places}
        if self.paper.labels:
            words_for = self.paper.load(self.paper.labels)
            labels |= {key: words for key in self.results if (words := words_for(key))}
        return labels | {claim.key: claim.label for claim in self.paper.claims}

    @property
    def is_simulated(self) -> bool:
        return any(step["simulated"] for step in self.record["steps"].values())

    @property
    def skipped_by_reason(self) -> dict[str, list[str]]:
        """The targets that were not made, gathered under what each lacks. Own data need not make all."""
        reasons: dict[str, list[str]] = {}
        for name, reason in self.record["skipped"].items():
            if self.paper.step_named[name].role != "internal" and not (
                self.is_own_data and reason.startswith("needs")
            ):
                reasons.setdefault(reason, []).append(name)
        return reasons

    @property
    def data_by_content(self) -> list[tuple[str, str]]:
        """The data files written, with those of one description on one line."""
        names: dict[str, list[str]] = {}
        for name, about in self.data_files.items():
            names.setdefault(about, []).append(name)
        return [(listed(files, 3), about) for about, files in names.items()]

    def html(self) -> str:
        return render("report.html", report=self, grades=GRADES, sources=SOURCES)

    def readme(self) -> str:
        return render("README.md", report=self)
