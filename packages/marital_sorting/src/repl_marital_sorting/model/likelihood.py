"""The paper's log-likelihood, and its exact derivatives with the equilibrium responding.

    L = Σ (A ln μ^m + B ln μ^f) + Σ (S ln s + O ln o)

The derivatives treat the equilibrium conditions as constraints, with multipliers λ. Give each type an index
u = ũ + ρ′ (men) or ũ (women), where ũ = α ln s + γ ln h and (α, γ) is (a, 1 − c) for men and (b, c) for
women. In the working parameters, the log mass ℓ of each kind of household is then

    couples: ζ′_ij + u_i + u_j        single: (ũ − γ ln h)/α + ln h        outside: ω′ + ũ/γ

and the Lagrangian is Σ N ℓ − Σ λ (mass of the type − h). A surplus meets only the indices and multipliers
of its own two types, so the second derivatives are sparse.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from repl_marital_sorting.model.basis import Basis
from repl_marital_sorting.model.couples_only import first_of_each_group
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

    With a `basis`, the coefficients of its orthogonal terms stand in for the surpluses. `baseline` flags
    pairs that can form although their surplus is not free.

    Attributes
    ----------
    n_pairs : how many of the first unknowns are each the surplus of one pair.
    holding : a weight that holds still each index that the data cannot move: an absent type's, and without
        singles one type's in each group that intermarries.
    """

    def __init__(
        self,
        market: Market,
        free: Parameters,
        basis: Basis | None = None,
        baseline: np.ndarray | bool = False,
    ) -> None:
        self.market, self.free, self.basis = market, free.flat, basis
        self.n_pairs = 0 if basis else int(free.surplus.sum())
        n_terms = len(basis.names) if basis else 0
        own = replace(free, surplus=free.surplus & (basis is None)).flat
        self.n_free = n_terms + int(own.sum())
        self.n_regions, self.n_types = shape = market.present.shape
        self.size = self.n_free + 2 * market.present.size
        self.width = self.size + market.present.size + 1
        self.index, self.multiplier = (
            np.arange(self.n_free, self.size).reshape(shape[0], 2, -1).swapaxes(0, 1)
        )
        self.present, self.pairs = market.present, market.can_meet & (free.surplus | baseline)
        held = ~self.present if market.has_singles else first_of_each_group(self.pairs)
        self.holding = held * np.where(self.present, market.population.supply, 1.0)
        place = free.refilled(np.where(own, n_terms + np.cumsum(own) - 1, self.width - 1))
        self.own_places = self._own_places(place)
        region, man, woman = np.nonzero(self.pairs)
        spouses = region[:, None], np.column_stack([man, woman + len(market.men)])
        if basis:
            surplus = np.tile(np.arange(n_terms), (len(man), 1))
            slopes = basis.orthogonal[man * len(market.women) + woman]
        else:
            surplus, slopes = place.surplus[man, woman], np.ones(len(man))
        self.pair_places = np.column_stack([surplus, self.index[spouses]])
        self.pair_slopes = np.column_stack([slopes, np.ones((len(man), 2))])
        alone = np.tile(self.multiplier[self.present], 2)[:, None]
        self.members = self.by_household(
            self.multiplier[spouses], np.ones((len(man), 2)), alone, np.ones(alone.shape)
        )

    @cached_property
    def spread(self) -> sparse.csr_array:
        """From a change in the first `n_free` unknowns to the change in each free parameter."""
        if self.basis is None:
            return sparse.eye_array(self.n_free, format="csr")
        return beside_others(self.basis.orthogonal, self.n_free - len(self.basis.names))

    def moved(self, working: Parameters, step: np.ndarray) -> Parameters:
        values = working.flat
        values[self.free] += self.spread @ step
        return working.refilled(values)

    def _own_places(self, place: Parameters) -> np.ndarray:
        a, b, c = place.conformity
        region = np.where(by_sex(True, False, place), place.region[:, None], self.width - 1)
        supply = self.size + np.arange(self.present.size).reshape(self.present.shape)
        places = np.broadcast_arrays(self.index, region, place.outside, by_sex(a, b, place), c, supply)
        return np.stack(places, axis=-1)[self.present]

    def by_household(
        self, couples: np.ndarray, of_couples: np.ndarray, alone: np.ndarray, of_alone: np.ndarray
    ) -> sparse.csr_array:
        """A row for each household, from the places and the values of the couples and of everyone else."""
        lengths = np.repeat([0, couples.shape[1], alone.shape[1]], [1, len(couples), len(alone)])
        entries = np.concatenate([of_couples.ravel(), of_alone.ravel()])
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
        types, since these are measured in the same sample. With weights, a cell's variance is Σw².
        """
        layout, size = self.layout, self.layout.size
        members = layout.members[:, layout.multiplier.ravel()]
        persons = members.sum(axis=1)
        by_supply = _supply_response(layout.market) @ self._second_derivatives[size:-1, :size]
        influence = sparse.diags_array(persons) @ self._slopes[:, :size] - members @ by_supply
        variance = self._people / persons
        if weights := layout.market.dispersion:
            variance = variance * layout.stacked(weights.husbands, weights.single, weights.outside)
        return sparse.csr_array(influence.T @ (sparse.diags_array(variance) @ influence))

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
        log_s = np.where(
            self.layout.market.has_singles, log_s, 0
        )  # with no singles, their terms have no mass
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
        layout, places = self.layout, np.tile(self.layout.own_places, (2, 1))
        return layout.by_household(layout.pair_places, layout.pair_slopes, places, self._own_terms[0])

    @cached_property
    def _residual(self) -> np.ndarray:
        """N − λ · mass, at the multipliers that make the Lagrangian flat in the indices."""
        layout, couples = self.layout, self.equilibrium.couples
        diagonal = (self._mass @ self._slopes)[layout.index] + layout.holding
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
        places, held = layout.own_places, layout.holding > 0
        parts = [
            (curved[owner, row, column], places[owner, row], places[owner, column]),
            (-self.equilibrium.supply[layout.present], layout.multiplier[layout.present], places[:, _SUPPLY]),
            (layout.holding[held], layout.multiplier[held], layout.index[held]),
        ]
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        half = half + sparse.csr_array((values, (rows, columns)), half.shape)
        return half + half.T


def beside_others(block: np.ndarray, others: int) -> sparse.csr_array:
    """The matrix that applies `block` to the surpluses or their terms, and leaves the others as they are."""
    return sparse.csr_array(sparse.block_diag([sparse.csr_array(block), sparse.identity(others)]))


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
