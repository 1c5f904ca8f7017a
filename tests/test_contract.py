"""What every plugin must keep to, and the direction of imports."""

import ast
import dataclasses
import inspect
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import PurePosixPath

import repl_core
from repl_core.pipeline.inputs import Inputs
from repl_core.plugins import KNOWN_PAPERS, installed, load_paper

HEAVY = {"numpy", "pandas", "scipy", "matplotlib", "numba", "pyarrow", "pyscipopt", "mpi4py", "statsmodels"}
MAY_NOT_IMPORT = {
    "model": {"data", "exhibits", "plugin"},
    "data": {"exhibits", "plugin"},
    "exhibits": {"plugin"},
}


def imports(root, package):
    """Yield each source file of a package, as its parts, with the dotted names that it imports."""
    source = root / "packages" / package / "src"
    for path in source.rglob("*.py"):
        parts, names = path.relative_to(source).with_suffix("").parts, set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = [*(parts[: -node.level] if node.level else ()), *filter(None, [node.module])]
                names |= {".".join([*base, alias.name]) for alias in node.names}
        yield parts, names


def requirements(root, package):
    project = tomllib.loads((root / "packages" / package / "pyproject.toml").read_text(encoding="utf-8"))[
        "project"
    ]
    return project["dependencies"] + [
        line for lines in project["optional-dependencies"].values() for line in lines
    ]


def undeclared(root, package):
    declared = {re.split(r"[^\w-]", line)[0].replace("_", "-") for line in requirements(root, package)}
    used = {name.split(".")[0] for _, names in imports(root, package) for name in names}
    libraries = {name for name in used - sys.stdlib_module_names if not name.startswith("repl_")}
    owners = packages_distributions()
    return {
        name
        for name in libraries
        if not declared & {owner.lower().replace("_", "-") for owner in owners[name]}
    }


def test_imports_point_one_way(root, paper):
    for parts, names in imports(root, paper):
        for name in names:
            package, layer, *_ = [*name.split("."), ""]
            assert not package.startswith("repl_") or package in (parts[0], "repl_core"), (parts, name)
            assert package != parts[0] or layer not in MAY_NOT_IMPORT.get(parts[1], ()), (parts, name)
            if parts[1] == "model":
                assert not re.match(r"matplotlib|pathlib|repl_core\.(read|reports|Table|Figure)", name), (
                    parts,
                    name,
                )


def test_core_imports_no_paper(root):
    packages = {name.split(".")[0] for _, names in imports(root, "core") for name in names}
    assert {name for name in packages if name.startswith("repl_")} == {"repl_core"}


def test_each_package_declares_what_it_imports(root, paper):
    assert undeclared(root, paper) == undeclared(root, "core") == set()


def test_help_and_list_import_nothing_heavy():
    for command in ("--help", "list"):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "repl_core", command], capture_output=True, text=True
        )
        assert done.returncode == 0
        assert "broken" not in done.stdout
        assert not HEAVY & {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert set(KNOWN_PAPERS) <= set(installed())


def test_every_exported_name_exists(paper):
    for package in (repl_core, __import__(f"repl_{paper}")):
        assert package.__all__
        assert all(getattr(package, name) is not None for name in package.__all__)


def test_each_step_takes_what_it_declares(paper):
    declared = load_paper(paper)
    for step in declared.steps:
        settings = ["settings"] if isinstance(step.settings, repl_core.AllSettings) else list(step.settings)
        names = step.arguments + settings
        assert len(set(names)) == len(names), step.name
        signature = inspect.signature(declared.load(step.function))
        signature.bind(**dict.fromkeys(names + ["context"] * ("context" in signature.parameters)))


def test_every_setting_is_used_and_documented(root, paper):
    declared = load_paper(paper)
    page = (root / "docs" / f"{paper}.md").read_text(encoding="utf-8")
    used = {name for step in declared.steps for name in declared.settings_of(step)}
    used |= {name for file in declared.inputs for name in re.findall(r"\{(\w+)\}", " ".join(file.patterns))}
    for entry in dataclasses.fields(declared.settings):
        assert entry.metadata["about"]
        assert entry.name in used
        assert entry.name in page


def test_a_data_editor_learns_where_each_input_comes_from(paper):
    assert all(file.about and file.source and file.terms for file in load_paper(paper).inputs)


def test_each_download_lands_where_its_input_is_looked_for(paper, tmp_path):
    declared = load_paper(paper)
    for number, (file, download) in enumerate((f, d) for f in declared.inputs for d in f.downloads):
        assert download.url.startswith("https://")
        if "raw.githubusercontent.com" in download.url:
            assert re.search("/[0-9a-f]{40}/", download.url)
        if PurePosixPath(download.name).suffix != ".zip":
            (path := tmp_path / str(number) / download.name).parent.mkdir(parents=True)
            path.touch()
            assert Inputs(declared, tmp_path / str(number), declared.settings()).is_present(file.name), (
                download.name
            )
