"""`run.json` and the small tables beside it: what a run did, written for a later release to read."""

import datetime
import json
import platform
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from repl_core.errors import InputError
from repl_core.pipeline.execute import Execution
from repl_core.pipeline.settings import as_assignments
from repl_core.readers.schema import Column
from repl_core.readers.table import read_table
from repl_core.reports.scorecard import Expected
from repl_core.reports.spreadsheet import from_spreadsheet_text
from repl_core.solvers.executors import Workers, peak_memory_mb

FORMAT_VERSION = 1
INPUT_COLUMNS = ("input", "file", "sha256")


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


def read_record(out: Path) -> dict[str, Any]:
    """Open an output folder's `run.json`."""
    path = out / "run.json"
    if not path.is_file():
        raise InputError(f"{out} holds no finished run: it has no run.json.")
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later release of repl. Upgrade to open it.")
        record["settings"], record["versions"] = dict(record["settings"]), dict(record["versions"])
        record["inputs"] = [{key: row[key] for key in INPUT_COLUMNS} for row in record["inputs"]]
        record["paper"] = str(record["paper"])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Make the run again.") from error
    return record


def read_results(out: Path) -> dict[str, float]:
    """Open an output folder's `results.csv`."""
    path = out / "results.csv"
    if path.is_file() and path.read_bytes().strip() == b"key,value":
        return {}
    table = read_table(path, [Column("key", "text", unique=True), Column("value")])
    return dict(zip(map(from_spreadsheet_text, table["key"]), table["value"].tolist(), strict=True))


def read_expected(path: Path) -> list[Expected]:
    """Open a `key,value,tolerance,source` file."""
    source = Column("source", "text", optional=True, missing=True)
    table = read_table(path, [Column("key", "text"), Column("value"), Column("tolerance", min=0), source])
    table["source"] = table["source"].fillna("unstated") if "source" in table else "unstated"
    return [Expected(from_spreadsheet_text(key), *rest) for key, *rest in table.itertuples(index=False)]
