"""The surveys in the forms that their publishers serve."""

import numpy as np
import pandas as pd
import pytest

from repl_core import DataFile, DataWarning, InputError
from repl_core.pipeline.inputs import Inputs
from repl_core.plugins import load_paper
from repl_wfh.data import shed
from repl_wfh.data.acs import acs_extract

pytestmark = pytest.mark.filterwarnings("ignore:The SHED tables lack")


@pytest.mark.parametrize(
    ("name", "taker"),
    [
        ("usa_00001.csv", "acs_file"),
        ("cps_00006.dat", "cps_file"),
        ("pu2014w1_v13.dta", "sipp_files"),
        ("SHED_public_use_data_2014_update (occupation industry).csv", "shed_files"),
        ("YoY_Seated_Diner_Data.csv", "bookings_file"),
        ("socoes98.xls", "oes99_file"),
        ("GDPbyInd_VA_1947-1997.xlsx", "price_early_file"),
    ],
)
def test_a_publishers_name_is_found(tmp_path, name, taker):
    (tmp_path / name).touch()
    paper = load_paper("wfh")
    assert Inputs(paper, tmp_path, paper.settings()).is_present(taker)


def extract(file, *codes):
    return file("usa_1.csv", "YEAR,CPI99,TRANWORK\n" + "".join(f"2018,0.66,{code}\n" for code in codes))


def test_the_codes_that_occur_tell_which_is_home(file):
    assert [acs_extract(extract(file, *codes), None).home_code for codes in ((40, 70), (70, 80))] == [70, 80]
    with pytest.raises(InputError, match="acs_home_code"):
        acs_extract(extract(file, 40, 80), None)
    with pytest.warns(DataWarning, match="seems to have the code 80"):
        assert acs_extract(extract(file, 70, 80), 70).home_code == 70


def test_so_do_the_labels_where_nobody_is_at_home(tmp_path):
    labels = {"tranwork": {70: "Other", 80: "Worked at home"}}
    pd.DataFrame({"year": [2018], "cpi99": 0.66, "tranwork": 70}).to_stata(
        tmp_path / "a.dta", value_labels=labels
    )
    assert acs_extract(DataFile(tmp_path / "a.dta"), None).home_code == 80


def test_an_ipums_dat_file_is_read_with_its_codebook(file, run, tmp_path):
    person = {"YEAR": 2018, "CPI99": 663, "PERWT": 100, "AGE": 40, "EMPSTATD": 10, "OCC": 4020, "IND": 8680}
    person |= {"WKSWORK2": 6, "UHRSWORK": 40, "INCWAGE": 30_000, "TRANWORK": 70}
    people = [person, person | {"YEAR": 2017}, person | {"YEAR": 2017, "PERWT": 300, "TRANWORK": 80}]
    decimals = {"CPI99": 3, "PERWT": 2}
    fields = "".join(
        f'<var name="{name}" dcml="{decimals.get(name, 0)}">'
        f'<location StartPos="{1 + 6 * at}" width="6"/></var>'
        for at, name in enumerate(person)
    )
    file("usa_00001.xml", f'<codeBook xmlns="ddi:codebook:2_5"><dataDscr>{fields}</dataDscr></codeBook>')
    file("usa_00001.dat", "".join("".join(f"{value:06}" for value in row.values()) + "\n" for row in people))
    done = run(tmp_path / "in", "acs_major")
    assert (done.results["acs.major.35.pct_workfromhome"], done.unused) == (75, {})


def respondents(file, name, text, fix=False):
    return shed.shed_build({"": file(name, text)}, fix).value


def test_a_shed_file_of_labels_reads_like_one_of_codes(file):
    header = "weight3b,ppage,EF1,EF5A,EF5B,C4B,EF3_h,EF3_Refused\n"
    codes = "1,30,1,1,0,3,1,0\n1,30,0,0,,0,0,1\n1,30,-1,1,1,,,0\n"
    labels = (
        "1,30,Yes,Able to pay all bills,Could not pay some bills,Most or all of the time,Yes,No\n"
        "1,30,No,Can\u2019t pay some bills,,Never,No,Refused\n"
        "1,30,Refused,Able to pay all bills,Would still be able to pay all bills,,,No\n"
    )
    rows = respondents(file, "public2017.csv", header + labels)
    pd.testing.assert_frame_equal(rows, respondents(file, "public2017.csv", header + codes))
    np.testing.assert_array_equal(rows["emerg"], [1, np.nan, np.nan])
    with pytest.raises(InputError, match="column EF1, row 1: 'Perhaps'"):
        respondents(file, "public2017.csv", header + labels.replace("Yes", "Perhaps"))


def test_the_sheds_year_comes_from_its_name_or_its_columns(file):
    assert respondents(file, "a.csv", "weight3,ppage,E1B,E3A_h\n1,30,1,0\n")["year"].item() == 2014
    text = "weight3b,ppage,EF1\n1,30,1\n"
    assert [shed.is_public_file(file(f"public{year}.csv", text)) for year in (2018, 2019)] == [True, False]
    with pytest.raises(InputError, match="Put the year in its name"):
        respondents(file, "a.csv", text)


@pytest.mark.parametrize(
    ("rows", "expected"), [("1,1,\n1,0,0\n1,0,1\n", 1 / 3), ("1,1,\n1,0,\n1,,0\n1,,1\n", 1 / 2)]
)
def test_a_fund_covers_three_months_unless_the_questions_split_the_sample(file, rows, expected):
    assert (
        respondents(file, "SHED2013.csv", f"weight,E1B,E1A\n{rows}", True)["coverexpenses"].mean() == expected
    )
