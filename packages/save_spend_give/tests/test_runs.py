"""Whole runs of the small game, through the real command."""

import re

import pandas as pd
import pytest

import repl_core

INVENTORY = {
    "Table": "1 2 3 4 5 6 7 8 9 10 11 12 13 A.1 A.2 A.3 A.4 A.5 B.1 D.1 E.1 E.2 F.1 F.2 F.3 "
    "F.4 F.5 G.3 K.1 K.2 K.3",
    "Tables": "G.1 K.4–K.6 K.7–K.10",
    "Figure": "1 2 3 4 5 6 7 8 9 10 11 12 B.1 B.2 B.3 C.1 C.2 E.1 G.1 H.1 H.2 I.1 K.1",
}


def results_of(folder):
    return pd.read_csv(folder / "results.csv", index_col="key")["value"]


@pytest.mark.slow
def test_the_report_has_every_counterpart_and_says_what_it_is(repl, small_arguments, tmp_path):
    repl("run", "save_spend_give", *small_arguments, "--set", "panel_size=2000", "--out", tmp_path)
    report = (tmp_path / "report.html").read_text()
    for kind, numbers in INVENTORY.items():
        for number in numbers.split():
            assert re.search(rf"Our counterpart of {kind} {re.escape(number)}[. ]", report), (kind, number)
    assert report.index("a reconstruction") < report.index("<table")
    assert "Numerical error" in (tmp_path / "tables/wev.csv").read_text()
    assert "simulated" not in (tmp_path / "tables/owning.tex").read_text()
    side_by_side = pd.read_csv(tmp_path / "tables/moments.csv").iloc[1]
    assert [side_by_side["Model"], side_by_side["HRS"]] == results_of(tmp_path)[
        ["model.ownership.all", "hrs.ownership.all"]
    ].tolist()


@pytest.mark.slow
def test_results_are_the_same_in_threads_and_on_mpi_ranks(repl, small_arguments, tmp_path):
    run = (
        "run",
        "save_spend_give",
        "--only",
        "counterfactuals,panel",
        "--set",
        "panel_size=500",
        *small_arguments,
    )
    repl(*run, "--jobs", 1, "--out", tmp_path / "one")
    repl(*run, "--jobs", 2, "--out", tmp_path / "two")
    repl(*run, "--mpi", "--out", tmp_path / "mpi", ranks=3)
    assert len({(tmp_path / name / "results.csv").read_text() for name in ("one", "two", "mpi")}) == 1


def test_the_claims_are_never_checked_and_carry_their_errors(small, tmp_path):
    settings = vars(small()) | {"scenarios": "no_kid"}
    repl_core.run("save_spend_give", only="counterfactuals", settings=settings, out=tmp_path, quiet=True)
    claims, found = pd.read_csv(tmp_path / "claims.csv", index_col="key"), results_of(tmp_path)
    assert set(claims["verdict"]) == {"not_checked"} and claims["reason"].str.contains("In ours it").all()
    assert (found[claims.index + ".error"] > 0).all()
    assert found["family.wev"] == pytest.approx(
        found["model.wev.mean"] - found["counterfactual.no_kid.wev.mean"]
    )


@pytest.mark.slow
def test_accuracy_refines_around_the_runs_own_settings(repl, small_arguments, tmp_path):
    grids = "--set", "accuracy_points=5,9", "--set", "accuracy_steps=1,2"
    repl("run", "save_spend_give", "--only", "accuracy,model", *grids, *small_arguments, "--out", tmp_path)
    found = results_of(tmp_path)
    own = found["model.wev.mean"]
    assert found["accuracy.points9.wev.mean"] == found["accuracy.steps2.wev.mean"] == own
    assert own not in (found["accuracy.points5.wev.mean"], found["accuracy.steps1.wev.mean"])
    assert len(pd.read_csv(tmp_path / "tables/accuracy.csv")) == 4


@pytest.mark.slow
def test_a_bare_economy_makes_every_model_exhibit_that_applies(repl, tmp_path):
    bare = "houses=none disability_level=0 ability_points=1 wealth_points=3 steps_per_year=1 panel_size=1"
    bare += " toy_r=0.13"
    settings = [word for setting in bare.split() for word in ("--set", setting)]
    targets = "model,equilibrium,counterfactuals,panel,toy,accuracy"
    repl(
        "run",
        "save_spend_give",
        "--only",
        targets,
        *settings,
        "--set",
        "accuracy_points=4",
        "--out",
        tmp_path,
    )
    found = results_of(tmp_path)
    assert (
        found["model.ownership.all"] == 0
        and "model.wev.mean" not in found
        and "model.care.all.informal" not in found
    )
