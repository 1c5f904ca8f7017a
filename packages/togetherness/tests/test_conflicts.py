"""Conflicts and largest passing subsets, against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import repl_togetherness as togetherness
from repl_core import DataWarning
from repl_togetherness.model.conflicts import conflict, largest_subset
from repl_togetherness.model.consistency import examine
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.method import Method
from repl_togetherness.model.prices import grid
from repl_togetherness.model.simulate import simulate

# The last has no cell that admits everybody.
GRIDS = [grid([1, 1.25, 1.5]), grid([1]), grid([1.5, 2.5])]
METHODS = [Method(), Method(solver="highs"), Method("milp")]


def contrary(seed, size):
    """Households that spend more time, and less money, where time is dear: many conflicts."""
    random = np.random.default_rng(seed)
    group = simulate(size, grid([1.25])[0], 0.1, random).households
    for time in (group.leisure, group.childcare):
        time[:] = np.round(group.wage * random.uniform(0.7, 1.3, group.wage.shape), seed % 2)
    group.spending_parents[:] = 900 - (group.wage * group.leisure).sum(axis=0)
    group.spending_children[:] = 900 - (group.wage * group.childcare).sum(axis=0)
    return group


def check_against_brute_force(group, cells, method):
    def passes(members):
        return (
            not len(members)
            or examine(group.only(np.array(members)), cells, Method(), False).tcr == Verdict.PASS
        )

    if passes(everyone := range(group.size)):
        return 0
    members = conflict(group, cells, method).members
    assert not passes(members) and all(passes(members[members != one]) for one in members)
    subset = largest_subset(group, cells, method)
    assert passes(subset.members) and len(subset.members) == subset.at_most
    assert not any(map(passes, itertools.combinations(everyone, subset.at_most + 1)))
    return group.size - subset.at_most


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(1, 7), st.sampled_from(GRIDS), st.sampled_from(METHODS))
def test_against_brute_force(seed, size, cells, method):
    check_against_brute_force(contrary(seed, size), cells, method)


@pytest.mark.slow
def test_against_brute_force_at_length(random_group):
    left_out = [
        check_against_brute_force(group, GRIDS[seed % 3], METHODS[seed // 3 % 3])
        for seed in range(60)
        for group in (contrary(seed, 9), random_group(seed, 12, coarse=seed % 4 < 2))
    ]
    assert set(left_out) >= {0, 1, 2, 3, 4}


def test_three_households_that_conflict_though_no_two_do():
    # Each buys one good. At its prices, that of the next household is cheaper and that of the third dearer.
    table = togetherness.simulate_households(1, 3).assign(
        wage_m=[2 / 3, 3, 1 / 2], wage_f=[1 / 3, 2, 3 / 2], childcare_m=[9, 0, 0], childcare_f=[0, 9, 0]
    )
    table = table.assign(spending_children=[0, 0, 9], leisure_m=0, leisure_f=0, leisure_joint=0)
    assert togetherness.check_groups(table, markups=[1]).conflicts.index.tolist() == [0, 1, 2]
    assert togetherness.largest_passing_subsets(table, markups=[1]).at[1, "largest"] == 2


def test_the_liss_groups_keep_the_users_index(checkpoint):
    table = checkpoint("prepared_baseline").rename(index="couple {}".format).sample(frac=1, random_state=0)
    verdicts, subsets = togetherness.check_groups(table), togetherness.largest_passing_subsets(table)
    failing = verdicts.groups.index[verdicts.groups["tcr"] == "fail"]
    assert set(verdicts.conflicts["group"]) == set(failing) == set(subsets.index[subsets["share"] < 1])
    assert (togetherness.check_groups(table.loc[verdicts.conflicts.index]).groups["tcr"] == "fail").all()
    kept = table.drop(subsets["left_out"].sum())
    assert len(kept) == subsets["largest"].sum()
    assert (togetherness.check_groups(kept).groups["tcr"] == "pass").all()


def test_out_of_time_gives_bounds_and_no_number():
    group = contrary(0, 12)
    exact, hurried = (largest_subset(group, GRIDS[0], how) for how in (Method(), Method(time_limit=0)))
    assert len(hurried.members) < exact.at_most <= hurried.at_most < 12
    table = togetherness.simulate_households(1, 12)
    with pytest.warns(DataWarning, match="only bounded|undecided"):
        assert togetherness.largest_passing_subsets(table, time_limit=1e-9)["largest"].isna().all()
