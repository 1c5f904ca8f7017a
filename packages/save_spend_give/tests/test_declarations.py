"""What the steps rest on, and the keyword arguments of the public functions."""

from repl_core.plugins import load_paper
from repl_core.store.sources import Sources
from repl_save_spend_give.settings import GAME, GameOptions


def test_no_exhibit_is_reached_by_a_step_that_solves_the_game():
    paper = load_paper("save_spend_give")
    sources = Sources(paper.folder)
    for name in paper.upstream("economies", "draws", "refinements", "fit") & set(paper.step_named):
        module = sources.file_of(paper.step_named[name].function.partition(":")[0].split("."))
        assert not [path for path in sources.reached(module) if "exhibits" in path.parts], name


def test_the_keyword_arguments_are_the_games_settings():
    assert tuple(GameOptions.__annotations__) == GAME
