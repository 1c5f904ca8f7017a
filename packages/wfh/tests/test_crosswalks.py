import contextlib

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import DataWarning, InputError
from repl_wfh import census_to_soc, sector_of, soc2000_to_minor, soc_groups
from repl_wfh.data.crosswalks import parse_occupation_list
from repl_wfh.model.occupations import codes_of_1999, group_titles
from repl_wfh.model.sectors import two_digit_sector


def test_a_letter_among_its_digits_leaves_a_group_missing():
    groups = soc_groups(["15-1131", "25-90XX", None, 472111]).fillna(0)
    assert groups.to_numpy().tolist() == [[15, 151, 15113], [25, 259, 0], [0, 0, 0], [47, 472, 47211]]


def test_census_codes_may_be_text_or_numbers_and_the_military_has_no_group(file):
    crosswalk = file("c.csv", "Census;SOC\n0010;11-1011\n0010-0430;11-0000\n9800;55-1010\n9920;none\n").path
    with pytest.warns(DataWarning, match="2 of 3 codes have no group"):
        assert census_to_soc(["0010", 9800, 5], crosswalk)["minor"].fillna(0).tolist() == [111, 0, 0]


def test_the_built_in_lists_need_no_file_and_the_codes_tell_their_year():
    assert census_to_soc([1020, 4020]).to_numpy().tolist() == [[151, 15113], [352, 35201]]
    assert census_to_soc([4020, 3602, 9645])["minor"].tolist() == [352, 399, 435]
    assert soc2000_to_minor(["39-6031", "47-2111"]).tolist() == [532, 472]
    with pytest.raises(InputError, match="codes of 2018, not those of 2010"):
        census_to_soc([4020, 3602], year=2010)


def test_a_crosswalk_of_one_year_is_never_read_as_anothers(file, run, tmp_path):
    crosswalk = file("yr2010_census_to_soc.csv", "census,soc\n10,11-1011\n3602,31-1122\n").path
    assert census_to_soc([3602], crosswalk)["minor"].tolist() == [399]
    with pytest.raises(InputError, match="holds the Census codes of 2018"):
        census_to_soc([3602], crosswalk, 2010)
    with pytest.raises(InputError, match="holds the Census codes of 2018"):
        run(tmp_path / "in")


def test_the_built_in_lists_are_written_only_when_named(file, run, tmp_path):
    file("other.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match="No target"):
        run(tmp_path / "in")
    results = run(tmp_path / "in", "occupations").results
    assert results[["occupations.n_minor", "occupations.n_broad"]].tolist() == [94, 458]


def test_a_2000_code_takes_its_nearest_successor_whatever_blanks_surround_it():
    crosswalk = pd.DataFrame(
        {"soc2000": ["47-2111 ", "47-2111 ", "note"], "soc2010": ["49-9099", "47-2231", None]}
    )
    assert soc2000_to_minor(["47-2111"], crosswalk).tolist() == [472]


def test_1999_codes_go_by_the_list_then_by_the_longest_prefix():
    census = pd.DataFrame({"minor": {10: 111.0, 20: 112.0, 1240: 152.0}})
    acs = pd.DataFrame(
        {"occsoc": ["111000", "1110XX", "152090", "113000", "113000"], "occ2010": [10, 20, 1230, 10, 20]}
    )
    listed = pd.DataFrame(
        {"oes99code": ["41-0001", "41-0001", "19-1099", "11-9099"], "soccode": ["15-2091"] + ["11-1500"] * 3}
    )
    codes = pd.Series(["41-0001", "19-1099", "11-1011", "11-1500", "11-3011", "11-9099", "13-1061"])
    assert codes_of_1999(listed, acs, census).minor(codes).fillna(0).tolist() == [
        152,
        191,
        112,
        111,
        0,
        0,
        119,
    ]


def test_the_shortest_listed_prefix_decides_the_sector():
    own = pd.DataFrame({"naics2017": [4, 481, 72], "sector": ["C", 1, 1]})
    assert sector_of([481000, "722", 999000], sector_map=own).fillna("").tolist() == ["C", "S", ""]


def test_a_two_digit_industry_that_the_map_splits_is_c():
    sectors = two_digit_sector(pd.Series(["48-49", "72", "99"]), pd.Series({"481": "S", "7": "S"}))
    assert sectors.fillna("").tolist() == ["C", "S", ""]


def test_our_map_is_used_with_a_warning_and_follows_renumbered_codes():
    with pytest.warns(DataWarning, match="unverified"):
        assert sector_of([1680, 8560, 9470], "census2012").fillna("").tolist() == ["C", "S", ""]


def test_a_map_that_contradicts_itself_is_refused():
    with pytest.raises(InputError, match="row 2: naics2017 72 occurs again"):
        sector_of([722], sector_map=pd.DataFrame({"naics2017": [72, 72], "sector": [0, 1]}))


def test_titles_skip_headings_of_higher_levels_and_the_military():
    text = "The list\n15-0000 Major\n15-1100 Minor\n15-1110 Broad\n15-1111\tJob\n\n55-1011 Pilot\n"
    titles = group_titles(parse_occupation_list(text, "soc2010.txt"))
    assert (titles.minor.to_dict(), titles.broad.to_dict()) == ({151: "Minor"}, {15111: "Broad"})


@given(
    st.lists(
        st.sampled_from(["11-1011", "11-0000", "55-1011", " ", "\n", '"', ",", "0"]) | st.text(max_size=4)
    )
)
def test_any_occupation_list_is_read_or_refused(pieces):
    with contextlib.suppress(InputError):
        assert len(group_titles(parse_occupation_list("".join(pieces), "soc2010.txt")).minor) > 0
