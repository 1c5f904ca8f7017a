"""`teleworkable`, on made-up scores of real codes."""

import numpy as np
import pandas as pd
import pytest

from repl_core import DataWarning, InputError
from repl_wfh import teleworkable
from repl_wfh.data import code_lists
from repl_wfh.data.schemes import Scheme

JOBS = {"15-1131.00": 0, "15-1132.00": 1, "15-1133.00": 0, "15-1134.01": 1, "15-1134.02": 0, "35-2014.00": 0}


@pytest.fixture
def folder(file):
    text = "onetsoccode,teleworkable\n" + "".join(f"{job},{score}\n" for job, score in JOBS.items())
    return file("occupations_workathome.csv", text).path.parent


@pytest.fixture
def with_oes(file, folder):
    """15-1134 has no row, so it gets the 40 that the others leave."""
    rows = "15-1130,broad,100,1\n15-1131,detailed,20,1\n15-1132,detailed,30,1\n15-1133,detailed,10,1\n"
    file("national_M2018_dl.csv", f"occ_code,occ_group,tot_emp,a_mean\n{rows}")
    return folder


@pytest.mark.parametrize(
    ("scheme", "codes", "expected"),
    [
        ("onet", ["15-1134.01", "15-1131.00"], [1, 0]),
        ("soc2010", [151132, "15-1134", "15113x", "15-1130", "1511XX"], [1, 0.5, 0.75, 0.5, 0.5]),
        ("soc2018", ["15-1251", "15-1252"], [0, 0.75]),
        ("census2010", [1020, "4020", 1010.0], [0.75, 0, 0]),
        ("census2018", [1021, 1031], [0.75, 0.5]),
    ],
)
def test_a_group_has_the_mean_of_its_occupations_by_employment(with_oes, scheme, codes, expected):
    assert teleworkable(codes, scheme, with_oes).tolist() == pytest.approx(expected)


def test_without_oes_the_mean_is_plain_and_their_own_mean_by_occupation_is_preferred(folder, file):
    file("onet_teleworkable_blscodes.csv", "OCC_CODE,teleworkable\n15-1134,0.2\n")
    assert teleworkable(["15-1130", "15-1134"], "soc2010", folder).tolist() == pytest.approx([0.3, 0.2])


def test_her_index_is_kept_and_unmatched_codes_are_counted(folder):
    codes = pd.Series([4020, None, 7, 7, 10], list("abcca"))
    with pytest.warns(DataWarning, match="3 of 4 codes have no score: 7, 10"):
        scores = teleworkable(codes, "census2010", folder)
    assert scores.index.equals(codes.index)
    np.testing.assert_array_equal(scores, [0, *[np.nan] * 4])
    assert teleworkable([], "soc2018", folder).empty


@pytest.mark.parametrize(
    ("codes", "scheme", "cause"),
    [
        ([1021, 4020], "census2010", "look like census2018"),
        ([1020, 4020], "census2018", "look like census2010"),
        (["15-1252"], "soc2010", "look like soc2018"),
        (["15113X"], "soc2018", "look like soc2010"),
        (["15-1031"], "soc2010", "look like soc2000"),
        (["15-1252.00"], "onet", "look like soc2018"),
        (["15-1132"], "census2010", "looks like soc2010"),
        ([1020], "soc2010", "looks like census2010"),
        (["15-1132.00"], "soc2010", "looks like onet"),
        (range(1, 10_000, 97), "census2010", "must be of another|look like"),
        ([1020], "census", "code scheme"),
    ],
)
def test_another_schemes_codes_are_an_error(folder, codes, scheme, cause):
    with pytest.raises(InputError, match=cause):
        teleworkable(codes, scheme, folder)


def test_a_folder_without_their_file_says_how_to_get_it(tmp_path):
    with pytest.raises(InputError, match="repl fetch wfh"):
        teleworkable([1020], "census2010", tmp_path / "nowhere")


@pytest.mark.parametrize(("year", "occupations"), [(2010, 840), (2018, 867)])
def test_the_census_codes_share_out_the_detailed_occupations_without_overlap(year, occupations):
    scheme = Scheme(f"census{year}")
    found = [member for code in code_lists.census(year)["census"] for member in scheme.members(str(code))]
    assert len(found) == len(set(found)) == occupations
