"""Every setting, with its range. Money is in thousands of 2010 dollars, and rates are per year."""

import dataclasses
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from repl_core import InputError, check_settings, setting
from repl_core.errors import unknown_name

Protocol = Literal["nash", "parent", "kid"]

YEARS = 30  # from the parent's 65th birthday to the kid's
MOST_PAYMENTS = 500  # multiples of transfer_step, each way
CELLS_A_STEP = 8  # wealth cells for each step a year, by default

_NO_KID = {"alpha_parent": 0.0, "alpha_kid": 0.0, "deals": False}
# The settings that each counterfactual overrides.
SCENARIOS: dict[str, dict[str, Any]] = {
    "no_kid": _NO_KID,
    "no_housing": {"houses": ()},
    "no_premium": {"own_premium": 1.0},
    "no_kid_no_premium": {**_NO_KID, "own_premium": 1.0},
    "no_informal_care": {"informal_care": False},
    "no_altruism": {"alpha_parent": 0.0, "alpha_kid": 0.0},
    "no_care_risk": {"disability_level": 0.0},
    "no_medical": {"medical_rate": 0.0},
    "xi90": {"xi": 0.9},
    "power_parent": {"bargain_owner": "parent", "bargain_renter": "parent"},
    "power_kid": {"bargain_owner": "kid", "bargain_renter": "kid"},
}


@dataclass(frozen=True)
class GameSettings:
    """The quantitative game: its economy, then its numerical scheme."""

    rho: float = setting(0.042, "Discount rate ρ", min=-0.5, max=1)
    r: float = setting(0.02, "Interest rate r", min=-0.5, max=1)
    gamma: float = setting(2.0, "Relative risk aversion γ", above=1, max=20)
    xi: float = setting(0.81, "Share of goods in spending ξ", above=0, below=1)
    upkeep: float = setting(0.017, "Upkeep rate of a house m", min=-0.5, max=1)
    own_premium: float = setting(1.2, "Premium on living in one's own house ω", above=0, max=100)
    alpha_parent: float = setting(0.28, "Parent's altruism", min=0, max=100)
    alpha_kid: float = setting(0.02, "Kid's altruism", min=0, max=100)
    care_time: float = setting(0.75, "Share of earnings lost by a kid who gives care", min=0, max=10)
    care_price: float = setting(50.0, "Yearly price of formal care", min=0, max=1e4)
    medicaid_floor: float = setting(4.0, "Consumption on Medicaid", above=0, max=1e4)
    earnings_scale: float = setting(1.554, "Scale of the earnings profile", above=0, max=1000)
    replacement: float = setting(0.6821, "Pension over earnings at 65", above=0, max=10)
    pension_slope: float = setting(1.0, "Elasticity of the pension to ability", min=0, max=2)
    ability_sd: float = setting(0.6, "Standard deviation of log ability", min=0, max=3)
    ability_reversion: float = setting(0.03, "Mean reversion of the kid's ability", min=0, max=100)
    ability_inherit: float = setting(0.4, "Correlation of ability across generations", min=-1, max=1)
    death_level: float = setting(0.0045, "Death hazard at 65", min=0, max=10)
    death_slope: float = setting(0.107, "Growth of the death hazard with age", min=-1, max=1)
    death_disabled: float = setting(0.25, "Added death hazard of the disabled", min=0, max=100)
    disability_level: float = setting(0.012, "Disability hazard at 65", min=0, max=10)
    disability_slope: float = setting(0.09, "Growth of the disability hazard with age", min=-1, max=1)
    medical_rate: float = setting(0.1, "Arrival rate of medical bills", min=0, max=100)
    medical_size: float = setting(15.0, "Middle size of a medical bill", min=0, max=1e5)
    return_sd: float = setting(0.05, "Standard deviation of returns", min=0, max=2)
    houses: tuple[float, ...] = setting((75.0, 150.0, 300.0), "Values of houses, or none", above=0, max=1e6)
    taste_scale: float = setting(5.0, "Spread of tastes for a house, in money", min=1e-9, max=1e6)
    bargain_owner: Protocol = setting("nash", "Bargaining protocol of owners")
    bargain_renter: Protocol = setting("nash", "Bargaining protocol of renters")
    deals: bool = setting(True, "Parent and kid may bargain")
    informal_care: bool = setting(True, "The kid may give care")

    transfer_step: float = setting(
        4.0, "Spacing of the payments between which outcomes are interpolated", above=0, max=1e4
    )
    transfer_max: float = setting(40.0, "Largest payment of a deal, a year", min=0, max=1e4)
    wealth_points: int = setting(25, "Nodes of each wealth", min=3, max=501)
    wealth_max: float = setting(2000.0, "Top node of wealth", min=1, max=1e7)
    wealth_bend: float = setting(25.0, "Wealth below which nodes are about evenly spaced", min=0.01, max=1e7)
    ability_points: int = setting(3, "Levels of ability", min=1, max=15)
    steps_per_year: int = setting(
        0, "Time steps a year; 0 is one for every 8 wealth cells, and at least 3", min=0, max=365
    )
    generations: int = setting(4, "Backward sweeps of the values", min=1, max=100)
    cohorts: int = setting(6, "Forward passes of the distribution", min=1, max=500)

    def __post_init__(self) -> None:
        check_settings(self)
        if self.alpha_parent * self.alpha_kid > 1:
            raise InputError(
                f"alpha_parent × alpha_kid must be at most 1, not {self.alpha_parent * self.alpha_kid:g}: "
                "each would want to give to the other."
            )
        if self.r + self.upkeep <= 0:
            raise InputError(f"The rent, r + upkeep, must be above 0, not {self.r + self.upkeep:g}.")
        if len(self.houses) > 20:
            raise InputError(f"The setting houses lists {len(self.houses)} values; the limit is 20.")
        if self.transfer_max > MOST_PAYMENTS * self.transfer_step:
            raise InputError(f"transfer_max may be at most {MOST_PAYMENTS} times transfer_step.")

    @property
    def yearly_steps(self) -> int:
        return self.steps_per_year or max(3, math.ceil((self.wealth_points - 1) / CELLS_A_STEP))

    @property
    def steps(self) -> int:
        return YEARS * self.yearly_steps

    def changed(self, **overrides: Any) -> "GameSettings":
        """The game's own settings, with some replaced."""
        return GameSettings(**{name: getattr(self, name) for name in GAME} | overrides)


class GameOptions(TypedDict, total=False):
    """`GameSettings` as keyword arguments."""

    rho: float
    r: float
    gamma: float
    xi: float
    upkeep: float
    own_premium: float
    alpha_parent: float
    alpha_kid: float
    care_time: float
    care_price: float
    medicaid_floor: float
    earnings_scale: float
    replacement: float
    pension_slope: float
    ability_sd: float
    ability_reversion: float
    ability_inherit: float
    death_level: float
    death_slope: float
    death_disabled: float
    disability_level: float
    disability_slope: float
    medical_rate: float
    medical_size: float
    return_sd: float
    houses: Sequence[float] | str
    taste_scale: float
    bargain_owner: Protocol
    bargain_renter: Protocol
    deals: bool
    informal_care: bool
    transfer_step: float
    transfer_max: float
    wealth_points: int
    wealth_max: float
    wealth_bend: float
    ability_points: int
    steps_per_year: int
    generations: int
    cohorts: int


_FIELDS = {field.name: field for field in dataclasses.fields(GameSettings)}
GAME = tuple(_FIELDS)
ECONOMY = tuple(itertools.takewhile(lambda name: name != "transfer_step", GAME))
FITTABLE = tuple(name for name in ECONOMY if _FIELDS[name].type is float)
DEFAULT_FREE = ("rho", "own_premium", "alpha_parent", "care_time", "medicaid_floor")


def about(name: str) -> str:
    """A setting of the game, in words."""
    return _FIELDS[name].metadata["about"]


def range_of(name: str) -> tuple[float, float]:
    """The two ends of the values that a setting of the game may take."""
    limits = _FIELDS[name].metadata
    low, high = ([limits[end] for end in ends if limits[end] is not None] for ends in _ENDS)
    return low[0], high[0]


_ENDS = (("min", "above"), ("max", "below"))


@dataclass(frozen=True)
class Settings(GameSettings):
    """The game's settings, and those of the other targets."""

    scenarios: tuple[str, ...] = setting(tuple(SCENARIOS), "Counterfactuals to solve")
    panel_size: int = setting(50_000, "Families in each artificial panel", min=1, max=1_000_000)
    seed: int = setting(0, "Seed of the artificial panels", min=0)
    free: tuple[str, ...] = setting(DEFAULT_FREE, "Settings that calibrate fits")
    accuracy_points: tuple[int, ...] = setting((13, 25, 37, 49), "Grids that accuracy tries", min=3, max=501)
    accuracy_steps: tuple[int, ...] = setting((1, 3, 6, 12), "Steps a year that it tries", min=1, max=365)

    toy_death: float = setting(0.10, "Illustrative model: death hazard δ", min=1e-4, max=10)
    toy_rho: float = setting(0.04, "Illustrative model: discount rate ρ", min=0, max=10)
    toy_r: float = setting(0.04, "Illustrative model: interest rate r", above=0, max=10)
    toy_xi: float = setting(0.5, "Illustrative model: share of goods ξ", min=0.01, below=1)
    toy_premium: float = setting(1.0, "Illustrative model: premium on owning ω", above=0, max=100)
    toy_care_price: float = setting(0.035, "Illustrative model: price of formal care p", above=0, max=10)
    toy_care_cost: float = setting(0.03, "Illustrative model: the kid's cost of care w", min=0, max=10)

    base_year: int = setting(2010, "Year of the dollars of survey statistics", min=1900, max=2200)
    life_year: int = setting(2010, "Year of the life tables", min=1800, max=2200)
    scf_dollar_year: int | None = setting(
        None,
        "Year of the SCF files' dollars; none lets an extract tell, and is 2022 for the sample",
        min=1900,
        max=2200,
    )
    scf_first: int = setting(1998, "First year of the SCF sample", min=1900, max=2200)
    scf_last: int = setting(2010, "Last year of the SCF sample", min=1900, max=2200)
    disabled_hours: float = setting(21.0, "Weekly hours of help that count as disability", min=0, max=1000)
    estate_variables: tuple[str, ...] = setting(
        ("T173", "T174", "T175"), "HRS names, less the wave letter, of the estate and its bracket's ends"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scenarios == ("all",):
            object.__setattr__(self, "scenarios", tuple(SCENARIOS))
        for name in ("scenarios", "free", "accuracy_points", "accuracy_steps"):
            object.__setattr__(self, name, tuple(dict.fromkeys(getattr(self, name))))
        for kind, names, known in (
            ("scenario", self.scenarios, tuple(SCENARIOS)),
            ("free setting", self.free, FITTABLE),
        ):
            if unknown := [name for name in names if name not in known]:
                raise unknown_name(kind, unknown[0], known)
        if max(len(self.accuracy_points), len(self.accuracy_steps)) > 20:
            raise InputError("accuracy_points and accuracy_steps may each list at most 20 values.")
        if self.toy_rho + self.toy_death <= self.toy_r:
            raise InputError("The illustrative model needs toy_rho + toy_death above toy_r.")
        if self.toy_care_cost >= self.toy_care_price:
            raise InputError("The illustrative model needs toy_care_cost below toy_care_price.")
        if self.scf_first > self.scf_last:
            raise InputError(f"scf_first ({self.scf_first}) is after scf_last ({self.scf_last}).")
        stems = {name.upper() for name in self.estate_variables if re.fullmatch(r"\w+", name)}
        if not len(stems) == len(self.estate_variables) == 3:
            raise InputError(
                "estate_variables takes three different names: the value, then a bracket's ends."
            )
