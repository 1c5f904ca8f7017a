"""Whole runs: the three input forms, odd but valid data, and parallel work."""

import numpy as np
import pandas as pd
import pytest

import repl_core
from repl_core import InputError, write_stata
from repl_core.plugins import load_paper
from repl_core.store.sources import Sources
from repl_marital_sorting import fit
from repl_marital_sorting.claims import FAULTS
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_results_do_not_depend_on_the_workers(tmp_path, wave, repl):
    (tmp_path / "data").mkdir()
    for year in (2008, 2009):
        write_stata(wave(year), tmp_path / f"data/qlfs0{year % 10}.dta")
    options = ["--data", tmp_path / "data", "--only", "tableC1,coverage", "--set", "coverage_samples=12"]
    for jobs in "12":
        repl("run", "marital_sorting", *options, "--jobs", jobs, "--out", tmp_path / jobs)
    assert (tmp_path / "1/results.csv").read_bytes() == (tmp_path / "2/results.csv").read_bytes()


@pytest.mark.usefixtures("no_drawing")
def test_the_example_recovers_its_own_parameters_and_has_every_key_that_is_declared(tmp_path):
    (tmp_path / "data").mkdir()
    write_example(tmp_path / "data")
    results = (made := run(tmp_path)).results
    assert all(fault.pairs(dict(results)) for fault in FAULTS if fault.keys)
    for table in made.tables.values():
        for key, at in table.places.items():
            assert table.frame.iloc[at] == pytest.approx(results.get(key, np.nan), nan_ok=True), key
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


def test_the_persons_and_each_specifications_rates_add_up_to_the_matrices(tmp_path, wave, small_counts):
    (tmp_path / "data").mkdir()
    write_stata(wave(2013, 4), tmp_path / "data/lfsp_od13_end_user.dta")
    results = run(tmp_path, only=["persons", "spec2"]).results
    persons = pd.read_stata(tmp_path / "out/data/persons.dta")
    assert len(persons) == small_counts.heads.sum() and not persons.duplicated(["household", "persno"]).any()
    chosen = persons.query("region == 'london' and sex == 'women' and type == 'white_high'")
    count = results["matrices.london.women.white_high.white_low"]
    assert len(chosen.query("status == 'uk' and partner == 'white_low'")) == count
    for number in (1, 2):
        rates = pd.read_csv(tmp_path / f"out/data/spec{number}_fitted.csv", index_col=[0, 1, 2, 3])
        assert rates.loc[("london", "women", "white_high", "white_low"), "observed"] == pytest.approx(
            count / len(chosen)
        )
        np.testing.assert_allclose(rates["fitted"].groupby(level=[0, 1, 2]).sum(), 1)


@pytest.mark.usefixtures("no_drawing")
def test_a_basis_fits_where_a_type_without_singles_stops_the_free_surplus(tmp_path, simulate):
    _, market = simulate()
    rows = as_matches(market.regions, market.men, market.women, market.counts)
    (tmp_path / "data").mkdir()
    rows.query("not (man == 'm0' and woman == 'single')").to_csv(tmp_path / "data/matches.csv", index=False)
    pairs = pd.MultiIndex.from_product([market.men, market.women], names=["man", "woman"])
    pd.DataFrame({"one": 1, "x.y": range(6)}, pairs).to_csv(tmp_path / "data/basis.csv")
    results = run(tmp_path, settings={"basis_specification": 2}).results
    assert {"basis.x.y.se_couples", "basis.region.r1", "basis.test.p_value"} <= set(dict(results))
    assert results["basis.n_parameters"] == 2 + 5 + 4 and "spec1.loglik" not in results
    with pytest.raises(InputError, match=r"type m0 \(men\) is single"):
        run(tmp_path, only=["spec1"])


def test_the_basis_on_the_acs_equals_cupid_matchings(shared):
    """The values are those of cupid_matching 1.3's Poisson estimator."""
    rows = pd.read_csv(shared / "papers/marital_sorting/data/acs2019/matches.csv")
    types = [name for name in rows["man"].unique() if name != "single"]
    basis = pd.MultiIndex.from_product([types, types], names=["man", "woman"]).to_frame(index=False)
    same = basis["man"].str.split("_", expand=True) == basis["woman"].str.split("_", expand=True)
    found = fit(rows, basis=basis.assign(constant=1).join(same)).estimates
    np.testing.assert_allclose(found["estimate"], [-19.5640568, 4.7367702, 1.5601184, 4.1762062], atol=1e-4)
    np.testing.assert_allclose(found["se_couples"], [0.0577962, 0.0451988, 0.0329546, 0.0381443], rtol=0.01)
