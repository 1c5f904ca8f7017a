"""The paper's log-likelihood, and its exact derivatives with the equilibrium responding.

    L = Σ (A ln μ^m + B ln μ^f) + Σ (S ln s + O ln o)

The derivatives treat the equilibrium conditions as constraints, with multipliers λ. Give each type an index
u = ũ + ρ′ (men) or ũ (women), where ũ = α ln s + γ ln h and (α, γ) is (a, 1 − c) for men and (b, c) for
women. In the working parameters, the log mass ℓ of each kind of household is then

    couples: ζ′_ij + u_i + u_j        single: (ũ − γ ln h)/α + ln h        outside: ω′ + ũ/γ

and the Lagrangian is Σ N ℓ − Σ λ (mass of the type − h). A surplus meets only the indices and multipliers
of its own two types, so the second derivatives are sparse.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from repl_marital_sorting.model.equilibrium import Equilibrium, solve_margins
from repl_marital_sorting.model.market import Counts, Market, ratio
from repl_marital_sorting.model.parameters import Parameters, by_sex

# What the log mass of a single, or of someone married outside, depends on.
_INDEX, _REGION, _GAIN, _ALPHA, _GAMMA, _SUPPLY = range(6)


def log_likelihood(counts: Counts, equilibrium: Equilibrium) -> float:
    """L, without constants. A cell of an absent type has no term."""
    present = equilibrium.supply > 0
    n_men = counts.husbands.shape[1]
    meet = present[:, :n_men, None] & present[:, None, n_men:]
    shares, total = equilibrium.probabilities, 0.0
    for people, share, possible in (
        (counts.husbands, shares.husbands, meet),
        (counts.wives, shares.wives, meet),
        (counts.single, shares.single, present),
        (counts.outside, shares.outside, present),
    ):
        counted = possible & (people > 0)
        with np.errstate(divide="ignore"):
            total += people[counted] @ np.log(share[counted])
    return float(total)


class Layout:
    """The order of the unknowns, and of the households that the likelihood counts.

    The unknowns are the free parameters, then each region's indices and multipliers; `size` counts them.
    The log supplies follow, and a last place takes whatever is fixed. Households are the couples, then the
    singles, then those married outside.
    """

    def __init__(self, market: Market, free: Parameters) -> None:
        self.market, self.free = market, free.flat
        self.n_free, self.n_pairs = int(self.free.sum()), int(free.surplus.sum())
        self.n_regions, self.n_types = shape = market.present.shape
        self.size = self.n_free + 2 * market.present.size
        self.width = self.size + market.present.size + 1
        self.index, self.multiplier = (
            np.arange(self.n_free, self.size).reshape(shape[0], 2, -1).swapaxes(0, 1)
        )
        self.present, self.pairs = market.present, market.can_meet & free.surplus
        place = free.refilled(np.where(self.free, np.cumsum(self.free) - 1, self.width - 1))
        self.own_places = self._own_places(place)
        region, man, woman = np.nonzero(self.pairs)
        spouses = region[:, None], np.column_stack([man, woman + len(market.men)])
        self.pair_places = np.column_stack([place.surplus[man, woman], self.index[spouses]])
        alone = np.tile(self.multiplier[self.present], 2)[:, None]
        self.members = self.by_household(self.multiplier[spouses], alone, np.ones(alone.shape))

    def _own_places(self, place: Parameters) -> np.ndarray:
        a, b, c = place.conformity
        region = np.where(by_sex(True, False, place), place.region[:, None], self.width - 1)
        supply = self.size + np.arange(self.present.size).reshape(self.present.shape)
        places = np.broadcast_arrays(self.index, region, place.outside, by_sex(a, b, place), c, supply)
        return np.stack(places, axis=-1)[self.present]

    def by_household(self, couples: np.ndarray, alone: np.ndarray, values: np.ndarray) -> sparse.csr_array:
        """A row for each household: ones at a couple's places, and `values` at anyone else's."""
        lengths = np.repeat([0, couples.shape[1], alone.shape[1]], [1, len(couples), len(alone)])
        entries = np.concatenate([np.ones(couples.size), values.ravel()])
        places = np.concatenate([couples.ravel(), alone.ravel()])
        return sparse.csr_array((entries, places, np.cumsum(lengths)), (len(lengths) - 1, self.width))

    def stacked(self, couples: np.ndarray, single: np.ndarray, outside: np.ndarray) -> np.ndarray:
        return np.concatenate([couples[self.pairs], single[self.present], outside[self.present]])

    def people(self, counts: Counts) -> np.ndarray:
        """N: the people in each kind of household."""
        return self.stacked(counts.husbands + counts.wives, counts.single, counts.outside)


@dataclass(frozen=True)
class Derivatives:
    """The derivatives of the likelihood of `counts`, at working parameters and their equilibrium."""

    layout: Layout
    working: Parameters
    equilibrium: Equilibrium
    counts: Counts

    @cached_property
    def gradient(self) -> np.ndarray:
        return (self._residual @ self._slopes)[: self.layout.n_free]

    @property
    def bordered_hessian(self) -> sparse.csr_array:
        """Minus the Lagrangian's second derivatives. Eliminating indices and multipliers leaves −∇²L."""
        return self._second_derivatives[: self.layout.size, : self.layout.size]

    def household_variance(self) -> sparse.csr_array:
        """The variance of the first-order conditions when households are sampled.

        One more couple adds two people to its cell. Any household also moves the supplies of its members'
        types, since these are measured in the same sample.
        """
        layout, size = self.layout, self.layout.size
        members = layout.members[:, layout.multiplier.ravel()]
        persons = members.sum(axis=1)
        by_supply = _supply_response(layout.market) @ self._second_derivatives[size:-1, :size]
        influence = sparse.diags_array(persons) @ self._slopes[:, :size] - members @ by_supply
        return sparse.csr_array(influence.T @ (sparse.diags_array(self._people / persons) @ influence))

    @cached_property
    def _people(self) -> np.ndarray:
        return self.layout.people(self.counts)

    @cached_property
    def _mass(self) -> np.ndarray:
        state = self.equilibrium
        single, outside = state.supply * np.exp(state.log_single), state.supply * state.outside
        return self.layout.stacked(state.couples, single, outside)

    @cached_property
    def _own_terms(self) -> tuple[np.ndarray, np.ndarray]:
        """First and second derivatives of ℓ for the singles and then for those married outside."""
        present, (a, b, c) = self.layout.present, self.working.conformity
        is_man = np.nonzero(present)[1] < len(self.layout.market.men)
        alpha, gamma = is_man * a + ~is_man * b, is_man * (1 - c) + ~is_man * c
        log_s, log_h = self.equilibrium.log_single[present], np.log(self.equilibrium.supply[present])
        index, by_c = alpha * log_s + gamma * log_h, np.where(is_man, -1, 1)
        first, second = np.zeros((2, 6, len(alpha))), np.zeros((2, 6, 6, len(alpha)))
        single, outside = first
        single[_INDEX], single[_ALPHA] = 1 / alpha, -log_s / alpha
        single[_GAMMA], single[_SUPPLY] = -by_c * log_h / alpha, 1 - gamma / alpha
        outside[_INDEX], outside[_GAIN], outside[_GAMMA] = 1 / gamma, 1, -by_c * index / gamma**2
        single, outside = second  # one triangle, with half the diagonal
        single[_INDEX, _ALPHA], single[_ALPHA, _ALPHA] = -1 / alpha**2, log_s / alpha**2
        single[_ALPHA, _GAMMA], single[_ALPHA, _SUPPLY] = by_c * log_h / alpha**2, gamma / alpha**2
        single[_GAMMA, _SUPPLY] = -by_c / alpha
        outside[_INDEX, _GAMMA], outside[_GAMMA, _GAMMA] = -by_c / gamma**2, index / gamma**3
        first[:, _REGION], second[:, _REGION] = -first[:, _INDEX], -second[:, _INDEX]
        return np.moveaxis(first, -1, 1), np.moveaxis(second, -1, 1)

    @cached_property
    def _slopes(self) -> sparse.csr_array:
        """X: the derivatives of each household's ℓ."""
        places = np.tile(self.layout.own_places, (2, 1))
        return self.layout.by_household(self.layout.pair_places, places, self._own_terms[0])

    @cached_property
    def _residual(self) -> np.ndarray:
        """N − λ · mass, at the multipliers that make the Lagrangian flat in the indices."""
        layout, couples = self.layout, self.equilibrium.couples
        diagonal = (self._mass @ self._slopes)[layout.index] + ~layout.present
        multipliers = np.zeros(layout.width)
        scores = (self._people @ self._slopes)[layout.index]
        multipliers[layout.multiplier] = solve_margins(couples, diagonal, scores)
        return self._people - (layout.members @ multipliers) * self._mass

    @cached_property
    def _second_derivatives(self) -> sparse.csr_array:
        """X′ diag(λ · mass) X − Σ (N − λ · mass) ∇²ℓ, bordered by the constraints' derivatives."""
        layout, slopes = self.layout, self._slopes
        weighted = _rows_times(slopes, (self._people - self._residual) / 2)
        half = slopes.T.tocsr() @ (weighted + _rows_times(layout.members, self._mass))
        residual = self._residual[len(layout.pair_places) :].reshape(2, -1)
        curved = -np.einsum("kt,ktpq->tpq", residual, self._own_terms[1])
        owner, row, column = np.nonzero(curved)
        places, absent = layout.own_places, ~layout.present
        parts = [
            (curved[owner, row, column], places[owner, row], places[owner, column]),
            (-self.equilibrium.supply[layout.present], layout.multiplier[layout.present], places[:, _SUPPLY]),
            (np.ones(absent.sum()), layout.multiplier[absent], layout.index[absent]),  # holds the index still
        ]
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        half = half + sparse.csr_array((values, (rows, columns)), half.shape)
        return half + half.T


def _rows_times(matrix: sparse.csr_array, factors: np.ndarray) -> sparse.csr_array:
    values = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)


def _supply_response(market: Market) -> sparse.csr_array:
    """The change in every log supply (columns) from one more person of a type (rows)."""
    heads = market.population.heads
    own = sparse.diags_array(ratio(np.ones(1), heads.ravel(), 0))
    if not market.fixed_sex_ratio:
        return sparse.csr_array(own)
    sexes = [sex for region in heads for sex in np.split(region, [len(market.men)])]
    shares = sparse.block_diag([ratio(np.ones((len(sex), len(sex))), sex.sum(), 0) for sex in sexes])
    return sparse.csr_array(own - shares)
