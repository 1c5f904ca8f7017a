"""Calibration: recovery of known settings, its sources of targets, and resuming."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import repl_save_spend_give as api
from repl_core import Context, InputError, Workers
from repl_save_spend_give.data.targets import targets as read_targets
from repl_save_spend_give.model import calibration, solutions
from repl_save_spend_give.model.moments import SCF_FREE, SCF_TARGETS
from repl_save_spend_give.model.precision import solve_game
from repl_save_spend_give.settings import Settings

KEYS = ("wealth65.all.mean", "transfers.gifts_per_year")
pytestmark = pytest.mark.filterwarnings("ignore::repl_core.errors.DataWarning")


@pytest.fixture(scope="module")
def targets(small):
    truth = solve_game(small(rho=0.035, alpha_parent=0.35))
    return {key: truth[key] for key in KEYS}


class Memory(Context):
    def __init__(self):
        super().__init__()
        self.kept = {}

    def save(self, name, value):
        self.kept[name] = value

    def load(self, name):
        return self.kept.get(name)


def test_known_settings_are_recovered_whatever_the_number_of_jobs(small, targets):
    one, two = (
        api.calibrate(targets, ("rho", "alpha_parent"), jobs=jobs, **vars(small())) for jobs in (1, 2)
    )
    assert one == two and one.converged and one.max_error < 2e-3
    assert one.settings == pytest.approx({"rho": 0.035, "alpha_parent": 0.35}, rel=0.01)


def test_an_interrupted_calibration_resumes_to_the_same_end(small, targets, monkeypatch):
    def fit(context):
        return calibration.fit_settings(small(), ("rho", "alpha_parent"), targets, context)

    def solve(game):
        calls.append(game)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return solve_game(game)

    whole, context, calls = fit(Context()), Memory(), []
    monkeypatch.setattr(calibration, "solve_game", solve)
    with pytest.raises(KeyboardInterrupt):
        fit(context)
    assert fit(context) == whole and len(calls) <= whole.solutions + 2


def test_games_run_in_smaller_batches_where_memory_is_short(small, monkeypatch):
    monkeypatch.setattr(solutions, "solutions_at_once", lambda games: 1)
    games = [small(deals=False), small(wealth_points=11), small()]
    assert solutions.solve_each(lambda game: game, games, Context(Workers(2)), "games") == games


def test_a_target_of_an_empty_group_or_a_start_at_zero_is_refused(small):
    with pytest.raises(InputError, match=r"no wev\.mean"):
        api.calibrate({"wev.mean": 30}, ["rho"], **vars(small(houses="none")))
    with pytest.raises(InputError, match="alpha_kid must start above 0"):
        api.calibrate({"ownership.all": 0.7}, ["alpha_kid"], **vars(small(alpha_kid=0)))


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("model.ownership.al,0.7", "Did you mean ownership.all"),
        ("model.ownership.all,0", "is 0"),
        ("model.ownership.all,0.7\nhrs.ownership.all,0.6", "repeated"),
        ("model.ownership.all,most", "most"),
    ],
)
def test_a_bad_file_of_targets_is_refused(tmp_path, rows, named):
    (file := tmp_path / "calibration_targets.csv").write_text(f"key,value\n{rows}\n")
    with pytest.raises(InputError, match=named):
        read_targets(file)


def test_all_money_given_in_the_hrs_is_set_against_gifts_and_payments(tmp_path):
    (file := tmp_path / "calibration_targets.csv").write_text("key,value\nhrs.transfers.gifts_per_year,2\n")
    assert read_targets(file) == {"transfers.to_kid_per_year": 2}


def test_the_scf_alone_gives_the_targets_and_the_free_settings(small):
    start = Settings(**vars(small(pension_slope=0.5)))
    moments = solve_game(start.changed())
    found = calibration.fit(None, None, moments, start, Context())
    assert found.targets == {key: moments[key] for key in SCF_TARGETS} and tuple(found.settings) == SCF_FREE


@pytest.mark.slow
def test_the_named_settings_fit_the_scf_of_2019(repl, tmp_path):
    repl("run", "save_spend_give", "--config", "scf2019", "--only", "model", "--out", tmp_path)
    found = results_of(tmp_path)
    assert [found[f"model.{key}"] for key in SCF_TARGETS[:4]] == pytest.approx(
        [37.6, 232.8, 684, 1673], rel=0.25
    )
    assert found["model.ownership.all"] == pytest.approx(0.80, abs=0.05)


def results_of(folder):
    return pd.read_csv(folder / "results.csv", index_col="key")["value"]


def test_a_file_of_targets_starts_a_calibration_whose_settings_can_be_run(repl, small_arguments, tmp_path):
    (data := tmp_path / "data").mkdir()
    (data / "calibration_targets.csv").write_text("Key;Value\nmodel.wealth65.all.mean;300,5\n")
    plan = repl("run", "save_spend_give", "--data", data, "--dry-run", "--out", tmp_path / "plan")
    assert "calibrate" in plan.stdout + plan.stderr
    fit = "--only", "calibrate", "--set", "free=rho", *small_arguments
    repl("run", "save_spend_give", "--data", data, *fit, "--out", tmp_path / "fit")
    config = "--config", tmp_path / "fit/data/calibrated.toml"
    repl("run", "save_spend_give", "--only", "model", *config, "--out", tmp_path / "again")
    fitted = results_of(tmp_path / "fit")["calibrate.fit.model.wealth65.all.mean"]
    assert (
        results_of(tmp_path / "again")["model.wealth65.all.mean"] == fitted == pytest.approx(300.5, rel=1e-3)
    )


@pytest.mark.slow
def test_without_a_file_the_targets_are_the_hrs_moments_of_the_run(repl, small_arguments, tmp_path):
    repl(
        "run",
        "save_spend_give",
        "--only",
        "calibrate",
        "--set",
        "free=rho",
        *small_arguments,
        "--out",
        tmp_path,
    )
    table, found = pd.read_csv(tmp_path / "tables/calibrated_moments.csv"), results_of(tmp_path)
    assert len(table) == 5 and table["Target"].iloc[0] == pytest.approx(found["hrs.wealth65.all.p50"])
    assert found["calibrate.max_error"] == pytest.approx(np.abs(table["Error, %"]).max() / 100)


@pytest.mark.slow
def test_a_killed_command_resumes_to_the_same_results(repl, small_arguments, targets, tmp_path):
    pd.Series(targets, name="value").to_csv(file := tmp_path / "calibration_targets.csv", index_label="key")
    run = "run", "save_spend_give", "--data", str(file), "--only", "calibrate", *small_arguments
    run += "--set", "free=rho,alpha_parent", "--set", "generations=40", "--jobs", "1", "--out"
    command = [sys.executable, "-m", "repl_core", *run, str(tmp_path / "killed")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("after iteration 1" in line for line in process.stderr)
        process.kill()
    assert any((tmp_path / "killed").rglob("fit*.checkpoints/*"))
    repl(*run, tmp_path / "killed"), repl(*run, tmp_path / "whole")
    assert results_of(tmp_path / "killed").equals(results_of(tmp_path / "whole"))
