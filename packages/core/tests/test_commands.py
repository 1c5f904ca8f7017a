"""The commands other than `run` and `fetch`."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def test_a_broken_plugin_is_reported_and_harms_no_other(toy, install, repl):
    (install("broken", "repl_broken") / "repl_broken.py").write_text("raise ImportError('no such library')")
    listing = " ".join(repl("list").stdout.split())
    assert "'broken' is broken: ImportError: no such library" in listing
    assert "Wages by region" in listing
    repl("run", "broken", status=1)
    repl("run", "toy", "--only", "seeded")


def test_an_unknown_paper_gets_the_nearest_name(toy, repl):
    assert "Did you mean toy?" in repl("show", "toi", status=2).stderr


def test_a_known_paper_that_is_not_installed_gets_its_install_command(monkeypatch):
    from repl_core import InputError, plugins

    monkeypatch.setattr(plugins, "installed", dict)
    with pytest.raises(InputError, match="pip install packages/core packages/wfh"):
        plugins.load_paper("wfh")


def test_show_lists_targets_settings_and_files(toy, repl):
    shown = repl("show", "toy").stdout
    for fact in (
        "levels",
        "[run only when named]",
        "draws=4",
        "shift.NAME=VALUE",
        "wave*.csv",
        "Apply in writing",
    ):
        assert fact in shown


def test_inspect_shows_labels_and_rows(tmp_path, repl):
    import pandas as pd

    from repl_core import write_stata

    write_stata(
        pd.DataFrame({"sex": [1, 2]}), tmp_path / "x.dta", {"sex": "Sex at birth"}, {"sex": {2: "woman"}}
    )
    shown = repl("inspect", tmp_path / "x.dta").stdout
    assert "2 rows, 1 columns" in shown
    assert "Sex at birth" in shown
    assert "2=woman" in shown


def test_verify_fails_on_an_altered_or_absent_result(run, repl):
    run()
    assert "3 of 3" in repl("verify", "out").stdout
    text = Path("out/results.csv").read_text()
    Path("out/results.csv").write_text(
        text.replace("average.all,20", "average.all,21").replace("noise", "other")
    )
    report = repl("verify", "out", status=1).stdout
    assert "average.all: 21, expected 20" in report
    assert "noise.mean: absent" in report
    Path("mine.csv").write_text("key;value;tolerance\naverage.all;20,5;0,5\n")
    Path("out/results.csv").write_text(text)
    repl("verify", "out", "--against", "mine.csv")


def test_verify_notices_an_altered_or_removed_exhibit_but_not_other_line_ends(run, repl):
    run()
    shutil.rmtree("out/data")
    table = Path("out/tables/means.csv")
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))
    repl("verify", "out")
    table.write_bytes(table.read_bytes().replace(b"15", b"16"))
    Path("out/figures/bars.pdf").unlink()
    said = repl("verify", "out", status=1).stdout
    assert "tables/means.csv: it is not as the run wrote it" in said
    assert "figures/bars.pdf: the run wrote it, and it is gone" in said


def test_verify_does_not_pass_when_there_is_nothing_to_compare(run, repl):
    run("--set", "scale=2")
    assert "Nothing to verify" in repl("verify", "out", status=2).stderr


def test_diff_names_results_inputs_and_settings(run, repl):
    run()
    Path("data/prices.csv").write_text("price\n2\n")
    run("--out", "other", "--set", "shift.south=3")
    shown = " ".join(repl("diff", "out", "other").stdout.split())
    for fact in (
        "shift.south (absent) -> 3",
        "prices.csv",
        "3 of 4 differ",
        "average.south 30 -> 33",
        "real.wage",
    ):
        assert fact in shown
    assert "0 of 4 differ" in repl("diff", "out", "out").stdout


def test_a_folder_of_format_1_opens_and_a_later_one_is_refused(tmp_path, repl):
    stored = shutil.copytree(Path(__file__).with_name("output_format_1"), tmp_path / "stored")
    assert "3 of 3" in repl("verify", stored).stdout
    assert "0 of 4 differ" in repl("diff", stored, stored).stdout
    (stored / "run.json").write_text(json.dumps({"format_version": 99}))
    assert "later release" in repl("verify", stored, status=2).stderr


def test_check_says_what_the_files_allow(toy, repl):
    shown = " ".join(repl("check", "toy", "--data", "data").stdout.split())
    assert "(prices.csv) missing" in shown
    assert "seeded, noise, estimate" in shown
    assert "real needs prices (prices.csv)" in shown
    Path("data/prices.csv").write_text("price\nhigh\n")
    assert "'high' is not a number" in repl("check", "toy", "--data", "data", status=2).stderr
    assert not Path("output").exists()


@pytest.mark.parametrize("how", [{"more": ["--jobs", 2]}, {"more": ["--mpi"], "ranks": 3}])
def test_a_sweep_shares_steps_and_survives_a_failure(toy, repl, results, how):
    sweep = ["sweep", "toy", "--data", "data", "--out", "out", *how["more"]]
    done = repl(*sweep, "--vary", "scale=1/-1/2", "--vary", "seed=1/2", status=1, ranks=how.get("ranks"))
    assert "4 of 6 runs finished" in done.stdout
    assert "scale must be above 0" in Path("out/runs.csv").read_text()
    table = {row.pop("key"): row for row in csv.DictReader(Path("out/sweep.csv").read_text().splitlines())}
    assert list(map(float, table["average.all"].values())) == [20, 20, 40, 40]
    assert results("out/run-6")["average.all"] == 40
    steps = [json.loads(path.read_text())["steps"] for path in Path("out").glob("run-*/run.json")]
    assert [sum(not run[name]["cached"] for run in steps) for name in ("wages", "average", "noise")] == [
        1,
        2,
        4,
    ]
    assert Path("out/figures/sweep.png").exists()


def test_a_shorter_sweep_clears_the_earlier_ones_runs(toy, repl):
    for values in ("1/2/3", "1/2"):
        repl("sweep", "toy", "--only", "average", "--vary", f"seed={values}", "--jobs", 1)
    assert [path.parent.name for path in sorted(Path("output/toy-sweep").glob("*/results.csv"))] == [
        "run-1",
        "run-2",
    ]


def test_a_new_plugin_runs_and_passes_its_own_test(tmp_path, install, repl):
    repl("new", "wage_gap", cwd=tmp_path)
    shutil.copytree(
        tmp_path / "wage_gap/src", install("wage_gap", "repl_wage_gap.plugin"), dirs_exist_ok=True
    )
    tested = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path / "wage_gap", capture_output=True, text=True
    )
    assert "1 passed" in tested.stdout
    assert "exists already" in repl("new", "other", "--out", tmp_path / "wage_gap", status=2).stderr
    repl("new", "../x", status=2, cwd=tmp_path)


@pytest.mark.parametrize(
    ("words", "offered"),
    [("repl run toy", "toy"), ("repl run toy --only av", "average"), ("repl run toy --set sc", "scale=")],
)
def test_the_shell_completes_papers_targets_and_settings(toy, repl, words, offered):
    asked = {"_REPL_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert repl(env=os.environ | asked).stdout.split() == [f"plain,{offered}"]


def test_a_run_from_python_returns_what_a_notebook_displays(toy, monkeypatch):
    import repl_core

    monkeypatch.syspath_prepend(toy.parent)
    run = repl_core.run("toy", "data", only="average", settings={"scale": 2, "shift": {"south": 1}})
    assert run.results["average.south"] == 61
    assert run.tables["means"].frame.loc["north", "wage"] == 30
    assert "<td>61</td>" in run.tables["means"]._repr_html_()
    assert "data:image/png" in run.figures["bars"]._repr_html_()
    assert "3 results" in run._repr_html_()
