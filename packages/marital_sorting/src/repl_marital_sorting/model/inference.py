"""What follows from a fit's couple-level covariance: tests, and the errors of predictions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from repl_core import ReplError
from repl_marital_sorting.model.couples_only import against_baseline, baseline_pairs
from repl_marital_sorting.model.estimation import Estimate, Test, delta_method
from repl_marital_sorting.model.information import Information, NotConcave, information_of
from repl_marital_sorting.model.keys import as_in_keys
from repl_marital_sorting.model.likelihood import Layout, beside_others
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.maximise import evaluate
from repl_marital_sorting.model.parameters import Parameters, from_working, parameter_keys, to_working

MOST_IN_A_COVARIANCE = 3_000
# A pair enters the test of a basis if so many of its couples are expected. With weights, the variance of
# each cell has to be estimated too, which takes more.
FEWEST_TESTED, FEWEST_TESTED_WITH_WEIGHTS = 5, 30
_NUDGE = 1e-3  # in standard errors


class NoTest(ReplError):
    """Its text says why a test cannot be made."""


def estimates_by_key(market: Market, fit: Estimate) -> tuple[list[str], np.ndarray]:
    """The keys of all that has an estimate, and for each a row of it and its two standard errors."""
    shown = replace(fit.identified, surplus=fit.identified.surplus & (fit.basis is None)).flat
    keys = np.array(parameter_keys(market.regions, market.men, market.women), object)[shown].tolist()
    values = np.column_stack([fit.parameters.flat, fit.se.flat, fit.se_couples.flat])[shown]
    if fit.basis is None or fit.terms is None:
        return keys, values
    return [f"basis.{name}" for name in as_in_keys(fit.basis.names)[0]] + keys, np.vstack([fit.terms, values])


class Inference:
    """The sandwich at a fit. Estimates are in the order of `estimates_by_key`."""

    def __init__(self, market: Market, fit: Estimate) -> None:
        self._layout = Layout(market, fit.free, fit.basis, fit.baseline)
        self._working = to_working(fit.parameters)
        point, _ = evaluate(self._layout, self._working)
        self._information, self._omega = information_of(point), point.household_variance()
        shown = sparse.eye_array(len(fit.free.flat), format="csr")[fit.identified.flat][:, fit.free.flat]
        self._jacobian = shown @ delta_method(self._layout, self._working, fit.free)
        if fit.basis:
            others = self._jacobian.shape[0] - len(fit.basis.values)
            self._jacobian = beside_others(fit.basis.reading, others) @ self._jacobian

    def covariance(self, weights: sparse.csr_array | None = None) -> np.ndarray:
        """That of the estimates, or of the combinations of them in the rows of `weights`."""
        return self._sandwich(self._jacobian if weights is None else weights @ self._jacobian)

    def wald(self, weights: sparse.csr_array, gaps: np.ndarray) -> Test:
        """Test that combinations of the estimates miss their supposed values by chance alone."""
        covariance = self.covariance(weights)
        if not (errors := np.sqrt(np.maximum(covariance.diagonal(), 0))).all():
            raise NoTest(f"Restriction {np.argmin(errors) + 1} involves nothing that was estimated.")
        values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
        if values[0] < 1e-12:
            raise NoTest("One of these restrictions follows from the others. Leave it out.")
        return Test(float(((gaps / errors) @ vectors) ** 2 @ (1 / values)), len(gaps))

    def errors_of(self, function: Callable[[Parameters], np.ndarray]) -> np.ndarray:
        """The delta method, by central differences along each principal axis of the covariance."""
        values, vectors = np.linalg.eigh(self._sandwich(sparse.eye_array(self._layout.n_free, format="csr")))
        variance = 0.0
        for axis in (_NUDGE * vectors * np.sqrt(np.maximum(values, 0))).T:
            up, down = (function(from_working(self._layout.moved(self._working, to))) for to in (axis, -axis))
            variance += ((up - down) / (2 * _NUDGE)) ** 2
        return np.sqrt(variance)

    def _sandwich(self, weights: sparse.csr_array) -> np.ndarray:
        if weights.shape[0] > MOST_IN_A_COVARIANCE:
            raise ReplError(
                f"This needs the covariance of {weights.shape[0]:,} parameters; the limit is "
                f"{MOST_IN_A_COVARIANCE:,}. Fit a basis, or merge some types."
            )
        return self._information.covariances(weights, self._omega)[1]


def against_free_surplus(market: Market, fit: Estimate) -> Test:
    """The couple-level score test of a basis, on the pairs for which enough couples are expected.

    From the fit, take one scoring step δ with every surplus free. If the basis is right, δ lies in its span
    but for noise. The statistic is the squared distance from that span, in the metric of δ's covariance.
    Without weights, in one region and with every pair tested, it is the least Pearson's χ² over kinds
    of household that the linearised model can reach.
    """
    assert fit.basis is not None
    working, shape = to_working(fit.parameters), fit.parameters.surplus.shape
    fitted, _ = evaluate(Layout(market, fit.free, fit.basis), working)
    expected = fitted.equilibrium.counts(market.population.heads)
    couples = (expected.husbands + expected.wives).sum(axis=0) / 2
    fewest: float = FEWEST_TESTED
    if market.dispersion:
        fewest = FEWEST_TESTED_WITH_WEIGHTS * np.average(market.dispersion.husbands, None, expected.husbands)
    is_open, baseline = couples > 1e-30 * couples.max(), np.zeros(shape, bool)
    terms = fit.basis.orthogonal.reshape(*shape, -1)
    if not market.has_singles:
        baseline = baseline_pairs(is_open, 1 / np.maximum(couples, 1e-300))
        terms = against_baseline(terms, baseline)
    is_free = is_open & ~baseline
    tested = is_free & (couples >= fewest)
    span = np.linalg.svd(terms[tested], full_matrices=False) if tested.any() else None
    if span is None or (df := int(tested.sum() - (kept := 1e-9 * span.S[0] < span.S).sum())) < 1:
        raise NoTest(
            f"The basis cannot be tested: it leaves no restriction on the pairs with {fewest:.0f} or more "
            "expected couples."
        )
    point = replace(fitted, layout=Layout(market, replace(fit.free, surplus=is_free), None, baseline))
    under_basis = replace(point, counts=expected)
    try:
        information = information_of(under_basis)
    except NotConcave:
        raise NoTest("The basis cannot be tested: with a free surplus the model is not identified.") from None
    places = np.flatnonzero(tested[is_free])
    columns = np.column_stack([span.U[:, kept], information.solve(point.gradient)[places]])
    omega, n_free = under_basis.household_variance(), point.layout.n_free
    products = columns.T @ _by_inverse_covariance(
        information, omega, n_free, places, columns, couples[tested]
    )
    explained = products[-1, :-1] @ np.linalg.solve(products[:-1, :-1], products[:-1, -1])
    return Test(float(max(products[-1, -1] - explained, 0)), df)


def _by_inverse_covariance(
    information: Information,
    omega: sparse.csr_array,
    n_free: int,
    places: np.ndarray,
    columns: np.ndarray,
    precision: np.ndarray,
) -> np.ndarray:
    """V⁻¹ columns for the sandwich V of some surpluses, by conjugate gradients: V may not fit in memory."""
    from scipy.sparse.linalg import LinearOperator, cg

    def times(vector: np.ndarray) -> np.ndarray:
        return information.gather(omega @ information.respond(np.bincount(places, vector, n_free)))[places]

    covariance, guess = LinearOperator((len(places),) * 2, times, dtype=float), sparse.diags_array(precision)
    solved = [cg(covariance, column, rtol=1e-8, maxiter=5_000, M=guess) for column in columns.T]
    if any(failed for _, failed in solved):
        raise NoTest("The basis cannot be tested: the covariance of the free surplus is too nearly singular.")
    return np.column_stack([solution for solution, _ in solved])
