"""Run a command in the project's environment, first installing whatever it needs that is not there yet.

`run` (POSIX shells) and `run.cmd` (PowerShell and cmd) only find a Python for this script. It uses the
standard library alone, and syntax that lets an old Python get as far as saying that it is too old.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

ON_WINDOWS = sys.platform == "win32"
ROOT = Path(__file__).absolute().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if ON_WINDOWS else "bin")
PYTHON, UV = (SCRIPTS / (name + ".exe" * ON_WINDOWS) for name in ("python", "uv"))
PINS = ("--constraint", "constraints.txt")
# What can be installed besides the folders of packages/, with the arguments that ask uv for it.
EXTRAS = {
    "MPI": ["--editable", "packages/core[mpi]"],
    "pip": ["pip"],
    "the developers' tools": ["--group", "dev"],
}
ABOUT_ONE_PAPER = {"run", "sweep", "audit", "check", "show", "fetch"}


class Failure(Exception):
    """Ends the launcher with its message."""


def parts_for(command: list[str], packages: list[str]) -> tuple[list[str], list[str]]:
    """Return what a command cannot do without, and what it may use."""
    program, *words = command
    if program in ("mpiexec", "mpirun") and "repl" in words:
        needed, wanted = parts_for(words[words.index("repl") :], packages)
        return list(dict.fromkeys([*needed, "MPI"])), wanted
    if program in ("pip", "uv"):
        return ["core", *["pip"] * (program == "pip")], []
    if program != "repl":
        return ["core"], [*packages, *EXTRAS]
    verb, *rest = [word.replace("-", "_") for word in words if not word.startswith("-")] or [""]
    papers = [name for name in packages if name in rest and verb in ABOUT_ONE_PAPER]
    return ["core", *papers, *["MPI"] * ("--mpi" in words)], [] if papers or not verb else packages


def fingerprint(part: str) -> str:
    """A part is looked at again when its dependencies or their pins change, or the checkout moves."""
    own = "." if part in EXTRAS else f"packages/{part}"
    files = ("constraints.txt", "packages/core/pyproject.toml", f"{own}/pyproject.toml")
    content = [os.fsencode(ROOT.resolve()), *((ROOT / name).read_bytes() for name in files)]
    return hashlib.sha256(b"\0".join(content)).hexdigest()


def recorded() -> dict[str, str]:
    with suppress(OSError, ValueError):
        return json.loads((VENV / "parts.json").read_bytes()) if PYTHON.exists() else {}
    return {}


def record(parts: dict[str, str]) -> None:
    (VENV / "parts.partial").write_text(json.dumps(parts, indent=1))
    (VENV / "parts.partial").replace(VENV / "parts.json")


def missing(parts: list[str]) -> list[str]:
    installed = recorded()
    return [part for part in dict.fromkeys(parts) if installed.get(part) != fingerprint(part)]


@contextmanager
def alone() -> Iterator[None]:
    """Let one launcher at a time change the environment. The lock ends with its process."""
    VENV.mkdir(exist_ok=True)
    with (VENV / "launcher.lock").open("ab") as file:
        if not has_locked(file.fileno()):
            say("Waiting for another command that is installing")
            while not has_locked(file.fileno()):
                time.sleep(0.2)
        yield


def has_locked(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some clusters' disks have no locks
        pass
    return True


def is_usable() -> bool:
    """The scripts of an environment name its folder, so one that has moved is of no use."""
    with suppress(OSError):
        made_for = (VENV / "root").read_bytes().rstrip(b"\n") if (VENV / "root").exists() else ROOT
        return ROOT.samefile(os.fsdecode(made_for)) and PYTHON.exists() and succeeds(UV, "--version")
    return False


def create() -> None:
    """Make an empty environment with uv in it, which installs the rest many times faster than pip."""
    say(f"Setting up {VENV}")
    base = sys.executable if ON_WINDOWS else os.path.realpath(sys.executable)  # not the link in .venv
    for path in VENV.iterdir():
        if path.name != "launcher.lock":
            shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    get_uv = ["install", "--quiet", "--disable-pip-version-check", "--no-compile", *PINS, "uv"]
    is_made = succeeds(base, "-m", "venv", "--without-pip", VENV) and (
        succeeds(base, "-m", "pip", "--python", PYTHON, *get_uv, stderr=subprocess.DEVNULL)
        or (succeeds(PYTHON, "-m", "ensurepip", "--default-pip") and succeeds(PYTHON, "-m", "pip", *get_uv))
    )
    if not is_made:
        raise Failure(f"Could not set up {VENV}. It needs Python's venv and pip, and the network.")


def install(parts: list[str]) -> bool:
    """Add these parts and remove nothing. What is there already at the pinned version is left alone."""
    before = recorded()
    # An install that was killed may have left half a library.
    broken_off = [part for part, state in before.items() if state == "begun" and is_known(part)]
    parts = list(dict.fromkeys(["core", *parts, *broken_off]))
    record(before | dict.fromkeys(parts, "begun"))
    wanted = [word for part in parts for word in EXTRAS.get(part, ["--editable", f"packages/{part}"])]
    options = ["--quiet", "--python", PYTHON, *PINS, *["--reinstall"] * bool(broken_off)]
    is_done = succeeds(UV, "pip", "install", *options, *wanted)
    record(before | {part: fingerprint(part) for part in parts if is_done})
    return is_done


def is_known(part: str) -> bool:
    return part in EXTRAS or (ROOT / "packages" / part / "pyproject.toml").exists()


def provide(needed: list[str], wanted: list[str]) -> None:
    """A part that cannot be had on this machine stops only the commands that need it."""
    if not is_usable():
        create()
    (VENV / "root").write_bytes(os.fsencode(ROOT) + b"\n")
    if not (parts := missing([*needed, *wanted])):
        return
    say(f"Installing {', '.join(parts)} (once)")
    if install(parts):
        return
    if missing(needed) and not (wanted and install(needed)):
        raise Failure(f"Could not install {', '.join(missing(needed))}: see the messages above.")
    for part in missing(wanted):
        if not install([part]):
            say(f"Going on without {part}, which could not be installed")


def succeeds(*command: object, stderr: int | None = None) -> bool:
    quiet = subprocess.DEVNULL  # the standard input and output belong to the user's command
    status = subprocess.call(list(map(str, command)), cwd=ROOT, stdin=quiet, stdout=quiet, stderr=stderr)
    if status < 0:
        raise Failure("The installation was stopped. The same command takes it up again.")
    return status == 0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def become(command: list[str]) -> NoReturn:
    os.environ |= {"VIRTUAL_ENV": str(VENV), "PATH": f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"}
    if command[0] != "repl":  # inside any other command, `repl` is on the path
        os.environ.pop("REPL_LAUNCHER", None)
    if not (program := shutil.which(command[0])):
        say(f"{command[0]}: command not found")
        sys.exit(127)
    if ON_WINDOWS:  # which cannot replace a process. Ctrl-C reaches the command, and is for it to handle
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([program, *command[1:]]))
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and the command would inherit that
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, [program, *command[1:]])


def main(command: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        raise Failure("repl needs Python 3.11 or later. Install it, or name it in the variable PYTHON.")
    if not command:
        raise Failure("usage: ./run COMMAND [ARGUMENT...], for instance ./run repl list")
    # A library is compiled to bytecode when it is first imported, and only that makes later imports quick.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    packages = sorted(path.parent.name for path in ROOT.glob("packages/*/pyproject.toml"))
    needed, wanted = parts_for(command, packages)
    if missing([*needed, *wanted]):
        with alone():
            provide(needed, wanted)
    if command[0] == "nox" and not Path("noxfile.py").exists():
        command[1:1] = ["--noxfile", str(ROOT / "noxfile.py")]
    become(command)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (Failure, OSError) as error:
        say(str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
