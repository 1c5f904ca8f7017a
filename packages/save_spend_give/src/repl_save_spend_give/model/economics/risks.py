"""Earnings, ability, death, disability and medical bills. `years` count from the parent's 65th birthday."""

import math

import numpy as np

from repl_save_spend_give.settings import GameSettings

PARENT_AGE, KID_AGE = 65, 35
# A medical bill as a multiple of `medical_size`, and its probability.
MEDICAL_BILLS = ((0.4, 0.625), (1.0, 0.3), (6.0, 0.075))


def earnings_profile(settings: GameSettings, age: np.ndarray | float) -> np.ndarray:
    """w(j) of Cocco, Gomes and Maenhout (2005), for high-school graduates."""
    return settings.earnings_scale * np.exp(0.5304 + 0.1682 * age - 0.00323 * age**2 + 0.00002 * age**3)


def abilities(settings: GameSettings) -> np.ndarray:
    """The levels ε that multiply earnings and the pension."""
    n = settings.ability_points
    return np.exp(settings.ability_sd * (2 * np.arange(n) - n + 1) / math.sqrt(max(n - 1, 1)))


def pensions(settings: GameSettings) -> np.ndarray:
    return (
        settings.replacement
        * earnings_profile(settings, PARENT_AGE)
        * abilities(settings) ** settings.pension_slope
    )


def ability_shares(settings: GameSettings) -> np.ndarray:
    """The stationary law of ability."""
    return _binomial(settings.ability_points - 1, 0.5)


def ability_moves(settings: GameSettings, years: float) -> np.ndarray:
    """The transitions of a kid's ability over so many years."""
    return rouwenhorst(settings.ability_points, math.exp(-settings.ability_reversion * years))


def ability_inheritance(settings: GameSettings) -> np.ndarray:
    """The law of a new kid's ability, in the row of the parent's."""
    return rouwenhorst(settings.ability_points, settings.ability_inherit)


def rouwenhorst(n: int, correlation: float) -> np.ndarray:
    """From i, the next index is Binomial(i, p) + Binomial(n−1−i, 1−p), with p = (1 + correlation)/2."""
    p = (1 + correlation) / 2
    return np.array([np.convolve(_binomial(i, p), _binomial(n - 1 - i, 1 - p)) for i in range(n)])


def _binomial(n: int, p: float) -> np.ndarray:
    return np.array([math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)])


def health_moves(settings: GameSettings, years: float, length: float) -> np.ndarray:
    """From healthy and disabled to the same, over a `length` of time. The rest die. Nobody recovers."""
    middle = years + length / 2
    death = length * settings.death_level * math.exp(settings.death_slope * middle)
    disability = length * settings.disability_level * math.exp(settings.disability_slope * middle)
    frailty = length * settings.death_disabled
    falls_ill = -math.expm1(-disability) * math.exp(-frailty / 2)
    return math.exp(-death) * np.array([[math.exp(-disability), falls_ill], [0, math.exp(-frailty)]])
