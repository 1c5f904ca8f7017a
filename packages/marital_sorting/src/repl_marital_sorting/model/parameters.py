"""The model's parameters, as the paper states them and as the estimator works with them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from repl_marital_sorting.model.equilibrium import Gains
from repl_marital_sorting.model.keys import as_in_keys

CONFORMITY = ("men_married", "women_married", "men_single")


@dataclass(frozen=True)
class Parameters:
    """One value for each parameter: an estimate, a standard error or a flag.

    Attributes
    ----------
    surplus : ζ (I, J), the joint gain of a pair of types; −∞ closes the pair.
    outside : ω (I + J), the gain from marrying outside the market.
    region : ρ (R), added to every ζ in the region.
    conformity : φ_m, φ_f and φ_0. A choice gains φ × ln(share of one's own type who make it).
    """

    surplus: np.ndarray
    outside: np.ndarray
    region: np.ndarray
    conformity: np.ndarray

    @property
    def flat(self) -> np.ndarray:
        return np.concatenate([self.surplus.ravel(), self.outside, self.region, self.conformity])

    def refilled(self, flat: np.ndarray) -> "Parameters":
        """Other values in the same shapes."""
        pairs = self.surplus.size
        types = pairs + self.outside.size
        return Parameters(
            flat[:pairs].reshape(self.surplus.shape), flat[pairs:types], flat[types:-3], flat[-3:]
        )


def parameter_keys(regions: Sequence[str], men: Sequence[str], women: Sequence[str]) -> list[str]:
    """The parameters' names, in the order of `Parameters.flat`."""
    groups = {
        "surplus": (men, women),
        "outside.men": (men,),
        "outside.women": (women,),
        "region": (regions,),
        "phi": (CONFORMITY,),
    }
    return [
        ".".join([group, *labels])
        for group, axes in groups.items()
        for labels in itertools.product(*as_in_keys(*axes))
    ]


def by_sex(men: float, women: float, like: Parameters) -> np.ndarray:
    """One value for the men's types and another for the women's."""
    return np.array([men, women]).repeat(like.surplus.shape)


def to_working(parameters: Parameters) -> Parameters:
    """Rescale so that log-probabilities are linear in the parameters, which removes a long curved ridge.

    With D = 2 − φ_m − φ_f, the working parameters are ζ/D, ω/(1 − φ), ρ/D and the exponents
    (a, b, c) = (1 − φ_0, 1, 1 − φ_f)/D. Every φ is below 1 when a, b, c and 1 − c are positive.
    """
    phi_m, phi_f, phi_0 = parameters.conformity.tolist()
    d = 2 - phi_m - phi_f
    return Parameters(
        parameters.surplus / d,
        parameters.outside / by_sex(1 - phi_m, 1 - phi_f, parameters),
        parameters.region / d,
        np.array([1 - phi_0, 1, 1 - phi_f]) / d,
    )


def from_working(working: Parameters) -> Parameters:
    a, b, c = working.conformity
    return Parameters(
        working.surplus / b,
        working.outside * by_sex(1 - c, c, working) / b,
        working.region / b,
        1 - np.array([1 - c, c, a]) / b,
    )


def gains_of(working: Parameters) -> Gains:
    """The equilibrium's inputs at these working parameters."""
    a, b, c = working.conformity.tolist()
    pair = working.surplus + working.region[:, None, None]
    with np.errstate(over="ignore"):
        attraction = np.exp(pair, out=pair)
    return Gains(
        attraction=attraction,
        outside=working.outside,
        single_power=by_sex(a, b, working),
        supply_power=by_sex(1 - c, c, working),
        outside_power=by_sex(a / (1 - c), b / c, working),
    )
