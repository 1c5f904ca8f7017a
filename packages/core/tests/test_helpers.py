"""Steps and drawing go to a helper while a long step runs, and nothing that a run writes shows it."""

import json
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from repl_core.solvers import processes

PLUGIN = """
from dataclasses import dataclass
from repl_core import Paper, hookimpl

@dataclass(frozen=True)
class Settings:
    pass

@hookimpl
def repl_paper():
    return Paper("busy", "repl_busy", "T", "A", "C", "S", Settings, (), ("steps",), rehearsals={rehearsals})
"""
STEPS = '''
import os, time, warnings
from pathlib import Path
import pandas as pd
from repl_core import DataWarning, Figure, Output, Skip, step

def note(name):
    Path(f"{name}.pid").write_text(str(os.getpid()))

def wait_for(name):
    """Return once a helper has got so far, where there is one."""
    deadline = time.monotonic() + 120
    while os.environ.get("BUSY_WAITS") and not Path(f"{name}.pid").exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)

def draw(figure, data):
    note("draw")
    figure.subplots().plot(data)
'''
OVERLAPPING = '''
@step
def cheap():
    """Cheap."""
    note("cheap")
    warnings.warn("A row was left out.", DataWarning)
    return Output(2, {"cheap.x": 2}, [Figure("line", "A line", pd.DataFrame({"y": [1, 3]}), draw)])

@step
def nothing(cheap):
    """Skips itself."""
    raise Skip("no fit")

@step
def unpicklable(cheap):
    """Cannot come back from a helper."""
    return Output(exhibits=[Figure("own", "Own", pd.DataFrame({"y": [cheap]}), lambda f, _: f.subplots())])

@step
def fatal(cheap):
    """Kills a helper, as lack of memory would."""
    note("fatal")
    if os.environ.get("BUSY_WAITS") and Path("long.pid").read_text() != str(os.getpid()):
        os._exit(1)
    return Output(results={"fatal.x": 1})

@step
def long(context):
    """Long."""
    note("long")
    wait_for("fatal")
    return Output(results={"long.x": 3})
'''
KERNELS = '''
from repl_core.solvers.kernels import kernel

@kernel()
def first(x):
    return x + 1

@kernel()
def second(x):
    return x * 2

def rehearse():
    second(1.0)
    note("rehearse")

@step
def solve(context):
    """Uses one kernel and then the other."""
    x = first(1.0)
    wait_for("rehearse")
    return Output(results={"solve.x": second(x), "solve.found": len(second.stats.cache_hits)})
'''


@pytest.fixture
def busy(install, tmp_path, monkeypatch, repl):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (package := install("busy", "repl_busy.plugin") / "repl_busy").mkdir()

    def run(steps, out, jobs, rehearsals=()):
        (package / "__init__.py").touch()
        (package / "plugin.py").write_text(PLUGIN.format(rehearsals=rehearsals))
        (package / "steps.py").write_text(STEPS + steps)
        os.utime(package / "steps.py", (1e9, 1e9))  # older numba takes a new time for new code
        waits = {"BUSY_WAITS": "1"} if jobs > 1 else {}
        return repl("run", "busy", "--out", out, "--jobs", jobs, env=os.environ | waits)

    return run


def process(name):
    return Path(f"{name}.pid").read_text()


def test_cheap_steps_and_drawing_overlap_a_long_step_and_change_nothing(busy):
    busy(OVERLAPPING, "two", 2)
    assert process("cheap") == process("draw") != process("long") == process("fatal")
    busy(OVERLAPPING, "one", 1)
    one, two = (json.loads(Path(out, "run.json").read_text()) for out in ("one", "two"))
    assert list(two["steps"]) == list(one["steps"]) == ["cheap", "unpicklable", "fatal", "long"]
    assert (two["notes"], two["skipped"]) == (["A row was left out."], {"nothing": "no fit"})
    for name in ("results.csv", "figures/line.png", "figures/line.pdf", "figures/own.png"):
        assert two["files"][name] == one["files"][name]


def test_a_helper_compiles_the_later_kernels_and_only_the_first_run_says_so(busy, results):
    assert "only the first run" in busy(KERNELS, "first", 2, ("steps:rehearse",)).stderr
    assert results("first") == {"solve.x": 4, "solve.found": 1}
    assert "compiling" not in busy(KERNELS, "second", 1, ("steps:rehearse",)).stderr


def test_a_script_without_a_main_guard_is_not_run_again_for_a_few_figures(toy):
    Path("script.py").write_text(
        "import repl_core\nprint('started')\nrepl_core.run('toy', 'data', only='average', jobs=2)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert done.stdout == "started\n"


def test_more_cores_than_a_pool_may_have_on_windows(monkeypatch):
    asked = []
    monkeypatch.setattr(ProcessPoolExecutor, "__init__", lambda _, jobs, *more: asked.append(jobs))
    for platform in ("win32", "linux"):
        monkeypatch.setattr(processes.sys, "platform", platform)
        processes.LocalPool(128)
    assert asked == [61, 128]


def test_a_pool_still_has_the_private_list_of_its_processes():
    """Without it, Ctrl-C would wait for the tasks that are running."""
    with processes.LocalPool(1) as pool:
        assert pool._processes == {}
