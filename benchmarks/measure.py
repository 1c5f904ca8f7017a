"""Timing and memory for the benchmarks, each of which is run as `./run python benchmarks/NAME.py`."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(_name, "1")


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    peak_mb: float = 0.0

    def __str__(self) -> str:
        memory = f", {self.peak_mb:.0f} MB" if self.peak_mb else ""
        return f"{self.wall:.3g} s wall, {self.cpu:.3g} CPU s{memory}"


def of_call(function: Callable[[], object], repeats: int = 3) -> Cost:
    """The median cost of a call in this process."""
    walls, cpus = [], []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        function()
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    return Cost(statistics.median(walls), statistics.median(cpus))


def of_command(*command: object, memory: bool = True, **options: Any) -> Cost:
    """The cost of a command. `options` are those of `subprocess.Popen`.

    Memory is the peak of the sum over its processes, sampled every 20 ms. That takes a share of a core, so
    leave it out where the command uses them all.
    """
    started, before, peak = time.perf_counter(), os.times(), 0
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen(list(map(str, command)), **silent | options)
    while memory and process.poll() is None:
        try:
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
        except psutil.Error:
            continue
        time.sleep(0.02)
    if process.wait():
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - started, cpu, peak / 2**20)


def of_repl(*arguments: object) -> Cost:
    return of_command(sys.executable, "-m", "repl_core", *arguments)


def reference_data(paper: str) -> Path:
    """The folder of a paper's input files and right answers."""
    if not (folder := os.environ.get("REPL_TEST_DATA")):
        raise SystemExit("Set REPL_TEST_DATA to the folder of reference data (docs/development.md).")
    return Path(folder).resolve() / "papers" / paper
