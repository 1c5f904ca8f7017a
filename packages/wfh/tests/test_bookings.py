import contextlib

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from repl_core import DataFile, InputError
from repl_wfh.data.opentable import bookings, cities, days_of_header


def test_a_later_edition_runs_into_2021_with_repeated_headings(file):
    days = pd.date_range("2020-02-18", "2021-03-20", freq="5D")
    header = ",".join(f"{day.month}/{day.day}" for day in days)
    cells = ",".join(f"{-at}%" for at in range(len(days)))
    change = bookings(file("s.csv", f"Type,Name,Note,{header}\nstate,Rome,x,{cells}\ncity,Rome,x,{cells}\n"))
    assert change.index.tolist() == days.tolist()
    assert change["Rome"].tolist() == [-at for at in range(len(days))]


@pytest.mark.parametrize("date", ["3/04", "2020-03-04", "4-Mar", "4 March 2020"])
def test_a_ban_date_may_be_spelled_in_several_ways(file, date):
    listed = cities(file("c.csv", f"city,rank,city_ban\nNA,1,{date}\n"))
    assert listed.value.at["NA", "city_ban"] == pd.Timestamp("2020-03-04")
    assert not listed.notes


def test_a_year_added_by_a_spreadsheet_is_refused(file):
    with pytest.raises(InputError, match=r"column city_ban, row 1.*2026"):
        cities(file("c.csv", "city,rank,city_ban\nRome,1,2026-03-16\n"))


@given(
    st.lists(
        st.from_regex(r"[0-9]{1,2}[/.-][0-9]{1,2}(/[0-9]{4})?( \(2\))?", fullmatch=True)
        | st.text(max_size=6),
        min_size=1,
        max_size=5,
    )
)
def test_any_header_is_read_or_refused(headings):
    with contextlib.suppress(InputError):
        assert len(days_of_header(headings, "file").unique()) == len(headings)


def test_declines_by_hand_for_cities_with_any_name(file, run, tmp_path):
    names = ["日本", "=1+1 <b>$x$"]
    file(
        "state_of_industry.csv",
        "Type,Name,2/18,2/27,2/28,3/13,3/16\n" + "".join(f"city,{n},2,4,9,-30,-70\n" for n in names),
    )
    file("city_data.csv", f"city,rank,city_ban\n{names[0]},8,3/17\n{names[1]},5,\nAtlantis,1,3/17\n")
    done = run(tmp_path / "in", "opentable")
    assert [
        done.results[f"opentable.日本.{name}"]
        for name in ("drop_travel_ban", "drop_city_ban", "population_rank")
    ] == [-33, -73, 2]
    assert "opentable._1_1_b_x_.drop_city_ban" not in done.results
    assert done.results["unmatched.opentable.rows"] == 1
    assert (
        run(tmp_path / "in", "opentable", fix_february_28=True).results["opentable.all.mean_before_feb29"]
        == 5
    )


@pytest.mark.parametrize("headings", ["2026-02-18,2026-02-19", "2021-02-18,2021-02-19", "2023-02-28,2/29"])
def test_a_year_added_to_the_headings_is_refused(file, headings):
    with pytest.raises(InputError, match="year"):
        bookings(file("s.csv", f"Type,Name,{headings}\ncity,Rome,1,2\n"))


def test_a_ban_date_may_be_a_stata_date(tmp_path):
    table = pd.DataFrame({"city": ["Austin"], "rank": 1, "city_ban": pd.Timestamp("2020-03-18")})
    table.to_stata(tmp_path / "c.dta", convert_dates={"city_ban": "td"}, write_index=False)
    assert cities(DataFile(tmp_path / "c.dta")).value["city_ban"].item() == pd.Timestamp("2020-03-18")


def test_cells_formatted_as_percent_are_what_they_show(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Type", "Name", "2/18"])
        sheet.write_row(1, 0, ["city", "Austin"])
        sheet.write(1, 2, -0.5, book.add_format({"num_format": "0%"}))
    assert bookings(DataFile(tmp_path / "s.xlsx"))["Austin"].item() == -50


def test_any_edition_is_found_by_its_columns_and_says_whose_ban_it_ends_before(file, run, tmp_path):
    rows = {"Naples": "9,9,9", "Naples (US)": "0,-10,-20", "Los Angeles": "0,-30,-60"}
    file("export (1).csv", "Type,Name,2/18,3/13,3/14\n" + "".join(f"city,{n},{v}\n" for n, v in rows.items()))
    done = run(tmp_path / "in", "opentable")
    assert done.results[["opentable.all.drop_travel_ban", "opentable.all.drop_city_ban"]].tolist() == [
        -20,
        -60,
    ]
    assert done.results["unmatched.opentable_day_before_city_ban.rows"] == 1
    assert any("eve of the city's ban for Naples" in note for note in done.notes)
