"""Moments against pandas and against counts made by inspection; the bootstrap against its closed form."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repl_added_worker import panel_moments
from repl_added_worker.exhibits.labels import BLOCKS, moment_label
from repl_added_worker.model import bootstrap, catalogue
from repl_added_worker.model.panel import histories_of


def random_panel(seed, couples=40, months=14):
    rng, rows = np.random.default_rng(seed), couples * months
    panel = pd.DataFrame(
        {"couple": np.repeat(range(couples), months), "month": np.tile(range(months), couples)}
    )
    for m in "hw":
        panel[f"employed_{m}"] = (rng.random(rows) < 0.6).astype(int)
        panel[f"wage_{m}"] = panel[f"employed_{m}"] * rng.choice([0, 700, 1000, 1001, 2500, 9000], rows)
        panel[f"new_job_{m}"], panel[f"quit_{m}"] = rng.integers(-1, 2, (2, rows))
    seen = (panel.month == 3) | (rng.random(rows) < 0.2)
    return panel.assign(wealth=np.where(seen, rng.choice([-500, 0, 10_000, 45_000, 200_000], rows), np.nan))


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_moments_equal_their_definitions(seed):
    now = random_panel(seed)
    last, he, she = now.groupby("couple").shift(), now.employed_h == 1, now.employed_w == 1
    was_he, was_she = last.employed_h, last.employed_w
    seen = now.dropna()
    change = seen.groupby("couple").wealth.diff() / seen.groupby("couple").month.diff()
    average = now.groupby("couple").wealth.transform("mean")
    expected = {
        "status.eu": (he & ~she).mean(),
        "wage.w.ee.sd": now.wage_w[he & she].std(ddof=0),
        "wealth.ue.mean": now.wealth[~he & she].mean(),
        "brackets.w1.w2": (he & (now.wage_h <= 1000) & (now.wage_w == 1001)).mean(),
        "wage_by_spouse.h.u.mean": now.wage_h[he & ~she].mean(),
        "finding.h.eu": he[(was_he == 0) & (was_she == 1) & ~she].mean(),
        "finding.w.all": (she & (was_she == 0)).sum() / (was_he + was_she == 1).sum(),
        "separation.w.new_job": (~she)[(was_she == 1) & (was_he == 1) & he & (now.new_job_h == 1)].mean(),
        "quits.h.all": now.quit_h[(was_he == 1) & ~he & (now.quit_h >= 0)].mean(),
        "job_to_job.w.uu": now.new_job_w[
            (was_she == 1) & she & (was_he == 0) & ~he & (now.new_job_w >= 0)
        ].mean(),
        "wage_change.h.all.ee.mean": (now.wage_h - last.wage_h)[he & she].mean(),
        "wealth_change.all.all.sd": change.std(ddof=0),
        "bracket_origin.w.u.w5": (was_she == 0)[(now.wage_w == 9000) & was_she.notna()].mean(),
        "current.share.h.a1": (seen.wealth[he] <= 10_000).mean(),
        "average.share.all.a5": (average > 90_000).mean(),
        "average.nonemployment.w.e.all": (~she)[he].mean(),
        "own_exit.w.e.u": (~he)[(was_she == 1) & ~she].mean(),
    }
    assert panel_moments(now)[list(expected)].to_dict() == pytest.approx(expected)


def test_durations_and_the_top_wage_bracket():
    his_wages = [0, 0, 0, 1200, 12_000, 12_000, 0, 0, 800]
    panel = pd.DataFrame(
        {"couple": "NA", "month": range(9), "wage_h": his_wages, "employed_w": 1, "wage_w": 20_000}
    )
    moments = panel_moments(panel.assign(employed_h=(panel.wage_h > 0).astype(int), wealth=5000.0))
    expected = {
        "stayers.ue.a1.1": 2,
        "stayers.ue.a1.2": 1,
        "hazard.ue.all.2": 0.5,
        "own_hazard.h.u.all.3": (0.5 + 1) / 2,
        "own_stayers.w.e.a1.8": 1,
        "own_stayers.w.e.a1.9": 0,
        "accepted_wage.h.a1.3.mean": 1200,
        "accepted_wage.h.all.2.mean": 800,
        "entry.ee.ue": 1,
        "entry.ue.ee": 0,  # that change came at duration 3
        "brackets.w2.u": 3 / 9,  # wages above 10,000 keep the bracket before, which for her is none
        "wage_change.h.ue.ee.mean": 0,  # too few steps
    }
    assert moments[list(expected)].to_dict() == pytest.approx(expected)


def test_the_bootstrap_of_a_mean_has_its_closed_form():
    panel = random_panel(1)
    positions = [catalogue.POSITION[name] for name in ("status.ee", "status.uu", "flow.all.all")]
    jobs = panel.employed_h + panel.employed_w
    by_couple = pd.DataFrame({"ee": jobs == 2, "uu": jobs == 0}).groupby(panel.couple).mean()
    means, variances = bootstrap.spread(histories_of(panel), 5000, seed=1)
    np.testing.assert_allclose(variances[positions], [*by_couple.var(ddof=0) / 40, 0], rtol=0.07)
    np.testing.assert_allclose(means[positions], [*by_couple.mean(), 1], atol=1e-3)


def test_corrected_moments_are_as_their_names_say():
    now = random_panel(2).replace({"wage_h": {9000: 12_000}})
    moments, last = panel_moments(now, definitions="as_named"), now.groupby("couple").shift()
    status, before = (2 * rows.employed_h + rows.employed_w for rows in (now, last))
    expected = {
        "finding.w.all": now.employed_w[last.employed_w == 0].mean(),
        "entry.ee.ue": (before == 1)[(status == 3) & (before < 3)].mean(),
        "brackets.w5.all": (now.wage_h > 3500).mean(),
    }
    assert moments[list(expected)].to_dict() == pytest.approx(expected)


def test_every_moment_has_its_own_words_and_a_table():
    assert len({moment_label(name) for name in catalogue.NAMES}) == len(catalogue.NAMES) == 2323
    assert sorted(" ".join(families for _, families in BLOCKS.values()).split()) == sorted(catalogue.AXES)
    assert (len(catalogue.used(True)), len(catalogue.used(False))) == (731, 405)


def test_the_catalogue_is_the_authors(shared):
    listed = pd.read_csv(shared / "papers/added_worker/moments.csv", index_col="name").query("required == 1")
    assert listed["index"].to_dict() == catalogue.LINE
    for has_wealth, column in ((True, "used"), (False, "used_nowealth")):
        assert {catalogue.NAMES[at] for at in catalogue.used(has_wealth)} == set(
            listed.index[listed[column] == 1]
        )
