import shutil

import pytest

from repl_save_spend_give.data.example import write_example
from repl_save_spend_give.model.scheme.backward import solve_values
from repl_save_spend_give.settings import GameSettings

SMALL = {"wealth_points": 9, "steps_per_year": 2, "ability_points": 2, "generations": 2, "cohorts": 3}
SMALL["houses"] = "100,250"


@pytest.fixture(scope="session")
def small():
    """A small game, with any settings replaced."""
    return lambda **overrides: GameSettings(**SMALL | overrides)


@pytest.fixture(scope="session")
def small_arguments():
    return [word for name, value in SMALL.items() for word in ("--set", f"{name}={value}")]


@pytest.fixture(scope="session")
def solved(small):
    return lambda **overrides: solve_values(small(**overrides))


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    write_example(folder := tmp_path_factory.mktemp("example"))
    return folder


@pytest.fixture
def data(example, tmp_path):
    """A copy of the example that a test may spoil."""
    return shutil.copytree(example, tmp_path / "data")
