"""The equilibrium of every region's marriage market.

With s the share of a type that is single and h its supply, the mass of couples of a pair of types is

    M_ij = exp(gain_ij) · s_i^a h_i^(1−c) · s_j^b h_j^c,

and a share o = exp(outside gain) · s^κ marries outside. In equilibrium everyone makes one choice:
s + o + Σ M / h = 1 for each type. These are the first-order conditions of a strictly convex function, so
the equilibrium is unique. With a = b = c = ½ and κ = 1 the model is Choo and Siow's (2006).
"""

import math
from dataclasses import dataclass

import numpy as np

from repl_core import ReplError
from repl_marital_sorting.model.market import Counts, by_type, of_pairs, ratio

TOLERANCE = 1e-12
_MOST_STEPS = 500
_LONGEST_STEP = 4.0


class NoEquilibrium(ReplError):
    """The equilibrium could not be computed in floating point."""


@dataclass(frozen=True)
class Gains:
    """The terms of the module's equations. The last four are by type.

    `single_power` is a for men and b for women, `supply_power` 1 − c and c, and `outside_power` κ.
    """

    pair: np.ndarray
    outside: np.ndarray
    single_power: np.ndarray
    supply_power: np.ndarray
    outside_power: np.ndarray

    @property
    def has_norms(self) -> bool:
        powers = (self.single_power != 0.5) | (self.supply_power != 0.5) | (self.outside_power != 1)
        return bool(powers.any())


@dataclass(frozen=True)
class Equilibrium:
    """The mass of couples, and the shares of each type that are single and married outside.

    A type that is absent from a region counts as single there.
    """

    supply: np.ndarray
    couples: np.ndarray
    log_single: np.ndarray
    outside: np.ndarray

    @property
    def probabilities(self) -> Counts:
        """μ^m, μ^f, s and o, which are zero for an absent type."""
        man, woman = of_pairs(self.supply, self.couples.shape[1])
        single = np.exp(self.log_single) * (self.supply > 0)
        return Counts(ratio(self.couples, man, 0), ratio(self.couples, woman, 0), single, self.outside)

    def counts(self, heads: np.ndarray) -> Counts:
        """The expected choices of so many people of each type."""
        shares, (men, women) = self.probabilities, of_pairs(heads, self.couples.shape[1])
        return Counts(
            men * shares.husbands, women * shares.wives, heads * shares.single, heads * shares.outside
        )


def solve_equilibrium(gains: Gains, supply: np.ndarray, start: np.ndarray | None = None) -> Equilibrium:
    """Solve all regions. `start` is a guess of the log singles rates."""
    with np.errstate(all="ignore"):
        equations = _Equations(gains, supply)
        if start is None:
            start = np.full(supply.shape, -1.0) if gains.has_norms else equations.start_without_norms()
        return equations.newton(np.where(supply > 0, start, 0.0))


def solve_margins(couples: np.ndarray, diagonal: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve [[diag, M], [M′, diag]] x = right in every region, by the smaller side's Schur complement."""
    men, women = slice(None, couples.shape[1]), slice(couples.shape[1], None)
    many, few, cross = (
        (men, women, couples) if couples.shape[1] >= couples.shape[2] else (women, men, couples.mT)
    )
    root = np.sqrt(diagonal[:, many, None])
    scaled, own = cross / root, right[:, many, None] / root
    schur = -(scaled.mT @ scaled)
    np.einsum("rjj->rj", schur)[:] += diagonal[:, few]
    kept = np.linalg.solve(schur, right[:, few, None] - scaled.mT @ own)
    solution = np.empty_like(right)
    solution[:, few], solution[:, many] = kept[..., 0], ((own - scaled @ kept) / root)[..., 0]
    return solution


class _Equations:
    """The adding-up conditions as a function of the log singles rates."""

    def __init__(self, gains: Gains, supply: np.ndarray) -> None:
        self.gains, self.supply, self.n_men = gains, supply, gains.pair.shape[1]
        self.attraction = np.exp(gains.pair)
        self.outside = np.exp(gains.outside) * (supply > 0)
        self.weight = supply**gains.supply_power
        self.divisor = np.where(supply > 0, supply, 1.0)

    def shares(self, log_single: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each type's factor in M, its share married outside, and the sum of all its shares."""
        factor = self.weight * np.exp(self.gains.single_power * log_single)
        of_men = (self.attraction @ factor[:, self.n_men :, None])[..., 0]
        of_women = (factor[:, None, : self.n_men] @ self.attraction)[:, 0]
        married = factor * np.concatenate([of_men, of_women], axis=1) / self.divisor
        outside = self.outside * np.exp(self.gains.outside_power * log_single)
        return factor, outside, np.exp(log_single) + outside + married

    def newton(self, log_single: np.ndarray) -> Equilibrium:
        """Newton's method on the logarithm of each type's total, with the step halved until it helps."""
        factor, outside, total = self.shares(log_single)
        for _ in range(_MOST_STEPS):
            man, woman = of_pairs(factor, self.n_men)
            couples = self.attraction * man
            couples *= woman
            state = Equilibrium(self.supply, couples, log_single, outside)
            unsolved = ~(np.abs(total - 1).max(axis=1) < TOLERANCE)
            if not unsolved.any():
                return state
            step, error = self._step(state, total), (np.log(total) ** 2).sum(axis=1)
            if not np.isfinite(step).all():
                break
            for _ in range(50):
                factor, outside, total = self.shares(log_single + step)
                if not (worse := unsolved & ~((np.log(total) ** 2).sum(axis=1) < error)).any():
                    break
                step[worse] /= 2
            else:
                break
            log_single = log_single + step
        raise NoEquilibrium(
            "The equilibrium could not be computed: the gains or the conformity terms are too extreme."
        )

    def _step(self, state: Equilibrium, total: np.ndarray) -> np.ndarray:
        power = self.gains.single_power
        alone = (np.exp(state.log_single) + self.gains.outside_power * state.outside) / power
        # The small excess keeps the system regular where nearly everyone marries.
        diagonal = self.divisor * alone + by_type(state.couples, state.couples) * (1 + 1e-14)
        try:
            step = solve_margins(state.couples, diagonal, -self.divisor * total * np.log(total))
        except np.linalg.LinAlgError:
            return np.full_like(total, np.nan)
        return step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1) / power

    def start_without_norms(self) -> np.ndarray:
        regions = zip(self.attraction, self.supply, 1 + self.outside, strict=True)
        start = np.log(np.array([_alternate(*region) for region in regions]) ** 2 / self.supply)
        return np.where(np.isfinite(start), start, -1.0)


def _alternate(attraction: np.ndarray, supply: np.ndarray, alone: np.ndarray) -> np.ndarray:
    """Find √(single mass) in one Choo-Siow market by clearing each side in turn, while that is quick.

    A side clears when alone · p² + offers · p = h. Alternating is slow to learn how many of each sex are
    left over, so each round also rescales the two sides to the known difference in their numbers.
    """
    n_men = len(attraction)
    men, women = supply[:n_men], supply[n_men:]
    floor = np.sqrt(supply * alone) + 1e-300
    floor_m, floor_f, alone_m, alone_f = floor[:n_men], floor[n_men:], alone[:n_men], alone[n_men:]
    half_excess, q, change = (men.sum() - women.sum()) / 2, np.sqrt(women) / 4, math.inf
    # Finishing by Newton's method costs about as much as this many rounds.
    patience = 10 + min(attraction.shape) // 3
    for rounds in range(_MOST_STEPS):
        offers = attraction.dot(q / 2)
        p = men / (np.hypot(offers, floor_m) + offers)
        offers = (p / 2).dot(attraction)
        cleared = women / (np.hypot(offers, floor_f) + offers)
        left_m, left_f = (p * p).dot(alone_m), (cleared * cleared).dot(alone_f)
        root = math.sqrt(half_excess * half_excess + left_m * left_f) + abs(half_excess)
        shift = np.sqrt(root / left_m if half_excess > 0 else left_f / root)
        before, q = q, cleared / shift
        if rounds % 3 == 2:
            last, change = change, np.fmax.reduce(np.abs(q / before - 1))
            if change < TOLERANCE or not change * (change / last) ** (patience / 3) < TOLERANCE:
                break
    return np.concatenate([p * shift, q])
