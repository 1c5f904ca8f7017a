"""The closed forms of the illustrative model, against quadrature and search."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_save_spend_give.model.toy import Toy, allocations, cheapest_wealths

TOYS = st.builds(
    Toy,
    death=st.floats(0.08, 0.3),
    rho=st.floats(0.02, 0.06),
    r=st.floats(0.01, 0.06),
    xi=st.floats(0.3, 0.8),
    premium=st.floats(0.8, 2),
    care_price=st.just(0.035),
    care_cost=st.floats(0, 0.03),
)
TIME = np.linspace(0, 400, 40_001)


def values_of_path(toy, spending, growth):
    """Her discounted utility, and his expected inheritance, when spending grows at a constant rate."""
    spent = spending * np.exp(growth * TIME)
    parent = np.trapezoid(np.exp(-(toy.rho + toy.death) * TIME) * np.log(spent), TIME)
    return parent, 1 - np.trapezoid(np.exp(-(toy.r + toy.death) * TIME) * spent, TIME)


@given(TOYS)
def test_the_values_are_the_integrals_along_their_paths(toy):
    found = allocations(toy)
    for name, growth in (("no_deal", toy.r - toy.spending), ("planner.kid_best", toy.r - toy.rho)):
        values = found[f"{name}.value_parent"], found[f"{name}.value_kid"]
        assert values_of_path(toy, found[f"{name}.spending"], growth) == pytest.approx(values, rel=1e-4)


@given(TOYS)
def test_each_best_point_holds_the_other_at_no_deal(toy):
    found = allocations(toy)
    for stem in ("house", "planner", "ltc.planner"):
        assert found[f"{stem}.parent_best.value_kid"] == pytest.approx(found["no_deal.value_kid"])
        assert found[f"{stem}.kid_best.value_parent"] == pytest.approx(found["no_deal.value_parent"])
    assert toy.renter_gains(toy.spending, -found["ltc.renter.min_payment"], care=True)[1] == pytest.approx(0)
    assert toy.house_gains(found["ltc.house.min_transfer"], care=True)[0] == pytest.approx(0, abs=1e-9)


@given(TOYS)
def test_contracted_spending_maximises_the_joint_gain(toy):
    spending = np.linspace(0.01, 0.4, 20_001)
    parent, kid = toy.renter_gains(spending, 0.0)
    surplus = parent + kid / toy.short_run_spending
    assert surplus.max() == pytest.approx(allocations(toy)["short_run.surplus"], abs=1e-7)


@given(st.floats(0, 0.6), st.floats(0, 0.4))
def test_the_wealth_equivalent_is_the_least_that_a_search_finds(gain_parent, gain_kid):
    kid = np.linspace(0, 80, 400_001)
    lift = np.log(1 + kid / 100)
    parent = 200 * np.exp(np.maximum(gain_parent - 0.4 * lift, (gain_kid - lift) / 0.1))
    assert sum(cheapest_wealths((gain_parent, gain_kid))) == pytest.approx((parent + kid).min(), abs=0.005)
