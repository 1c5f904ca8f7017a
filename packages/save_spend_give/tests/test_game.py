"""The solved game: reference values, limits with known answers, and the properties of any equilibrium."""

import dataclasses
from importlib import resources

import numpy as np
import pandas as pd
import pytest

import repl_save_spend_give as api
from repl_core import DataWarning, InputError
from repl_save_spend_give.model.moments import STATISTICS
from repl_save_spend_give.model.scheme import memory
from repl_save_spend_give.model.scheme.forward import Cohort, entry_law, new_parents_of
from repl_save_spend_give.model.statistics import solve_game, statistics_of
from repl_save_spend_give.settings import SCENARIOS, GameSettings, Settings


def test_the_small_game_has_its_reference_values(small):
    expected = pd.read_csv(resources.files("repl_save_spend_give") / "reference/model_small.csv")
    found = solve_game(small())
    assert set(found) == set(STATISTICS) == set(keys := expected["key"].str.removeprefix("model."))
    assert [found[key] for key in keys] == pytest.approx(expected["value"].tolist(), rel=1e-8, abs=1e-10)


def test_one_person_converges_to_the_closed_form_at_first_order():
    """With a constant death hazard δ and r = ρ + δ, consumption is the pension plus an annuity."""
    alone = GameSettings(
        houses=(), disability_level=0, medical_rate=0, return_sd=0, ability_points=1, generations=1
    )
    alone = alone.changed(**SCENARIOS["no_kid"], death_level=0.02, death_slope=0, r=0.04, rho=0.02, cohorts=1)
    pension = 0.6821 * 1.554 * np.exp(0.5304 + 0.1682 * 65 - 0.00323 * 65**2 + 0.00002 * 65**3)
    annuity = (1 - np.exp(-30 * 0.04)) / 0.04
    found = [solve_game(alone.changed(wealth_points=n)) for n in (21, 41, 81)]
    errors = np.array([one["probe.consumption"] for one in found]) - (pension + 200 / annuity)
    assert errors[1:] / errors[:-1] == pytest.approx(0.5, abs=0.07)
    assert found[-1]["probe.value_parent"] == pytest.approx(-annuity / (pension + 200 / annuity), rel=0.008)
    assert found[-1]["life_years"] == pytest.approx((1 - np.exp(-30 * 0.02)) / 0.02, rel=1e-3)
    assert not any(key.startswith(("owning", "behaviour", "wev", "care")) for key in found[-1])


def test_perfect_altruists_have_one_value(solved):
    parent, kid = solved(alpha_parent=1, alpha_kid=1).first_values
    np.testing.assert_allclose(parent, kid, rtol=1e-12)


def test_mass_is_conserved_at_every_step(solved):
    equilibrium = solved()
    cohort = Cohort(equilibrium, new_parents_of(equilibrium, entry_law(equilibrium)))
    masses = [cohort.families.sum() + cohort.alone.sum() for _ in cohort.steps()]
    assert masses == pytest.approx([1] * 60, abs=1e-12)
    assert cohort.families.sum() == 0 and cohort.alone.sum() == pytest.approx(1, abs=1e-12)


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
    parent = solved(**SCENARIOS["no_kid"]).first_values[0]
    np.testing.assert_allclose(parent, np.broadcast_to(parent[:, :, :, :1, :, :1], parent.shape), rtol=1e-12)


def test_no_gift_goes_to_someone_with_wealth(solved):
    """Gifts are kept only where someone has none; `test_stage` shows that no others enter the budgets."""
    equilibrium = solved(alpha_parent=0.9, alpha_kid=0.9)
    gifts, n = equilibrium.policy.gifts, equilibrium.chain.settings.wealth_points
    where_she_has_wealth, where_he_has_wealth = gifts[..., 1:n], gifts[..., n:]
    assert where_she_has_wealth.min() == 0 < where_she_has_wealth.max()
    assert where_he_has_wealth.max() == 0 > where_he_has_wealth.min()


def test_the_artificial_panel_agrees_with_the_exact_distribution(small):
    game = small(generations=5, cohorts=6)
    exact, (interviews, estates) = solve_game(game), api.simulate_panel(60_000, 3, **vars(game))
    error = estates["estate"].std() / np.sqrt(len(estates))
    assert estates["estate"].mean() == pytest.approx(exact["bequest.total.mean"], abs=4 * error)
    assert (estates["housing"] > 0).mean() == pytest.approx(exact["bequest.with_house"], abs=0.008)
    assert estates["age"].mean() - 65 + 0.25 == pytest.approx(exact["life_years"], abs=0.13)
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


def test_a_grid_too_fine_for_its_time_step_is_flagged():
    with pytest.warns(DataWarning) as caught:
        api.solve(wealth_points=41, steps_per_year=1, ability_points=1, houses="none", generations=1)
    assert any("Raise steps_per_year" in str(warning.message) for warning in caught)


def test_a_house_that_nobody_can_afford_changes_nothing(solved):
    without, dear = (statistics_of(solved(houses=houses)) for houses in ("none", "5000"))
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
        ({"return_sd": 0.3, "steps_per_year": 1}, "negative.*steps_per_year to 3"),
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
    with pytest.raises(InputError, match=r"needs about 5,\d\d\d\.\d GB"):
        api.solve(wealth_points=501, steps_per_year=365, ability_points=4)


@pytest.mark.slow
def test_a_long_menu_gets_wider_choices(solved):
    assert 255 < solved(transfer_step=0.25).policy.choice.max() < 2 * (3 * 160 + 3)


def test_the_memory_estimate_covers_the_policies(solved):
    equilibrium = solved()
    stored = sum(part.nbytes for part in equilibrium.policy)
    assert stored < memory.bytes_needed(equilibrium.chain.settings) < 1.15 * stored


def test_every_scenario_changes_only_settings_of_the_game():
    for overrides in SCENARIOS.values():
        assert dataclasses.replace(GameSettings(), **overrides) != GameSettings()
