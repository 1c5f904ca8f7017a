"""Whole runs: the three input forms, odd but valid data, and parallel work."""

import numpy as np
import pandas as pd
import pytest

import repl_core
from repl_core import InputError, write_stata
from repl_core.plugins import load_paper
from repl_core.store.sources import Sources
from repl_marital_sorting.data.example import write_example
from repl_marital_sorting.data.matches import as_matches

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def run(tmp_path, data="data", out="out", **options):
    return repl_core.run("marital_sorting", data=tmp_path / data, out=tmp_path / out, **{"jobs": 1} | options)


def write_matches(tmp_path, market, men=None):
    (tmp_path / "data").mkdir(exist_ok=True)
    rows = as_matches(market.regions, men or market.men, market.women, market.counts)
    rows.to_csv(tmp_path / "data" / "matches.csv", index=False)


def test_any_labels_get_a_heat_map_and_their_own_keys(tmp_path, simulate):
    labels = ("NA", "$x^$", "<script>", r"\input{x}", "=1+1", "/a/b", "日本", "007")
    write_matches(tmp_path, simulate(men=8)[1], labels)
    results = run(tmp_path).results
    assert all(f"spec3.surplus.{label}.w0.se_couples" in results for label in labels)
    assert pd.read_csv(tmp_path / "out/figures/surplus.csv").shape == (16, 3)
    assert "Man: &lt;script&gt;" in (tmp_path / "out/report.html").read_text()


def test_matches_come_before_the_matrices(tmp_path, simulate, write_matrices, uk_counts):
    write_matrices(uk_counts)
    write_matches(tmp_path, simulate()[1])
    assert run(tmp_path, only=["spec1"]).results["spec1.n_parameters"] == 11
    with pytest.raises(InputError, match=r"matches\.csv comes first"):
        run(tmp_path, only=["fig2"])


def test_saved_estimates_solve_to_the_same_likelihood(tmp_path, simulate):
    write_matches(tmp_path, simulate()[1])
    fitted = run(tmp_path, only=["spec3"]).results
    (tmp_path / "data/parameters.csv").write_bytes((tmp_path / "out/data/spec3_parameters.csv").read_bytes())
    assert run(tmp_path, only=["solve"]).results["solve.loglik"] == pytest.approx(
        fitted["spec3.loglik"], abs=1e-5
    )


def test_the_reference_region_cannot_be_left_out(tmp_path, write_matrices, uk_counts):
    write_matrices(uk_counts)
    with pytest.raises(InputError, match="left_out may not be the reference region"):
        run(tmp_path, only=["tableE3"], settings={"left_out": "north_east"})


def test_written_matrices_reproduce_the_surveys_results(tmp_path, wave):
    (tmp_path / "data").mkdir()
    write_stata(wave(2009), tmp_path / "data/qlfs09.dta")
    from_survey = run(tmp_path, only=["spec2", "future"]).results
    assert len(list((tmp_path / "out/matrices").glob("*/*.txt"))) == 88 + 22
    again = run(tmp_path, data="out/matrices", out="again", only=["spec2"]).results
    assert dict(again) == pytest.approx({key: from_survey[key] for key in dict(again)}, rel=1e-4, abs=1e-4)


def test_a_thin_survey_gives_notes_and_fewer_keys(tmp_path, wave):
    (tmp_path / "data").mkdir()
    records = wave(2009)
    write_stata(
        records[records["govtof"].isin([4, 8]) & (records["eth01"] != 4)], tmp_path / "data/qlfs09.dta"
    )
    results = run(tmp_path).results
    assert results["table1.men.black_low.n"] == results["table2.men.black.n"] == 0
    assert results["spec2.converged"] == 1 and "spec2.region.london" in results
    assert "table2.men.black.probit.coef" not in results and "fig1.wales.white" not in results


def test_results_do_not_depend_on_the_workers(tmp_path, wave, repl):
    (tmp_path / "data").mkdir()
    for year in (2008, 2009):
        write_stata(wave(year), tmp_path / f"data/qlfs0{year % 10}.dta")
    options = ["--data", tmp_path / "data", "--only", "tableC1,coverage", "--set", "coverage_samples=12"]
    for jobs in "12":
        repl("run", "marital_sorting", *options, "--jobs", jobs, "--out", tmp_path / jobs)
    assert (tmp_path / "1/results.csv").read_bytes() == (tmp_path / "2/results.csv").read_bytes()


def test_the_example_recovers_its_own_parameters(tmp_path):
    (tmp_path / "data").mkdir()
    write_example(tmp_path / "data")
    results = run(tmp_path, only=["spec3"]).results
    truth = pd.read_csv(tmp_path / "data/parameters.csv", index_col="key")["value"].drop("region.north_east")
    errors = [
        (results[f"spec3.{key}"] - value) / results[f"spec3.{key}.se_couples"] for key, value in truth.items()
    ]
    assert len(errors) == 61 and np.abs(errors).max() < 3.5


def test_the_matrices_equal_the_reference_files(tmp_path, shared):
    paper = shared / "papers/marital_sorting"
    run(tmp_path, data=paper / "data/lfs_simulated", only=["matrices", "future"])
    paths = list((paper / "lfs_simulated_matrices").glob("*/*.txt"))
    assert len(paths) == 110
    for path in paths:
        ours = repl_core.read_matrix(tmp_path / "out/matrices" / path.parent.name / path.name)
        np.testing.assert_allclose(ours, repl_core.read_matrix(path), rtol=1e-6, atol=1e-7)


def test_relabelling_an_exhibit_solves_nothing_again():
    paper = load_paper("marital_sorting")
    sources = Sources(paper.folder)
    solving = paper.upstream("estimate_younger", "estimate_without", "scenarios", "refits")
    for name in solving & set(paper.step_named):
        module = paper.step_named[name].function.partition(":")[0]
        reached = sources.reached(sources.file_of(module.split(".")))
        assert [path for path in reached if path.parent.name == "exhibits"] == [], name
