"""A researcher's own table: no children, spouses without work, and columns of her own."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import repl_core
import repl_togetherness as togetherness
from repl_core import DataWarning, InputError

CHILDREN = ["childcare_m", "childcare_f", "spending_children"]


@pytest.fixture
def table():
    """In the first group, the man of h3 takes more leisure than that of h2 though it costs him more."""
    table = togetherness.simulate_households(3, 12).rename(index="h{}".format)
    names = ["wage_m", "leisure_m", "spending_parents", "wage_f", "hours_f", "leisure_joint"]
    table.loc[["h2", "h3"], names] = [[10, 10, 700, 10, 1, 0], [20, 20, 400, 10, 1, 0]]
    table.loc[["h2", "h3"], ["irregular_share_m", "irregular_share_f"]] = 0
    return table


@pytest.fixture
def with_idle_wives(table):
    table.loc[["h1", "h14"], ["hours_f", "wage_f", "irregular_share_f"]] = [0, np.nan, np.nan]
    return table


@pytest.mark.parametrize(
    ("names", "note"),
    [(CHILDREN, "no children"), (["irregular_share_m", "irregular_share_f"], "irregular hours")],
)
def test_columns_that_do_not_apply_are_zero(table, names, note):
    with pytest.warns(DataWarning, match=note):
        found = togetherness.check_groups(table.drop(columns=names))
    assert_frame_equal(found.cells, togetherness.check_groups(table.assign(**dict.fromkeys(names, 0))).cells)
    with pytest.raises(InputError, match=f"lacks the column {names[-1]}"):
        togetherness.check_groups(table.drop(columns=names[-1]))


def test_rows_outside_the_model_are_named_or_dropped(with_idle_wives):
    with pytest.raises(InputError, match=r"2 of 36 .* hours_f .* 2, 15\. The setting drop_outside_model"):
        togetherness.check_groups(with_idle_wives)
    with pytest.warns(DataWarning, match="2 of 36 households are left out"):
        found = togetherness.check_groups(with_idle_wives, drop_outside_model=True)
    expected = togetherness.check_groups(with_idle_wives.drop(["h1", "h14"]))
    assert len(expected.conflicts) and len(expected.evidence)
    for name, frame in vars(found).items():
        assert_frame_equal(frame, getattr(expected, name))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hours_f": 0}, "all households are outside"),
        ({"wage_m": -1}, "wage_m"),
        ({"irregular_share_m": np.nan}, "irregular_share_m, data row 1: is empty"),
    ],
)
def test_dropping_hides_no_bad_cell(table, change, message):
    with pytest.raises(InputError, match=message):
        togetherness.check_groups(table.assign(**change), drop_outside_model=True)


def test_unused_columns_and_lone_households_draw_a_note(table):
    with pytest.warns(DataWarning, match=r"not used: comute_m \(is it commute_m\?\), region\."):
        togetherness.check_groups(table.assign(region=1, comute_m=2, year=2020))
    with pytest.warns(DataWarning, match="1 of 2 groups have one household"):
        togetherness.check_groups(table.iloc[:13])


def test_the_files_of_a_run_name_her_rows(with_idle_wives, tmp_path):
    (data := tmp_path / "data").mkdir()
    table = with_idle_wives.drop(columns=CHILDREN).rename_axis("household").reset_index().assign(age=40)
    table.to_csv(data / "households.csv")
    settings = {"drop_outside_model": True}
    repl_core.run(
        "togetherness", data, out=tmp_path / "out", only="largest_subsets", settings=settings, jobs=1
    )
    conflicts, subsets = (
        pd.read_csv(tmp_path / f"out/data/{name}.csv") for name in ("conflicts", "largest_subsets")
    )
    assert len(conflicts) and set(conflicts["fails_on"]) == {"parents"}
    assert (table["household"][conflicts["row"] - 1].to_numpy() == conflicts["household"]).all()
    left_out = [
        int(float(row)) - 1 for rows in subsets["left_out"].dropna().astype(str) for row in rows.split()
    ]
    with pytest.warns(DataWarning):
        assert togetherness.check_groups(table.drop(left_out), **settings).conflicts.empty
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(note in report for note in ("no children", "2 of 36 households", "not used: age."))
