"""Choose the reference values, printed numbers and claims that apply to a run."""

import csv
import dataclasses
import gzip
from collections.abc import Mapping
from dataclasses import dataclass

from repl_core.declare.paper import Paper, Reference
from repl_core.declare.settings import make_settings
from repl_core.declare.verdict import Claim, Printed
from repl_core.errors import ReplError, listed
from repl_core.pipeline.execute import Execution
from repl_core.verdict.cells import Cell
from repl_core.verdict.claims import Finding
from repl_core.verdict.scorecard import Expected


@dataclass(frozen=True)
class _Fit:
    """The steps of a run whose files are those of a set of values, and those whose settings are too."""

    by_files: set[str]
    wholly: set[str]
    other_settings: set[str]


class Comparisons:
    """What a run's results may be held against.

    Attributes
    ----------
    expected, references : the reference values that apply, each with its step, and their sets.
    cells, publications : the printed numbers that apply, and their sets.
    on_simulated_files : the steps whose files are known to be simulated.
    """

    def __init__(self, execution: Execution, results: Mapping[str, float]) -> None:
        self._execution, self._results, self._paper = execution, results, execution.plan.paper
        self._makers = {key: name for name, made in execution.made.items() for key in made.product.results}
        self.expected: dict[Expected, str] = {}
        self.references: list[Reference] = []
        self.on_simulated_files = set(filter(execution.is_simulated, execution.plan.uses))
        for reference in self._paper.references:
            self._add_reference(reference)
        self._printed = [(printed, self._fit(printed)) for printed in self._paper.printed]
        self.publications: list[Printed] = []
        self._cells: dict[tuple[str, str, str], Cell] = {}
        for printed, fit in self._printed:
            self._add_cells(printed, fit)
        self.cells = list(self._cells.values())

    @property
    def findings(self) -> list[Finding]:
        return [self._judge(claim) for claim in self._paper.claims]

    @property
    def is_own_data(self) -> bool:
        """Tell whether the run reads a researcher's own file, which no publication's data include."""
        known = {step for _, fit in self._printed for step in fit.by_files}
        own = {file.name for file in self._paper.inputs if file.own and not self._execution.inputs.is_example}
        return any(own & set(used) and name not in known for name, used in self._execution.plan.uses.items())

    def _add_reference(self, reference: Reference) -> None:
        fit = self._fit(reference)
        rows = self._owned(reference.values) if fit.by_files else []
        if reference.simulated:
            self.on_simulated_files |= fit.by_files & {step for step, _ in rows}
        owed = {
            Expected(row["key"], float(row["value"]), float(row["tolerance"]), row["source"]): step
            for step, row in rows
            if step in fit.wholly
        }
        self.expected |= owed
        self.references += [reference] if owed else []

    def _add_cells(self, printed: Printed, fit: _Fit) -> None:
        if not (printed.cells and fit.wholly):
            return
        noise = {row["key"]: float(row["noise"]) for row in rows_of(self._paper, printed.noise)}
        rows, before = self._owned(printed.cells), len(self._cells)
        applying = {step for step, _ in rows if self._applies(step, fit)}
        for step, row in rows:
            if step in applying:
                cell = Cell(
                    *(row["exhibit"], row["key"], float(row["printed"]), self._results.get(row["key"])),
                    *(float(row["rounding"]), noise.get(row["key"], 0.0), row.get("read_back") == "1"),
                    *(printed.whose, row.get("reason") or ""),
                )
                self._cells.setdefault((cell.whose, cell.exhibit, cell.key), cell)
        self.publications += [printed] * (len(self._cells) > before)

    def _applies(self, step: str, fit: _Fit) -> bool:
        """A step that was not planned has the printed data if all that it shares with the run has them."""
        paper, plan = self._paper, self._execution.plan
        if step in plan.uses or not step:
            return step in fit.wholly
        above = paper.upstream(step) & set(paper.step_named)
        shared = above & set(plan.uses)
        settings = {name for each in above for name in paper.settings_of(paper.step_named[each])}
        return bool(shared) and shared <= fit.wholly and not settings & fit.other_settings

    def _judge(self, claim: Claim) -> Finding:
        ours, step = self._results.get(claim.key), self._owner(claim.key)
        cell = next((cell for cell in self.cells if cell.key == claim.key), None)
        if claim.unchecked:
            obstacle = claim.unchecked
        elif ours is None:
            lack = self._execution.skipped.get(step)
            obstacle = f"Not computed: {lack.rstrip('.')}." if lack else "Not computed in this run."
        elif self._execution.plan.drawn_on(step) & self.on_simulated_files:
            obstacle = "The data are simulated."
        elif not any(step in fit.by_files for _, fit in self._printed):
            obstacle = "The data are not known to be the paper's."
        elif not any(step in fit.wholly for _, fit in self._printed):
            obstacle = "The settings are not the paper's."
        elif cell and cell.is_read_back:
            obstacle = "Our value is read from the authors' files."
        else:
            obstacle = "" if cell or claim.direction else "We have no printed number for these data."
        return Finding(claim, ours, cell, obstacle, self._results.get(f"{claim.key}.error"))

    def _owner(self, key: str) -> str:
        return self._makers.get(key) or self._paper.maker_of(key)

    def _owned(self, file: str) -> list[tuple[str, dict[str, str]]]:
        """A file's rows, each with the step that makes its key."""
        rows = [(self._owner(row["key"]), row) for row in rows_of(self._paper, file)]
        # Steps named as text need not declare their keys, so a key may be that of one which was not made.
        is_certain = self._paper.step_modules or len(self._execution.made) == len(self._paper.steps)
        if is_certain and (orphans := [row["key"] for step, row in rows if not step]):
            raise ReplError(
                f"{self._paper.folder / file}: no step makes {listed(orphans)}. Correct the key, or add its "
                "prefix to the `keys` of the step that makes it."
            )
        return rows

    def _fit(self, values: Reference | Printed) -> _Fit:
        """Find the steps whose files and settings, all the way up, are those of a set of values."""
        paper, execution = self._paper, self._execution
        inputs, plan, steps = execution.inputs, execution.plan, paper.step_named
        wanted = make_settings(paper.settings, values.settings)
        other_settings = {
            entry.name
            for entry in dataclasses.fields(wanted)
            if getattr(wanted, entry.name) != getattr(execution.settings, entry.name)
        } - set(values.any_settings)
        checksums: dict[str, set[str]] = {}
        for row in rows_of(paper, values.inputs):
            checksums.setdefault(row["input"], set()).add(row["sha256"])
        is_printed = isinstance(values, Printed)
        recognised: tuple[str, ...] = ()
        if isinstance(values, Printed) and values.recognise and values.recognise(self._results):
            recognised = values.recognised or tuple(plan.inputs)
        refused = {name for step in execution.refused for name in plan.uses[step]}
        other_files = {
            name
            for name in plan.inputs
            if name in refused
            or not (inputs.are_known(name, checksums[name]) if name in checksums else name in recognised)
        }
        absent_files = {name for name in checksums if not inputs.is_present(name)}

        def has_other_settings(name: str) -> bool:
            # A step that a setting has switched off, such as power with no draws, changes those that use it.
            above = (steps[each] for each in paper.upstream(name) & set(steps))
            off = {
                s.name for s in above if s.when and bool(s.when(wanted)) != bool(s.when(execution.settings))
            }
            involved = plan.drawn_on(name) & set(steps) | off
            return any(other_settings & set(paper.settings_of(steps[each])) for each in involved)

        by_files = {
            name
            for name in plan.uses
            if not (plan.drawn_on(name) & other_files or paper.upstream(name) & absent_files)
            and not (is_printed and plan.drawn_on(name) & self.on_simulated_files)
        }
        return _Fit(by_files, {name for name in by_files if not has_other_settings(name)}, other_settings)


def rows_of(paper: Paper, name: str | None) -> list[dict[str, str]]:
    """Read a table that the paper's package ships."""
    content = (paper.folder / name).read_bytes() if name else b""
    content = gzip.decompress(content) if name and name.endswith(".gz") else content
    return list(csv.DictReader(content.decode().splitlines()))
