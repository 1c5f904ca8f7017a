"""Time save_spend_give: `./run python benchmarks/save_spend_give.py [PART ...]`. It compiles first."""

import sys
import tempfile
from pathlib import Path

import measure
import numpy as np
import pandas as pd

from repl_core import write_stata
from repl_save_spend_give import simulate_panel, solve
from repl_save_spend_give.data.example import write_example


def command(*arguments: object) -> measure.Cost:
    with tempfile.TemporaryDirectory() as out:
        return measure.of_repl("run", "save_spend_give", *arguments, "--out", out)


def wide_survey() -> measure.Cost:
    """The example's RAND file with 12,000 further columns, which is about the width of the real one."""
    with tempfile.TemporaryDirectory() as folder:
        write_example(Path(folder))
        used = pd.read_stata(file := Path(folder, "randhrs1992_2014v2.dta"))
        unused = pd.DataFrame(np.ones((len(used), 12_000), "f4")).add_prefix("unused")
        write_stata(used.join(unused), file)
        return measure.of_repl("check", "save_spend_give", "--data", folder)


PARTS = {
    "solution": lambda: measure.of_call(solve),
    "model": lambda: command("--only", "model", "--jobs", 1),
    "fine_grid": lambda: command("--only", "model", "--jobs", 1, "--set", "wealth_points=49"),
    "default_run": lambda: command("--jobs", 2),
    "accuracy": lambda: command("--only", "accuracy", "--jobs", 2),
    "wide_survey": wide_survey,
}

if __name__ == "__main__":
    small = {
        "wealth_points": 5,
        "steps_per_year": 1,
        "ability_points": 1,
        "generations": 6,
        "wealth_max": 9000,
    }
    solve(**small), simulate_panel(10, **small)  # fills numba's cache
    for name in sys.argv[1:] or PARTS:
        print(f"{name}: {PARTS[name]()}", flush=True)
