"""From the assembled panel to samples, on the simulated example."""

import shutil

import numpy as np
import pandas as pd
import pytest

import repl_core
import repl_togetherness as togetherness
from repl_core import InputError, Skip, read_labels, read_table, write_stata
from repl_togetherness.data import cleaned, samples, selection
from repl_togetherness.data import panel as files
from repl_togetherness.data.variables import variables_of

PRICES = {2009: 0.9, 2010: 0.95, 2012: 1.0}


@pytest.fixture(scope="module")
def variables(example_panel):
    return selection.variables(example_panel)


@pytest.mark.parametrize(
    ("answers", "name", "expected"),
    [
        ({"w_hrs6H": 30, "w_2ndjobH": 1, "w_2ndjobwhrsH": 8}, "hours_m", 38),
        ({"w_hrs6H": 30, "w_2ndjobH": np.nan, "w_whrsH": 20, "w_wminsH": 30}, "hours_m", 20.5),
        ({"w_hrs6H": 90, "w_whrsH": 85}, "hours_m", np.nan),
        ({"w_hrs6W": 24, "y_nmhatW": 1300}, "wage_f", 12.5),
        ({"c_rentW": -999999, "c_rentH": 600}, "spent_rent_f", 600),
        ({"c_rentW": -999999, "c_rentH": -999999}, "spent_rent_f", 0),
        ({"dm_ybk1H": 2005, "dm_ybk2H": 2005, "dm_ybk3H": 2001}, "youngest_sex_m", 3),
        ({"year": 2010, "dm_ybk1H": 2001, "dm_ybk2H": 2008, "dm_ybk3H": 2005}, "second_youngest_age_m", 5),
        ({"c_krespondentH": 0, "c_krespondentW": 0}, "spending_children", np.nan),
    ],
)
def test_variables(example_panel, answers, name, expected):
    found = variables_of(example_panel.iloc[:1].copy().assign(**answers))[name].iloc[0]
    assert found == pytest.approx(expected, nan_ok=True)


def test_the_selection_table_accounts_for_every_row(variables):
    counts = selection.count_selection(variables)["Baseline"]
    assert (
        len(variables) - counts["Removed"].sum()
        == counts["Left"].iloc[-1]
        == len(samples.baseline(variables, PRICES))
    )


def test_imputation_recovers_a_linear_rule(variables):
    truth = 100 + 5 * variables["age_f"] + 20 * (variables["year"] == 2010)
    given = variables.assign(truth=truth, spending_children=truth.where(variables.index % 10 > 0))
    sample = samples.baseline(given, PRICES)
    assert np.allclose(sample["spending_children"], sample["truth"] * 7 / 30)


def test_childless_spending_is_monthly_unless_corrected(variables):
    monthly, weekly = (
        samples.childless(variables, PRICES, weekly)["spending_parents"] for weekly in (False, True)
    )
    assert np.allclose(weekly, monthly * 7 / 30)


def test_a_panel_without_parents(example_panel):
    variables = selection.variables(example_panel[example_panel["dm_numkidsH"] == 0])
    assert selection.count_selection(variables)["Baseline", "Left"].iloc[-1] == 0
    with pytest.raises(Skip):
        samples.baseline(variables, PRICES)


def test_the_cleaned_panel_in_python_csv_and_stata(assembled, variables, tmp_path):
    cpi = assembled / "Dutch_CPI_March2019.csv"
    panel = togetherness.clean_panel(assembled / "panel_all_AEJ_Accepted.dta", cpi)
    assert panel.groupby("year")["cpi"].first().tolist() == pytest.approx(
        [1 / 1.015 / 1.02 / 1.025, 1 / 1.02 / 1.025, 1]
    )
    for name, content in cleaned.clean_panel(variables, files.price_level(cpi)).files[0].render().items():
        (file := tmp_path / name.removeprefix("data/")).write_bytes(content)
        assert np.allclose(read_table(file)[panel.columns], panel, equal_nan=True)
    labels = read_labels(tmp_path / "liss_couples.dta")
    assert labels.columns == panel.attrs["labels"]
    assert labels.values["irregular_f"] == {1: "often", 2: "sometimes", 3: "never"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda panel: panel.drop(columns="l_lpubhrsW"), "panel.dta: lacks the column l_lpubhrsW"),
        (lambda panel: pd.concat([panel, panel.iloc[:1]]), r"nohouse_encr 5000\d\d is repeated in 20"),
        (lambda panel: panel.replace({"w_irregulchoH": {3: 7}}), "w_irregulchoH"),
    ],
)
def test_a_bad_panel_is_refused(example_panel, tmp_path, change, message):
    write_stata(change(example_panel), tmp_path / "panel.dta")
    with pytest.raises(InputError, match=message):
        files.couples(None, tmp_path / "panel.dta")


def test_a_missing_year_of_inflation_is_named(tmp_path):
    (file := tmp_path / "cpi.csv").write_text(
        "Periods;AnnualRateOfChangeDerived_2\n2010JJ00;1.1\n2012JJ00;2.1\n"
    )
    with pytest.raises(InputError, match="2011JJ00"):
        files.price_level(file)


def test_files_under_their_makers_names(assembled, variables, tmp_path):
    (data := tmp_path / "data").mkdir()
    shutil.copy(assembled / "panel_all_AEJ_Accepted.dta", data / "panel_all_3Nov2021.dta")
    inflation = "Periods;AnnualRateOfChangeDerived_2\n2010JJ00;0%\n2011JJ00;0%\n2012JJ00;25%\n"
    (data / "70936eng_UntypedDataSet.csv").write_text(inflation)
    repl_core.run("togetherness", data, out=tmp_path / "out", only="clean_panel", jobs=1)
    panel = pd.read_csv(tmp_path / "out/data/liss_couples.csv")
    assert len(panel) == len(variables) and set(panel["cpi"]) == {0.8, 1}
