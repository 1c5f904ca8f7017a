"""Whole runs on small, odd and undecidable data."""

import numpy as np
import pandas as pd
import pytest

import repl_togetherness as togetherness
from repl_core import write_stata


@pytest.fixture
def run(repl, tmp_path, results_in):
    def on(table, *arguments, name="out", **options):
        (data := tmp_path / "data").mkdir(exist_ok=True)
        table.to_csv(data / "households.csv", index=False)
        done = repl("run", "togetherness", "--data", data, "--out", tmp_path / name, *arguments, **options)
        assert "Warning" not in done.stderr
        return done if done.returncode else results_in(tmp_path / name)

    return on


def test_the_written_evidence_satisfies_garp(run, tmp_path):
    table = togetherness.simulate_households(6, 12, taste_spread=0.8).sample(frac=1, random_state=0)
    run(table, "--only", "table6", "--set", "markups=1.25")
    evidence = pd.read_csv(tmp_path / "out" / "data" / "evidence_households.csv")
    assert evidence["group"].nunique() > 2
    for _, prices in evidence.groupby("group"):
        rows, joint = table.iloc[prices["row"] - 1], prices["joint_childcare"].to_numpy()
        bundles = [rows["spending_children"], rows["childcare_m"] - joint, rows["childcare_f"] - joint, joint]
        paid = prices.assign(one=1)[
            ["one", "price_childcare_m", "price_childcare_f", "price_joint_childcare"]
        ]
        cost = paid.to_numpy() @ np.array(bundles)
        saving = np.diag(cost)[:, None] - cost
        preferred = np.linalg.matrix_power((saving > -1e-6).astype(float), len(cost)) > 0
        assert not (preferred & (saving.T > 1e-6)).any()


def test_one_childless_household(run, tmp_path):
    table = togetherness.simulate_households(1, 1).assign(childcare_m=0, childcare_f=0, spending_children=0)
    results = run(table, "--set", "draws=3", "--jobs", "1")
    assert results["table6.tcr.pass_rate"] == 1 and results["table7.tcr.power"] == 0
    assert not results.index.str.contains(r"table8|commuting|time_budget|fit0|_sd|tableC1\.lower").any()
    assert "joint childcare means nothing" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_undecided_groups_are_reported_and_not_counted(run, tmp_path):
    table = togetherness.simulate_households(3, 12, taste_spread=0)
    results = run(
        table, "--set", "method=milp", "--set", "time_limit=1e-9", "--set", "draws=0", "--set", "markups=1.25"
    )
    assert (results["table6.tcr.undecided"], results["table6.tcr.groups"]) == (3, 0)
    assert "table6.tcr.pass_rate" not in results and "figure7.leisure.mean" not in results
    assert "undecided for 3 group" in (tmp_path / "out" / "report.html").read_text()


def test_labels_stay_text(run, tmp_path):
    labels = ["<script>", r"\input{x}", "=1+1", "$x^$", "../a", "NA", "日本"]
    table = togetherness.simulate_households(len(labels), 2)
    run(table.assign(group=np.repeat(labels, 2)), "--set", "draws=1", "--jobs", "1")
    out = tmp_path / "out"
    assert "&lt;script&gt;" in (out / "report.html").read_text()
    assert r"\input{x}" not in (out / "tables" / "verdicts.tex").read_text()
    written = pd.read_csv(out / "data" / "verdicts.csv", keep_default_na=False)["group"]
    assert not written.str.startswith("=").any()
    assert set(written.str.lstrip("'")) == set(labels)


def test_a_bad_cell_stops_the_run(run):
    table = togetherness.simulate_households(1, 4).astype({"wage_f": object})
    table.loc[2, "wage_f"] = "twelve"
    error = run(table, status=2).stderr
    assert all(word in error for word in ("households.csv", "wage_f", "twelve"))


@pytest.mark.slow
def test_mpi_and_worker_processes_give_the_serial_results(run):
    table = togetherness.simulate_households(4, 7, taste_spread=0.8)
    arguments = ["--only", "table7,table8,tableC1", "--set", "draws=10"]
    serial = run(table, *arguments, "--jobs", "1")
    assert run(table, *arguments, "--mpi", name="mpi", ranks=3).equals(serial)
    assert np.allclose(run(table, *arguments, "--jobs", "2", "--set", "method=milp", name="milp"), serial)


@pytest.mark.slow
@pytest.mark.parametrize("couples", [1, 25])
def test_a_tiny_panel_gives_notes_and_no_crash(repl, assembled, example_panel, tmp_path, results_in, couples):
    (data := tmp_path / "data").mkdir()
    for file in assembled.iterdir():
        (data / file.name).write_bytes(file.read_bytes())
    parents = example_panel.query("dm_numkidsH == 2 and y_nmhatH > 0 and y_nmhatW > 0 and dm_ybk2H > 2001")
    write_stata(parents.iloc[:couples], data / "panel_all_AEJ_Accepted.dta")
    done = repl(
        "run", "togetherness", "--data", data, "--out", tmp_path / "out", "--set", "draws=2", "--jobs", "1"
    )
    assert "Warning" not in done.stderr
    results = results_in(tmp_path / "out")
    assert results["sample.childless.households"] == 0 < results["table1.n"]
    assert not results.index.str.contains("tableD1.childless|tableA2.leisure_joint").any()
