"""Newton steps and variances from the bordered Hessian, without forming more of −∇²L than is needed.

The bordered matrix has two easy parts: the surpluses' block is diagonal, and the regions' blocks do not
touch each other. Eliminating the regions leaves a dense matrix with a row for each parameter. Eliminating
the surpluses leaves one with two rows for each region and type. The smaller is used.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import linalg, sparse

from repl_marital_sorting.model.likelihood import Derivatives, Layout

# Up to this many parameters, their whole covariance matrix is cheap.
FEW_PARAMETERS = 200


class NotConcave(Exception):
    """The Hessian is not negative definite."""


def dense_rows(regions: int, men: int, women: int) -> int:
    """The most rows that the dense matrix of a market of this size can have."""
    return min(men * women, 2 * regions * (men + women)) + men + women + regions + 2


def information_of(derivatives: Derivatives) -> "Information":
    """Factorise −∇²L, or raise `NotConcave`."""
    layout, bordered = derivatives.layout, derivatives.bordered_hessian
    if not np.isfinite(bordered.data).all():
        raise NotConcave
    is_small = layout.n_free <= max(FEW_PARAMETERS, layout.size - layout.n_pairs)
    try:
        return (ByParameter if is_small else ByType)(bordered, layout)
    except np.linalg.LinAlgError:
        raise NotConcave from None


class Information(ABC):
    """H = −∇²L. Below, Ω is the variance of the first-order conditions, and each row of `weights` is one
    linear combination of the free parameters."""

    @abstractmethod
    def respond(self, right: np.ndarray) -> np.ndarray:
        """H⁻¹ right, followed by the matching changes in the indices and multipliers."""

    @abstractmethod
    def gather(self, conditions: np.ndarray) -> np.ndarray:
        """The transpose of `respond`: how the parameters answer a change in all first-order conditions."""

    def solve(self, right: np.ndarray) -> np.ndarray:
        return self.respond(right)[: len(right)]

    def covariances(self, weights: sparse.csr_array, omega: sparse.csr_array) -> np.ndarray:
        """The combinations' covariance matrix by the paper's H⁻¹, and by the sandwich H⁻¹ΩH⁻¹."""
        response = self.respond(weights.T.toarray())
        return np.stack([weights @ response[: weights.shape[1]], response.T @ (omega @ response)])

    def variances(self, weights: sparse.csr_array, omega: sparse.csr_array) -> np.ndarray:
        """The diagonals of `covariances`."""
        response = self.respond(dense := weights.T.toarray())
        return np.stack([(dense * response[: len(dense)]).sum(0), (response * (omega @ response)).sum(0)])


class ByParameter(Information):
    """The regions eliminated: for many regions and few types."""

    def __init__(self, bordered: sparse.csr_array, layout: Layout) -> None:
        free, block = layout.n_free, 2 * layout.n_types
        within, cross = bordered[free:, free:].tocoo(), bordered[free:, :free]
        regions = np.zeros((layout.n_regions, block, block))
        regions[within.row // block, within.row % block, within.col % block] = within.data
        response = np.linalg.inv(regions) @ cross.toarray().reshape(layout.n_regions, block, free)
        self._response = response.reshape(layout.size - free, free)
        hessian = bordered[:free, :free].toarray() - cross.T @ self._response
        self._factor = linalg.cho_factor(hessian, overwrite_a=True, check_finite=False)

    def respond(self, right: np.ndarray) -> np.ndarray:
        change = linalg.cho_solve(self._factor, right, check_finite=False)
        return np.concatenate([change, -(self._response @ change)])

    def gather(self, conditions: np.ndarray) -> np.ndarray:
        free = self._response.shape[1]
        return self.solve(conditions[:free] - self._response.T @ conditions[free:])


class ByType(Information):
    """The surpluses eliminated: for many types and few regions. H is a diagonal plus a low-rank matrix."""

    def __init__(self, bordered: sparse.csr_array, layout: Layout) -> None:
        self._pairs = pairs = layout.n_pairs
        self._diagonal = bordered.diagonal()[:pairs]
        if not (self._diagonal > 0).all():
            raise NotConcave
        cross = bordered[:pairs, pairs:]
        # How every unknown follows from those that are kept.
        follows = -(sparse.diags_array(1 / self._diagonal) @ cross)
        self._follows = sparse.vstack([follows, sparse.eye_array(cross.shape[1])], format="csr")
        schur = (bordered[pairs:] @ self._follows).toarray()
        self._scale = 1 / np.sqrt(np.maximum(np.abs(schur).max(axis=1), 1e-300))
        schur *= self._scale
        schur *= self._scale[:, None]
        self._factor, self._pivots, failed = linalg.lapack.dsytrf(
            schur.T, lower=True, lwork=64 * len(schur), overwrite_a=True
        )
        # H is positive definite if there is just one negative eigenvalue for each constraint (Sylvester).
        negative = (self._factor.diagonal()[self._pivots > 0] < 0).sum() + (self._pivots < 0).sum() // 2
        if failed or negative != layout.multiplier.size:
            raise NotConcave
        self._bordered, self._n_free = bordered, layout.n_free

    def respond(self, right: np.ndarray) -> np.ndarray:
        columns = right.reshape(len(right), -1)
        reduced = self._scale[:, None] * (self._follows[: len(right)].T @ columns)
        kept, _ = linalg.lapack.dsytrs(self._factor, self._pivots, reduced, lower=True)
        change = self._follows @ (self._scale[:, None] * kept)
        change[: self._pairs] += columns[: self._pairs] / self._diagonal[:, None]
        return change.reshape(-1, *right.shape[1:])

    def gather(self, conditions: np.ndarray) -> np.ndarray:
        return self.respond(conditions)[: self._n_free]

    def variances(self, weights: sparse.csr_array, omega: sparse.csr_array) -> np.ndarray:
        """The inverse is diag + F S⁻¹ F′, with F sparse, so each variance takes a few entries of S⁻¹."""
        pairs, follows = self._pairs, self._follows
        schur = (self._bordered[pairs:] @ follows).toarray()
        scale = np.outer(self._scale, self._scale)
        # What linalg.inv(assume_a="gen") does, which SciPy 1.16 lacks.
        factor, pivots, _ = linalg.lapack.dgetrf(schur * scale, overwrite_a=True)
        inverse = linalg.lapack.dgetri(factor, pivots, lwork=64 * len(factor), overwrite_lu=True)[0] * scale
        del schur, scale, factor
        own, kept = weights[:, :pairs], weights @ follows[: weights.shape[1]]
        direct = own @ sparse.diags_array(1 / self._diagonal)
        paper = (direct * own).sum(axis=1) + _row_forms(kept, inverse, kept)
        spread = omega @ follows
        sandwich = inverse @ (follows.T @ spread).toarray() @ inverse
        households = (
            ((direct @ omega[:pairs, :pairs]) * direct).sum(axis=1)
            + 2 * _row_forms(kept, inverse, direct @ spread[:pairs])
            + _row_forms(kept, sandwich, kept)
        )
        return np.stack([paper, households])


def _row_forms(left: sparse.csr_array, middle: np.ndarray, right: sparse.csr_array) -> np.ndarray:
    """The diagonal of left · middle · right′, where each row of `left` has few entries."""
    rows = np.repeat(np.arange(right.shape[0]), np.diff(right.indptr))
    lengths, forms = np.diff(left.indptr), np.zeros(left.shape[0])
    for slot in range(lengths.max(initial=0)):
        at = np.minimum(left.indptr[:-1] + slot, left.nnz - 1)
        products = middle[left.indices[at][rows], right.indices] * right.data
        forms += np.where(slot < lengths, left.data[at], 0) * np.bincount(rows, products, len(forms))
    return forms
