"""The solved game: limits with known answers, and the properties of any equilibrium."""

import contextlib
import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import repl_save_spend_give as api
from repl_core import DataWarning, InputError, ReplError
from repl_core.declare.settings import make_settings
from repl_core.pipeline.comparisons import rows_of
from repl_core.plugins import load_paper
from repl_save_spend_give.exhibits.labels import label
from repl_save_spend_give.model import precision
from repl_save_spend_give.model.moments import STATISTICS
from repl_save_spend_give.model.precision import largest_response, solve_game
from repl_save_spend_give.model.scheme import memory
from repl_save_spend_give.model.scheme.forward import Cohort, entry_law, new_parents_of, rehearse
from repl_save_spend_give.settings import SCENARIOS, GameSettings, Settings

PAPER = load_paper("save_spend_give")
LIMITS = [entry for entry in PAPER.references if "limit" in entry.values]
RISKLESS = {"houses": (), "disability_level": 0, "medical_rate": 0, "return_sd": 0, "ability_points": 1}
RISKLESS |= {"generations": 1, "cohorts": 1, "death_slope": 0, "r": 0.04, "rho": 0.02}


def earnings(age):
    return 1.554 * np.exp(0.5304 + 0.1682 * age - 0.00323 * age**2 + 0.00002 * age**3)


@pytest.mark.parametrize("limit", LIMITS, ids=lambda entry: entry.values)
def test_the_default_grid_reaches_the_known_limits(limit):
    found = solve_game(
        make_settings(GameSettings, {**limit.settings, **dict.fromkeys(limit.any_settings, 1)})
    )
    for row in rows_of(PAPER, limit.values):
        ours = found[row["key"].removeprefix("model.")]
        assert ours == pytest.approx(float(row["value"]), abs=float(row["tolerance"])), row["key"]


def test_every_statistic_is_listed_and_has_words(small):
    assert set(solve_game(small(houses="100"))) == set(STATISTICS)
    assert [key for key in STATISTICS if not label(f"model.{key}")] == [
        "residual.values",
        "residual.distribution",
    ]


def test_one_person_converges_to_the_closed_form_at_second_order():
    """With a constant death hazard δ and r = ρ + δ, consumption is the pension plus an annuity."""
    alone = GameSettings(**RISKLESS | SCENARIOS["no_kid"], death_level=0.02)
    annuity = (1 - np.exp(-30 * 0.04)) / 0.04
    found = [solve_game(alone.changed(wealth_points=8 * k + 1, steps_per_year=k)) for k in (2, 4, 8)]
    value = -annuity / (0.6821 * earnings(65) + 200 / annuity)
    errors = np.abs([one["probe.value_parent"] / value - 1 for one in found])
    assert errors[1] < errors[0] / 3 and errors[2] < errors[0] / 9  # first order would give 2 and 4
    assert found[0]["life_years"] == pytest.approx((1 - np.exp(-30 * 0.02)) / 0.02, rel=1e-4)
    assert not any(key.startswith(("owning", "behaviour", "wev", "care")) for key in found[-1])


@pytest.mark.filterwarnings("ignore::repl_core.errors.DataWarning")
def test_perfect_altruists_do_as_a_planner_with_their_pooled_wealth():
    """Nobody dies before 95 and r = ρ. The planner gives both one constant consumption c, and leaves the heir
    the wealth a at which the first guess of his value, 15·u(pension + a/15), has the same slope."""
    pooled = RISKLESS | {"alpha_parent": 1, "alpha_kid": 1, "deals": False, "death_level": 0, "rho": 0.04}
    _, game = api.solve(equilibrium=True, **pooled)
    years, pension, end = (np.arange(3000) + 0.5) / 100, 0.6821 * earnings(65), np.exp(-0.04 * 30)
    income = (np.exp(-0.04 * years) * (pension + earnings(35 + years))).sum() / 100
    weight = 2 * (1 - end) / 0.04 + 15 * end
    start = game.isel(
        age=0, house=0, ability=0, disabled=0, kid_ability=0, wealth=slice(8, 19), kid_wealth=slice(0, 19)
    )
    planned = (start["wealth"] + start["kid_wealth"] + income + 15 * pension * end) / weight
    np.testing.assert_allclose(start["value_parent"], -weight / planned, rtol=1e-3)
    np.testing.assert_allclose(start["consumption"], planned, rtol=0.01)
    np.testing.assert_allclose(start["kid_consumption"], planned, rtol=0.01)


@pytest.mark.parametrize(
    "changes", [{"wealth_points": 41, "steps_per_year": 2}, {"wealth_points": 49, "steps_per_year": 1}]
)
def test_long_steps_on_a_fine_grid_do_not_turn_on_rounding(changes):
    game = GameSettings(**changes, ability_points=1, generations=2, cohorts=2, houses=(150,))
    assert largest_response(solve_game(game), solve_game(game.changed(rho=game.rho + 1e-12))) < 1e-6


def test_a_solution_that_responds_to_the_nudge_is_refused(small, monkeypatch):
    monkeypatch.setattr(precision, "NUDGE", 1e-3)
    solve_game(small())
    with pytest.raises(InputError, match="turn on rounding"):
        solve_game(small(return_sd=0))


@pytest.mark.slow
def test_doubling_the_grid_and_the_steps_moves_little_and_less_than_the_stated_error():
    game = GameSettings()
    found, finer = solve_game(game), solve_game(game.changed(wealth_points=49, steps_per_year=6))
    errors = precision.numerical_errors(found, [*map(solve_game, precision.coarser_games(game))])
    assert finer["wev.mean"] == pytest.approx(found["wev.mean"], rel=0.03)
    assert finer["bequest.total.mean"] == pytest.approx(found["bequest.total.mean"], rel=0.015)
    assert np.mean([abs(finer[key] - found[key]) <= error + 1e-9 for key, error in errors.items()]) > 2 / 3


def test_the_steps_follow_the_grid_unless_they_are_set():
    assert [GameSettings(wealth_points=n).yearly_steps for n in (9, 25, 61)] == [3, 3, 8]
    assert GameSettings(wealth_points=61, steps_per_year=2).yearly_steps == 2


@pytest.mark.filterwarnings("ignore::repl_core.errors.DataWarning")
def test_the_labelled_equilibrium_keeps_each_budget(small):
    statistics, game = api.solve(equilibrium=True, **vars(small(r=0)))
    assert statistics.equals(api.solve(**vars(small(r=0))))
    bill = 50 * (game["disabled"] & ~game["informal_care"])
    income = 0.6821 * earnings(65) * game["ability"] - 0.017 * game["house"] - bill
    gap = income - game["payment"] - game["gift"] - game["consumption"] - game["saving"]
    paying = gap.where(~game["sells"] & ~game["medicaid"] & ((game["wealth"] > 30) | (game["house"] > 0)))
    assert abs(paying).max() < 0.01 and game["consumption"].isnull().equals(game["sells"])
    assert game["house_choice"].sum("house").to_numpy() == pytest.approx(1)


def test_the_rehearsal_compiles_what_a_solution_needs(small):
    from repl_save_spend_give.model.scheme import flows

    rehearse(), solve_game(small()), solve_game(small(ability_points=1))
    assert [len(loop.signatures) for loop in (flows.sell, flows.save, flows.save_alone, flows.count)] == [
        1
    ] * 4


def test_perfect_altruists_have_one_value(solved):
    parent, kid = solved(alpha_parent=1, alpha_kid=1).values[0]
    np.testing.assert_allclose(parent, kid, rtol=1e-10)


def test_mass_is_conserved_at_every_step(solved):
    equilibrium = solved()
    cohort = Cohort(equilibrium, new_parents_of(equilibrium, entry_law(equilibrium)))
    masses = [cohort.families.sum() + cohort.alone.sum() for _ in cohort.steps()]
    assert masses == pytest.approx([1] * 60, abs=1e-10)
    assert cohort.families.sum() == 0 and cohort.alone.sum() == pytest.approx(1, abs=1e-10)


def test_without_deals_there_is_no_informal_care_and_no_payment(small):
    found = solve_game(small(deals=False))
    for key in (
        "care.all.informal",
        "transfers.exchange_to_kid",
        "transfers.exchange_to_parent",
        "held_share",
    ):
        assert found[key] == 0
    assert found["transfers.gifts_to_kid"] > 0


def test_without_a_kid_her_value_does_not_depend_on_his_state(solved):
    parent = solved(**SCENARIOS["no_kid"]).values[0, 0]
    np.testing.assert_allclose(parent, np.broadcast_to(parent[:, :, :, :1, :, :1], parent.shape), rtol=1e-10)


def test_no_gift_goes_to_someone_who_keeps_any_wealth(solved):
    made = solved(alpha_parent=0.9, alpha_kid=0.9, deals=False).policy
    assert made["gift"].min() < 0 < made["gift"].max()
    assert (
        made["next_kid"][made["gift"] > 0].max() < 1e-6 and made["next_parent"][made["gift"] < 0].max() < 1e-6
    )


def test_families_with_continuous_wealth_agree_with_the_distribution_on_the_grid(small):
    game = small(wealth_points=25, steps_per_year=3, generations=4, cohorts=5, houses="150")
    exact, (interviews, estates) = solve_game(game), api.simulate_panel(30_000, 3, **vars(game))
    assert estates["estate"].mean() == pytest.approx(exact["bequest.total.mean"], rel=0.03)
    assert (estates["housing"] > 0).mean() == pytest.approx(exact["bequest.with_house"], abs=0.015)
    assert estates["age"].mean() - 65 == pytest.approx(exact["life_years"], abs=0.18)
    disabled = interviews[interviews["care"] != "none"]
    for name, share in disabled["care"].value_counts(normalize=True).drop("none").items():
        assert share == pytest.approx(exact[f"care.all.{name}"], abs=0.025)
    assert (interviews["age"] == 65 + 2 * interviews.groupby("id").cumcount()).all()


def test_an_unsettled_fixed_point_and_lost_wealth_are_flagged(small):
    with pytest.warns(DataWarning) as caught:
        found = api.solve(**vars(small(wealth_max=400)))
    text = " ".join(str(warning.message) for warning in caught)
    for what, setting in (("values", "generations"), ("distribution", "cohorts")):
        assert f"{what} has not settled (residual {found[f'residual.{what}']:.2g}). Raise {setting}" in text
    assert "Raise wealth_max" in text


def test_a_house_that_nobody_can_afford_changes_nothing(small):
    without, dear = (solve_game(small(houses=houses)) for houses in ("none", "5000"))
    assert dear == pytest.approx(without) and "wev.mean" not in dear


@pytest.mark.parametrize(
    ("overrides", "named"),
    [
        ({"gamma": 1}, "gamma"),
        ({"xi": 1}, "xi"),
        ({"alpha_kid": -0.1}, "alpha_kid"),
        ({"alpha_parent": 2, "alpha_kid": 0.6}, "alpha_parent × alpha_kid"),
        ({"r": -0.017}, r"r \+ upkeep"),
        ({"medicaid_floor": 0}, "medicaid_floor"),
        ({"wealth_points": 2}, "wealth_points"),
        ({"ability_inherit": 1.1}, "ability_inherit"),
        ({"transfer_step": 0.01}, "transfer_max"),
        ({"scenarios": "no_kids"}, "Did you mean no_kid"),
        ({"free": "rho,wealth_points"}, "wealth_points"),
        ({"toy_r": 0.2}, "toy_r"),
        ({"toy_care_cost": 0.04}, "toy_care_cost"),
        ({"estate_variables": "T173"}, "three"),
    ],
)
def test_settings_outside_the_models_range_are_refused(overrides, named):
    with pytest.raises(InputError, match=named):
        Settings(**overrides)


def test_too_much_memory_is_refused_with_the_estimate():
    with pytest.raises(InputError, match=r"needs about 9,\d\d\d\.\d GB"):
        api.solve(wealth_points=501, steps_per_year=365, ability_points=4)


def test_the_memory_estimate_covers_the_policies(solved):
    equilibrium = solved()
    stored = equilibrium.policy.nbytes
    assert stored < memory.bytes_needed(equilibrium.chain.settings) < 1.15 * stored


def test_every_scenario_changes_only_settings_of_the_game():
    for overrides in SCENARIOS.values():
        assert dataclasses.replace(GameSettings(), **overrides) != GameSettings()


EXTREMES = {
    "rho": (-0.5, 0, 1), "r": (-0.01, 0, 1), "gamma": (1.01, 20), "xi": (0.01, 0.99), "upkeep": (1,),
    "alpha_parent": (0, 3), "alpha_kid": (0, 0.3), "care_time": (0, 10), "care_price": (0, 1e4),
    "medicaid_floor": (1e-3, 1e4), "earnings_scale": (1e-3, 1000), "ability_sd": (0, 3), "return_sd": (0, 2),
    "death_level": (0, 10), "disability_level": (10,), "medical_rate": (100,), "medical_size": (0, 1e5),
    "houses": ((1e-3, 1e6), (100, 100.01)), "transfer_max": (0, 3), "transfer_step": (0.1, 1e4),
    "wealth_max": (1, 1e7), "wealth_bend": (0.01, 1e7), "wealth_points": (3, 4, 6), "taste_scale": (1e-9,),
}  # fmt: skip


@settings(max_examples=30)
@given(st.fixed_dictionaries({}, optional={name: st.sampled_from(ends) for name, ends in EXTREMES.items()}))
def test_extreme_settings_give_a_population_or_one_clear_error(changes):
    quick = {"wealth_points": 5, "steps_per_year": 1, "ability_points": 2, "generations": 2, "cohorts": 2}
    with contextlib.suppress(ReplError):
        found = solve_game(GameSettings(**quick | changes))
        assert 0 < found["life_years"] <= 30 + 1e-6 and -1e-9 <= found["ownership.all"] <= 1 + 1e-9
        assert found["bequest.total.mean"] >= -1e-9
