"""Whole runs: parallel equals serial, estimates are saved and resumed, and bad settings are refused."""

import hashlib
import subprocess
import sys

import pandas as pd
import pytest

import repl_core
from repl_added_worker.claims import FAULTS
from repl_added_worker.data.moment_files import read_moments
from repl_added_worker.data.panels import panel_file
from repl_added_worker.data.parameters import parameter_file, read_parameters
from repl_added_worker.inputs import GIT_BLOBS
from repl_core import DataFile, InputError, corrections
from repl_core.plugins import load_paper
from repl_core.store.sources import Sources

QUICK = {"paths": 3000, "bootstrap": 100, "wage_points": 25}


def run(folder, only, out="out", **settings):
    return repl_core.run(
        "added_worker",
        data=folder,
        out=folder.parent / out,
        only=only.split(),
        jobs=1,
        settings=QUICK | settings,
    ).results


def arguments(folder, out, only, **settings):
    sets = [word for name, value in (QUICK | settings).items() for word in ("--set", f"{name}={value}")]
    return ["run", "added_worker", "--data", folder, "--out", folder.parent / out, "--only", only, *sets]


def test_threads_and_ranks_give_the_serial_results(folder, repl, results):
    serial = run(folder, "estimate", free="theta_h,p2", **{"param.theta_h": 0.012})
    for out, options, ranks in (("threads", ["--jobs", 2], None), ("ranks", ["--mpi"], 3)):
        repl(
            *arguments(folder, out, "estimate", free="theta_h,p2", **{"param.theta_h": 0.012}),
            *options,
            ranks=ranks,
        )
        assert results(folder.parent / out) == dict(serial)
    assert serial["estimate.1hc.criterion"] < serial["estimate.1hc.start_criterion"]


@pytest.mark.slow
def test_a_killed_estimation_resumes_and_ends_in_the_same_place(folder, repl, results):
    settings = {"models": "1hca", "free": "common", "param.theta_h": 0.02}
    command = [*arguments(folder, "killed", "estimate", **settings), "--jobs", 1]
    with subprocess.Popen(
        [sys.executable, "-m", "repl_core", *map(str, command)], stderr=subprocess.PIPE, text=True
    ) as process:
        assert any("after iteration 2" in line for line in process.stderr)
        process.kill()
    assert len(list((folder.parent / "killed").rglob("estimate*.checkpoints/*"))) >= 4
    repl(*command)
    assert results(folder.parent / "killed") == dict(run(folder, "estimate", **settings))


def test_saved_estimates_serve_a_later_run(folder):
    first = run(folder, "estimate fit", models="1hca", free="theta_h", **{"param.theta_h": 0.02})
    assert first["fit.1hca.criterion"] == pytest.approx(first["estimate.1hca.start_criterion"])
    saved = folder.parent / "out/data/para_1hca.out"
    later = run(folder, "fit policy parameters", out="later", models="1hca", estimates=saved)
    assert later["parameters.1hca.theta_h"] == first["estimate.1hca.theta_h"] < 0.01
    assert later["fit.1hca.criterion"] == pytest.approx(first["estimate.1hca.criterion"])
    assert later["policy.1hca.base.ee"] == pytest.approx(100 * later["fit.1hca.status.ee"])
    by_folder = run(folder, "parameters", out="other", estimates=folder.parent / "out")
    assert by_folder["parameters.1hca.theta_h"] == first["estimate.1hca.theta_h"]
    run(folder, "parameters")  # a later run in their folder must not lose them
    (kept,) = (folder.parent / "out/kept").rglob("para_1hca*")
    assert read_parameters(DataFile(kept), False).theta_h == first["estimate.1hca.theta_h"]


def test_an_unconverged_search_gives_no_estimate(folder):
    found = run(
        folder, "estimate", models="1hca", free="theta_h", search_iterations=1, **{"param.theta_h": 0.05}
    )
    assert found["estimate.1hca.converged"] == 0
    assert "estimate.1hca.theta_h" not in found
    assert (folder.parent / "out/data/unconverged/para_1hca.out").exists()


def test_the_three_kinds_of_standard_error(folder):
    found = {
        kind: run(folder, "errors", models="1hca", errors=kind)["errors.1hca.theta_h"]
        for kind in ("paper", "gauss_newton", "sandwich")
    }
    assert 0 < found["paper"] < found["gauss_newton"] < found["sandwich"] < 0.005


def test_sensitivity_s_columns_are_runs_with_those_settings(folder):
    both = run(folder, "sensitivity policy solve", models="1hca", iterations="converged", offer_draw="exact")
    plain = run(folder, "policy", models="1hca")
    for key in ("base.wage_w", "layoff_h.nonemployment_w"):
        assert both[f"sensitivity.1hca.all.{key}"] == both[f"policy.1hca.{key}"]
        assert (
            both[f"sensitivity.1hca.published.{key}"]
            == plain[f"policy.1hca.{key}"]
            != both[f"policy.1hca.{key}"]
        )
    corrected = run(folder, "policy", models="1hca", **corrections(FAULTS))
    assert both["sensitivity.1hca.corrected.base.wage_w"] == corrected["policy.1hca.base.wage_w"]
    assert both["solve.1hca.type3.residual"] <= 1e-4


def test_couples_may_have_any_label(folder, panel):
    clean = run(folder, "fit", models="1hca")
    names = ["<script>", r"\input{x}", "=1+1", "$x^$", "../a", "NA", "日本"]
    labelled = panel.assign(
        couple=[f"{names[n % 7]}{' ' * (n > 7)}{n if n > 7 else ''}" for n in panel.couple]
    )
    (folder / "jsdata_1hc.out").unlink()
    labelled.to_csv(folder / "jsdata_1hc.csv", sep="\t", index=False, encoding="utf-16")
    assert dict(run(folder, "fit", models="1hca")) == dict(clean)


def test_the_gender_claims_are_about_all_four_samples(folder, with_wealth, panel):
    small = {"paths": 300, "wage_points": 9, "wealth_points": 11}
    assert not any(key.startswith("gender.mean") for key in run(folder, "gender", **small).index)
    for sample, layoffs in (("2hc", 0.004), ("1uc", 0.008), ("2uc", 0.012)):
        for file in (parameter_file(sample, with_wealth.changed(theta_h=layoffs)), panel_file(sample, panel)):
            (folder / file.path).write_text(file.text)
    found = run(folder, "gender", **small)
    changes = [found[f"gender.{sample}.change.wage_h"] for sample in ("1hc", "2hc", "1uc", "2uc")]
    assert len(set(changes)) == 4
    assert found["gender.mean.change.wage_h"] == pytest.approx(sum(changes) / 4)


def test_a_panel_of_one_month_gives_results_and_no_crash(folder):
    (folder / "jsdata_1hc.out").write_text("1 1 1 0 -1 -1 -1 -1 0 0 1500 0 2000\n")
    found = run(folder, "fit policy errors", models="1hca", errors="sandwich")
    assert found["fit.1hca.status.eu"] == 1
    assert not [key for key in found.index if key.startswith("errors") or key.endswith("nonemployment_h")]


@pytest.mark.parametrize(
    ("only", "settings", "message"),
    [
        ("solve", {"param.s": 2, "param.b_h": 10}, "para_1hct.out, with param.b_h, param.s, are infeasible"),
        ("solve", {"param.gamma": 15}, "parameters of 1hc are infeasible"),
        ("solve", {"param.gama": 2}, "Did you mean gamma"),
        ("solve", {"models": "2uc"}, "needs the file para_2uct.out"),
        ("solve", {"paths": 10**12}, "at most"),
        ("estimate", {}, "needs the setting free"),
        ("estimate", {"free": "file"}, "needs the file orpar_1hct.out"),
        ("estimate", {"free": "mu_h1", "param.mu_h1": 11}, "outside its bounds"),
    ],
)
def test_bad_settings_are_refused(folder, only, settings, message):
    with pytest.raises(InputError, match=message):
        run(folder, only, **settings)


def test_the_sandwich_needs_a_panel(shared, tmp_path):
    data = shared / "papers/added_worker/data"
    with pytest.raises(InputError, match="needs a couple panel"):
        repl_core.run(
            "added_worker",
            data=data,
            out=tmp_path,
            only=["errors"],
            settings={"errors": "sandwich", "models": "1hca"},
        )


def test_relabelling_an_exhibit_solves_no_model_again():
    folder = load_paper("added_worker").folder
    reached = Sources(folder).reached(folder / "exhibits/simulations.py")
    assert "claims" not in {path.stem for path in reached}
    assert {path.stem for path in reached if path.parent.name == "exhibits"} == {
        "__init__",
        "simulations",
        "studies",
    }


def test_the_bootstrap_s_moment_file_serves_a_run_without_the_panel(folder):
    first = run(folder, "bootstrap fit", models="1hca")
    (folder / "jsdata_1hc.out").unlink()
    written = (folder.parent / "out/data/sippmomx_1hc.out").rename(folder / "sippmomx_1hc.out")
    assert read_moments(DataFile(written)).variances[0] == pytest.approx(
        first["bootstrap.1hc.status.uu"] ** 2
    )
    later = run(folder, "fit", out="later", models="1hca")
    assert later["moments.1hc.wage.h.ee.mean"] == pytest.approx(first["moments.1hc.wage.h.ee.mean"])
    corrected = run(folder, "fit", out="later", models="1hca", **corrections(FAULTS))
    assert corrected["fit.1hca.terms"] < later["fit.1hca.terms"] == first["fit.1hca.terms"]
    assert "leaves out those that no longer mean the same" in (folder.parent / "later/run.json").read_text(
        "utf-8"
    )


def test_a_corrected_estimation_from_a_panel_without_wealth(folder, panel):
    (folder / "jsdata_1hc.out").unlink()
    panel.drop(columns="wealth").to_csv(folder / "jsdata_1hc.csv", index=False)
    found = run(folder, "estimate", free="lambda_h", **corrections(FAULTS))
    assert found["estimate.1hca.converged"] == 1
    assert not [key for key in found.index if key.startswith(("estimate.1hc.", "moments.1hc.wealth"))]


def test_solve_writes_the_solution(folder):
    found = run(folder, "solve", solution_stride=1, wage_points=5)
    rows = pd.read_csv(folder.parent / "out/data/solution.csv").groupby(["model", "type"])
    assert rows.size().to_dict() == {
        ("1hc", 2): 3636,
        ("1hc", 4): 3636,
        ("1hca", 2): 36,
        ("1hca", 3): 36,
        ("1hca", 4): 36,
    }
    assert rows.get_group(("1hc", 4)).saving.iloc[10] == pytest.approx(found["solve.1hc.type4.saving.0.0.11"])


def test_only_the_authors_own_panel_is_graded(shared, tmp_path, panel, monkeypatch):
    data = tmp_path / "data"
    data.mkdir()
    for path in (
        path for name in ("para_*", "sippmomx_*") for path in (shared / "papers/added_worker/data").glob(name)
    ):
        (data / path.name).write_bytes(path.read_bytes())
    content = panel_file("1hc", panel).text.encode()
    (data / "jsdata_1hc.out").write_bytes(content.replace(b"\n", b"\r\n"))

    def noise(out):
        repl_core.run(
            "added_worker",
            data=data,
            out=tmp_path / out,
            only=["policy"],
            jobs=1,
            settings={"models": "1hca"},
        )
        return dict(pd.read_csv(tmp_path / out / "printed.csv")[["key", "noise"]].values)

    assert not [key for key in noise("own") if key.startswith("policy")]
    monkeypatch.setitem(
        GIT_BLOBS, "jsdata_1hc.out", hashlib.sha1(b"blob %d\0%b" % (len(content), content)).hexdigest()
    )
    over_seeds = pd.read_csv(
        load_paper("added_worker").folder / "reference/noise_seeds.csv", index_col="key"
    ).noise
    assert noise("authors")["policy.1hca.layoff_h.ue"] == over_seeds["policy.1hca.layoff_h.ue"]
