import contextlib

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import InputError
from repl_wfh.data.opentable import bookings, cities, days_of_header


def test_a_later_edition_runs_into_2021_with_repeated_headings(file):
    days = pd.date_range("2020-02-18", "2021-03-20")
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
    with pytest.raises(InputError, match="Rome is not in 2020"):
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
