"""What the steps rest on, and what the public functions promise."""

import doctest
import typing

from repl_core.plugins import load_paper
from repl_core.store.sources import Sources
from repl_togetherness import api
from repl_togetherness.settings import Keywords, Settings


def test_relabelling_an_exhibit_solves_nothing_again():
    paper = load_paper("togetherness")
    sources = Sources(paper.folder)
    for step in paper.steps:
        function, module = paper.load(step.function), step.function.partition(":")[0].split(".")
        if "context" in typing.get_type_hints(function):
            assert not [path for path in sources.reached(sources.file_of(module)) if "exhibits" in path.parts]
    assert "model.robustness:other_assumptions" in {step.function for step in paper.steps}


def test_the_typed_keywords_are_the_settings():
    keywords, settings = typing.get_type_hints(Keywords), typing.get_type_hints(Settings)
    assert keywords | {"markups": tuple[float, ...]} == settings | {"corrected": bool}
    assert all(f"`{name}`" in api.power.__doc__ for name in keywords)


def test_the_docstrings_examples_run():
    for test in doctest.DocTestFinder().find(api):
        for example in test.examples if "clean_panel" not in test.name else ():
            if example.want:
                assert f"{eval(example.source, test.globs)!r}\n" == example.want
            else:
                exec(example.source, test.globs)
