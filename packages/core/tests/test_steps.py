"""Steps declared by their signatures, and what an edit reruns."""

import dataclasses
import importlib
import itertools
import sys
import textwrap

import pytest

from repl_core import AllSettings, Input, OneOf, Paper, Reference, setting
from repl_core.declare.graph import as_dot, as_mermaid
from repl_core.moved import NEW_PATHS
from repl_core.pipeline.inputs import Inputs
from repl_core.store.sources import Code

NUMBERS = itertools.count()
HEAD = "from typing import Annotated\nfrom repl_core import *\n"


@dataclasses.dataclass(frozen=True)
class Settings:
    seed: int = setting(1, "Seed")
    bootstrap: int = setting(9, "Samples")


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Write a package from its files' text, and give its paper."""
    name = f"repl_written{next(NUMBERS)}"
    monkeypatch.syspath_prepend(tmp_path)

    def write(files, steps=("steps",)):
        for path, text in {"__init__.py": "", **files}.items():
            (tmp_path / name / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name / path).write_text(textwrap.dedent(text).replace("PKG", name))
        importlib.invalidate_caches()
        inputs = tuple(Input(each, (f"{each}.csv",), "", "") for each in ("own", "survey", "prices"))
        references = (Reference("reference/right.csv", ""),)
        return Paper("written", name, "", "", "", "", Settings, inputs, steps, references=references)

    return write


STEPS = """
@step(role="internal", needs=[OneOf("own", "survey")])
def wages(own: DataFile | None, survey: DataFile | None, prices: DataFile | None) -> list:
    'The wages.'

@step
def bootstrap(wages: list, bootstrap: int, seed: int, context: Context) -> list:
    '''Resampled means.

    More detail.'''

@step(name="tableA1")
def table(bootstrap: list, settings: Annotated[object, AllSettings(only=("seed",))]) -> Output:
    'A table.'

@step
def errors(bootstrap: int) -> Output:
    'Errors.'
"""


def test_a_signature_gives_the_needs_and_settings_and_a_docstring_the_title(package):
    paper = package({"steps.py": HEAD + STEPS})
    assert f"{paper.package}.steps" not in sys.modules
    assert [(s.name, s.about, s.needs, s.optional, s.settings) for s in paper.steps] == [
        ("wages", "The wages", (OneOf("own", "survey"),), ("prices",), ()),
        ("bootstrap", "Resampled means", ("wages",), (), ("bootstrap", "seed")),
        ("tableA1", "A table", ("bootstrap",), (), AllSettings(only=("seed",))),
        ("errors", "Errors", (), (), ("bootstrap",)),
    ]
    assert dataclasses.replace(paper, steps=paper.steps[:2]).targets == {"bootstrap": ("bootstrap",)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "@step\ndef mean(price): 'A mean.'",
            "step mean in .*steps: Unknown .* 'price'. Did you mean prices",
        ),
        ("@step\ndef mean(): pass", "needs a docstring"),
        ("@step\ndef own(): 'Again.'", "declared twice: own"),
        ("@step\ndef a(b): 'A.'\n@step\ndef b(a): 'B.'", "cycle"),
        ("@step\ndef a(settings: Annotated[int, AllSettings(only=('sed',))]): 'A.'", "undeclared sed"),
    ],
)
def test_a_wrong_declaration_is_an_error_when_the_steps_load(package, text, message):
    with pytest.raises(ValueError, match=message):
        package({"steps.py": HEAD + text}).steps  # noqa: B018


def test_the_graph_has_every_wire(package):
    paper = package({"steps.py": HEAD + STEPS})
    assert '"wages" -> "bootstrap"\n' in as_dot(paper)
    assert '"prices" -> "wages" [style=dashed]' in as_dot(paper)
    assert (as_mermaid(paper).count("-->"), as_mermaid(paper).count("-.->")) == (2, 3)


FILES = {
    "__init__.py": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from PKG import figure\n",
    "solve.py": "from PKG.model import bellman\ndef f():\n    import PKG.late\n",
    "late.py": "",
    "model/__init__.py": "",
    "model/bellman.py": "from .utility import crra\nfrom .. import constants\n",
    "model/utility.py": "",
    "model/unused.py": "",
    "constants.py": "",
    "figure.py": "from PKG.solve import f\n",
    "codes/list.csv": "",
    "reference/right.csv": "",
}
UNREACHED = {"figure.py", "model/unused.py", "reference/right.csv"}


def edits_that_rerun(package, files):
    def key(texts):
        return Code(package(texts), {}).digest("solve:f")

    before = key(files)
    return {name for name in files if key(files | {name: files[name] + "\n# edit"}) != before}


def test_an_edit_reruns_a_step_exactly_if_the_step_reaches_it(package):
    assert edits_that_rerun(package, FILES) == set(FILES) - UNREACHED


@pytest.mark.parametrize(
    "line", ["import PKG", "from PKG import estimate", "import importlib\nimportlib.import_module(name)"]
)
def test_a_module_that_may_import_anything_rests_on_every_module(package, line):
    assert edits_that_rerun(package, FILES | {"late.py": line}) == set(FILES) - {"reference/right.csv"}


def test_a_reference_file_counts_where_a_module_names_it(package):
    assert "reference/right.csv" in edits_that_rerun(package, FILES | {"late.py": "name = 'right.csv'"})


@pytest.mark.parametrize("old", NEW_PATHS)
def test_a_released_import_path_gives_the_module_itself(old):
    assert importlib.import_module(old) is importlib.import_module(NEW_PATHS[old])


def test_the_files_settle_a_pattern_that_a_setting_leaves_open(tmp_path, monkeypatch):
    (tmp_path / "dated").mkdir()
    (tmp_path / "dated/years.py").write_text(
        "def latest(names, settings): return {'year': settings.year or max(names)[1:5]}"
    )
    monkeypatch.syspath_prepend(tmp_path)
    (data := tmp_path / "data").mkdir()
    for name in ("W2018.csv", "w2017.csv"):
        (data / name).touch()
    settings = dataclasses.make_dataclass("Settings", [("year", int | None, None)])
    wages = Input("wages", ("w{year}.csv",), "Wages", "The office")
    paper = Paper(*["dated"] * 6, settings, (wages,), (), settle="years:latest")
    chosen = [Inputs(paper, data, settings(year)).argument("wages").name for year in (None, 2017)]
    assert chosen == ["W2018.csv", "w2017.csv"]
