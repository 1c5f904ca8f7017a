"""Workers, ranks and things going wrong, on real processes."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

pty, resource, termios = (pytest.importorskip(name) for name in ("pty", "resource", "termios"))

COMMAND = [sys.executable, "-m", "repl_core", "run", "toy", "--data", "data", "--out", "out"]


@pytest.fixture
def start():
    """Start a run as a terminal would, even if the tests ignore Ctrl-C, and leave no process of it."""
    started = []

    def call(*arguments, pause=0.05, **options):
        environment = os.environ | {"TOY_TRACE": "trace", "TOY_PAUSE": str(pause)}
        options = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL, "text": True} | options
        before = signal.signal(signal.SIGINT, signal.default_int_handler)  # only ignoring is inherited
        try:
            started.append(
                subprocess.Popen([*COMMAND, *arguments], env=environment, start_new_session=True, **options)
            )
        finally:
            signal.signal(signal.SIGINT, before)
        return started[-1]

    yield call
    for process in started:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def trace():
    return [line.split() for line in Path("trace").read_text().splitlines()] if Path("trace").exists() else []


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_serial_processes_and_ranks_agree(run, results, monkeypatch):
    run("--set", "draws=8")
    serial = results()
    monkeypatch.setenv("TOY_TRACE", "trace")
    monkeypatch.setenv("TOY_PAUSE", "0.2")
    assert "coordinates 2 worker" in run("--set", "draws=8", "--force", "--mpi", ranks=3).stderr
    assert results() == serial
    assert len({process for _, process in trace()}) == 2
    run("--set", "draws=8", "--force", "--jobs", 2)
    assert results() == serial


def test_mpiexec_without_the_flag_is_refused(run):
    assert "Add --mpi" in run(ranks=2, status=2).stderr


@pytest.mark.parametrize("fault", ["die", "raise"])
@pytest.mark.parametrize("ranks", [None, 3])
def test_a_worker_that_fails_is_an_error_and_no_hang(run, monkeypatch, fault, ranks):
    monkeypatch.setenv("TOY_FAULT", fault)
    done = run(*(["--mpi"] if ranks else ["--jobs", 2]), ranks=ranks, status=None, timeout=120)
    assert done.returncode != 0
    assert not Path("out/results.csv").exists()
    if fault == "raise":
        assert "The step 'noise' failed: ZeroDivisionError: on purpose" in done.stderr
    elif not ranks:
        assert "A worker process died" in done.stderr


def test_debug_shows_the_traceback(run, monkeypatch):
    monkeypatch.setenv("TOY_FAULT", "raise")
    assert "in _work" in run("--debug", status=1).stderr


@pytest.mark.parametrize("target", ["noise", "estimate"])
def test_a_long_step_resumes_where_it_was_killed(run, start, results, target, monkeypatch):
    arguments = ["--only", target, "--set", "draws=20", "--jobs", "1"]
    monkeypatch.setenv("TOY_TRACE", "trace")
    run(*arguments, "--out", "unbroken")
    whole = len(trace())
    Path("trace").unlink()
    for progress in (whole // 3, 2 * whole // 3):
        process = start(*arguments)
        wait_until(lambda progress=progress: len(trace()) >= progress)
        process.kill()
        process.communicate()
    run(*arguments)
    assert results() == results("unbroken")
    assert len(trace()) <= whole + 2


@pytest.mark.slow
def test_kills_at_random_moments_change_no_result(run, start, results):
    started = time.monotonic()
    start("--jobs", "1", "--out", "unbroken", pause=0).communicate()
    whole = time.monotonic() - started
    moments = random.Random(0)
    for _ in range(6):
        process = start("--jobs", "1", "--force", pause=0)
        time.sleep(moments.uniform(0.3, 1.0) * whole)
        process.kill()
        process.communicate()
        assert not Path("out/run.json").exists() or results() == results("unbroken")
    run()
    assert results() == results("unbroken")
    assert not Path("out/kept").exists()


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_workers_do_not_outlive_the_run(toy, start, how):
    process = start("--jobs", "2", pause=600)
    wait_until(lambda: len(trace()) == 2)
    workers = psutil.Process(process.pid).children(recursive=True)
    assert {int(number) for _, number in trace()} < {worker.pid for worker in workers}  # and a helper
    os.killpg(process.pid, signal.SIGINT) if how == "ctrl-c" else process.kill()
    _, stderr = process.communicate(timeout=60)
    wait_until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    if how == "ctrl-c":
        assert process.returncode == 130
        assert "Interrupted" in stderr
        assert "Traceback" not in stderr


def test_a_second_run_on_the_same_folder_is_refused(run, start):
    start("--jobs", "1", pause=600)
    wait_until(trace)
    assert "Another run is using out" in run(status=2).stderr


@pytest.mark.parametrize("cached", [False, True])
def test_a_full_disk_leaves_the_previous_run_whole(run, results, cached):
    """A cap on the size of files makes writes fail as on a full disk, in the cache or when publishing."""
    if cached:
        run("--set", "scale=2")
    run()
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*") if ".repl" not in str(path)}
    cap = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))  # noqa: E731
    assert "The disk is full" in run("--set", "scale=2", status=1, preexec_fn=cap).stderr
    assert {path: path.read_bytes() for path in before} == before
    run("--set", "scale=2")
    assert results()["average.all"] == 40


@pytest.mark.parametrize("damage", ["truncate", "flip"])
def test_a_damaged_cache_is_recomputed(toy, repl, results, damage):
    repl("run", "toy", "--jobs", 1)
    before = results("output/toy")
    for path in Path("output/toy/.repl-cache").rglob("*.*"):
        content = path.read_bytes()
        path.write_bytes(
            content[: len(content) // 2] if damage == "truncate" else content.replace(b"1", b"7")
        )
    assert "cached" not in repl("run", "toy", "--jobs", 1).stderr
    assert results("output/toy") == before


def test_progress_is_a_bar_on_a_terminal(toy, start):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    start("--jobs", "1", pause=0.3, stderr=theirs).wait()
    os.close(theirs)
    assert "/4 [" in os.read(ours, 2**16).decode()
    os.close(ours)


def test_progress_is_plain_lines_elsewhere(capsys, monkeypatch):
    from repl_core import Workers, progress

    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    assert Workers(2, progress.Progress()).map(abs, [-1, -2], "draws", threads=True) == [1, 2]
    assert capsys.readouterr().err == "  draws: 1 of 2\n  draws: 2 of 2\n"
