"""`report.html` and the data editor's `README.md`."""

from dataclasses import dataclass
from typing import Any

from repl_core.declare.paper import Paper, Reference
from repl_core.errors import listed
from repl_core.reports.figure import Picture
from repl_core.reports.table import Table
from repl_core.reports.templating import render
from repl_core.verdict.scorecard import SOURCES, Comparison, Expected, Scorecard


@dataclass(frozen=True)
class Entry:
    """An exhibit, with the step and the command that make it."""

    exhibit: Table | Picture
    step: str
    command: str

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

    @property
    def is_simulated(self) -> bool:
        return any(step["simulated"] for step in self.record["steps"].values())

    @property
    def skipped_by_reason(self) -> dict[str, list[str]]:
        """The targets that were not made, gathered under what each lacks."""
        reasons: dict[str, list[str]] = {}
        for name, reason in self.record["skipped"].items():
            if self.paper.step_named[name].role != "internal":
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
        by_step: dict[str, list[Comparison]] = {}
        for comparison in self.scorecard.comparisons:
            by_step.setdefault(self.expected[comparison.expected], []).append(comparison)
        for comparisons in by_step.values():
            comparisons.sort(key=lambda entry: (entry.holds, entry.expected.source != "published"))
        # A step's comparisons stand under its first exhibit, or at the end if it has none.
        first = {entry.step: entry.anchor for entry in reversed(self.entries) if not entry.exhibit.appendix}
        return render("report.html", report=self, by_step=by_step, first=first, sources=SOURCES)

    def readme(self, checksums: dict[str, str]) -> str:
        return render("README.md", report=self, checksums=dict(sorted(checksums.items())))
