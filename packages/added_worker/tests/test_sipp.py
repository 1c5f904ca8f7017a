"""The sample rules, on survey files written from a known panel."""

import shutil

import numpy as np
import pytest

import repl_core
from repl_added_worker.data.example_sipp import write_sipp
from repl_added_worker.data.panels import read_panel
from repl_core import DataFile, InputError
from repl_core.readers.formats.dictionary import read_dictionary


@pytest.fixture(scope="module")
def written(tmp_path_factory, panel):
    write_sipp({"2uc": panel}, folder := tmp_path_factory.mktemp("sipp"))
    return folder


@pytest.fixture
def survey(written, tmp_path):
    return shutil.copytree(written, tmp_path / "survey")


def build(survey, target="sample", **settings):
    return repl_core.run(
        "added_worker", data=survey, out=survey.parent / "out", only=[target], jobs=1, settings=settings
    )


def recode(survey, wave, variable, code, person):
    fields = {field.name: field for field in read_dictionary(DataFile(survey / "sip96l1.dct")).fields}
    start, width, who = fields[variable].start, fields[variable].width, fields["epppnum"].start
    lines = [
        f"{line[:start]}{code:0{width}d}{line[start + width :]}"
        if int(line[who : who + 4]) == person
        else line
        for line in (survey / f"sipp96l{wave}.dat").read_text().splitlines()
    ]
    (survey / f"sipp96l{wave}.dat").write_text("\n".join(lines) + "\n")


def test_the_rules_rebuild_the_panel(survey, panel):
    results = build(survey).results
    kept = panel[panel.groupby("couple").month.transform("size") >= 8]
    rebuilt = read_panel(DataFile(survey.parent / "out/data/jsdata_2uc.out"))
    columns = ["couple", "month", "employed_h", "employed_w", "wage_h", "wage_w", "wealth"]
    np.testing.assert_array_equal(rebuilt[columns], kept[columns])
    for flag in ("new_job_h", "quit_w"):
        known = rebuilt[flag].to_numpy() >= 0
        assert known.mean() > 0.6
        np.testing.assert_array_equal(rebuilt[flag][known], kept[flag][known])
    assert (results["sample.2uc.rows"], results["sample.1hc.couples"]) == (len(kept), 0)


def test_only_person_101_is_screened_and_gaps_close_up(survey, panel):
    recode(survey, 4, "tage", 51, person=101)  # wave 4 holds each couple's months 2 to 5
    recode(survey, 5, "tage", 51, person=102)
    lengths = panel[~panel.month.between(2, 5)].groupby("couple").size().loc[lambda months: months >= 8]
    results = build(survey).results
    assert results["sample.2uc.rows"] == lengths.sum()
    assert results["sample.left.married"] - results["sample.left.screened"] == panel.month.between(2, 5).sum()
    assert results["sample.left.kept"] == lengths.sum() < results["sample.left.chosen"]
    assert results["sample.2uc.sum.month"] == (lengths * (lengths + 1) // 2).sum()


def test_raw_counts_and_sums_with_implied_decimals(survey):
    results = build(survey, "raw", variables="ESEX,wpfinwgt,absent").results
    module = {key.removeprefix("raw.sipp96t3."): value for key, value in results.items() if "t3" in key}
    assert module == {"rows": 301, "households": 151, "esex.sum": 451, "wpfinwgt.sum": 301 * 2500}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda at: shutil.copy(at / "sipp96l5.dat", at / "sipp96t6.dat"), "does not fit its dictionary"),
        (lambda at: shutil.copy(at / "sipp96l5.dat", at / "sipp96l6.dat"), "swave is 5, not 6"),
        (lambda at: (at / "sipp96l5.dat").write_bytes((at / "sipp96l5.dat").read_bytes()[:-50]), "cut short"),
        (lambda at: (at / "sipp96t3.dat").write_bytes((at / "sipp96t3.dat").read_bytes() * 2), "two records"),
        (lambda at: (at / "sipp96l7.dat").unlink(), "needs sipp96l7.dat"),
        (lambda at: (at / "cpi.csv").write_text("year,month,cpi\n1996,1,154.4\n"), "has no price for month"),
    ],
)
def test_bad_survey_files_are_refused(survey, damage, message):
    damage(survey)
    with pytest.raises(InputError, match=message):
        build(survey)
