"""Fixtures for the tests of every package."""

import os
import subprocess
import sys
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

    def call(*arguments, status=0, ranks=None, timeout=900, **options):
        command = [sys.executable, "-m", "repl_core", *map(str, arguments)]
        if ranks:
            pytest.importorskip("mpi4py")
            command = [str(Path(sys.executable).with_name("mpiexec")), "-n", str(ranks), *command]
        done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
        assert status is None or done.returncode == status, done.stdout + done.stderr
        assert "--debug" in command or "Traceback" not in done.stderr, done.stderr
        return done

    return call
