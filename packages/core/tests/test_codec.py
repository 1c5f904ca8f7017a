"""Values come back from the cache as they went in, and a cache can run no code."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import Column
from repl_core.store.cache import Cache, Miss

SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.binary()
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(SCALARS, inner),
    max_leaves=8,
)
FRAME = pd.DataFrame(
    {
        "n": [1, 2],
        "x": [0.1, np.nan],
        "text": ["é", None],
        "mixed": [1, "a"],
        "kind": pd.Categorical(["b", "a"], ["b", "a"], ordered=True),
        "day": pd.to_datetime(["2020-01-01", None]),
        "count": pd.array([1, None], "Int64"),
    }
)


def round_trip(folder, value):
    Cache(folder, "repl_toy").save("entry", value)
    return Cache(folder, "repl_toy").load("entry")


@given(VALUES)
def test_plain_values(tmp_path_factory, value):
    assert repr(round_trip(tmp_path_factory.mktemp("cache"), value)) == repr(value)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index(["kind", "n"]),
        FRAME.set_index("mixed"),
        FRAME.set_index(["text", "n"]).T,
        FRAME[["n", "n"]],
        FRAME[:0],
        FRAME[[]],
        pd.DataFrame(),
    ],
)
def test_frames(tmp_path, frame):
    pd.testing.assert_frame_equal(round_trip(tmp_path, frame), frame)


def test_series_arrays_and_records(tmp_path):
    series, array, record = round_trip(tmp_path, (FRAME["kind"], np.eye(2, dtype="int8"), Column("a", min=1)))
    pd.testing.assert_series_equal(series, FRAME["kind"])
    np.testing.assert_array_equal(array, np.eye(2, dtype="int8"), strict=True)
    assert record == Column("a", min=1)


@pytest.mark.parametrize(
    "name", ["pathlib:Path", "repl_core.store.cache:Path", "repl_core.store.cache:digest"]
)
def test_only_the_papers_own_records_are_built(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "entry", "w") as archive:
        archive.writestr("value.json", json.dumps(["record", name, ["dict", ["list"], ["list"]]]))
    with pytest.raises(Miss):
        Cache(tmp_path, "repl_toy").load("entry")
