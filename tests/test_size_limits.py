"""Past a paper's stated limits the refusal is quick: each command runs under a cap on memory and CPU time."""

import resource

import pandas as pd
import pytest


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("togetherness", "draws=1e9"),
        ("marital_sorting", "bootstrap=1e9"),
        ("added_worker", "paths=1e12"),
        ("added_worker", "iterations=1e9"),
        ("save_spend_give", "wealth_points=100000"),
        ("save_spend_give", "steps_per_year=1e6"),
    ],
)
def test_grids_and_draws(repl, tmp_path, name, setting):
    done = repl("run", name, "--set", setting, "--out", tmp_path, status=2, preexec_fn=capped)
    assert setting.split("=")[0] in done.stderr


def refusal(repl, folder, name, file, table):
    (folder / "data").mkdir()
    table.to_csv(folder / "data" / file, index=False)
    return repl(
        "run", name, "--data", folder / "data", "--out", folder / "out", status=2, preexec_fn=capped
    ).stderr


def test_a_group_of_households(repl, tmp_path):
    from repl_togetherness import simulate_households

    one = simulate_households(groups=1, size=10)
    assert "200" in refusal(repl, tmp_path, "togetherness", "households.csv", pd.concat([one] * 2000))


def test_the_types_of_a_market(repl, tmp_path):
    types = [f"type{number}" for number in range(30_000)]
    singles = ["single"] * len(types)
    table = pd.DataFrame({"man": types + types + singles, "woman": types + singles + types, "count": 1})
    assert "30,000" in refusal(repl, tmp_path, "marital_sorting", "matches.csv", table)
