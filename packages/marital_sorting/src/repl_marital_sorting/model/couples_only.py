"""What couples tell without singles.

Where everybody marries, adding f(man's type) + g(woman's type) to the surplus changes no match. Only its
interactions are identified, so I + J − 1 surpluses are set to zero, and the others measured against them.
"""

import numpy as np
from scipy import sparse

UNIDENTIFIED = (
    "Without singles only interactions between the spouses' types are identified: not the level of the "
    "surplus, any part of it that depends on one spouse alone, region effects, conformity or expected "
    "utilities."
)


def baseline_pairs(is_open: np.ndarray, costs: np.ndarray | None = None) -> np.ndarray:
    """Open pairs that just link all types: the cheapest, or else those of the first man and first woman."""
    from scipy.sparse import csgraph

    if costs is None:
        costs = np.pad(np.full(np.subtract(is_open.shape, 1), 2.0), ((1, 0), (1, 0)), constant_values=1)
    man, woman = np.nonzero(is_open)
    links = _graph(man, woman + len(is_open), sum(is_open.shape), costs[is_open])
    tree = csgraph.minimum_spanning_tree(links).toarray()
    return np.asarray((tree + tree.T)[: len(is_open), len(is_open) :] > 0)


def against_baseline(surplus: np.ndarray, baseline: np.ndarray) -> np.ndarray:
    """Subtract from an (I, J, ...) array the f(i) + g(j) that makes it zero at the baseline pairs."""
    (man, woman), n_men = np.nonzero(baseline), len(baseline)
    types = np.eye(sum(baseline.shape))
    own = np.linalg.lstsq(types[man] + types[woman + n_men], surplus[baseline])[0]
    result = surplus - own[:n_men, None] - own[None, n_men:]
    result[baseline] = 0
    return result


def first_of_each_group(pairs: np.ndarray) -> np.ndarray:
    """Flag, by (region, type), one type of each group that these (R, I, J) pairs link."""
    from scipy.sparse import csgraph

    (region, man, woman), n_types = np.nonzero(pairs), sum(pairs.shape[1:])
    size, start = len(pairs) * n_types, region * n_types
    links = _graph(start + man, start + pairs.shape[1] + woman, size, np.ones(len(man)))
    firsts = np.unique(csgraph.connected_components(links, directed=False)[1], return_index=True)[1]
    return np.isin(np.arange(size), firsts).reshape(len(pairs), n_types)


def _graph(first: np.ndarray, second: np.ndarray, size: int, costs: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((costs, (first.astype(np.int32), second.astype(np.int32))), (size, size))
