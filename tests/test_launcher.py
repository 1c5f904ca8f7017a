"""`./run` installs what a command needs, once. A stand-in for uv records what it is asked for."""

import os
import runpy
import shutil
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
UV = """#!/bin/sh
[ "$1" = --version ] && exit
mkdir busy || echo overlap >> asked
echo "$@" >> asked
sleep "${PAUSE:-0}"
rmdir busy
case "$*" in *"${WITHOUT_WHEEL:-none}"*) exit 1 ;; esac
"""


@pytest.fixture
def checkout(root, tmp_path):
    folder = tmp_path / "My papers"
    for package in ("core", "wfh", "added_worker"):
        (folder / "packages" / package).mkdir(parents=True)
        shutil.copy(root / "packages" / package / "pyproject.toml", folder / "packages" / package)
    for name in ("run", "run.py", "constraints.txt", "pyproject.toml"):
        shutil.copy(root / name, folder)
    (scripts := folder / ".venv" / "bin").mkdir(parents=True)
    (scripts / "python").symlink_to(os.path.realpath(sys.executable))
    for name, text in {"uv": UV, "repl": '#!/bin/sh\necho "$REPL_LAUNCHER|$*"\n'}.items():
        (scripts / name).write_text(text)
        (scripts / name).chmod(0o755)
    return folder


def start(checkout, *command, **variables):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        ["./run", *command], cwd=checkout, env=os.environ | variables, start_new_session=True, **pipes
    )


def asked(checkout, *command, status=0, **variables):
    """Run a command, and return the words of each call of uv."""
    (log := checkout / "asked").write_text("")
    process = start(checkout, *command, **variables)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == status, errors
    return [set(line.split()) for line in log.read_text().splitlines()]


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        ("repl run wfh", "core wfh"),
        ("repl --debug audit --jobs 2 added-worker", "core added_worker"),
        ("repl --help", "core"),
        ("repl list", "core added_worker wfh"),
        ("repl verify wfh", "core added_worker wfh"),
        ("mpiexec -n 3 repl run wfh --mpi", "core wfh MPI"),
        ("pip list", "core pip"),
        ("sh -e cmd", "core added_worker wfh MPI pip the developers' tools"),
    ],
)
def test_what_a_command_needs(root, command, parts):
    needed, wanted = runpy.run_path(root / "run.py")["parts_for"](
        command.split(), ["added_worker", "core", "wfh"]
    )
    assert " ".join(dict.fromkeys(needed + wanted)) == parts


def test_parts_are_added_once_and_again_when_their_pins_change(checkout):
    (first,) = asked(checkout, "repl", "run", "wfh")
    assert {word for word in first if word.startswith("packages/")} == {"packages/core", "packages/wfh"}
    assert not {"dev", "--exact", "--reinstall"} & first
    assert asked(checkout, "repl", "show", "wfh") == []
    (rest,) = asked(checkout, "true")
    assert {"packages/added_worker", "packages/core[mpi]", "dev"} <= rest and "packages/wfh" not in rest
    shutil.copytree(checkout / "packages/wfh", checkout / "packages/schooling")
    assert "packages/schooling" in asked(checkout, "repl", "list")[0]
    assert asked(checkout, "true") == []
    (checkout / "constraints.txt").write_text("numpy==2.3.5\n")
    assert "packages/wfh" in asked(checkout, "repl", "run", "wfh")[0]


def test_the_command_gets_its_words_and_gives_its_status(checkout):
    assert start(checkout, "repl", "a b", "*").communicate()[0] == "./run|a b *\n"
    assert start(checkout, "sh", "-c", "yes | head -1; repl list").communicate()[0] == "y\n|list\n"
    asked(checkout, "sh", "-c", "exit 7", status=7)
    asked(checkout, "no-such-program", status=127)
    asked(checkout, status=2)


def test_launchers_that_start_together_install_once(checkout):
    processes = [start(checkout, "repl", "run", "wfh", PAUSE="0.5") for _ in range(3)]
    assert [process.communicate()[0] for process in processes] == ["./run|run wfh\n"] * 3
    assert len((checkout / "asked").read_text().splitlines()) == 1


def test_an_install_that_was_killed_is_done_afresh(checkout):
    process = start(checkout, "repl", "run", "wfh", PAUSE="60")
    while not (checkout / "asked").exists():
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    (checkout / "busy").rmdir()
    assert {"--reinstall", "packages/wfh"} <= asked(checkout, "repl", "run", "added_worker")[0]


def test_a_paper_that_cannot_be_installed_stops_no_other(checkout):
    asked(checkout, "repl", "run", "added_worker", status=2, WITHOUT_WHEEL="added_worker")
    asked(checkout, "repl", "list", WITHOUT_WHEEL="added_worker")
    assert asked(checkout, "repl", "run", "wfh") == []


def test_each_launcher_has_the_line_ends_of_its_shell(root):
    assert b"\r" not in (root / "run").read_bytes()
    assert b"\n" not in (root / "run.cmd").read_bytes().replace(b"\r\n", b"")
    assert "\n* -text\n" in (root / ".gitattributes").read_text()
