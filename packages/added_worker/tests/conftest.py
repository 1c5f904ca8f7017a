import csv
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from repl_added_worker import published_parameters, simulate_panel
from repl_added_worker.data.panels import panel_file
from repl_added_worker.data.parameters import parameter_file
from repl_added_worker.model.method import Method


@pytest.fixture(scope="session")
def plain():
    return SimpleNamespace(**runpy.run_path(Path(__file__).with_name("plain_model.py")))


@pytest.fixture(scope="session")
def corrected():
    return Method("converged", no_offer="no_job", grid="dense", saving_rule="linear", offer_draw="exact")


@pytest.fixture(scope="session")
def with_wealth():
    """The first sample's estimates, with two types so as to halve the work."""
    return published_parameters("1hc").changed(p1=0, p2=0.4, p3=0)


@pytest.fixture(scope="session")
def without_wealth():
    return published_parameters("1hca")


@pytest.fixture(scope="session")
def panel(with_wealth):
    return simulate_panel(with_wealth, 150, seed=3)


@pytest.fixture
def folder(tmp_path, panel, with_wealth, without_wealth):
    """A data folder with the models 1hc and 1hca, and their panel."""
    (data := tmp_path / "data").mkdir()
    files = (
        parameter_file("1hc", with_wealth),
        parameter_file("1hca", without_wealth),
        panel_file("1hc", panel),
    )
    for file in files:
        (data / file.path).write_text(file.text)
    return data


@pytest.fixture(scope="session")
def results():
    def read(out):
        with (out / "results.csv").open(encoding="utf-8") as file:
            return {row["key"]: float(row["value"]) for row in csv.DictReader(file)}

    return read
