"""Install each paper alone, outside the checkout, and run its example there."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.installs
UV = [sys.executable, "-m", "uv"]
# What a paper must not bring with it.
FOREIGN = {
    "togetherness": {"mpi4py"},
    "marital_sorting": {"mpi4py", "numba", "pyscipopt", "highspy"},
    "added_worker": {"mpi4py", "pyscipopt", "highspy"},
    "save_spend_give": {"mpi4py", "pyscipopt", "highspy"},
    "wfh": {"mpi4py", "numba", "pyscipopt", "highspy"},
}


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def wheels(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheels")
    call(*UV, "build", "--all-packages", "--out-dir", folder, cwd=root)  # through a source distribution
    return folder


@pytest.fixture
def environment(tmp_path):
    """An empty environment's `bin` folder."""
    call(*UV, "venv", "--python", sys.executable, "--seed", tmp_path / "environment", cwd=tmp_path)
    yield tmp_path / "environment" / "bin"
    call("chmod", "-R", "u+w", tmp_path)
    shutil.rmtree(tmp_path / "environment")


def install(environment, root, installer, *wanted):
    pip = [environment / "python", "-m", "pip", "install", "--no-compile"]
    uv = [*UV, "pip", "install", "--python", environment / "python"]
    call(
        *{"pip": pip, "uv": uv}[installer], "--constraint", root / "constraints.txt", *wanted, cwd=environment
    )


def wheels_of(wheels, *packages):
    return [next(wheels.glob(f"repl_{package}-*.whl")) for package in packages]


@pytest.mark.parametrize("source", ["wheels", "git"])
@pytest.mark.parametrize("installer", ["pip", "uv"])
def test_a_paper_installs_alone_and_runs(paper, source, installer, root, wheels, environment, tmp_path):
    from_git = [f"git+{root.as_uri()}#subdirectory=packages/{package}" for package in ("core", paper)]
    install(
        environment, root, installer, *(from_git if source == "git" else wheels_of(wheels, "core", paper))
    )
    modules = {path.name for path in next(environment.parent.glob("lib/*/site-packages")).iterdir()}
    assert {name for name in modules if name.startswith("repl_") and "-" not in name} == {
        "repl_core",
        f"repl_{paper}",
    }
    assert not modules & FOREIGN.get(paper, set())
    if (installer, source) in (("pip", "git"), ("uv", "wheels")):  # each installer and each source, once
        call(environment / "repl", "run", paper, "--jobs", 1, cwd=tmp_path)
        assert (tmp_path / "output" / paper / "report.html").exists()
    else:
        assert "would run" in call(environment / "repl", "run", paper, "--dry-run", cwd=tmp_path)
    other = next(name for name in FOREIGN if name != paper)
    refused = subprocess.run(
        [environment / "repl", "run", other], capture_output=True, text=True, cwd=tmp_path
    )
    assert refused.returncode == 2
    assert f"packages/{other}" in refused.stderr


def test_the_readmes_first_command_installs_one_paper_and_later_ones_add_to_it(root, tmp_path):
    def installed(folder):
        return {path.name.split("-")[0] for path in folder.glob(".venv/lib/*/site-packages/*.dist-info")}

    call("git", "clone", "--quiet", root, first := tmp_path / "my papers")
    call("./run", "repl", "run", "togetherness", cwd=first)
    assert (first / "output/togetherness/report.html").exists()
    few = installed(first)
    assert {name for name in few if name.startswith("repl_")} == {"repl_core", "repl_togetherness"}
    assert not few & {"ruff", "mypy", "nox", "pytest", "mpi4py", "mpich"}
    moved = first.rename(tmp_path / "moved")
    both = [subprocess.Popen(["./run", "repl", "show", name], cwd=moved) for name in ("togetherness", "wfh")]
    assert [process.wait() for process in both] == [0, 0]
    assert "added_worker" in call("./run", "repl", "list", cwd=moved)
    call("./run", "mpiexec", "-n", 2, "python", "-c", "import mpi4py.MPI, pytest", cwd=moved)
    assert few < installed(moved)
    shutil.rmtree(moved)


def test_a_new_plugin_installs_and_passes_its_test(root, wheels, environment, tmp_path):
    install(environment, root, "uv", *wheels_of(wheels, "core"), "pytest")
    call(environment / "repl", "new", "schooling", cwd=tmp_path)
    install(environment, root, "pip", "--editable", tmp_path / "schooling")
    call(environment / "repl", "run", "schooling", cwd=tmp_path)
    assert "1 passed" in call(environment / "pytest", cwd=tmp_path / "schooling")


def test_a_read_only_install_with_a_read_only_home(root, wheels, environment, tmp_path):
    install(environment, root, "pip", *wheels_of(wheels, "core", "togetherness"))
    (home := tmp_path / "home").mkdir()
    call("chmod", "-R", "a-w", environment.parent / "lib", home)
    # The superuser can write anywhere, unless it gives up that power.
    limited = (
        ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    )
    variables = {"HOME": str(home), "PATH": os.environ["PATH"]}
    call(
        *limited, environment / "repl", "run", "togetherness", "--only", "table6", cwd=tmp_path, env=variables
    )
    assert Path(tmp_path, "output/togetherness/tables/table6.tex").exists()
    assert not [*home.iterdir(), *environment.parent.rglob("*.nbi")]
