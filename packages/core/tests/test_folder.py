"""An output folder holds one whole run, the old or the new, whatever stands in the way."""

import errno
import json
import os
import shutil
from pathlib import Path

import pytest

from repl_core import InputError
from repl_core.store.folder import checksum, publish


def files_of(run, *names):
    files = {
        name: f"{name} of {run}".encode() for name in (*names, "results.csv", "report.html", "README.md")
    }
    record = {
        "files": {name: checksum(content) for name, content in files.items()},
        "keep": ["data/estimates"],
    }
    return files | {"run.json": json.dumps(record).encode()}


OLD = files_of("old", "tables/a.csv", "tables/b.csv", "tables/gone.csv", "old/gone.csv", "data/estimates")
NEW = files_of("new", "tables/a.csv", "tables/b.csv", "figures/deep/c.png")


def held(out):
    paths = (path for path in out.rglob("*") if ".repl-cache" not in path.parts)
    return {path.relative_to(out).as_posix(): path.is_file() and path.read_bytes() for path in paths}


@pytest.fixture
def out(tmp_path):
    publish(tmp_path / "out", OLD)
    return tmp_path / "out"


def refuse(monkeypatch, calls, when, error):
    def refusing(real):
        def call(*arguments, **options):
            if when([Path(os.fsdecode(path)) for path in arguments if isinstance(path, str | Path)]):
                raise error
            return real(*arguments, **options)

        return call

    for name in calls:
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


@pytest.mark.parametrize("calls", [("replace", "rename", "unlink"), ("replace", "rename", "unlink", "link")])
@pytest.mark.parametrize("locked", OLD)
def test_a_file_that_is_open_in_excel_leaves_the_previous_run_whole(out, monkeypatch, locked, calls):
    (out / "tables/a.csv").write_text("edited")
    before = held(out)
    with monkeypatch.context() as patch:
        refuse(patch, calls, lambda paths: out / locked in paths, PermissionError(errno.EACCES, "In use"))
        with pytest.raises(InputError, match=f"Cannot replace .*{locked} .*In use.* close it"):
            publish(out, NEW)
    assert held(out) == before
    assert len(publish(out, NEW)) == 2
    kept = {"kept/1/tables/a.csv": b"edited", "kept/1/data/estimates": OLD["data/estimates"]}
    assert {name: content for name, content in held(out).items() if content} == NEW | kept


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failure_at_any_moment_is_undone(out, monkeypatch, error):
    before = held(out)
    for moment in range(100):
        countdown = iter(range(moment, -1000, -1))
        with monkeypatch.context() as patch:
            refuse(patch, ("replace", "rename"), lambda _, left=countdown: next(left) == 0, error)
            try:
                publish(out, NEW)
                break
            except type(error):
                assert held(out) == before
    assert moment > len(NEW)
    assert held(out).items() >= NEW.items()


def test_after_a_kill_at_any_moment_the_next_run_loses_no_estimate(out, tmp_path, monkeypatch):
    copies = []

    def copy_the_folder(_):
        copies.append(shutil.copytree(out, tmp_path / str(len(copies))))

    with monkeypatch.context() as patch:
        refuse(patch, ("replace", "rename"), copy_the_folder, None)
        publish(out, NEW)
    assert len(copies) > len(NEW)
    for copy in copies:
        assert "run.json" not in held(copy) or any(held(copy).items() >= run.items() for run in (OLD, NEW))
        publish(copy, NEW)
        assert held(copy) == held(out)


@pytest.mark.parametrize(
    "mine",
    [
        ["figures"],
        ["figures/deep"],
        ["figures/deep/c.png/notes.txt"],
        ["figures", "kept"],
        ["figures", "kept/1"],
        ["figures/deep", "kept/1/figures"],
    ],
)
def test_what_is_in_the_way_is_moved_and_named(out, mine):
    for name in mine:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text(f"my {name}")
    assert "was in the way, so it was moved to" in publish(out, NEW)[-1]
    assert held(out).items() >= NEW.items()
    assert {f"my {name}".encode() for name in mine} <= set(held(out).values())


def test_a_link_that_leads_nowhere_is_in_the_way_too(out):
    (out / "figures").symlink_to("absent")
    publish(out, NEW)
    assert held(out).items() >= NEW.items()
    assert (out / "kept/1/figures").is_symlink()
