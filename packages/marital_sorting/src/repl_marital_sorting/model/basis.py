"""A surplus that is linear in the researcher's own terms: ζ_ij = Σ_k β_k x_ijk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

# A term adds nothing if the terms before it explain all but this share of its length.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Basis:
    """The terms' names, and their values x with a row for each pair of types, as in `surplus.ravel()`."""

    names: tuple[str, ...]
    values: np.ndarray

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        orthogonal, triangle = np.linalg.qr(self.values)
        return orthogonal * np.sqrt(len(orthogonal)), triangle / np.sqrt(len(orthogonal))

    @property
    def orthogonal(self) -> np.ndarray:
        """Terms of unit size with the same span. The estimator works with these, so no unit can upset it."""
        return self._factors[0]

    @property
    def reading(self) -> np.ndarray:
        """The matrix that reads β off a surplus of this form."""
        return np.linalg.solve(self._factors[1], self.orthogonal.T / len(self.values))


def first_redundant(values: np.ndarray) -> int | None:
    """The position of the first column that is a combination of those before it."""
    added = np.zeros(values.shape[1])
    added[: len(values)] = np.abs(np.diagonal(np.linalg.qr(values, mode="r")))
    return next(map(int, np.flatnonzero(added <= _NEGLIGIBLE * np.linalg.norm(values, axis=0))), None)


def interactions(terms: np.ndarray) -> np.ndarray:
    """Take from (I, J, K) terms whatever belongs to one spouse alone. Zero if that is all there is."""
    within = terms - terms.mean(axis=0)
    within -= within.mean(axis=1, keepdims=True)
    return within * (np.abs(within).max(axis=(0, 1)) > 1e-12 * np.abs(terms).max(axis=(0, 1)))
