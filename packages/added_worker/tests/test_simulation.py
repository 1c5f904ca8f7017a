"""The compiled simulation against a plain one that takes a couple at a time."""

from dataclasses import replace

import numpy as np
import pytest

import repl_added_worker as aw
from repl_added_worker.model.catalogue import POSITION
from repl_added_worker.model.experiments import outcomes
from repl_added_worker.model.method import Measure, Method
from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.panel import histories_of, panel_of
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.rehearsal import rehearse
from repl_added_worker.model.simulate import Batch, simulate, simulated_sums
from repl_added_worker.model.solve import solve
from repl_added_worker.model.starts import HusbandStarts, PanelStarts, StandInStarts
from repl_added_worker.model.tally import outcome_sums


def varied_starts(count):
    """Including debts beyond the limit, wealth beyond the grid, and wages off both of its ends."""
    rng = np.random.default_rng(0)
    employed = rng.random((count, 2)) < 0.6
    wages = employed * rng.choice([0, 250, 420, 900, 2500, 15_000], (count, 2))
    wealth = rng.choice([-9000, -500, 0, 900, 40_000, 499_000, 700_000], count) + rng.normal(0, 100, count)
    months = np.sort(rng.integers(1, 80, count))[::-1]
    return np.column_stack([employed, wages, wealth, months, 0 * months])


def batch_of(starts, paths, *measure):
    return Batch(PanelStarts(starts.tobytes(), bytes([1] * 80)), range(paths), 1, *measure)


@pytest.mark.parametrize(
    ("saving_rule", "offer_draw", "costs"),
    [("reflected", "shifted", {}), ("linear", "exact", {"cost_h": 1e6, "cost_w": 400, "cost_joint": 0.2})],
)
def test_paths_equal_the_plain_ones(with_wealth, plain, saving_rule, offer_draw, costs):
    method, starts = Method(saving_rule=saving_rule, offer_draw=offer_draw), varied_starts(50)
    solved = solve(with_wealth.changed(theta_h=0.05, **costs).couple(4, method))
    ((_, histories),) = simulate(solved, batch_of(starts, 50))
    rows = [row for path, start in enumerate(starts) for row in plain.authors_path(solved, start, path)]
    np.testing.assert_allclose(panel_of(histories).iloc[:, 2:], np.array(rows, float), atol=1e-5)


def test_corrected_paths_equal_the_plain_ones(with_wealth, plain, corrected):
    solved, starts = (
        solve(with_wealth.changed(theta_h=0.05).couple(4, replace(corrected, wage_points=17))),
        varied_starts(20),
    )
    ((_, histories),) = simulate(solved, batch_of(starts, 20, Measure("zero", "quits", "same")))
    rows = np.array(
        [row for path, start in enumerate(starts) for row in plain.corrected_path(solved, start, path)]
    )
    np.testing.assert_allclose(panel_of(histories).iloc[:, 2:], rows, atol=1e-5)
    assert (rows[:, 4:6] == 1).any()


def test_sums_over_spells_equal_sums_over_months(with_wealth):
    solved, batch = solve(with_wealth.changed(theta_w=0.1).couple(2)), batch_of(varied_starts(500), 1000)
    ((_, histories),) = simulate(solved, batch)
    moments = moments_of(sums_of(histories))
    np.testing.assert_allclose(moments, moments_of(sums_of(histories_of(panel_of(histories)))), 1e-7, 1e-9)
    quick = outcomes(simulated_sums(solved, replace(batch, measure=None)), True)
    names = ("status.ue", "wage.w.ee.mean", "wealth.ee.mean")
    assert [quick.ue / 100, quick.wage_w, quick.wealth] == pytest.approx(
        [moments[POSITION[name]] for name in names]
    )


@pytest.mark.parametrize("saving_rule", ["reflected", "linear"])
@pytest.mark.parametrize("model", ["with_wealth", "without_wealth"])
def test_cohorts_give_the_outcomes_of_single_paths(request, model, saving_rule):
    parameters = request.getfixturevalue(model).changed(theta_h=0.05, theta_w=0.1)
    solved = solve(parameters.couple(3, Method(saving_rule=saving_rule, wage_points=25)))
    batch = replace(batch_of(varied_starts(700), 0, None), paths=range(30, 2500))
    one_by_one = sum(outcome_sums(histories) for _, histories in simulate(solved, batch))
    found = (outcomes(sums, parameters.has_wealth) for sums in (simulated_sums(solved, batch), one_by_one))
    np.testing.assert_allclose(*found, rtol=1e-11)


def test_corrected_paths_cover_the_panel_s_months_and_see_wealth_when_it_does(panel, without_wealth):
    late = panel[panel.groupby("couple").month.transform("max") > 13]
    late = late.assign(wealth=late.wealth.mask(late.month == 1))
    data, model = (
        aw.panel_moments(late, corrected=True),
        aw.predicted_moments(late, without_wealth, corrected=True, paths=1),
    )
    assert data["average.share.all.all"] == (late.month >= 13).sum()
    counts = ["average.share.all.all", "current.share.all.all", "wealth_change.all.all.n"]
    np.testing.assert_allclose(model[counts], data[counts])


def test_higher_prices_change_dollars_and_nothing_else(with_wealth):
    effects = []
    for level in (1, 3):
        parameters, how = (
            with_wealth.changed(p2=0).in_prices(level),
            {"corrected": True, "price_level": level, "wage_points": 17},
        )
        panel = aw.simulate_panel(parameters, 300, **how)
        effects.append(aw.policy_effects(panel, parameters, {"slump": {"theta_h": 0.01}}, paths=3000, **how))
        effects.append(aw.panel_moments(panel, **how)[["brackets.w2.w1", "current.share.all.a2"]])
    np.testing.assert_allclose(effects[2].iloc[:6], effects[0].iloc[:6], atol=0.02)
    np.testing.assert_allclose(effects[2].base.iloc[6:], 3 * effects[0].base.iloc[6:], rtol=1e-3)
    np.testing.assert_allclose(effects[3], effects[1], atol=0.005)


def test_the_rehearsal_compiles_what_a_run_calls(without_wealth, panel):
    from repl_added_worker.model.paths import follow

    rehearse()
    compiled = len(follow.signatures)
    aw.predicted_moments(panel, without_wealth, paths=1)
    assert len(follow.signatures) == compiled


def test_a_path_has_the_same_luck_in_any_batch(without_wealth, panel):
    solved, starts = solve(without_wealth.couple(3)), StandInStarts.of(Observed.of(panel).moments)
    parts = [simulated_sums(solved, Batch(starts, part)) for part in (range(2500), range(2500, 6000))]
    np.testing.assert_allclose(sum(parts), simulated_sums(solved, Batch(starts, range(6000))), rtol=1e-9)
    assert not np.allclose(parts[0], simulated_sums(solved, Batch(starts, range(2500), seed=2)))


def test_if_every_job_is_taken_the_flows_are_the_parameters(without_wealth, panel):
    eager = without_wealth.changed(b_h=1, b_w=1, pi_h=0.2, pi_w=0.2, lambda_h=0.1, theta_h=0.03, theta_w=0.02)
    (moments,) = Predictor().moments([Economy.of(eager, Design(Observed.of(panel).starts, paths=60_000))])
    for name, rate in (("finding.h.all", 0.1), ("separation.h.all", 0.03), ("separation.w.all", 0.02)):
        assert moments[POSITION[name]] == pytest.approx(rate, rel=0.03)


def test_types_are_pooled_before_ratios_are_taken(without_wealth, panel):
    economy = Economy.of(without_wealth, design := Design(Observed.of(panel).starts, paths=1000))
    assert all(len(paths) % 150 == 0 for _, _, (paths,), _ in economy.members)  # each couple equally often
    pooled = sum(
        share / len(paths) * design.all_paths * simulated_sums(solve(couple), Batch(design.starts, paths))
        for share, couple, (paths,), _ in economy.members
    )
    np.testing.assert_allclose(Predictor().moments([economy])[0], moments_of(pooled), rtol=1e-6, atol=1e-9)


def test_the_stand_in_has_the_data_s_wage_brackets(panel):
    moments = Observed.of(panel).moments
    starts = StandInStarts.of(moments)
    drawn = np.concatenate([starts.block(number, seed=1) for number in range(20)])
    assert starts.couples == 150
    assert drawn[:, 1].mean() == pytest.approx(1 - moments[POSITION["brackets.all.u"]], abs=0.01)
    in_w3 = (drawn[:, 2] > 1500) & (drawn[:, 2] <= 2500)
    assert in_w3.mean() == pytest.approx(moments[POSITION["brackets.w3.all"]], abs=0.01)
    assert (drawn[:, 5] == 37).mean() == pytest.approx(0.3, abs=0.01)
    copied = HusbandStarts(starts).block(0, seed=1)
    np.testing.assert_array_equal(copied[:, [1, 3, 4]], drawn[: len(copied), [0, 2, 4]])
