import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import least_squares

from repl_core import DataFile, DataWarning, InputError
from repl_core.plugins import load_paper
from repl_core.stats import Unidentified
from repl_core.store.sources import Sources
from repl_wfh import power_regression
from repl_wfh.claims import PRINTED
from repl_wfh.data import google
from repl_wfh.data.estimates import county_panel
from repl_wfh.data.example import pandemic
from repl_wfh.model.county_panel import Panel, active_cases, build_panel
from repl_wfh.model.mobility import MODELS, regression_sample
from repl_wfh.model.power_law import fit_power_law


@pytest.fixture
def frame():
    random, n = np.random.default_rng(1), 600
    rows = pd.DataFrame(
        {"x": random.exponential(size=n) * (random.random(n) < 0.7), "d": random.integers(0, 2, n)}
    )
    rows = rows.assign(w=random.uniform(1, 5, n), g=random.integers(0, 12, n))
    return rows.assign(y=1 - 2 * rows.x**0.4 + 0.5 * rows.d + random.normal(0, 0.2, n) + 0.02 * rows.g)


@pytest.mark.parametrize("cluster", [None, "g"])
@pytest.mark.parametrize("weight", [None, "w"])
def test_estimates_are_a_general_solvers_and_errors_those_of_its_linearisation(frame, weight, cluster):
    w = frame.w if weight else np.ones(len(frame))
    solved = least_squares(
        lambda b: np.sqrt(w) * (frame.y - b[0] * frame.x ** b[1] - b[2] * frame.d - b[3]),
        [-1, 0.5, 0, 0],
        xtol=1e-14,
        ftol=1e-14,
    )
    alpha, gamma = solved.x[:2]
    slope = alpha * frame.x**gamma * np.log(frame.x.where(frame.x > 0, 1))
    options = {"cov_type": "cluster", "cov_kwds": {"groups": frame.g}} if cluster else {"cov_type": "HC1"}
    design = np.column_stack([frame.x**gamma, slope, frame.d, np.ones(len(frame))])
    linear = sm.WLS(frame.y + gamma * slope, design, w).fit(use_t=True, **options)
    fit = power_regression(frame, "y", "x", ["d"], weight, cluster)
    np.testing.assert_allclose(fit["coef"], solved.x, rtol=1e-6)
    np.testing.assert_allclose(fit["se"], linear.bse, rtol=1e-5)
    np.testing.assert_allclose(fit["p_value"], linear.pvalues, rtol=1e-2)


def test_redundant_controls_have_no_estimate_and_change_nothing(frame):
    plain = power_regression(frame, "y", "x", ["d"], cluster="g")
    redundant = power_regression(
        frame.assign(twin=2 * frame.d, zero=0), "y", "x", ["d", "twin", "zero"], cluster="g"
    )
    pd.testing.assert_frame_equal(redundant, plain.drop(index="d"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows.assign(y=rows.x**3), "no minimum"),
        (lambda rows: rows.assign(x=0), "explains nothing"),
        (lambda rows: rows[:3], "only 3 rows"),
    ],
)
def test_a_fit_that_fails_is_never_an_estimate(frame, change, cause):
    with pytest.raises(Unidentified, match=cause):
        power_regression(change(frame), "y", "x", ["d"])


def test_active_cases_decay_at_the_recovery_rate_after_24_february():
    days = pd.date_range("2020-02-15", "2020-03-01")
    panel = Panel(pd.DataFrame({"population": [100.0]}), days, np.full((1, len(days)), 5.0), {})
    np.testing.assert_allclose(
        active_cases(panel, 3, 0.2)[0], 0.05 * 0.8 ** np.maximum(np.arange(len(days)) - 9, 0)
    )


def test_names_are_matched_and_the_boroughs_become_one_city(file):
    header = ",".join(column.name for column in google.MOBILITY_COLUMNS)
    visits = ["US,New York,Kings County,-10", "US,New York,Queens County,-50", "US,Maryland,Baltimore,-20"]
    visits += ["US,Maryland,Baltimore County,-30", "NA,Khomas,Windhoek,-1", "US,Maryland,,-1"]
    lines = [f"{place},2/15/2020,{value}," for place, value in (line.rsplit(",", 1) for line in visits)]
    names = ["New York City,New York", "Baltimore city,Maryland", "Baltimore,Maryland", "Unknown,Maryland"]
    cases, last = google.cases(
        file("c.csv", "county,state,date,cases\n" + "".join(f"{n},2020-02-16,1\n" for n in names)), False
    )
    people = "1,New York,Kings County,30\n2,New York,Queens County,10\n"
    people += "3,Maryland,Baltimore city,5\n4,Maryland,Baltimore County,6"
    populations = google.populations(file("p.csv", "COUNTY,STNAME,CTYNAME,POPESTIMATE2019\n" + people))
    panel = build_panel(google.mobility(file("m.csv", "\n".join([header, *lines]))), cases, populations, last)
    assert panel.counties["population"].tolist() == [5, 6, 40]
    np.testing.assert_allclose(np.exp(panel.mobility["work"][:, 0]), [0.8, 0.7, 0.8])
    assert panel.cases.tolist() == [[0, 1]] * 3


def test_the_examples_parameters_are_recovered(example, run):
    results = run(example, "google").results
    for name, truth in {"coef": pandemic.ALPHA, "power": pandemic.POWER, **pandemic.POLICY_EFFECTS}.items():
        key = f"google.work.levels.{name}"
        assert abs(results[key] - truth) < 3.5 * results[f"{key}_se"] < 0.25 * abs(truth)
    assert sum(key.endswith(".rss") for key in results.index) == 48


def test_the_fast_model_equals_the_plain_one(example):
    plain = runpy.run_path(Path(__file__).with_name("plain_mobility.py"))
    visits, cases, people, policies = (
        DataFile(example / f"Google/{name}.csv")
        for name in ("Global_Mobility_Report", "covid_counties", "county_populations", "state_policies")
    )
    panel = county_panel(google.mobility(visits), google.cases(cases, False), google.populations(people))
    dates = google.policies(policies).value
    fast = fit_power_law(
        regression_sample(MODELS["levels"], panel, "work", active_cases(panel, 3, 0.2), dates, None)
    )
    rows = plain["county_days"](panel, dates, 0.2)
    assert fast.n == len(rows)
    np.testing.assert_allclose(fast.estimates["coef"], plain["estimate"](rows), rtol=1e-5)


def test_a_new_label_reads_no_file_and_fits_no_model_again():
    paper = load_paper("wfh")
    for name in paper.upstream("mobility_fits", "sipp_units", "acs_sample", "cps_sums") & set(
        paper.step_named
    ):
        module = paper.step_named[name].function.partition(":")[0].replace(".", "/")
        reached = Sources(paper.folder).reached(paper.folder / f"{module}.py")
        assert "exhibits" not in {path.parent.name for path in reached}, name


def test_a_year_added_by_a_spreadsheet_is_refused(file):
    header = "state,dine_in_ban,school_closure,non_essential_closure,shelter_in_place\n"
    with pytest.raises(InputError, match="column school_closure, row 1"):
        google.policies(file("p.csv", f"{header}Ohio,3/15/2020,3/17/2026,,\n"))
    with pytest.raises(InputError, match="2026"):
        google.cases(file("c.csv", "date,county,state,cases\n2020-03-16,A,B,1\n2026-03-17,A,B,2\n"), False)


def test_later_rows_are_passed_by_but_still_set_the_last_day(file):
    rows, last = google.cases(
        file("c.csv", "date,county,state,cases\n2/3/2020,A,B,1\n25/1/2021,A,B,2\n"), False
    )
    assert (rows["date"].item(), last) == (pd.Timestamp("2020-03-02"), pd.Timestamp("2021-01-25"))


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("spelling", [b"Do\xf1a", b"Dona"])
def test_a_county_with_an_accent_is_lost_with_a_note_unless_corrected(file, spelling):
    reported = file("c.csv", "county,state,date,cases\nDoña Ana,New Mexico,2020-02-16,1\n")
    people = file("p.csv", "")
    people.path.write_bytes(b"COUNTY,STNAME,CTYNAME,POPESTIMATE2019\n1,New Mexico,%s Ana County,9" % spelling)

    def is_matched(fix):
        return google.cases(reported, fix)[0]["place"].item() in google.populations(people).index

    assert is_matched(True)
    with pytest.warns(DataWarning, match="leave out Doña Ana"):
        assert not is_matched(False)


def test_only_the_real_panel_with_our_dates_is_held_against_the_authors_notes():
    (notes,) = (printed for printed in PRINTED if printed.whose == "the authors' notes")
    real = {
        "google.counties": 2870,
        "google.days": 77,
        "google.work.levels.n": 70_000,
        "google.own_policy_dates": 0,
    }
    assert notes.recognise(real)
    assert not notes.recognise(real | {"google.counties": 112})
    assert not notes.recognise(real | {"google.own_policy_dates": 1})
