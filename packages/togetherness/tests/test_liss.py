"""The real data, against the authors' code and the checkpoints."""

import numpy as np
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


def test_the_two_corrections(repl, paper, tmp_path, results_in):
    settings = ["--set", "childless_weekly=true", "--set", "figure8_ties=woman", "--set", "draws=0"]
    repl(
        "run",
        "togetherness",
        "--data",
        paper / "data",
        "--out",
        tmp_path,
        "--only",
        "tableD1,figure8",
        *settings,
    )
    results = results_in(tmp_path)
    assert results[["tableD1.childless.cr.groups", "tableD1.childless.tcr.groups"]].tolist() == [10, 10]
    assert results["tableD1.childless.childcare.mean"] == 0
    assert results[["figure8.female.households", "figure8.male.households"]].tolist() == [160, 36]
    assert not results.index.str.contains("power|success").any()
