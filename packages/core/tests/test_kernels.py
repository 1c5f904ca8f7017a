"""The cache of compiled kernels never serves other code than the source's, and never stops a run."""

import errno
import importlib
import os
import subprocess
import sys

import numba
import pytest

from repl_core.solvers import kernels

SOLVE = (
    "{imports}\nfrom repl_core.solvers.kernels import kernel\n@kernel()\ndef value(c):\n    return BETA * c\n"
)


@pytest.fixture
def paper(tmp_path, monkeypatch):
    """Load a small paper afresh, as a new process would. Returns its value, and whether that was cached."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (package := tmp_path / "small_paper").mkdir()

    def run(beta=None, argument=1.0, imports="from small_paper.tastes import BETA", home="tastes.py"):
        if not (package / "solve.py").exists():
            (package / "solve.py").write_text(SOLVE.format(imports=imports))
        if beta is not None:
            (package / home).write_text(f"BETA = {beta}\n")
        kernels._sources_digest.cache_clear()
        importlib.invalidate_caches()
        try:
            value = importlib.import_module("small_paper.solve").value
            return value(argument), bool(value.stats.cache_hits)
        finally:
            for name in [name for name in sys.modules if name.startswith("small_paper")]:
                del sys.modules[name]

    return run


def test_numba_still_has_the_private_names_that_we_use(paper):
    """Without them kernels are still right, but are compiled in every run."""
    cache = numba.njit(cache=True)(lambda: 1)._cache
    assert callable(cache.save_overload) and callable(cache.load_overload) and cache.cache_path
    assert numba.core.compiler_lock.global_compiler_lock
    assert all(callable(getattr(cache._cache_file, name)) for name in ("load", "save", "flush"))
    assert callable(numba.core.serialize.dumps)
    assert [paper(2), paper()] == [(2, False), (2, True)]


def test_a_numba_without_those_names_compiles_each_time(paper, monkeypatch):
    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "enable_caching", lambda self: None)
    assert [paper(2), paper()] == [(2, False), (2, False)]


@pytest.mark.parametrize(
    ("imports", "home"),
    [
        ("from small_paper.tastes import BETA", "tastes.py"),
        ("from . import BETA", "__init__.py"),
        ("try:\n    from .tastes import BETA\nexcept ImportError:\n    pass", "tastes.py"),
    ],
)
def test_a_kernel_follows_an_edit_in_another_file(paper, imports, home):
    runs = [paper(beta, imports=imports, home=home) for beta in (2, None, 30, None)]
    assert runs == [(2, False), (2, True), (30, False), (30, True)]


@pytest.mark.parametrize("failing", [".nbc", ".nbi", ".nb"])
def test_a_failed_write_stops_nothing_and_leaves_no_old_code(paper, monkeypatch, failing):
    replace = os.replace

    def full_disk(source, target):
        if failing in str(target):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    paper(2)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full_disk)
        assert paper(3) == (3, False)
    assert paper()[0] == 3
    assert paper() == (3, True)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content[: len(content) // 2] + bytes(40) + b"x" + content[len(content) // 2 + 41 :],
    ],
)
def test_a_damaged_file_is_made_again(paper, tmp_path, suffix, damage):
    paper(2)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [paper(), paper()] == [(2, False), (2, True)]


def test_code_for_other_argument_types_is_not_used(paper, tmp_path):
    paper(2), paper(argument=1)
    floats, integers = sorted(tmp_path.rglob("*.nbc"))
    floats.write_bytes(integers.read_bytes())
    assert paper(argument=1.25) == (2.5, False)


def test_two_types_of_processor_share_a_folder(paper, tmp_path):
    """When both start at once, both take the first data file, and one's index names the other's code."""
    paper(2)
    (index,), script = tmp_path.rglob("*.nbi"), "from small_paper.solve import value; value(1.0)"
    ours = index.read_bytes()
    index.unlink()
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, env=generic, check=True)
    index.write_bytes(ours)
    assert paper() == (2, False)
    subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, env=generic, check=True)
    assert paper() == (2, True)
    assert len(list(tmp_path.rglob("*.nbc"))) == 2
