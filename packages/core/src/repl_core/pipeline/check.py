"""Read a data folder as a run would, and compute nothing."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from repl_core.declare.paper import Paper
from repl_core.errors import InputError, listed
from repl_core.pipeline.calls import collected_warnings
from repl_core.pipeline.execute import Execution
from repl_core.pipeline.inputs import Inputs
from repl_core.pipeline.making import read_files
from repl_core.pipeline.plan import Availability, plan_for
from repl_core.pipeline.unused import untaken_files
from repl_core.solvers.executors import Workers
from repl_core.store.cache import Cache
from repl_core.store.sources import Code


@dataclass(frozen=True)
class Findings:
    files: dict[str, str]
    possible: list[str]
    obstacles: dict[str, str]
    notes: list[str]
    any_file_read: bool
    unused: dict[str, str]
    refused: list[str]

    def require_usable(self) -> None:
        if self.refused:
            raise InputError("\nError: ".join(self.refused))
        if not self.any_file_read:
            raise InputError("No target can use the files of this folder.")


def check_data(paper: Paper, data: Path, settings: Any, scratch: Path, workers: Workers) -> Findings:
    """Run the steps that take files, for every target."""
    with collected_warnings() as notes:
        inputs = Inputs(paper, data, settings)
        wanted = list(dict.fromkeys(step for steps in paper.targets.values() for step in steps))
        plan = plan_for(paper, Availability(paper, inputs, settings), wanted)
        execution = Execution(plan, inputs, settings, Cache(scratch, paper.package), Code(paper, {}))
    notes += read_files(execution, workers)
    files = {}
    for name in paper.input_named:
        found = listed(map(inputs.relative, inputs.matching(name)), 3, 120)
        users = {step for step, used in plan.uses.items() if name in used}
        state = "refused" if users & set(execution.refused) else "read" if users else "found, not used"
        files[inputs.describe(name)] = f"{state}: {found}" if found else "missing"
    skipped = execution.skipped
    obstacles = {
        target: "; ".join(dict.fromkeys(skipped[step] for step in steps))
        for target, steps in paper.targets.items()
        if all(step in skipped for step in steps)
    }
    possible = [target for target in paper.targets if target not in obstacles]
    unused, refused = untaken_files(inputs), list(dict.fromkeys(map(str, execution.refused.values())))
    notes = list(dict.fromkeys(notes))
    return Findings(files, possible, obstacles, notes, bool(plan.inputs and possible), unused, refused)
