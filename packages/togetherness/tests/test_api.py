"""The functions on DataFrames."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import repl_togetherness as togetherness
from repl_core import DataWarning, InputError

BY_HOUSEHOLD = [
    togetherness.value_of_togetherness,
    togetherness.resource_shares,
    togetherness.joint_childcare_hours,
]


@pytest.fixture
def table():
    return togetherness.simulate_households(4, 6, taste_spread=0.8, seed=3)


@pytest.fixture
def failing(table):
    """Two households that contradict each other in every cell."""
    pair = table.iloc[:2].assign(wage_m=[10, 20], wage_f=10, irregular_share_m=0, irregular_share_f=0)
    return pair.assign(leisure_m=[10, 20], leisure_joint=0, spending_parents=[700, 400], hours_f=1, group=9)


@pytest.mark.parametrize("function", BY_HOUSEHOLD)
def test_results_follow_the_users_index_and_labels(table, function):
    labelled = table.assign(group=table["group"].map({1: "NA", 2: "$x$", 3: "日本", 4: "=1+1"}))
    shuffled = labelled.set_axis(labelled.index + 100).sample(frac=1, random_state=0)
    found = function(shuffled).sort_index()
    assert (found["group"] == shuffled["group"][found.index]).all()
    assert np.allclose(found.iloc[:, -2:], function(table).iloc[:, -2:], atol=1e-5)


def test_a_failure_names_its_block(failing):
    found = togetherness.check_groups(failing)
    assert found.groups.loc[9, ["cr", "tcr", "acr"]].tolist() == ["fail"] * 3
    assert set(found.cells.query("admissible")["parents_block"]) == {"fail"}
    assert found.evidence.empty
    assert all(function(failing).empty for function in [*BY_HOUSEHOLD, togetherness.joint_childcare_shares])


def test_values_are_deflated(table):
    nominal = togetherness.value_of_togetherness(table, markups=[1.25])
    real = togetherness.value_of_togetherness(table.assign(cpi=2), markups=[1.25])
    assert nominal["leisure"].min() > 0
    assert np.allclose(real["childcare"], nominal["childcare"] / 2)


def test_power_is_the_same_in_parallel_and_follows_the_seed(table):
    serial = togetherness.power(table, draws=300)
    assert_frame_equal(togetherness.power(table, draws=300, jobs=2), serial)
    assert not serial.equals(togetherness.power(table, draws=300, seed=1))
    assert (serial["cr_power"] > serial["tcr_power"]).all()


def test_undecided_is_neither_pass_nor_fail(table, failing):
    hurried = {"method": "milp", "time_limit": 1e-9}
    both = pd.concat([table, failing], ignore_index=True)
    with pytest.warns(DataWarning, match="undecided"):
        verdicts = togetherness.check_groups(both, **hurried).groups["tcr"]
        columns = togetherness.robustness(both, draws=0, **hurried)
    decided = verdicts != "undecided"
    assert verdicts[9] == "fail" and not decided.all()
    assert (verdicts[decided] == togetherness.check_groups(both).groups["tcr"][decided]).all()
    assert columns.at["tcr.undecided", "baseline"] == (~decided).sum()
    assert columns.at["tcr.pass_rate", "baseline"] == (verdicts[decided] == "pass").mean()


def test_a_household_that_can_afford_no_random_choice(table):
    table.loc[0, table.columns.str.match("leisure|childcare|spending")] = 0
    with pytest.warns(DataWarning, match="negative income"):
        found = togetherness.power(table, draws=2)
    assert found["cr_power"].isna().tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(columns="wage_f"), "lacks the column wage_f"),
        (lambda table: table.assign(hours_m=0), "hours_m"),
        (lambda table: table.assign(irregular_share_f=25), "irregular_share_f"),
        (lambda table: table.assign(leisure_joint=np.nan), "leisure_joint"),
        (lambda table: table.assign(commute_m=1), "lacks the column commute_f"),
        (lambda table: table.assign(cpi=table.index + 1), "cpi, data row 2"),
        (lambda table: table.loc[[0] * 201], "201 households; the limit is 200"),
    ],
)
def test_bad_tables_are_refused(table, change, message):
    with pytest.raises(InputError, match=message):
        togetherness.check_groups(change(table))


@pytest.mark.parametrize("given", [{"markup": 1}, {"markups": []}, {"markups": [0.5]}, {"draws": 10**9}])
def test_bad_settings_are_refused(table, given):
    with pytest.raises(InputError, match=next(iter(given))):
        togetherness.power(table, **given)
