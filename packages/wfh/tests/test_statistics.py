"""The weighted statistics and the Törnqvist index, against closed forms and a second method."""

import doctest

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repl_core import InputError
from repl_core.stats import weighted_mean, weighted_quantile
from repl_wfh import api, survey_statistics, tornqvist_index
from repl_wfh.data import streams

ROWS = st.lists(
    st.tuples(
        st.sampled_from("abc"),
        st.sampled_from([np.nan, -1.0, 0, 2, 7.5]),
        st.sampled_from([np.nan, 0, 0.1, 1, 3]),
    ),
    min_size=1,
    max_size=25,
)


@settings(max_examples=30)
@given(ROWS, st.sampled_from([0, 0.25, 0.5, 1]))
def test_all_cells_at_once_equal_one_cell_at_a_time(rows, p):
    frame = pd.DataFrame(rows, columns=["g", "x", "w"])
    table = survey_statistics(frame, "x", "g", "w", [p])
    for name, cell in frame.groupby("g"):
        expected = [
            (cell.w > 0).sum(),
            cell.w.sum(),
            weighted_mean(cell.x, cell.w),
            weighted_quantile(cell.x, p, cell.w),
        ]
        np.testing.assert_allclose(table.loc[name], expected, atol=1e-12)


def test_a_quantile_on_a_boundary_is_the_mean_of_its_neighbours():
    table = survey_statistics(pd.DataFrame({"x": [4, 1, 3, 2]}), "x", quantiles=[0.25, 0.3])
    assert table.loc["all"].to_dict() == {"n": 4, "weight": 4, "mean_x": 2.5, "p25_x": 1.5, "p30_x": 2}


def test_groups_may_have_any_label_and_a_column_may_be_called_weight():
    frame = pd.DataFrame({"weight": ["NA", "日本", None], "x": [1, 2, 3]}, index=[5, 5, 7])
    assert survey_statistics(frame, "x", "weight")["mean_x"].to_dict() == {"NA": 1, "日本": 2}


def test_a_mistyped_column_is_named():
    with pytest.raises(InputError, match="Did you mean sector"):
        survey_statistics(pd.DataFrame({"x": [1], "sector": ["C"]}), "x", by="secter")


def test_sums_do_not_depend_on_the_chunks(monkeypatch):
    random = np.random.default_rng(0)
    frame = pd.DataFrame({"code": random.choice([1, 2, 3, np.nan], 100), "x": random.integers(0, 9, 100)})
    whole = streams.added_up([frame], ["code"])
    monkeypatch.setattr(streams, "_CELLS_WAITING", 5)
    pd.testing.assert_frame_equal(
        streams.added_up((frame[at : at + 7] for at in range(0, 100, 7)), ["code"]), whole
    )
    assert whole["x"].sum() == frame["x"].sum()


def test_tornqvist_is_exact_for_constant_shares():
    price = pd.DataFrame([[1, 2, 8], [5, 5, 10]], columns=[2000, 2001, 2002])
    value = pd.DataFrame([[1, 2, 5], [3, 6, 15]], columns=price.columns)
    index = tornqvist_index(value, price)
    np.testing.assert_allclose(index["P"], price.loc[0] ** 0.25 * (price.loc[1] / 5) ** 0.75)
    np.testing.assert_allclose(index["P"] * index["Q"], value.sum())


def test_tornqvist_counts_a_missing_term_as_zero():
    index = tornqvist_index(pd.DataFrame([[1, 1], [1, 1]]), pd.DataFrame([[1, 4], [np.nan, 9]]))
    assert index["P"].tolist() == pytest.approx([1, 2])


def test_the_docstrings_examples_are_true():
    outcome = doctest.testmod(api)
    assert outcome.attempted and not outcome.failed
