"""Maximum-likelihood estimates of the three specifications, with two kinds of standard error.

Specification 1 frees the surpluses and the outside gains, 2 adds the region effects and 3 the conformity
terms. The paper's standard errors treat a husband and his wife as independent observations. The
couple-level ones take the household as the sampling unit.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse, special

from repl_marital_sorting.model.basis import Basis
from repl_marital_sorting.model.couples_only import against_baseline, baseline_pairs
from repl_marital_sorting.model.equilibrium import (
    Equilibrium,
    NoEquilibrium,
    solve_equilibrium,
    solve_without_singles,
)
from repl_marital_sorting.model.identification import free_parameters, obstacle
from repl_marital_sorting.model.information import FEW_PARAMETERS
from repl_marital_sorting.model.likelihood import Layout, beside_others, log_likelihood
from repl_marital_sorting.model.market import Counts, Market, of_pairs, ratio
from repl_marital_sorting.model.maximise import Maximum, NoMaximum, maximise
from repl_marital_sorting.model.parameters import Parameters, by_sex, from_working, gains_of, to_working


@dataclass(frozen=True)
class Test:
    """A χ² test."""

    statistic: float
    df: int

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.df, max(self.statistic, 0)))


@dataclass(frozen=True)
class Estimate:
    """A fit that converged.

    Attributes
    ----------
    free : the parameters that were estimated.
    identified : those of them that rest on people, and not only on the floors of empty cells. Without
        singles, also the baseline pairs, whose surplus is zero.
    se, se_couples : the paper's and the couple-level standard errors; NaN unless identified.
    covariances : both covariance matrices, in the order of `Parameters.flat`; None for a large market.
    wald : the couple-level test that the parameters added by this specification are zero.
    basis, terms : the surplus's terms if it is linear, and for each its β and both standard errors.
    """

    specification: int
    parameters: Parameters
    free: Parameters
    identified: Parameters
    se: Parameters
    se_couples: Parameters
    loglik: float
    steps: int
    covariances: np.ndarray | None = field(default=None, repr=False)
    wald: Test | None = None
    basis: Basis | None = field(default=None, repr=False)
    terms: np.ndarray | None = None

    @property
    def n_parameters(self) -> int:
        restrictions = self.free.surplus.size - len(self.basis.names) if self.basis else 0
        return int(self.free.flat.sum()) - restrictions

    @property
    def baseline(self) -> np.ndarray:
        return self.identified.surplus & ~self.free.surplus

    @property
    def reported(self) -> Parameters:
        """The estimates, with NaN for whatever is fixed, closed or not identified."""
        return self.parameters.refilled(np.where(self.identified.flat, self.parameters.flat, np.nan))

    def likelihood_ratio(self, restricted: "Estimate") -> Test:
        return Test(2 * (self.loglik - restricted.loglik), self.n_parameters - restricted.n_parameters)


@dataclass(frozen=True)
class Failure:
    """A fit that did not converge, and why."""

    specification: int
    reason: str


Outcome = Estimate | Failure


def equilibrium_at(parameters: Parameters, supply: np.ndarray, has_singles: bool = True) -> Equilibrium:
    gains = gains_of(to_working(parameters))
    return (
        solve_equilibrium(gains, supply) if has_singles else solve_without_singles(gains.attraction, supply)
    )


def estimate_in_turn(market: Market, specification: int, basis: Basis | None = None) -> Outcome:
    """Fit a specification, starting each from the one before."""
    outcome = None
    for earlier in range(1, specification):
        outcome = estimate(market, earlier, outcome, basis)
    return estimate(market, specification, outcome, basis)


def estimate(
    market: Market, specification: int, start: Outcome | None = None, basis: Basis | None = None
) -> Outcome:
    """Fit one specification, from an earlier fit of the same types, regions and basis if there is one."""
    if reason := obstacle(market, specification, basis is not None):
        return Failure(specification, reason)
    free = free_parameters(market, specification, market.counts)
    if specification == 1 and basis is None and _is_saturated(market):
        return _closed_form(market, free)
    identified, baseline = (
        free_parameters(market, specification, market.observed),
        np.zeros_like(free.surplus),
    )
    if basis:
        free, identified = (replace(flags, surplus=~baseline) for flags in (free, identified))
        working = _basis_guess(market, free, basis)
    elif market.has_singles:
        working = _pooled_guess(market, free)
    else:
        baseline = baseline_pairs(free.surplus)
        free, working = replace(free, surplus=free.surplus & ~baseline), _pooled_guess(market, free)
        working = replace(working, surplus=against_baseline(working.surplus, baseline))
        if not free.surplus.any():
            return Failure(
                specification,
                "these couples show no interaction: that takes two types of each sex who intermarry",
            )
    if isinstance(start, Estimate) and np.array_equal(start.baseline, baseline):
        earlier = to_working(start.parameters).flat
        working = working.refilled(np.where(free.flat & np.isfinite(earlier), earlier, working.flat))
    try:
        maximum = maximise(Layout(market, free, basis, baseline), working, identified.flat[free.flat])
    except (NoMaximum, NoEquilibrium) as error:
        return Failure(specification, str(error).rstrip("."))
    return _with_errors(specification, maximum, free, identified)


def _basis_guess(market: Market, free: Parameters, basis: Basis) -> Parameters:
    """The basis fitted by least squares to the pooled guess, with a little added to every empty cell."""
    counts, terms = market.counts, basis.orthogonal
    little = counts.husbands[counts.husbands > 0].min(initial=counts.heads.max()) / 2
    couples = (counts.husbands + counts.wives) / 2 + little * market.can_meet
    filled = Counts(couples, couples, counts.single + little * market.present, counts.outside)
    guess, root = _pooled_guess(replace(market, counts=filled), free), np.sqrt(couples.sum(axis=0).ravel())
    target = np.where(root > 0, guess.surplus.ravel(), 0) * market.has_singles
    surplus = terms @ np.linalg.lstsq(terms * root[:, None], target * root)[0]
    return replace(guess, surplus=surplus.reshape(guess.surplus.shape))


def _pooled_guess(market: Market, free: Parameters) -> Parameters:
    """Working parameters that would fit if each type's singles rate were the same in every region."""
    counts, (heads, supply), n_men = market.counts, vars(market.population).values(), len(market.men)
    single_rate = ratio((counts.single if market.has_singles else heads).sum(axis=0), heads.sum(axis=0), 1)
    man, woman = of_pairs(np.sqrt(supply * single_rate), n_men)
    people_per_mass = np.add(*of_pairs(ratio(heads, supply, 0), n_men))
    married = ((counts.husbands + counts.wives) * market.can_meet).sum(axis=0)
    with np.errstate(divide="ignore"):
        surplus = np.log(ratio(married, (people_per_mass * man * woman).sum(axis=0), 0))
        outside = np.log(ratio(counts.outside.sum(axis=0), counts.single.sum(axis=0), 0))
    return Parameters(surplus, outside, np.zeros(free.region.shape), np.full(3, 0.5))


def _is_saturated(market: Market) -> bool:
    counts = market.counts
    return (
        len(market.regions) == 1
        and market.has_singles
        and bool(market.present.all())
        and np.array_equal(counts.husbands, counts.wives)
        and np.array_equal(market.population.supply, counts.heads)
    )


def exact_surplus(couples: np.ndarray, single: np.ndarray) -> np.ndarray:
    """Choo and Siow's ζ_ij = ln(A_ij² / S_i S_j) for one region, in which every type has singles."""
    man, woman = of_pairs(single, len(couples))
    surplus = couples / man
    surplus *= couples
    surplus /= woman
    with np.errstate(divide="ignore"):
        return np.log(surplus, out=surplus)


def _closed_form(market: Market, free: Parameters) -> Estimate:
    """One region is fitted exactly, by `exact_surplus` and ω = ln(O / S).

    The variance of ζ is 2/A + 1/S_i + 1/S_j by the paper's likelihood, and 4/A + 1/S_i + 1/S_j by couples.
    With weights, each term of the latter is multiplied by its cell's dispersion.
    """
    counts, supply = market.counts.in_regions(0), market.population.supply
    per_couple, per_single, per_outside = (
        ratio(np.ones(1), people) for people in (counts.husbands, counts.single, counts.outside)
    )

    def errors(couple: np.ndarray, single: np.ndarray, outside: np.ndarray) -> Parameters:
        man, woman = of_pairs(single, len(market.men))
        fixed = np.full(1, np.nan), np.full(3, np.nan)
        return Parameters(np.sqrt(couple + man + woman), np.sqrt(outside + single), *fixed)

    with np.errstate(divide="ignore"):
        outside = np.log(np.where(free.outside, counts.outside * per_single, 0))
        log_single = np.log(ratio(market.counts.single, supply, 1))
    weights = market.dispersion.in_regions(0) if market.dispersion else Counts(*np.ones((4, 1)))
    se = errors(2 * per_couple, per_single, per_outside)
    se_couples = errors(
        4 * per_couple * weights.husbands, per_single * weights.single, per_outside * weights.outside
    )
    fitted = Equilibrium(supply, market.counts.husbands, log_single, ratio(market.counts.outside, supply, 0))
    parameters = Parameters(exact_surplus(counts.husbands, counts.single), outside, np.zeros(1), np.zeros(3))
    return Estimate(1, parameters, free, free, se, se_couples, log_likelihood(market.counts, fitted), steps=0)


def _with_errors(specification: int, maximum: Maximum, free: Parameters, identified: Parameters) -> Estimate:
    point, information, is_free = maximum.point, maximum.information, free.flat
    parameters, omega = from_working(point.working), point.household_variance()
    jacobian, basis = delta_method(point.layout, point.working, free), point.layout.basis
    variances, covariances, terms = np.full((2, len(is_free)), np.nan), None, None
    if basis:
        pairs, n_terms = basis.values.shape
        both = information.variances(beside_others(basis.reading, is_free[pairs:].sum()) @ jacobian, omega)
        variances[:, pairs:][:, is_free[pairs:]] = both[:, n_terms:]
        terms = np.column_stack([basis.reading @ parameters.surplus.ravel(), *np.sqrt(both[:, :n_terms])])
    elif len(is_free) <= FEW_PARAMETERS:
        covariances = np.zeros((2, len(is_free), len(is_free)))
        covariances[:, np.outer(is_free, is_free)] = information.covariances(jacobian, omega).reshape(2, -1)
        variances = covariances.diagonal(axis1=1, axis2=2)
    else:
        variances[:, is_free] = information.variances(jacobian, omega)
        variances[:, ~is_free] = 0
    se, se_couples = map(free.refilled, np.sqrt(np.where(identified.flat, np.maximum(variances, 0), np.nan)))
    fit = Estimate(
        specification,
        parameters,
        free,
        identified,
        se,
        se_couples,
        maximum.loglik,
        maximum.steps,
        covariances,
        basis=basis,
        terms=terms,
    )
    if added := (0, int(free.region.sum()), 3)[specification - 1]:
        values = parameters.flat[is_free][-added:]
        covariance = information.covariances(jacobian[-added:], omega)[1]
        return replace(fit, wald=Test(float(values @ np.linalg.lstsq(covariance, values)[0]), added))
    return fit


def delta_method(layout: Layout, working: Parameters, free: Parameters) -> sparse.csr_array:
    """The derivatives of the paper's free parameters in the layout's unknowns."""
    jacobian = _jacobian(working, free)
    return jacobian @ layout.spread if layout.basis else jacobian


def _jacobian(working: Parameters, free: Parameters) -> sparse.csr_array:
    _, b, c = working.conformity
    ones, is_free = working.refilled(np.ones(len(free.flat))), free.flat
    own = replace(ones, outside=by_sex(1 - c, c, working), conformity=np.zeros(3)).flat[is_free] / b
    if not free.conformity.any():
        return sparse.csr_array(sparse.diags_array(own))
    by_exponents = np.zeros((len(is_free), 3))
    by_exponents[:, 1] = -from_working(working).flat / b
    by_exponents[working.surplus.size :][: working.outside.size, 2] = (
        by_sex(-1, 1, working) * working.outside / b
    )
    by_exponents[-3:] += np.array([[0, 1, 1], [0, 1, -1], [-1, 1, 0]]) / b
    rest = sparse.diags_array(own[:-3], shape=(len(own), len(own) - 3))
    return sparse.hstack([rest, sparse.csr_array(by_exponents[is_free])], format="csr")
