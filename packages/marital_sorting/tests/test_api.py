"""`fit`, `solve` and `predict`, and the checks on a user's own tables."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import DataWarning, InputError, ReplError
from repl_marital_sorting import fit, predict, solve
from repl_marital_sorting.data.matches import as_matches

TINY = [("a", "x", 30), ("a", "single", 10), ("single", "x", 20)]


def table(rows):
    return pd.DataFrame(rows, columns=["man", "woman", "count"])


@pytest.fixture(scope="module")
def counts(simulate):
    _, market = simulate(noise=False)
    return as_matches(market.regions, market.men, market.women, market.counts)


def test_rows_add_up_and_give_choo_and_siows_surplus():
    found = fit(table([*TINY, ("a", "x", 10), ("a", "Outside", 5)])).estimates
    assert found.loc["surplus.a.x"].tolist() == pytest.approx([np.log(8), np.sqrt(0.2), np.sqrt(0.25)])
    assert found.loc["outside.men.a", "estimate"] == pytest.approx(np.log(0.5))
    assert len(found) == 2


def test_solve_and_predict_give_back_counts_that_the_model_fits_exactly(counts):
    fitted = fit(counts, specification=3, reference_region="r2")
    solved = solve(fitted.estimates["estimate"], fitted.supplies)
    for result in (solved, predict(fitted), predict(fitted, fitted.supplies, norms="fixed")):
        pd.testing.assert_frame_equal(result, counts, rtol=1e-5)
    assert "region.r2" not in fitted.estimates.index


def test_predictions_use_the_new_supplies_and_depend_on_the_norms(counts):
    fitted = fit(counts, specification=3)
    supplies = fitted.supplies.query("region == 'r1'").assign(count=[100, 200, 300, 900, 50])
    current, fixed = (predict(fitted, supplies, norms=norms) for norms in ("current", "fixed"))
    for result in (current, fixed):
        assert result.groupby("man")["count"].sum()[["m0", "m1", "m2"]].tolist() == pytest.approx(
            [100, 200, 300]
        )
    assert (current["count"] - fixed["count"]).abs().max() > 1
    with pytest.raises(InputError, match="row 1: the region is not one of the fit's"):
        predict(fitted, supplies.assign(region="elsewhere"))


def test_a_fit_without_a_maximum_has_a_reason_and_no_estimates():
    twice = pd.concat([table(TINY).assign(region=name) for name in "AB"])
    fitted = fit(twice, specification=3)
    assert not fitted.converged and "not identified" in fitted.reason
    with pytest.raises(ReplError, match="not identified"):
        predict(fitted)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("a", "x", -1), "count, row 4: -1 must be at least 0"),
        (("a", "x", "many"), "count, row 4"),
        (("single", "outside", 1), "row 4: has no type on either side"),
        (("b", "x", 1), r"type b \(men\) is single"),
        (("a", None, 1), "woman, row 4: the cell is empty"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        fit(table([*TINY, row]))


def test_labels_that_differ_only_in_case_are_pointed_out():
    with pytest.warns(DataWarning, match="'a' and 'A' were kept apart"):
        fit(table([*TINY, ("A", "single", 1)]))


def test_regions_under_another_heading_are_not_pooled_silently():
    with pytest.warns(DataWarning, match="one market. Not used: state"):
        fit(table(TINY).assign(state="Ohio"))


@pytest.mark.parametrize(
    ("types", "regions", "limit"), [(50_000, 1, "500"), (250, 7, "6,600"), (2, 501, "500")]
)
def test_a_market_past_the_limits_is_refused(types, regions, limit):
    rows = np.arange(max(types, regions))
    with pytest.raises(InputError, match=f"the limit is {limit}"):
        fit(pd.DataFrame({"region": rows % regions, "man": rows % types, "woman": rows % types, "count": 1}))


@pytest.mark.parametrize(
    ("values", "message"),
    [({"surplus.a.y": 1}, r"Did you mean surplus\.a\.x"), ({"phi.men_single": 1}, "below 1")],
)
def test_bad_parameters_are_named(values, message):
    with pytest.raises(InputError, match=message):
        solve(values, fit(table(TINY)).supplies)


labels = st.sampled_from(["a", "x", "NA", "single", "outside", "日本", "1.5", ""])


@given(st.lists(st.tuples(labels, labels, st.floats() | st.integers(0, 9)), max_size=3))
def test_any_rows_are_fitted_or_refused(rows):
    with contextlib.suppress(InputError):
        assert np.isfinite(fit(table([*TINY, *rows])).estimates.to_numpy()).all()
