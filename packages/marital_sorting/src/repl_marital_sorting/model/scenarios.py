"""Marriages at other supplies, with norms that adapt or stay where they were."""

from dataclasses import replace
from typing import Literal

import numpy as np

from repl_marital_sorting.model.equilibrium import Equilibrium, Gains, solve_equilibrium
from repl_marital_sorting.model.market import Counts, of_pairs
from repl_marital_sorting.model.parameters import Parameters, by_sex, gains_of, to_working

Norms = Literal["current", "fixed", "fixed_original"]


def norm_term(parameters: Parameters, shares: Counts) -> np.ndarray:
    """φ_m ln μ^m + φ_f ln μ^f: what conformity adds to a pair's gain. NaN where the pair cannot form."""
    phi_m, phi_f, _ = parameters.conformity
    return phi_m * _log(shares.husbands) + phi_f * _log(shares.wives)


def lacks_norms(earlier: Equilibrium, heads: np.ndarray) -> np.ndarray:
    """Flag the types that have people in a region now but had none before, and so no norms to keep."""
    return (heads > 0) & (earlier.supply == 0)


def predict(parameters: Parameters, earlier: Equilibrium, supply: np.ndarray, norms: Norms) -> Equilibrium:
    """The equilibrium of a new cohort, whose norms are its own (`current`) or the `earlier` cohort's.

    `fixed_original` is the authors' version of `fixed`. It leaves the single men's norm out of marriages
    and counts norms twice in outside marriages, so at unchanged supplies it does not give back `earlier`.
    """
    adapting = gains_of(to_working(parameters))
    if norms == "current":
        return solve_equilibrium(adapting, supply)
    (phi_m, phi_f, phi_0), shares = parameters.conformity, earlier.probabilities
    phi = by_sex(phi_m, phi_f, parameters)
    staying_single = by_sex(phi_0, 0, parameters) * earlier.log_single
    pair = parameters.surplus + parameters.region[:, None, None] + norm_term(parameters, shares)
    outside = parameters.outside + phi * _log(shares.outside) - staying_single
    if norms == "fixed":
        men_single, _ = of_pairs(staying_single, len(parameters.surplus))
        return solve_equilibrium(_without_norms(pair - men_single, outside), supply)
    gains = _without_norms(pair, outside / (1 - phi))
    return solve_equilibrium(replace(gains, outside_power=adapting.outside_power), supply)


def expected_utilities(parameters: Parameters, state: Equilibrium, norms: Equilibrium) -> np.ndarray:
    """Each type's expected utility before its tastes are drawn: that of staying single, less ln s.

    Staying single is worth 0 to a woman, and to a man φ_0 × the log of the singles rate in `norms`.
    """
    return by_sex(parameters.conformity[2], 0, parameters) * norms.log_single - state.log_single


def _without_norms(pair: np.ndarray, outside: np.ndarray) -> Gains:
    half = np.full(outside.shape[1], 0.5)
    pair, outside = (np.where(np.isnan(gain), -np.inf, gain) for gain in (pair, outside))
    return Gains(np.exp(pair / 2), outside, half, half, 2 * half)


def _log(shares: np.ndarray) -> np.ndarray:
    return np.log(np.where(shares > 0, shares, np.nan))
