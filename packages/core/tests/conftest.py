import csv
import os
import shutil
from pathlib import Path

import pytest


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Register a plugin module for the commands that a test starts."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    def register(name, module):
        (info := site / f"repl_{name}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: repl-{name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[repl]\n{name} = {module}\n")
        return site

    return register


@pytest.fixture
def toy(install, tmp_path, monkeypatch):
    """Install a copy of the toy paper, and work in a folder with its `data`. Gives the copy's folder."""
    package = install("toy", "repl_toy.plugin") / "repl_toy"
    shutil.copytree(
        Path(__file__).with_name("repl_toy"), package, ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("data/wages.csv").write_bytes(b"region,wage\nnorth,10\nnorth,20\nsouth,30\n")
    return package


@pytest.fixture
def run(toy, repl):
    """`repl run toy` on `data`, into `out`."""
    return lambda *more, **options: repl(
        "run", "toy", "--data", "data", "--out", "out", "--jobs", 1, *more, **options
    )


@pytest.fixture
def results():
    def read(out="out"):
        with Path(out, "results.csv").open(encoding="utf-8") as file:
            return {row["key"]: float(row["value"]) for row in csv.DictReader(file)}

    return read
