"""Fixtures for the tests of every package."""

import os
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")


@pytest.fixture(scope="session")
def shared():
    """The folder of input files and right answers, which is not part of the project."""
    if not (folder := os.environ.get("REPL_TEST_DATA")):
        pytest.skip("REPL_TEST_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def repl():
    """Run the real command, on `ranks` MPI ranks if given, and check its exit status."""
    # Two take turns, so that one command and the next hash text differently, as separate processes do.
    forks = runpy.run_path(str(Path(__file__).parent / "tests" / "forked_commands.py"))["Forks"]
    turns = [forks(), forks()]

    def call(*arguments, status=0, ranks=None, timeout=900, **options):
        command = [sys.executable, "-m", "repl_core", *map(str, arguments)]
        if ranks:
            pytest.importorskip("mpi4py")
            command = [str(Path(sys.executable).with_name("mpiexec")), "-n", str(ranks), *command]
        turns.reverse()
        if not ranks and turns[0].can_run(options) and threading.current_thread() is threading.main_thread():
            done = turns[0].run(command, timeout, **options)
        else:
            done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
        assert status is None or done.returncode == status, done.stdout + done.stderr
        assert "--debug" in command or "Traceback" not in done.stderr, done.stderr
        return done

    yield call
    for each in turns:
        each.close()
