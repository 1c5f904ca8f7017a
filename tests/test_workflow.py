"""Sweeps, the cluster job, and a user's labels in a whole run."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

SWEEPS = {
    "togetherness": "--only table6 --vary markups=1/1,1.25,1.5",
    "marital_sorting": "--only spec3 --vary sex_ratio=0.9/regional",
    "added_worker": "--only policy --set models=1hca --set paths=2000 --vary param.b_h=100/200",
    "save_spend_give": "--only model --set wealth_points=9 --set steps_per_year=2 --set generations=2 "
    "--vary rho=0.03/0.05",
    "wfh": "--only acs_major --vary acs_home_code=70/10",
}
LABELS = [
    "<script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    r"\input{absent}",
    "=1+1",
    "$x^$ & 5%",
    "日本",
    "NA",
]


def test_a_sweep_shows_what_moves_and_diff_says_why(paper, repl, tmp_path):
    if not (arguments := SWEEPS.get(paper, "").split()):
        pytest.skip("name a quick sweep of this paper in SWEEPS")
    repl("sweep", paper, *arguments, "--out", tmp_path, "--jobs", 1)
    assert len(pd.read_csv(tmp_path / "tables/sweep.csv")) > 0
    assert (tmp_path / "figures/sweep.png").exists()
    assert arguments[-1].split("=")[0] in repl("diff", tmp_path / "run-1", tmp_path / "run-2").stdout


@pytest.mark.slow
def test_the_cluster_job_gives_the_serial_results(root, repl, tmp_path):
    arguments = ["run", "added_worker", "--only", "policy", "--set", "models=1hca", "--set", "paths=2000"]
    active = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "SLURM_NTASKS": "3"}
    subprocess.run(
        ["sh", root / "docs/cluster_job.sh", *arguments, "--out", tmp_path / "ranks"],
        env=active,
        check=True,
        timeout=600,
    )
    repl(*arguments, "--jobs", 1, "--out", tmp_path / "serial")
    assert json.loads((tmp_path / "ranks/run.json").read_text())["machine"]["workers"] == 2
    assert (tmp_path / "ranks/results.csv").read_text() == (tmp_path / "serial/results.csv").read_text()


def test_labels_stay_text_in_a_real_browser_and_in_latex(repl, browser, latex, tmp_path):
    sides = [*LABELS, "single"]
    rows = [
        (man, woman, 20 + len(man)) for man in sides for woman in sides if (man, woman) != ("single",) * 2
    ]
    (tmp_path / "data").mkdir()
    pd.DataFrame(rows, columns=["man", "woman", "count"]).to_csv(tmp_path / "data/matches.csv", index=False)
    repl("run", "marital_sorting", "--data", tmp_path / "data", "--out", tmp_path / "out")
    document = browser(tmp_path / "out/report.html")
    assert "&lt;script&gt;alert(1)" in document
    assert "<script" not in document
    assert '<img src="x"' not in document
    assert r"\input{absent}" in latex(tmp_path / "out")
    for table in tmp_path.glob("out/**/*.csv"):
        assert not pd.read_csv(table, header=None, dtype=str).stack().str.startswith("=").any()
