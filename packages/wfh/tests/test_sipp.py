import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from repl_core import DataFile, InputError
from repl_core.readers.formats import stata
from repl_wfh.data.sipp import read_wave
from repl_wfh.model.sipp_people import BALANCE_SHEET, main_code
from repl_wfh.model.sipp_units import Wave, unit_rows
from repl_wfh.model.sipp_wealth import hand_to_mouth


@given(arrays(np.int16, (3, 4, 2), elements=st.sampled_from([-1, 10, 20, 30])))
def test_the_main_job_is_that_of_a_plain_loop(codes):
    for person, found in zip(codes, main_code(codes), strict=True):
        held = [code for code in person.ravel() if code >= 0]
        months = {code: sum(code in month for month in person) for code in held}
        np.testing.assert_equal(found, max(months, key=months.get, default=np.nan))


def wave(*people):
    """Each person is (pnum, earnings, residence, family, head, spouse); a list gives twelve months."""
    frame = pd.DataFrame([person[:2] for person in people], columns=["pnum", "earnings"])
    frame = frame.assign(
        weight=frame["pnum"], erelrpe=np.where(frame["pnum"] == 1, 1, 5), **dict.fromkeys(BALANCE_SHEET, 1)
    )
    return Wave(
        frame, *(np.array([np.broadcast_to(person[at], 12) for person in people]) for at in range(2, 6))
    )


def test_a_member_without_earnings_counts_the_unit_again_unless_corrected():
    couple = wave((1, 0, 0, 1, 1, 2), (2, 50, 0, 1, 1, 1), (3, 20, 0, 1, 1, -1), (4, 0, 1, 1, 4, -1))
    rows = unit_rows(couple, "fam", False)
    assert rows[["pnum", "earnings", "ccdebt", "weight"]].to_numpy().tolist() == [
        [1, 70, 3, 1],
        [2, 70, 3, 1],
        [4, 0, 1, 4],
    ]
    assert unit_rows(couple, "fam", True)["pnum"].tolist() == [2, 4]


@pytest.mark.parametrize(
    "people",
    [
        [(1, 50, 0, 1, 1, 2), (2, 50, 0, 1, 1, 1)],  # a tie for the top
        [(1, 50, 0, 1, 1, 2)],  # the spouse is absent
        [(1, 50, 0, 1, 1, [2] * 11 + [-1]), (2, 5, 0, 1, 1, 1)],  # the marriage ends
    ],
)
def test_an_unclear_unit_is_removed(people):
    assert unit_rows(wave(*people), "fam", False).empty


def test_someone_who_lives_with_two_founders_belongs_to_neither():
    heads = [(1, 50, 0, 1, 1, -1), (2, 60, 1, 1, 2, -1)]
    between, from_outside = (3, 5, [0] * 6 + [1] * 6, 1, 9, -1), (4, 7, [5] * 6 + [1] * 6, 1, 9, -1)
    assert unit_rows(wave(*heads, between, from_outside), "fam", False)["earnings"].tolist() == [50, 67]


def test_a_household_takes_in_a_second_family():
    people = wave((1, 50, 0, 1, 1, -1), (2, 60, 0, 2, 2, -1))
    assert unit_rows(people, "fam", False)["earnings"].tolist() == [50, 60]
    assert unit_rows(people, "hh", False)[["pnum", "earnings", "weight"]].to_numpy().tolist() == [[2, 110, 1]]


def test_5000_of_illiquid_wealth_is_wealthy_but_not_above_5000():
    kinds = hand_to_mouth(pd.Series([499.0]), pd.Series([5000.0]), pd.Series([13_000.0]))
    assert [
        kinds[name].item() for name in ("whtm_biweeklyearn", "phtm_biweeklyearn", "nla_lt_500_nia_gt_5000")
    ] == [True, False, False]


def test_a_wave_is_the_same_shuffled_in_small_chunks_and_with_numeric_codes(data, edit, monkeypatch):
    def people():
        return read_wave(DataFile(data / "pu2014w1.dta")).people.sort_values(
            ["ssuid", "pnum"], ignore_index=True
        )

    whole = people()
    edit(
        "pu2014w1.dta", lambda t: t.sample(frac=1, random_state=0).astype({"ssuid": float, "tjb1_occ": float})
    )
    monkeypatch.setattr(stata, "_BLOCK_BYTES", 2**19)
    pd.testing.assert_frame_equal(people(), whole)


def test_a_repeated_month_is_refused(data, edit):
    edit("pu2014w1.dta", lambda table: pd.concat([table, table[:1]]))
    with pytest.raises(InputError, match=r"pu2014w1\.dta, row 1: .* occur again"):
        read_wave(DataFile(data / "pu2014w1.dta"))
