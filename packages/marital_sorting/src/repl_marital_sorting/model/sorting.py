"""Measures of who marries whom, for the paper's types: three ethnicities, each low then high qualified."""

import itertools
from dataclasses import dataclass

import numpy as np

from repl_marital_sorting.model.estimation import Estimate
from repl_marital_sorting.model.market import Counts, ratio

ETHNICITY_OF_TYPE = np.repeat([0, 1, 2], 2)
# The pairs of types whose ethnicities differ.
MIXED_PAIRS = [(p, q) for p, q in itertools.combinations(range(6), 2) if p // 2 < q // 2]


def by_ethnicity(by_type: np.ndarray) -> np.ndarray:
    """Sum the last axis over qualifications."""
    return by_type[..., ::2] + by_type[..., 1::2]


def by_own_type(counts: Counts) -> np.ndarray:
    """The married by (..., sex, own type, partner's type): men from their records, women from theirs."""
    return np.stack([counts.husbands, counts.wives.mT], axis=-3)


def ethnic_shares(heads: np.ndarray) -> np.ndarray:
    """Each ethnicity's share of a region's people."""
    people = by_ethnicity(heads[:, :6] + heads[:, 6:])
    return ratio(people, people.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class IntraEthnic:
    """The share married to their own ethnicity, of those married within the market, by (..., sex, group).

    `original` is the authors' `by_ethnicity`, which divides by the other sex's total.
    """

    by_ethnicity: np.ndarray
    by_type: np.ndarray
    original: np.ndarray


def intra_ethnic(counts: Counts, fewest: float = 0.0) -> IntraEthnic:
    """A share of fewer than `fewest` people is NaN."""
    married = by_own_type(counts)
    within = (married * np.equal.outer(ETHNICITY_OF_TYPE, ETHNICITY_OF_TYPE)).sum(axis=-1)
    own, partners = married.sum(axis=-1), married.sum(axis=-2)

    def share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
        return ratio(part, np.where(whole >= fewest, whole, 0))

    return IntraEthnic(
        share(by_ethnicity(within), by_ethnicity(own)),
        share(within, own),
        share(by_ethnicity(within), by_ethnicity(partners)),
    )


def own_share_slopes(counts: Counts, heads: np.ndarray) -> np.ndarray:
    """For each ethnicity, the least-squares slope of marrying within it on its share of the region.

    An observation is a man or woman who is married within the market. NaN if the share does not vary.
    """
    married = by_own_type(counts).reshape(len(heads), 2, 3, 2, 3, 2).sum(axis=(1, 3, 5))
    people, within, share = (
        married.sum(axis=-1),
        married.diagonal(0, 1, 2),
        np.nan_to_num(ethnic_shares(heads)),
    )
    gap = share - ratio((people * share).sum(axis=0), people.sum(axis=0), 0)
    variation = (people * gap**2).sum(axis=0)
    return ratio((within * gap).sum(axis=0), np.where(variation > 1e-18 * people.sum(axis=0), variation, 0))


def complementarity(fit: Estimate, men: tuple[int, int], women: tuple[int, int]) -> dict[str, float]:
    """C = ζ_pu + ζ_qv − ζ_pv − ζ_qu for men p, q and women u, v; all NaN if a surplus is not identified.

    `se_original` is the authors' formula, which sums the roots of the positive covariances.
    """
    assert fit.covariances is not None
    (p, q), (u, v) = men, women
    cells = np.ravel_multi_index(([p, q, p, q], [u, v, v, u]), fit.parameters.surplus.shape)
    weights = np.array([1, 1, -1, -1])
    paper, couples = fit.covariances[:, cells[:, None], cells]
    found = {
        "estimate": weights @ fit.reported.flat[cells],
        "se": np.sqrt(max(weights @ paper @ weights, 0)),
        "se_couples": np.sqrt(max(weights @ couples @ weights, 0)),
        "se_original": weights @ np.sqrt(np.maximum(paper, 0)) @ weights,
    }
    return dict.fromkeys(found, np.nan) if np.isnan(found["estimate"]) else found
