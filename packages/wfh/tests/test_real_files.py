"""Outside truth in the real files of the reference data."""

import pytest

from repl_core import Column, DataFile, read_table
from repl_wfh import tornqvist_index
from repl_wfh.data import crosswalks, opentable, reconstructed, scores


@pytest.fixture
def find(shared):
    return lambda name: DataFile(next((shared / "papers/wfh/data").rglob(name)))


def test_dingel_and_neimans_37_and_46_percent(shared, run):
    results = run(shared / "papers/wfh/data", "dn_check_national", oes_year=2018).results
    assert [round(results[f"dn_check.total.onet_{name}"], 2) for name in ("jobs", "wages")] == [0.37, 0.46]


def test_the_2004_rows_add_up_to_the_blss_own_total(find, run, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for name in ("nat0d2004.xls", "soc2010.txt", "soc_2000_to_2010_crosswalk.csv"):
        (folder / name).symlink_to(find(name).path)
    total = read_table(find("nat0d2004.xls"), [Column("tot_emp")])["tot_emp"][0]
    assert run(folder, "oes").results["oes.year.2004.total.employment"] == pytest.approx(
        total, abs=100
    )  # rounding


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
    assert opentable.cities(find("city_data.csv")).notes == [reconstructed.CITY_NOTE]


def test_the_authors_edit_is_rebuilt_from_the_unedited_scores(find):
    rebuilt = scores.edited_scores(None, find("Teleworkable_BNJDopinion.csv")).value
    assert (
        rebuilt.to_dict()
        == scores.edited_scores(find("teleworkable_opinion_edited.csv"), None).value.to_dict()
    )
