"""`run.json`: what a run did, written for a later release to read."""

import datetime
import platform
import shlex
from collections.abc import Sequence
from typing import Any

from repl_core.declare.settings import as_assignments
from repl_core.pipeline.execute import Execution
from repl_core.solvers.executors import Workers, peak_memory_mb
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
        }
        for name, made in execution.made.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "paper": plan.paper.name,
        "command": command_for(execution, plan.named),
        "finished": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "example": inputs.is_example,
        "inputs": [
            {"input": name, "file": inputs.relative(file), "sha256": inputs.checksum(file)}
            for name in plan.inputs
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


def command_for(execution: Execution, targets: Sequence[str]) -> str:
    """The command that makes these targets again, with DATA in place of the user's folder."""
    paper = execution.plan.paper
    defaults = as_assignments(paper.settings())
    words = ["repl", "run", paper.name]
    words += [] if execution.inputs.is_example else ["--data", "DATA"]
    words += [word for target in targets for word in ("--only", target)]
    for name, value in as_assignments(execution.settings).items():
        words += [] if defaults.get(name) == value else ["--set", f"{name}={value}"]
    return shlex.join(words)
