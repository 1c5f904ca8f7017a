"""Every reference case, through the command line."""

import csv
import os
from pathlib import Path

import pytest

# The longest cases, and those that repeat another at other settings.
SLOW = {
    *("added_worker/paper", "added_worker/effort", "added_worker/errors", "added_worker/estimate"),
    *("marital_sorting/lfs_repaired", "marital_sorting/settings", "wfh/mobility", "wfh/oes2018"),
}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def cases():
    if not (folder := os.environ.get("REPL_TEST_DATA")):
        return [
            pytest.param(
                None, marks=pytest.mark.skip("REPL_TEST_DATA does not name the folder of reference data")
            )
        ]
    merged = {}
    for case in rows(Path(folder, "cases.csv")):  # cases with one command share one run
        first = merged.setdefault((case["paper"], case["arguments"]), case | {"expected": ""})
        first["expected"] += " " + case["expected"]
    named = {f"{case['paper']}/{case['case']}": case for case in merged.values()}
    return [
        pytest.param(case, id=name, marks=[pytest.mark.slow] * (name in SLOW)) for name, case in named.items()
    ]


@pytest.mark.parametrize("case", cases())
def test_case(case, shared, repl, latex, tmp_path):
    folder = shared / case["dir"]
    repl(
        "run",
        case["paper"],
        *(word.replace("{dir}", str(folder)) for word in case["arguments"].split()),
        "--out",
        tmp_path,
    )
    results = {row["key"]: float(row["value"]) for row in rows(tmp_path / "results.csv")}
    expected = [row for name in case["expected"].split() for row in rows(folder / name)]
    misses = [
        (row["key"], results.get(row["key"]), row["value"])
        for row in expected
        if not abs(results.get(row["key"], float("nan")) - float(row["value"])) <= float(row["tolerance"])
    ]
    assert not misses

    # The package ships these values, knows that they apply to this run, and notices an altered result.
    shipped = {
        (row["key"], float(row["value"]), float(row["tolerance"]), row["source"])
        for row in rows(tmp_path / "reference.csv")
    }
    assert (
        not {(row["key"], float(row["value"]), float(row["tolerance"]), row["source"]) for row in expected}
        - shipped
    )
    repl("verify", tmp_path)
    key, text = expected[0]["key"], (tmp_path / "results.csv").read_text(encoding="utf-8")
    lines = [f"{key},1e30" if line.startswith(f"{key},") else line for line in text.splitlines()]
    (tmp_path / "results.csv").write_text("\n".join(lines), encoding="utf-8")
    assert key in repl("verify", tmp_path, status=1).stdout
    if (tmp_path / "tables").exists():
        assert latex(tmp_path).strip()
