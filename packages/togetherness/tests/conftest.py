import numpy as np
import pandas as pd
import pytest

from repl_core import write_stata
from repl_togetherness.data.example import couple_years
from repl_togetherness.data.panel import PANEL_COLUMNS
from repl_togetherness.model.households import Households


@pytest.fixture(scope="session")
def paper(shared):
    return shared / "papers" / "togetherness"


@pytest.fixture(scope="session")
def checkpoint(paper):
    return lambda name: pd.read_csv(paper / "checkpoints" / f"{name}.csv")


@pytest.fixture(scope="session")
def example_panel():
    names = ["nohouse_encr", "year", *(name + suffix for name in PANEL_COLUMNS for suffix in "HW")]
    return (
        couple_years(np.random.default_rng(2012))
        .query("year < 2013")
        .reindex(columns=names)
        .reset_index(drop=True)
    )


@pytest.fixture(scope="session")
def assembled(example_panel, tmp_path_factory):
    """The example's couples as the authors ship theirs."""
    folder = tmp_path_factory.mktemp("assembled")
    write_stata(example_panel, folder / "panel_all_AEJ_Accepted.dta")
    inflation = "Periods;AnnualRateOfChangeDerived_2\n2010JJ00;1.5\n2011JJ00;2.0\n2012JJ00;2.5\n"
    (folder / "Dutch_CPI_March2019.csv").write_text(inflation)
    return folder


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
