"""The project's checks. `./run nox` runs the default ones, and `./run nox -l` lists them all."""

import os
from pathlib import Path

import nox

# The tests start hundreds of commands, and without bytecode each would compile pandas anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

PACKAGES = sorted(path.parent.name for path in Path("packages").glob("*/pyproject.toml"))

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
    session.run("mypy", *(f"packages/{package}/src" for package in PACKAGES))


@nox.session
@nox.parametrize("package", PACKAGES, ids=PACKAGES)
def tests(session: nox.Session, package: str) -> None:
    """Test one package, in an environment that holds only it and core."""
    if package == "core":
        wanted = ["--editable", "packages/core[kernels,milp,mpi,regression]"]
    else:
        wanted = ["--editable", "packages/core[mpi]", "--editable", f"packages/{package}"]
    session.install("--quiet", "--exact", "--constraint", "constraints.txt", "--group", "test", *wanted)
    session.run(*PYTEST, f"packages/{package}/tests", *session.posargs)


@nox.session(python=False)
def integration(session: nox.Session) -> None:
    """Test the papers together: launcher, plugin contract, reference cases, docs, browser and LaTeX."""
    session.run(*PYTEST, "tests", *session.posargs)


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
