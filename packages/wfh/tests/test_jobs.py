"""The OES levels, the teleworkable scores and the final flags, on cases small enough to work by hand."""

from fnmatch import fnmatch

import numpy as np
import pandas as pd
import pytest

from repl_core import DataWarning, InputError
from repl_wfh.data import oes_names
from repl_wfh.data.oes import oes_books, read_workbook
from repl_wfh.model import merges, oes, teleworkable, worker_types
from repl_wfh.settings import Settings

HEADER = "Notes of the BLS\n\nNAICS,OCC_CODE,O_GROUP,TOT_EMP,H_MEAN,A_MEAN\n"


@pytest.fixture
def rows(file):
    def read(*lines):
        return read_workbook(file("nat3d2019.csv", HEADER + "\n".join(lines))).rows.assign(sector="C")

    return read


def test_each_worker_counts_once_and_a_suppressed_row_is_still_there(rows):
    book = rows(
        "111,00-0000,total,999,1,1",
        "111,15-1100,minor,100,#,#",
        "111,15-1110,broad,100,1,1",
        "222,15-1100,minor,**,1,1",
        "222,15-1110,broad,70,1,1",
        "333,15-1110,broad,30,1,50000",
        "333,19-5000,minor,5,1,*",
    )
    table = oes.employment_and_wage(oes.at_level(book, "minor"), ["minor"])
    assert table["employment"].to_dict() == {151: 130, 299: 5}
    assert table.loc[151, "meanwage"] == 50000
    assert book["hourly_wage"].iloc[0] == 100


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "no recognisable header"),
        (HEADER + "111,13002,minor,5,1,1\n", "row 1: unknown code scheme: '13002'"),
        (HEADER + "111,15-1111,,5,1,1\n", "must be minor, broad or detailed"),
        (HEADER + "111,15-1100,minor,many,1,1\n", "'many' is not a number"),
    ],
)
def test_a_bad_workbook_is_named_with_the_cause(file, text, cause):
    with pytest.raises(InputError, match=f"nat3d2017.csv.*{cause}"):
        read_workbook(file("nat3d2017.csv", text))


def test_group_195_joins_299_only_after_the_level_is_chosen(rows):
    book = rows("1,29-9000,minor,7,1,1", "1,19-5010,broad,5,1,1")
    assert oes.at_level(book, "minor").groupby("minor")["employment"].sum().to_dict() == {299: 12}


@pytest.mark.parametrize(("fix", "counted", "lost"), [(False, 30, 4), (True, 34, 0)])
def test_a_job_with_no_row_above_it_is_reported_as_lost_or_else_counted(
    file, run, tmp_path, fix, counted, lost
):
    lines = "1,39-4011,detailed,4,1,1\n1,39-4020,broad,30,1,1\n1,39-4021,detailed,30,1,1\n"
    file("national_M2019_dl.csv", HEADER + lines)
    results = run(tmp_path / "in", "oes_years", fix_lost_jobs=fix).results
    assert results[["oes.year.2019.394.employment", "unmatched.oes_2019.weight"]].tolist() == [counted, lost]


@pytest.mark.parametrize(
    ("name", "digits", "year"),
    [
        ("national_may2004_dl", 0, 2004),
        ("national__m2008_dl", 0, 2008),
        ("national_2002_dl", 0, 2002),
        ("nat2d_sic_2000_dl", 2, 2000),
        ("natsector_may2004_dl", 2, 2004),
        ("nat4d_2002_dl", 4, 2002),
        ("nat3d2017", 3, 2017),
    ],
)
def test_every_name_that_the_bls_has_used_is_found_and_understood(name, digits, year):
    assert any(fnmatch(f"{name}.xls", pattern) for pattern in oes_names.patterns(digits, str(year)))
    assert oes_names.digits_and_year(f"{name}.xls") == (digits, year)


def test_the_files_settle_the_year_unless_it_is_set():
    names = ["national_m2019_dl.xlsx", "nat3d2016.xlsx", "nat3d_m2018_dl.xlsx", "nat3d_m2017_owner_dl.xlsx"]
    assert oes_names.settle_year(names, Settings()) == {"oes_year": 2018, "year": 2019}
    assert oes_names.settle_year(names, Settings(oes_year=2016)) == {"oes_year": 2016, "year": 2016}


def test_of_two_workbooks_for_a_year_none_is_dropped_in_silence(file):
    may, november, other = (
        file(f"{name}.csv", f"{HEADER}1,11-1011,,{jobs},1,1\n")
        for name, jobs in (("national_may2004_dl", 1), ("national_november2004_dl", 2), ("nat0d2004", 3))
    )
    with pytest.warns(DataWarning, match="leaves out November"):
        assert oes_books({"a": november, "b": may})[0].name == may.name
    with pytest.raises(InputError, match="different workbooks for the same year"):
        oes_books({"a": may, "b": other})


JOBS = pd.DataFrame(
    [("11-1011", True, 1), ("11-1011", False, 0), ("11-1012", False, 0), ("11-1021", True, 1)],
    columns=["soc", "is_main", "teleworkable"],
)


@pytest.mark.parametrize(
    ("second", "fix", "expected"),
    [
        (["1,11-1012,detailed,10,1,1", "1,11-1021,detailed,60,1,1"], False, 0.4 * 0.75 + 0.6),
        (["1,11-1012,detailed,**,1,1", "1,11-1021,detailed,60,1,1"], False, 1),  # suppressed weighs 0
        (["1,11-1021,detailed,60,1,1"], False, 0.4 * 0.5 + 0.6),  # absent gives the plain mean
        (["1,11-1012,detailed,10,1,1", "1,11-1021,detailed,**,1,1"], False, 0.4 * 0.75),
        (["1,11-1012,detailed,10,1,1", "1,11-1021,detailed,**,1,1"], True, 0.4 * 0.75 + 0.6),
    ],
)
def test_scores_go_up_two_levels(rows, second, fix, expected):
    book = rows("1,11-1010,broad,40,1,1", "1,11-1020,broad,60,1,1", "1,11-1011,detailed,30,1,1", *second)
    assert teleworkable.by_minor_group(JOBS, book, fix).loc[(111, "C")].tolist() == pytest.approx(
        [expected, 100]
    )


def test_an_industry_weights_broad_scores_by_its_own_employment(rows):
    book = rows(
        "32,11-1000,minor,90,1,1",
        "32,11-1010,broad,40,1,1",
        "32,11-1020,broad,40,1,1",
        "99,11-1000,minor,5,1,1",
    )
    assert teleworkable.by_industry(JOBS, book)["teleworkable"].to_dict() == {31: (0.25 + 1) / 2, 92: 1.5 / 3}


@pytest.mark.parametrize(("fix", "expected"), [(False, [0, 0.5, 1, 1]), (True, [0, 0.5, np.nan, 0])])
def test_a_missing_critical_score_counts_as_critical_unless_corrected(fix, expected):
    index = pd.MultiIndex.from_product([[53101, 53102], ["all"]], names=["broad", "sector"])
    scored = pd.DataFrame({"teleworkable": 1.0, "employment": [30.0, 10], "meanwage": [1.0, 5]}, index)
    critical = pd.Series({11101: 0.4, 11102: 0.5, 53101: 0.0, 53102: 0.9})
    codes = merges.final_codes(pd.Index([11101, 11102, 11103, 53100, 53101, 53102], name="broad"))
    table = merges.broad_groups(codes, scored, critical, critical, fix)
    np.testing.assert_array_equal(table["critical"], expected)
    assert table.loc[53100, ["all.employment", "all.meanwage", "teleworkable", "essential"]].tolist() == [
        40,
        2,
        0,
        0.225,
    ]


@pytest.mark.parametrize(("fix", "kind"), [(False, "CIF"), (True, "SIF")])
def test_the_types_add_up_and_a_missing_wage_makes_a_job_c_intensive(fix, kind):
    groups = pd.DataFrame(
        {
            "N_C": [9, 1, 0],
            "W_C": [1, 1, np.nan],
            "N_S": [1, 9, 5],
            "W_S": 1,
            "teleworkable": 0.3,
            "essential": 0.2,
        }
    )
    shares = worker_types.multipliers(groups, fix)
    np.testing.assert_allclose(shares.drop(columns="A").sum(axis=1), 1)
    assert [shares.at[0, "CIF"], shares.at[1, "SIF"], shares.at[2, kind]] == [0.3] * 3
