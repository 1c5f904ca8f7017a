"""Printed numbers, claims, faults and audits."""

import csv
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import Claim, Fault
from repl_core.reports.variant import leading, movement
from repl_core.verdict.cells import Cell
from repl_core.verdict.claims import Finding


def table(name, by):
    return {row[by]: row for row in csv.DictReader(Path(name).read_text(encoding="utf-8").splitlines())}


def grades():
    return {key: row["grade"] for key, row in table("out/printed.csv", "key").items()}


def verdicts():
    return [(row["verdict"], row["reason"]) for row in table("out/claims.csv", "key").values()]


@pytest.mark.parametrize(
    ("ours", "noise", "grade", "verdict"),
    [
        (1.25, 0, "matches", "reproduced"),
        (1.15, 0, "matches", "reproduced"),
        (1.251, 0, "differs", "close"),
        (1.45, 0.1, "within_noise", "reproduced"),
        (1.451, 0.1, "differs", "close"),
        (1.51, 0.1, "differs", "not_reproduced"),
        (-1.2, 0.1, "differs", "not_reproduced"),
        (None, 0, "not_computed", "not_checked"),
    ],
)
def test_one_rule_grades_a_cell_and_its_claim(ours, noise, grade, verdict):
    cell = Cell("Table 1", "key", 1.2, ours, 0.05, noise)
    assert (cell.grade, Finding(Claim("", "", "key", ""), ours, cell).verdict) == (grade, verdict)


@given(st.floats(-1e6, 1e6), st.integers(0, 4))
def test_a_number_matches_its_own_rounding_and_not_two_digits_away(ours, digits):
    unit = 10.0**-digits
    assert Cell("", "", round(ours, digits), ours, unit / 2).grade == "matches"
    assert Cell("", "", round(ours, digits) + 2 * unit, ours, unit / 2).grade == "differs"


def test_noise_can_reproduce_a_number_of_the_wrong_sign_and_the_reason_says_so():
    finding = Finding(Claim("", "", "key", "", "above"), -0.1, Cell("", "key", 0.1, -0.1, 0.05, 0.2))
    assert "tells us little" in finding.reason
    assert "direction does not hold" in finding.reason


def test_a_pair_of_keys_may_have_a_wildcard():
    fault = Fault("errors", "", keys=("fit.*.se_original", "fit.*.se"))
    assert fault.pairs(["fit.a.se_original", "fit.a.se", "fit.b.se_original"]) == {
        "fit.a.se_original": "fit.a.se"
    }


def test_every_printed_number_is_graded_and_a_miss_shows_in_its_table(run):
    done = run()
    assert grades() == {
        "average.north": "matches",
        "average.south": "differs",
        "average.all": "read_back",
        "noise.mean": "within_noise",
        "estimate.x": "not_computed",
    }
    assert [verdict for verdict, _ in verdicts()] == ["reproduced", "not_reproduced", "not_checked"]
    assert "Of 3 claims: 1 reproduced, 1 not reproduced, 1 not checked" in done.stdout
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert '<td class="differs" title="differs">≠ [21]</td>' in report
    assert "Why some differ: A misprint." in report
    assert (
        report.index("not reproduced") < report.index('id="exhibits"') < report.index("reference values hold")
    )
    assert r"\neq" in Path("out/tables/means.tex").read_text(encoding="utf-8")
    assert table("out/tables/means.csv", "region")["south"]["wage (grade)"] == "differs"


def test_a_direction_is_judged_on_the_papers_data(run):
    Path("data/prices.csv").write_bytes(b"price\n2\n")
    run()
    assert verdicts()[2] == ("not_checked", "The data are not known to be the paper's.")
    Path("data/prices.csv").write_bytes(b"price\n4\n")  # which the toy recognises
    run()
    assert verdicts()[2][0] == "not_supported"


def test_no_cell_applies_at_other_settings_or_to_the_example(run, repl):
    run("--set", "scale=2")
    assert (grades(), verdicts()[0]) == ({}, ("not_checked", "The settings are not the paper's."))
    assert "Paper" not in Path("out/tables/means.tex").read_text(encoding="utf-8")
    repl("run", "toy", "--out", "out", "--jobs", 1)
    assert (grades(), verdicts()[0]) == ({}, ("not_checked", "The data are simulated."))


def test_a_report_on_ones_own_data_is_titled_as_hers(run):
    def says():
        report = Path("out/report.html").read_text(encoding="utf-8")
        return [text in report for text in ("Results on your own data", "A caveat", "Not made")]

    run()
    assert says() == [False, True, True]
    Path("data/wages.csv").write_text("region,wage\nnorth,1\n")
    run()
    assert says() == [True, False, False]


@pytest.mark.parametrize(("start", "end"), [(b"", b"\r\n"), (b"\xef\xbb\xbf", b"\r\n"), (b"", b"\r")])
def test_other_line_ends_meet_the_same_values(run, start, end):
    Path("data/wages.csv").write_bytes(start + end.join(Path("data/wages.csv").read_bytes().splitlines()))
    assert "3 of 3 reference values hold" in run().stdout
    assert len(grades()) == 5


def test_a_reference_key_of_no_step_is_an_error(toy, run):
    with (toy / "values.csv").open("a") as values:
        values.write("avrage.all,1,0,independent\n")
    assert "no step makes avrage.all" in run(status=1).stderr


def test_corrected_sets_every_fault_and_set_still_wins(run, results):
    run("--corrected", "--only", "average")
    assert results()["average.all"] == 10
    run("--corrected", "--only", "average", "--set", "scale=3")
    assert json.loads(Path("out/run.json").read_text())["command"].endswith("scale=3 --set rule=median")


@pytest.mark.parametrize("how", [{"more": ["--jobs", 1]}, {"more": ["--mpi"], "ranks": 3}])
def test_an_audit_corrects_each_fault_alone_and_all_together(toy, repl, how):
    done = repl("audit", "toy", "--data", "data", "--out", "out", *how["more"], ranks=how.get("ranks"))
    audit = pd.read_csv("out/audit.csv").set_index(["key", "variant"])["value"]
    assert audit["average.north"].to_dict() == {"published": 15, "scale": 7.5, "rule": 15, "all": 7.5}
    assert "estimate.x" not in audit
    assert len(list(Path("out/.repl-cache").glob("wages-*.value"))) == 1
    outcomes = [row["outcome"] for row in table("out/claims.csv", "key").values()]
    assert outcomes == ["does not survive", "fails either way", "not checked"]
    assert "paper 15, as published 15.00, corrected 7.50: does not survive" in done.stdout
    assert "north, wage" not in Path("out/report.html").read_text(encoding="utf-8")  # the claim's label wins
    assert Path("out/figures/audit.png").exists()


def test_a_large_move_of_a_level_outranks_effects_near_zero():
    results = pd.DataFrame(
        {
            **{f"policy.effect{n}.nonemployment": [0.001 * n, -0.002] for n in range(9)},
            "policy.base.nonemployment": [5, 15],
            "policy.base.wage": [2000, 2100],
            "policy.base.couples": [100, 100],
        }
    ).T
    ranked = movement(results).index
    assert leading(ranked, (), 2) == ["policy.base.nonemployment", "policy.base.wage"]
    assert "policy.base.couples" not in ranked


@pytest.mark.parametrize(
    ("ours", "said"), [(2.0, "holds"), (-2.0, "does not hold"), (0.2, "is within the numerical error")]
)
def test_a_reconstruction_says_whether_the_claim_holds_in_it(ours, said):
    claim = Claim("It rises.", "", "rise", "Rise", "above", digits=1, unchecked="Ours.", caveat="Tuned.")
    finding = Finding(claim, ours, obstacle=claim.unchecked, error=0.5)
    assert finding.verdict == "not_checked" and finding.shown.endswith(" ± 0.5")
    assert finding.reason == f"Ours. In ours it {said}. Tuned."
