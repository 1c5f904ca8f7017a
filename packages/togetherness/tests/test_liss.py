"""The real data, against the authors' code and the checkpoints."""

import numpy as np
import pandas as pd
import pytest

import repl_togetherness as togetherness
from repl_togetherness.data import panel as files
from repl_togetherness.data import samples, selection


@pytest.fixture(scope="module")
def variables(paper):
    return selection.variables(files.couples(None, paper / "data" / "panel_all_AEJ_Accepted.dta"))


@pytest.fixture(scope="module")
def price_level(paper):
    return files.price_level(paper / "data" / "Dutch_CPI_March2019.csv")


@pytest.fixture(scope="module")
def baseline(checkpoint):
    return checkpoint("prepared_baseline")


def test_the_seven_samples_row_by_row(variables, price_level, checkpoint):
    tables = samples.parents(samples.baseline(variables, price_level))
    tables["childless"] = samples.childless(variables, price_level, childless_weekly=False)
    assert len(tables) == 7
    for name, table in tables.items():
        expected = checkpoint(f"prepared_{name}")
        assert np.allclose(table[expected.columns], expected, atol=1e-4, rtol=0), name


def test_sample_selection(variables):
    left = selection.count_selection(variables).xs("Left", axis=1, level=1)
    assert left["Baseline"].dropna().tolist()[-8:] == [925, 477, 454, 450, 434, 399, 399, 398]
    assert left.iloc[-1].tolist() == [398, 346, 530]


@pytest.mark.parametrize("how", [{}, {"method": "milp"}, {"method": "milp", "solver": "highs"}])
def test_every_block_of_every_cell(baseline, checkpoint, how):
    cells, expected = togetherness.check_groups(baseline, **how).cells, checkpoint("baseline_cells")
    admissible = expected["admissible"] == 1
    assert (cells["admissible"] == admissible).all()
    for block in ("parents_block", "children_block"):
        assert (cells[block].map({"pass": 1, "fail": 0}) == expected[block])[admissible].all()


def test_every_households_bounds(baseline, checkpoint):
    expected = checkpoint("baseline_bounds").dropna()
    values = togetherness.value_of_togetherness(baseline)[["leisure", "care_price", "childcare"]]
    shares = togetherness.resource_shares(baseline)[["lower", "upper"]]
    hours = togetherness.joint_childcare_hours(baseline)[["lower", "upper"]]
    assert np.allclose(np.hstack([values, shares, hours]), expected.loc[:, "value_leisure":], atol=1e-5)


def test_power_draw_for_draw(baseline, checkpoint):
    expected = checkpoint("power_seed5489").set_index("column")
    found = togetherness.robustness(baseline).loc[["cr.power", "tcr.power"]].T
    assert np.allclose(found, expected.loc[found.index], atol=1e-6)
    childless = togetherness.power(checkpoint("prepared_childless"))[["cr_power", "tcr_power"]].mean()
    assert np.allclose(childless, expected.loc["childless"], atol=1e-6)


def test_what_the_caveats_say_of_other_grids(baseline):
    finer = togetherness.value_of_togetherness(baseline, markups=np.linspace(1, 1.5, 11).round(2).tolist())
    assert finer[["leisure", "childcare"]].mean().round(2).tolist() == [0.82, 1.45]
    assert (togetherness.check_groups(baseline, markups=[1]).groups["tcr"] == "pass").sum() == 22


def test_an_audit_moves_what_the_faults_touch_and_no_claim(repl, paper, tmp_path):
    repl(
        "audit",
        "togetherness",
        "--data",
        paper / "data",
        "--out",
        tmp_path,
        "--set",
        "draws=0",
        "--jobs",
        "1",
    )
    audit = pd.read_csv(tmp_path / "audit.csv").pivot(index="key", columns="variant", values="value")
    childless, figure8 = (
        ["tableD1.childless.cr.groups", "tableD1.childless.tcr.groups"],
        ["figure8.female.households", "figure8.male.households"],
    )
    assert audit.loc[childless + figure8, "published"].tolist() == [16, 17, 155, 41]
    assert audit.loc[childless + figure8, "all"].tolist() == [10, 10, 160, 36]
    for fault, prefix in (("childless_weekly", "tableD1.childless."), ("figure8_ties", "figure8.")):
        assert audit.index[audit[fault] != audit["published"]].str.startswith(prefix).all()
    assert not audit.index.str.contains("power|success").any()
    assert pd.read_csv(tmp_path / "claims.csv")["verdict"].tolist() == ["reproduced"] * 2 + ["supported"] * 2
