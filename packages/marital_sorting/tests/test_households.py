"""A researcher's own table: a row a household, weights, labels, and what a cross-tabulation adds."""

import numpy as np
import pandas as pd
import pytest

from repl_core import DataFile, DataWarning, InputError
from repl_marital_sorting import fit, predict, solve
from repl_marital_sorting.data.matches import as_matches, own_market

TABLE = pd.DataFrame(
    [
        *(("school", "school", 41), ("school", "college", 12), ("school", "single", 26)),
        *(("college", "school", 15), ("college", "college", 38), ("college", "single", 17)),
        *(("single", "school", 24), ("single", "college", 23)),
    ],
    columns=["man", "woman", "count"],
)
HOUSEHOLDS = TABLE.loc[TABLE.index.repeat(TABLE["count"]), ["man", "woman"]]


def same(one, other):
    pd.testing.assert_frame_equal(one.estimates, other.estimates, rtol=1e-9)


def test_households_equal_their_counts_whatever_the_unit_of_the_weights():
    same(fit(HOUSEHOLDS), fit(TABLE))
    same(weighted := fit(HOUSEHOLDS.assign(weight=250.0)), fit(TABLE))
    assert predict(weighted)["count"].sum() == pytest.approx(250 * len(HOUSEHOLDS))
    with pytest.warns(DataWarning, match="each of that weight"):
        same(fit(TABLE.assign(weight=3)), fit(TABLE))


def test_weighted_errors_have_their_closed_form():
    rows = HOUSEHOLDS.assign(weight=np.random.default_rng(0).lognormal(4, 0.7, len(HOUSEHOLDS)))
    cells = rows.assign(square=rows["weight"] ** 2).groupby(["man", "woman"]).sum()
    cells = cells.loc[[("school", "college"), ("school", "single"), ("single", "college")]]
    powers, fitted = np.array([2, -1, -1]), fit(rows)
    variance = powers**2 @ (cells["square"] / cells["weight"] ** 2)
    found = fitted.estimates.loc[key := "surplus.school.college"]
    assert found["estimate"] == pytest.approx(powers @ np.log(cells["weight"]))
    assert [found["se_couples"] ** 2, fitted.covariance.loc[key, key]] == pytest.approx([variance] * 2)


def test_a_type_may_be_given_by_several_columns(tmp_path):
    rows = HOUSEHOLDS.add_suffix("_level").assign(man_age=30, woman_age=2.5)
    for side in ("man", "woman"):
        rows[f"{side}_age"] = rows[f"{side}_age"].where(rows[f"{side}_level"] != "single")
    found = fit(rows).estimates
    assert found.index[1] == "surplus.school_30.college_2.5"
    np.testing.assert_allclose(found, fit(TABLE).estimates)
    rows.to_csv(tmp_path / "matches.csv")
    assert own_market(DataFile(tmp_path / "matches.csv")).men == ("school_30", "college_30")
    renamed = rows.set_axis(["his", "hers", "old", "older"], axis=1)
    same(fit(renamed, man=["his", "old"], woman=["hers", "older"]), fit(rows))
    with pytest.raises(InputError, match="row 174: man_level, man_age mix a type with `single`"):
        fit(rows.assign(man_age=[*rows["man_age"][:173], *[30] * (len(rows) - 173)]))
    with pytest.raises(InputError, match="column woman_age, row 1: the cell is empty"):
        fit(rows.assign(woman_age=np.nan))


def test_labels_with_dots_keep_their_keys_apart():
    men, women = {"school": "1", "college": "1.5"}, {"school": "5", "college": "5.5"}
    fitted = fit(rows := TABLE.replace({"man": men, "woman": women}))
    assert list(fitted.estimates.index[1:3]) == ["surplus.1.[5.5]", "surplus.[1.5].5"]
    np.testing.assert_allclose(solve(fitted.estimates["estimate"], fitted.supplies)["count"], rows["count"])
    assert "surplus.B.A..school" in fit(TABLE.replace({"man": {"college": "B.A."}})).estimates.index


def test_counts_under_another_heading_are_not_read_as_single_households():
    with pytest.raises(InputError, match="Is Freq meant to be count"):
        fit(TABLE.rename(columns={"count": "Freq"}))
    with pytest.warns(DataWarning, match="each row is one household. Not used: hhwt"):
        fit(HOUSEHOLDS.assign(hhwt=5))
    with pytest.warns(DataWarning, match="If the weights are totals"):
        fit(TABLE.rename(columns={"count": "weight"}))


def test_a_cross_tabulations_empty_corner_and_margins_are_no_types(tmp_path):
    wide = pd.crosstab(HOUSEHOLDS["man"].to_numpy(), HOUSEHOLDS["woman"].to_numpy(), margins=True)
    rows = wide.rename_axis(index="man", columns="woman").stack().rename("count").reset_index()
    rows.to_csv(tmp_path / "matches.csv", index=False)
    with pytest.warns(DataWarning, match="totals"):
        market = own_market(DataFile(tmp_path / "matches.csv"))
    assert market.men == ("college", "school") and market.counts.households.sum() == len(HOUSEHOLDS)
    rows.loc[13, ["man", "woman", "count"]] = "All", "school", 999
    with pytest.raises(InputError, match="row 14: 'All' reads as a total"):
        fit(rows)


def test_two_stata_codes_with_one_label_stay_two_regions(tmp_path, simulate):
    _, market = simulate(regions=2)
    rows = as_matches((3, 7), market.men, market.women, market.counts)
    names = {"region": {3: "Portland", 7: "Portland"}}
    rows.to_stata(tmp_path / "matches.dta", write_index=False, value_labels=names)
    with pytest.warns(DataWarning, match="Portland"):
        assert own_market(DataFile(tmp_path / "matches.dta")).regions == (
            "Portland (3)",
            "Portland (7)",
        )
