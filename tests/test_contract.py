"""What every plugin must keep to, and the direction of imports."""

import ast
import dataclasses
import graphlib
import inspect
import re
import subprocess
import sys
import tomllib
import typing
from importlib.metadata import packages_distributions
from pathlib import PurePosixPath

from beartype.door import is_subhint

import repl_core
from repl_core import DataFile, Output
from repl_core.declare.settings import make_settings, show
from repl_core.pipeline.comparisons import rows_of
from repl_core.pipeline.inputs import Inputs
from repl_core.plugins import KNOWN_PAPERS, installed, load_paper

HEAVY = {"numpy", "pandas", "scipy", "matplotlib", "numba", "pyarrow", "pyscipopt", "mpi4py", "statsmodels"}
TOP_LEVEL = {"__init__", "api", "claims", "inputs", "plugin", "settings"}
# The parts of core. Each imports only those before it.
CORE = [
    *("errors", "exports", "moved", "progress", "shell", "readers", "stats", "declare", "hookspecs"),
    *("plugins", "verdict", "reports", "store", "solvers", "pipeline", "api", "cli", "__main__"),
]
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


def misfits(paper):
    """Yield each wire whose value has a type that the argument taking it does not allow."""
    hints = {step.name: typing.get_type_hints(paper.load(step.function)) for step in paper.steps}
    given = {file.name: dict[str, DataFile] if file.many else DataFile for file in paper.inputs}
    for name, hint in hints.items():
        returned = hint["return"]
        is_output = Output in (returned, typing.get_origin(returned))
        given[name] = (*typing.get_args(returned), type(None))[0] if is_output else returned
    settings = typing.get_type_hints(paper.settings)
    for step in paper.steps:
        wires = {name: given[name] for name in step.arguments}
        wires |= {name: given[name] | None for name in wires if name not in step.needs}
        if not isinstance(step.settings, repl_core.AllSettings):
            wires |= {name: settings[name] for name in step.settings}
        parameters = inspect.signature(paper.load(step.function)).parameters.values()
        rest = next((each.name for each in parameters if each.kind is each.VAR_KEYWORD), None)
        for name, kind in wires.items():
            taken = hints[step.name].get(name) or hints[step.name][rest]
            if kind is typing.Any or not (kind == taken or is_subhint(kind, taken)):
                yield f"{step.name} takes {name} as {taken}, but it is {kind}"


def test_each_value_fits_the_argument_that_takes_it(paper):
    assert list(misfits(load_paper(paper))) == []


def test_a_value_of_the_wrong_type_is_found(tmp_path, monkeypatch):
    (tmp_path / "miswired").mkdir()
    (tmp_path / "miswired/steps.py").write_text(
        "from repl_core import Output, step\n"
        "@step\ndef wages() -> Output[list[float]]: 'Wages.'\n"
        "@step\ndef mean(wages: list[float] | None) -> float: 'Their mean.'\n"
        "@step\ndef gap(wages: dict[str, float], mean: float) -> Output: 'A gap.'\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    paper = repl_core.Paper(*["miswired"] * 6, dataclasses.make_dataclass("Settings", []), (), ("steps",))
    assert list(misfits(paper)) == ["gap takes wages as dict[str, float], but it is list[float]"]


def test_every_step_is_a_decorated_function_that_the_paper_lists(paper):
    declared = load_paper(paper)
    written = sum(
        len(re.findall(r"(?m)^@step\b", path.read_text(encoding="utf-8")))
        for path in declared.folder.rglob("*.py")
    )
    assert written == len(declared.steps)


def test_the_packages_have_the_same_top_level_files(paper):
    folder = load_paper(paper).folder
    assert {path.stem for path in folder.glob("*.py")} == TOP_LEVEL


def test_public_functions_document_their_arguments_and_give_an_example(paper):
    package = __import__(f"repl_{paper}")
    for name in package.__all__:
        if inspect.isfunction(function := getattr(package, name)):
            text = inspect.getdoc(function)
            assert ">>> " in text, name
            for argument in inspect.signature(function).parameters:
                assert re.search(rf"(?m)^[\w, *]*\b{argument}\b[\w, *]*( :|$)", text), (name, argument)


def test_cores_imports_point_one_way_and_form_no_circle(root):
    graph = {}
    for (_, *parts), names in imports(root, "core"):
        inside = {tuple(name.split(".")[1:]) for name in names if name.startswith("repl_core.")}
        if parts[-1] != "__init__":
            graph[tuple(parts)] = inside | {name[:-1] for name in inside}
            assert all(CORE.index(name[0]) <= CORE.index(parts[0]) for name in inside), parts
    graphlib.TopologicalSorter(graph).prepare()


def test_every_setting_is_used_and_described(paper):
    declared = load_paper(paper)
    used = {name for step in declared.steps for name in declared.settings_of(step)}
    used |= {name for file in declared.inputs for name in re.findall(r"\{(\w+)\}", " ".join(file.patterns))}
    for entry in dataclasses.fields(declared.settings):
        assert entry.metadata["about"]
        assert entry.name in used


def test_a_step_makes_every_key_that_is_compared(paper):
    declared = load_paper(paper)
    files = [entry.values for entry in declared.references] + [entry.cells for entry in declared.printed]
    keys = [row["key"] for file in files for row in rows_of(declared, file)]
    assert [
        key for key in keys + [claim.key for claim in declared.claims] if not declared.maker_of(key)
    ] == []
    assert 3 <= len(declared.claims) <= 6


def test_the_manual_lists_the_faults_as_they_are_declared(root, paper):
    declared = load_paper(paper)
    page = (root / "docs" / f"{paper}.md").read_text(encoding="utf-8")
    table = re.search(r"(?m)^\| Fault \| Corrected by \|.*\n.*\n((?:\|.*\n)+)", page)
    listed = (
        [[cell.strip() for cell in row.split("|")[1:3]] for row in table[1].splitlines()] if table else []
    )
    assert listed == [
        [fault.about, f"`{fault.keys[1]}`" if fault.keys else f"`{fault.name}={show(fault.value)}`"]
        for fault in declared.faults
    ]
    for name, changes in repl_core.audit_variants(declared.faults).items():
        assert (
            name in ("published", "all") or make_settings(declared.settings, changes) != declared.settings()
        )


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
