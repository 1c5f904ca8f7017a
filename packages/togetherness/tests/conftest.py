import numpy as np
import pandas as pd
import pytest

from repl_core import read_table
from repl_togetherness.data.example import write_example
from repl_togetherness.model.households import Households


@pytest.fixture(scope="session")
def paper(shared):
    return shared / "papers" / "togetherness"


@pytest.fixture(scope="session")
def checkpoint(paper):
    return lambda name: pd.read_csv(paper / "checkpoints" / f"{name}.csv")


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    write_example(folder := tmp_path_factory.mktemp("example"))
    return folder


@pytest.fixture(scope="session")
def example_panel(example):
    return read_table(example / "panel_all_AEJ_Accepted.dta").reset_index(drop=True)


@pytest.fixture(scope="session")
def results_in():
    return lambda out: pd.read_csv(out / "results.csv", index_col="key")["value"]


@pytest.fixture(scope="session")
def random_group():
    """Arbitrary choices. A coarse group has few distinct values, so ties, and may repeat a row."""

    def draw(seed, size, coarse=False):
        random = np.random.default_rng(seed)

        def values(low, high, *shape):
            if coarse:
                return random.choice(np.linspace(low, high, 3), (*shape, size))
            return random.uniform(low, high, (*shape, size))

        columns = [values(8, 20, 2), values(20, 40, 2), values(0, 0.5, 2), values(0, 30, 2), values(0, 30, 2)]
        columns += [values(0, 20), values(400, 600), values(40, 120)]
        if coarse and seed % 2:
            for column in columns:
                column[..., -1] = column[..., 0]
        return Households(*columns)

    return draw
