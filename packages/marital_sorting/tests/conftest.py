"""Small simulated markets and surveys."""

from dataclasses import replace

import numpy as np
import pyreadstat
import pytest

from repl_core import Context, DataFile, Figure, write_stata
from repl_core.reports.figure import Picture
from repl_marital_sorting.data import example
from repl_marital_sorting.data.matrices import Matrices, matrices_as_text
from repl_marital_sorting.data.survey.reading import survey
from repl_marital_sorting.model.estimation import equilibrium_at
from repl_marital_sorting.model.market import Market, Population
from repl_marital_sorting.model.parameters import Parameters
from repl_marital_sorting.model.simulation import draw_households


@pytest.fixture(scope="session")
def simulate():
    """Return true parameters and a market: its expected counts, or with `noise` a sample."""

    def make(regions=5, men=3, women=2, phi=(0.3, 0.2, 0.1), people=2e4, noise=True, seed=0, shares=False):
        rng = np.random.default_rng(seed)
        effects = np.append(0, rng.normal(0, 0.5, regions - 1))
        truth = Parameters(
            rng.normal(-1, 1, (men, women)), rng.normal(-1, 0.5, men + women), effects, np.array(phi, float)
        )
        supply = people * rng.uniform(0.1, 1, (regions, men + women))
        counts = equilibrium_at(truth, supply).counts(supply)
        counts = draw_households(counts, rng) if noise else counts
        names = (
            tuple(f"{letter}{at}" for at in range(n))
            for letter, n in zip("rmw", (regions, men, women), strict=True)
        )
        market = Market.of_counts(*names, counts)
        if shares:
            sexes = zip(np.hsplit(counts.heads, [men]), np.hsplit(supply, [men]), strict=True)
            supply = np.hstack(
                [n / n.sum(1, keepdims=True) * h.sum(1, keepdims=True) / people for n, h in sexes]
            )
            market = replace(market, population=Population(counts.heads, supply), fixed_sex_ratio=True)
        return truth, market

    return make


@pytest.fixture(scope="session")
def uk_counts():
    return example.example_counts(np.random.default_rng(2021))


@pytest.fixture
def write_matrices(tmp_path):
    """Write counts in the authors' layout, and return the files by stem."""

    def write(counts):
        (folder := tmp_path / "data" / "estimation").mkdir(parents=True, exist_ok=True)
        for name, text in matrices_as_text(Matrices.of_counts(counts)).items():
            (folder / name).write_text(text)
        return {path.stem.lower(): DataFile(path) for path in folder.iterdir()}

    return write


@pytest.fixture(scope="session")
def small_counts():
    return example.example_counts(np.random.default_rng(1), scale=0.02)


@pytest.fixture(scope="session")
def wave(small_counts):
    """The records of `small_counts`, as a given period codes them."""

    def make(year, quarter=0):
        rng = np.random.default_rng(2)
        return example.wave_of(example.households_of(small_counts, rng), year, quarter, rng).reset_index(
            drop=True
        )

    return make


@pytest.fixture
def survey_of(tmp_path):
    """Write records as files with these stems, and read them as the survey."""

    def read(rules="published", ethnicity=None, suffix="dta", **waves):
        (folder := tmp_path / "data").mkdir(exist_ok=True)
        files = {}
        for stem, records in (waves | ({} if ethnicity is None else {"eth01q1": ethnicity})).items():
            path = folder / f"{stem}.{suffix}"
            if suffix == "sav":  # as the archive's, whose negative codes are declared missing
                missing = {name: [-8, -9] for name in records.select_dtypes("number")}
                pyreadstat.write_sav(records, str(path), missing_ranges=missing)
            elif suffix == "tab":
                records.to_csv(path, sep="\t", index=False, na_rep=" ")
            else:
                write_stata(records, path)
            files[stem] = DataFile(path)
        extra = files.pop("eth01q1", None)
        return survey(files, None, extra, rules, Context())

    return read


@pytest.fixture
def no_drawing(monkeypatch):
    """Keep each figure's data, but draw nothing: that is most of a run's time."""

    def blank(figure, simulated=False, *_, **__):
        described = figure.name, figure.title, figure.label, tuple(figure.notes), figure.appendix
        return Picture(*described, simulated, figure.data, b"", b"")

    monkeypatch.setattr(Figure, "render", blank)
