"""The equilibrium of every region's marriage market.

With s the share of a type that is single and h its supply, the mass of couples of a pair of types is

    M_ij = attraction_ij · s_i^a h_i^(1−c) · s_j^b h_j^c,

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

    `attraction` is the exponential of a pair's gain.
    `single_power` is a for men and b for women, `supply_power` 1 − c and c, and `outside_power` κ.
    """

    attraction: np.ndarray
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
        # Newton's method takes all regions at once, which is quicker where they are many and small.
        if start is None and len(supply) <= 1 + supply.shape[1] // 50 and not gains.has_norms:
            return _solve_without_norms(gains, supply)
        return _Equations(gains, supply).newton(np.full(supply.shape, -1.0) if start is None else start)


def solve_without_singles(attraction: np.ndarray, supply: np.ndarray) -> Equilibrium:
    """The market in which everybody marries: M_ij = attraction_ij · x_i · y_j, with the supplies as margins.

    Rows and columns are scaled in turn, and each round ends with a Newton step on Σ M − Σ h ln(x, y).
    """
    (men, women), absent = of_pairs(supply, attraction.shape[1]), supply == 0
    with np.errstate(all="ignore"):
        couples = attraction * ((men > 0) & (women > 0))
        for _ in range(_MOST_STEPS):
            couples *= ratio(men, couples.sum(axis=2, keepdims=True), 0)
            couples *= ratio(women, couples.sum(axis=1, keepdims=True), 0)
            gap = supply - (married := by_type(couples, couples))
            if (np.abs(gap) <= TOLERANCE * supply).all():
                return Equilibrium(supply, couples, np.where(absent, 0, -np.inf), np.zeros(supply.shape))
            if not (married + absent > 0).all():
                break
            # The small excess settles the one direction, x up and y down, that changes nothing.
            step = solve_margins(couples, married * (1 + 1e-10) + absent, gap)
            step /= np.maximum(2 * np.abs(step).max(axis=1, keepdims=True), 1)  # short enough always to gain
            couples = _couples(couples, np.exp(step))
    raise NoEquilibrium(
        "These men and women cannot all be married: too few of their pairs of types can form."
    )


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
        self.gains, self.supply, self.n_men = gains, supply, gains.attraction.shape[1]
        self.attraction = gains.attraction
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
        log_single = np.where(self.supply > 0, log_single, 0.0)
        factor, outside, total = self.shares(log_single)
        for _ in range(_MOST_STEPS):
            state = Equilibrium(self.supply, _couples(self.attraction, factor), log_single, outside)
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


def _solve_without_norms(gains: Gains, supply: np.ndarray) -> Equilibrium:
    """Alternate between the sexes in each region, and leave to Newton's method what that does not finish."""
    outside = np.exp(gains.outside) * (supply > 0)
    alone, roots, solved = 1 + outside, np.empty(supply.shape), True
    for region, attraction in enumerate(gains.attraction):
        roots[region], error = _alternate(attraction, supply[region], alone[region])
        solved = solved and error < TOLERANCE
    single = roots * roots / supply
    if not (solved and single.min() > 0):
        return _Equations(gains, supply).newton(np.log(np.where(single > 0, single, 0.4)))
    couples = _couples(gains.attraction, roots)
    return Equilibrium(supply, couples, np.log(single), outside * single)


def _alternate(attraction: np.ndarray, supply: np.ndarray, alone: np.ndarray) -> tuple[np.ndarray, float]:
    """Return √(single mass) in one Choo-Siow market and the error in its margins, giving up if it is slow.

    With 2p that root, a type clears when 4 · alone · p² + 4 · offers · p = h. Alternating is slow to learn
    how many of each sex are left over, so each round also clears the market as a whole.
    """
    n_men, half, floor = len(attraction), supply / 2, np.sqrt(supply * alone) + 1e-300
    (men, floor_m, alone_m), (women, floor_f, alone_f) = (
        (half[side], floor[side], alone[side]) for side in (slice(None, n_men), slice(n_men, None))
    )
    all_men, all_women, error = men.sum() / 2, women.sum() / 2, math.inf
    # Finishing by Newton's method costs about as much as this many rounds.
    patience = 15 + min(attraction.shape) // 3
    offers = attraction.dot(floor_f / 8)
    for rounds in range(1, _MOST_STEPS):
        p = men / (np.hypot(offers, floor_m) + offers)
        courted = p.dot(attraction)
        q = women / (np.hypot(courted, floor_f) + courted)
        offers, singles = attraction.dot(q), alone_m * p
        if rounds % 2 == 0:
            last, error = error, np.fmax.reduce(np.abs(2 * (singles + offers) * p / men - 1))
            if error < TOLERANCE or not error * min(error / last, 1) ** (patience / 2) < TOLERANCE:
                break
        offers *= _women_scale(singles.dot(p), (alone_f * q).dot(q), offers.dot(p), all_men, all_women)
    return 2 * np.concatenate([p, q]), error


def _women_scale(single_m: float, single_f: float, couples: float, men: float, women: float) -> float:
    """The y of single_m · x² + couples · xy = men and single_f · y² + couples · xy = women."""
    gap, both = men - women, single_m * single_f
    xy = (
        2 * men * women / (couples * (men + women) + math.sqrt((couples * gap) ** 2 + 4 * both * men * women))
    )
    surplus_sex = math.sqrt(gap * gap / 4 + both * xy * xy) + abs(gap) / 2  # its single mass
    return xy * math.sqrt(single_m / surplus_sex) if gap > 0 else math.sqrt(surplus_sex / single_f)


def _couples(attraction: np.ndarray, factor: np.ndarray) -> np.ndarray:
    man, woman = of_pairs(factor, attraction.shape[1])
    couples = attraction * man
    couples *= woman
    return couples
