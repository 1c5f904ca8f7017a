"""A file that is written by chunks."""

import dataclasses
import sys
import tracemalloc

import pandas as pd
import pytest

from repl_core import InputError, Paper, Workers
from repl_core.pipeline.runner import Job, run_job
from repl_core.store.record import altered_files

STEPS = """
import numpy as np, pandas as pd
from repl_core import InputError, Output, StreamedDataset, step

def chunks(count):
    for at in range(abs(count)):
        yield pd.DataFrame({"wage": np.arange(20_000) / 7 + at, "job": ["=cook", None] * 10_000})
    if count < 0:
        raise InputError("the last row is bad")

@step
def people(count: int) -> Output:
    '''The people.'''
    return Output(files=[StreamedDataset("people", "Everybody", chunks(count))])
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    (tmp_path / "streaming").mkdir()
    (tmp_path / "streaming/__init__.py").touch()
    (tmp_path / "streaming/steps.py").write_text(STEPS)
    monkeypatch.syspath_prepend(tmp_path)
    settings = dataclasses.make_dataclass("Settings", [("count", int, 2)], frozen=True)
    paper = Paper(*["streaming"] * 6, settings, (), ("steps",))
    yield lambda count: run_job(Job(paper, settings(count), None, tmp_path / "out"), Workers(1)).record
    del sys.modules["streaming"], sys.modules["streaming.steps"]


def test_it_is_whole_cached_and_made_again_after_an_edit(run, tmp_path):
    run(2)
    rows = pd.read_csv(path := tmp_path / "out/data/people.csv")
    assert len(rows) == 40_000 and rows["wage"].iloc[-1] == pytest.approx(19_999 / 7 + 1, 1e-14)
    assert rows["job"][:2].fillna("").tolist() == ["'=cook", ""]
    assert altered_files(tmp_path / "out") == []
    assert run(2)["steps"]["people"]["cached"]
    content = path.read_bytes()
    path.write_bytes(b"mine")
    run(2)
    assert path.read_bytes() == content
    assert (tmp_path / "out/kept/1/data/people.csv").read_bytes() == b"mine"


def test_a_failure_half_way_leaves_the_last_run(run, tmp_path):
    run(1)
    with pytest.raises(InputError, match="last row"):
        run(-2)
    assert altered_files(tmp_path / "out") == []


def test_it_is_never_in_memory_at_once(run, tmp_path):
    run(1)
    tracemalloc.start()
    run(30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "out/data/people.csv").stat().st_size / 3
