"""The project's checks. `./run nox` runs the default ones, and `./run nox -l` lists them all."""

import os
from pathlib import Path

import nox

# The tests start hundreds of commands, and without bytecode each would compile pandas anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

PACKAGES = sorted(path.parent.name for path in Path(__file__).parent.glob("packages/*/pyproject.toml"))
EVERY_PACKAGE = [word for package in PACKAGES for word in ("--editable", f"packages/{package}[mpi]")]
PLATFORMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin")

PYTEST = ("pytest", "--quiet", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadgroup")

nox.options.default_venv_backend = "uv"
nox.options.reuse_venv = "yes"


@nox.session(python=False)
def lint(session: nox.Session) -> None:
    """Check style and format, of the tests too."""
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")


@nox.session(python=False)
def types(session: nox.Session) -> None:
    """Check the source's types."""
    session.run("mypy", "run.py", *(f"packages/{package}/src" for package in PACKAGES))


def alone(package: str) -> list[str]:
    """What to install to test one package."""
    if package == "core":
        return ["--group", "test", "--editable", "packages/core[kernels,milp,mpi,regression]"]
    return ["--group", "test", "--editable", "packages/core[mpi]", "--editable", f"packages/{package}"]


@nox.session
@nox.parametrize("package", PACKAGES, ids=PACKAGES)
def tests(session: nox.Session, package: str) -> None:
    """Test one package, in an environment that holds only it and core."""
    session.install("--quiet", "--exact", "--constraint", "constraints.txt", *alone(package))
    session.run(*PYTEST, f"packages/{package}/tests", *session.posargs)


@nox.session(python=False)
def integration(session: nox.Session) -> None:
    """Test the papers together: launcher, plugin contract, reference cases, docs, browser and LaTeX."""
    session.run(*PYTEST, "tests", *session.posargs)


@nox.session(python=False, default=False)
def platforms(session: nox.Session) -> None:
    """Find a wheel of each pinned library for Windows and both Macs. Nothing is run there."""
    projects = [f"packages/{package}/pyproject.toml" for package in PACKAGES]
    wanted = [*projects, "--extra", "mpi", "--group", "dev", "--constraint", "constraints.txt"]
    for platform in PLATFORMS:
        for python in ("3.11", "3.13"):
            target = ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
            session.run("uv", "pip", "compile", "--quiet", *wanted, *target, silent=True)


def interpreter(version: str) -> str:
    """pyenv puts only its active versions on the path."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    return str(max(pyenv.glob(f"versions/{version}.*/bin/python"), default=version))


@nox.session(python=interpreter("3.13"), name="python313", default=False)
def newest_python(session: nox.Session) -> None:
    """Test the packages on Python 3.13. Arguments after `--` go to pytest in place of `packages`."""
    session.install(
        "--quiet", "--exact", "--constraint", "constraints.txt", "--group", "test", *EVERY_PACKAGE
    )
    session.run(*PYTEST, *(session.posargs or ["packages"]))


@nox.session(python=interpreter("3.11"), default=False)
@nox.parametrize("package", PACKAGES, ids=PACKAGES)
def lowest(session: nox.Session, package: str) -> None:
    """Test one package with the lowest versions that it declares, which no other's bounds then raise."""
    oldest = ["--resolution", "lowest-direct", "--upgrade", "--only-binary", ":all:"]
    session.install("--quiet", "--exact", *oldest, *alone(package))
    session.run(*PYTEST, f"packages/{package}/tests", *session.posargs)


@nox.session(python=False, default=False)
def slow(session: nox.Session) -> None:
    """Run the long reference cases, recoveries and fault tests."""
    session.run(*PYTEST, "-m", "slow", "tests", "packages", *session.posargs)


@nox.session(python=False, default=False)
def installs(session: nox.Session) -> None:
    """Install each paper alone, from wheels and from git, with pip and with uv, and run its example."""
    session.run(*PYTEST, "-m", "installs", "tests", *session.posargs)


@nox.session(python=False, default=False)
def pins(session: nox.Session) -> None:
    """Pin the newest versions of all dependencies in constraints.txt."""
    leave_out = ["--no-emit-workspace", "--no-hashes", "--no-header", "--no-annotate"]
    everything = ["--upgrade", "--all-packages", "--all-extras", "--all-groups"]
    session.run("uv", "export", "--quiet", *everything, *leave_out, "--output-file", "constraints.txt")
    session.notify("platforms")
