"""Outside truth in the real files of the reference data."""

import shutil

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from repl_core import Column, DataFile, DataWarning, read_table
from repl_core.stats import weighted_mean
from repl_wfh import teleworkable, tornqvist_index
from repl_wfh.data import crosswalks, google, opentable, reconstructed, scores
from repl_wfh.data.bea import accounts
from repl_wfh.data.oes import read_workbook
from repl_wfh.data.shed import shed_build
from repl_wfh.model import oes
from repl_wfh.model.prices import sector_accounts


@pytest.fixture
def find(shared):
    return lambda name: DataFile(next((shared / "papers/wfh/data").rglob(name)))


@pytest.fixture
def served(shared):
    return lambda name: DataFile(next((shared / "papers/wfh/served").glob(name)))


@pytest.mark.slow
def test_dingel_and_neimans_numbers_are_graded_but_not_a_survey_beside_them(shared, find, run, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for path in (shared / "papers/wfh/served/oesm18nat.zip", *find("DingelNeiman").path.iterdir()):
        shutil.copy(path, folder)
    shutil.copy(find("pu2014w1.dta").path, folder)
    done = run(folder, "dn_check_national", "sipp_flexibility")
    assert done.claims["verdict"][:4].tolist() == ["reproduced", "reproduced", "supported", "not_checked"]
    assert "sipp.liquid_gap" in done.results
    assert (done.printed["grade"] == "matches").sum() == 46
    assert any("are of 2018" in note for note in done.notes)


@pytest.mark.slow
def test_the_scores_of_all_occupations_average_to_37_percent(find):
    rows = read_table(find("nat0d2018.xlsx"), ["OCC_CODE", "OCC_GROUP", Column("TOT_EMP")])
    majors = rows[rows["OCC_GROUP"] == "major"]
    scores = teleworkable(majors["OCC_CODE"], "soc2010", find("real").path)
    assert np.average(scores, weights=majors["TOT_EMP"]) == pytest.approx(
        0.37, abs=0.01
    )  # they impute some jobs


@pytest.mark.filterwarnings("ignore:.*has the same columns")
@pytest.mark.slow
def test_the_served_code_lists_equal_the_built_in_ones(served):
    for year in (2010, 2018):
        assert_frame_equal(
            crosswalks.read_census(served(f"{year}-occ*"), None), crosswalks.read_census(None, year)
        )
    assert crosswalks.read_soc2000(served("soc_2000*")).equals(crosswalks.read_soc2000(None))


@pytest.mark.slow
def test_personal_care_in_2019_adds_up_to_its_major_group_once_corrected(served):
    rows = read_workbook(file := served("national_M2019_dl.xlsx")).rows
    assert oes.orphans(rows)["employment"].sum() == 65_400
    parts = oes.at_level(oes.completed(rows, True), "minor").query("390 <= minor < 400")["employment"]
    listed = read_table(file, ["occ_code", Column("tot_emp")], sheet=file.name.removesuffix(".xlsx"))
    total = listed["tot_emp"][listed["occ_code"] == "39-0000"].item()
    assert parts.sum() == pytest.approx(total, abs=5 * (len(parts) + 1))  # each is rounded to ten


@pytest.mark.slow
def test_the_served_bea_tables_give_the_prices_that_were_spliced_by_hand(served, find):
    early, late = served("GDPbyInd*"), find("value_added_1998_2019.xls")
    with pytest.warns(DataWarning, match="in millions"):
        joined = accounts(early, late, early, served("PriceIndices*"), None, None, None).value
    table = sector_accounts(joined)
    found = [table.at[(1997, "C"), "Y"], table.at[(1998, "C"), "Y"], table.at[(1998, "S"), "P"]]
    assert found == pytest.approx([5499.197, 5815.0815, 5.155263477], rel=1e-5)


@pytest.mark.filterwarnings("ignore:The SHED tables lack")
@pytest.mark.parametrize(("fix", "expected"), [(False, 0.6018), (True, 0.3265)])
@pytest.mark.slow
def test_the_feds_file_of_2014(served, fix, expected):
    rows = shed_build({"": served("SHED*")}, fix).value
    means = [weighted_mean(rows[name], rows["weight"]) for name in ("rainyday", "coverexpenses")]
    assert means == pytest.approx([0.5456, expected], abs=0.0005)


@pytest.mark.filterwarnings("ignore:.*hidden by a filter")
def test_the_2004_rows_add_up_to_the_blss_own_total(find):
    book, total = read_workbook(find("nat0d2004.xls")), 128_127_360
    rows = oes.rows_that_count(book, crosswalks.read_soc2000(None), None, False).dropna(subset="minor")
    assert rows["employment"].sum() == pytest.approx(total, abs=100)  # rounding


def test_tornqvist_follows_the_beas_own_chain_index(find):
    def joined(stem):
        early, late = (
            read_table(find(f"{stem}_{years}.xls")).set_index("title") for years in ("1947_1997", "1998_2019")
        )
        return early.loc[:, "1963":].join(late.loc[:, "1998":]).replace("...", None).astype(float), late[
            "sector"
        ].notna()

    (value, used), (price, _) = joined("value_added"), joined("price_indexes")
    official = price.loc["Private industries"]
    assert (
        tornqvist_index(value[used], price[used])["P"] / (official / official.iloc[0]) - 1
    ).abs().max() < 0.0015


def test_a_file_equal_to_our_reconstruction_is_reported_as_ours(find):
    assert crosswalks.naics_map(find("naics2017_to_sector.csv")).notes == [reconstructed.SECTOR_MAP_NOTE]
    assert crosswalks.census_map(find("census2017_to_sector.csv")).notes == [reconstructed.SECTOR_MAP_NOTE]
    assert google.policies(find("state_policies.csv")).notes == [reconstructed.POLICY_NOTE]
    assert opentable.cities(find("city_data.csv")).notes == [reconstructed.CITY_NOTE]


def test_the_authors_edit_is_rebuilt_from_the_unedited_scores(find):
    rebuilt = scores.edited_scores(None, find("Teleworkable_BNJDopinion.csv")).value
    assert (
        rebuilt.to_dict()
        == scores.edited_scores(find("teleworkable_opinion_edited.csv"), None).value.to_dict()
    )
