"""`run.json`: what a run did, written for a later release to read."""

import datetime
import platform
from collections.abc import Sequence
from typing import Any

from repl_core.declare.settings import as_assignments
from repl_core.pipeline.execute import Execution
from repl_core.shell import command_line
from repl_core.solvers.executors import Workers
from repl_core.solvers.processes import peak_memory_mb
from repl_core.store.record import FORMAT_VERSION


def make_record(
    execution: Execution, workers: Workers, versions: dict[str, str], seconds: float
) -> dict[str, Any]:
    """Describe a finished run. The caller adds its notes and the checksums of its files."""
    plan, inputs = execution.plan, execution.inputs
    steps = {
        name: {
            "seconds": round(made.product.seconds, 3),
            "cached": made.cached,
            "simulated": execution.is_simulated(name),
            "solver": made.product.solver,
            "entry": execution.entries[name],
        }
        for name, made in execution.made.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "paper": plan.paper.name,
        "command": command_for(execution, _targets(execution)),
        "finished": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "example": inputs.is_example,
        "inputs": [
            {"input": name, "file": inputs.relative(file), "sha256": inputs.checksum(file)}
            for name in plan.inputs
            if any(name in plan.uses[step] for step in execution.made)
            for file in inputs.files(name).values()
        ],
        "settings": as_assignments(execution.settings),
        "versions": versions,
        "machine": {
            "system": f"{platform.system()} {platform.machine()}",
            "workers": workers.jobs,
            "mpi": workers.is_mpi,
        },
        "seconds": round(seconds, 2),
        "peak_memory_mb": peak_memory_mb(),
        "worker_peak_memory_mb": workers.peak_memory_mb,
        "steps": steps,
        "skipped": execution.skipped,
        "keep": [name for made in execution.made.values() for name in made.product.keep],
    }


def _targets(execution: Execution) -> list[str]:
    """The targets named, and those that stay from an earlier run."""
    plan, steps = execution.plan, execution.plan.paper.step_named
    if not plan.named:
        return []
    others = [name for name in execution.made if name not in plan.steps_of(plan.named)]
    return [*plan.named, *(name for name in others if steps[name].role != "internal")]


def command_for(execution: Execution, targets: Sequence[str]) -> str:
    """The command that makes these targets again, with DATA in place of the user's folder."""
    paper = execution.plan.paper
    defaults = as_assignments(paper.settings())
    words = ["repl", "run", paper.name]
    words += [] if execution.inputs.is_example else ["--data", "DATA"]
    words += [word for target in targets for word in ("--only", target)]
    words += ["--for-paper"] * (execution.style == "bare")
    for name, value in as_assignments(execution.settings).items():
        words += [] if defaults.get(name) == value else ["--set", f"{name}={value}"]
    return command_line(words)
