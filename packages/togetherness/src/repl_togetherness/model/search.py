"""An exact search for the unknowns of a block, without a solver.

Each condition on a gap bounds one unknown, or the difference of two. A set of such conditions is a
*region*: `region[i, j]` is the most that x_i − x_j can be, and a last row and column stand for the
constant 0. The search repeats three moves:

1. Find the arcs that exist everywhere in the region, and shrink it so that none closes a strict cycle.
2. Try one point of the region.
3. If that point breaks GARP, pick an arc of a bad cycle, and split the region by whether it exists.
"""

from typing import NamedTuple

import numpy as np

from repl_core.solvers.kernels import kernel
from repl_togetherness.model.garp import Verdict

_FAIL, _UNDECIDED, _PASS = map(int, Verdict)
# Arcs and paths, coded so that "or" joins them: a path is strict if any arc on it is.
_WEAK, _STRICT = 1, 3
# Entries of the regions that wait their turn: about 100 MB.
_MOST_WAITING = 10_000_000


class _Gaps(NamedTuple):
    """One block's gaps, as `Block` defines them, and the margins by which they count as arcs."""

    base: np.ndarray
    slope: np.ndarray
    relative: bool
    epsilon: float
    rounding: float


@kernel()
def search(
    base: np.ndarray,
    slope: np.ndarray,
    upper: np.ndarray,
    relative: bool,
    epsilon: float,
    rounding: np.ndarray,
    weights: np.ndarray,
    nodes: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Maximise `weights @ x` in each of a stack of blocks. Return each one's verdict and best point.

    With zero weights the first feasible point will do. In a `relative` block the weights share one sign.
    A block that needs more than `nodes` regions is undecided.
    """
    verdicts, points = np.empty(len(upper), np.int8), np.zeros(upper.shape)
    for at in range(len(upper)):
        gaps = _Gaps(base[at], slope[at], relative, epsilon, rounding[at])
        verdicts[at] = _search_block(gaps, upper[at], weights, nodes, points[at])
    return verdicts, points


@kernel()
def _search_block(
    gaps: _Gaps, upper: np.ndarray, weights: np.ndarray, nodes: int, best_point: np.ndarray
) -> int:
    base, slope, relative, epsilon, rounding = gaps
    size = len(upper)
    region = np.zeros((size + 1, size + 1))
    for i in range(size):
        for j in range(size + 1):
            region[i, j] = upper[i] if i != j else 0.0
    waiting = [(region, np.zeros(base.shape, np.uint8))]
    point, best = np.zeros(size + 1), -np.inf
    while waiting:
        if nodes == 0 or len(waiting) * size * size > _MOST_WAITING:
            return _UNDECIDED
        nodes -= 1
        region, known = waiting.pop()
        if _best_corner(region, weights, point) <= best + 1e-12:
            continue
        if not _shrink(gaps, region, known):
            continue
        value = _best_corner(region, weights, point)
        if value <= best + 1e-12:
            continue
        verdict, m, s, v = _try_point(gaps, point, known)
        if verdict == _PASS:
            best = value
            for i in range(size):
                best_point[i] = point[i]
        elif verdict == _UNDECIDED:
            return _UNDECIDED
        else:
            other, with_arc, known_with_arc = v if relative else size, region.copy(), known.copy()
            known_with_arc[m, s, v] = _WEAK
            if _impose(with_arc, s, other, -slope[m, s, v], base[m, s, v] + epsilon, rounding):
                waiting.append((with_arc, known_with_arc))
            if _impose(region, s, other, slope[m, s, v], -epsilon - base[m, s, v], rounding):
                waiting.append((region, known))
    return _PASS if best > -np.inf else _FAIL


@kernel()
def _shrink(gaps: _Gaps, region: np.ndarray, known: np.ndarray) -> bool:
    """Extend the `known` paths and impose what they imply, until no arc is new. False: nothing is left."""
    base, slope, relative, epsilon, rounding = gaps
    matrices, size, _ = base.shape
    settled = m = visits = 0
    while settled < matrices:
        is_new = visits < matrices  # the caller may have added an arc
        for s in range(size):
            for v in range(size):
                lowest = base[m, s, v] + _lowest(region, s, v if relative else size, slope[m, s, v])
                arc = _arc(lowest, epsilon, rounding)
                if s != v and arc > known[m, s, v]:
                    known[m, s, v], is_new = arc, True
        if is_new:
            _close(known[m])
            for s in range(size):
                for v in range(size):
                    if s != v and known[m, v, s]:
                        limit = (-epsilon if known[m, v, s] == _STRICT else 0.0) - base[m, s, v]
                        if not _impose(region, s, v if relative else size, slope[m, s, v], limit, rounding):
                            return False
        settled = 0 if is_new else settled + 1
        m, visits = (m + 1) % matrices, visits + 1
    return True


@kernel()
def _try_point(gaps: _Gaps, point: np.ndarray, known: np.ndarray) -> tuple[int, int, int, int]:
    """Test GARP at a point. If it fails, also return the matrix and the ends of an arc to branch on.

    That is an arc on a bad cycle that is not yet known to exist. Among those, the pair of households
    that contradict each other most settles the most.
    """
    base, slope, relative, epsilon, rounding = gaps
    matrices, size, _ = base.shape
    e, paths = np.empty((size, size)), np.empty((size, size), np.uint8)
    verdict, worst, choice = _PASS, -np.inf, (0, 0, 0)
    for m in range(matrices):
        for s in range(size):
            for v in range(size):
                e[s, v] = base[m, s, v] + slope[m, s, v] * (point[s] - point[v if relative else size])
                paths[s, v] = _arc(e[s, v], epsilon, rounding) if s != v else 0
        _close(paths)
        for s in range(size):
            if paths[s, s] != _STRICT:
                continue
            verdict = min(verdict, _UNDECIDED)  # and so it stays if rounding leaves no arc to branch on
            for v in range(size):
                if s != v and paths[v, s] and not known[m, s, v] and _arc(e[s, v], epsilon, rounding):
                    contradiction = min(e[s, v], e[v, s])
                    if contradiction > worst:
                        verdict, worst, choice = _FAIL, contradiction, (m, s, v)
    return verdict, choice[0], choice[1], choice[2]


@kernel()
def _best_corner(region: np.ndarray, weights: np.ndarray, point: np.ndarray) -> float:
    """Move `point` to where `weights @ x` is highest in the region, and return that value.

    A region contains the point where all unknowns are least, that where all are greatest, and their mean.
    """
    zero, value = len(weights), 0.0
    for s in range(zero):
        least, most = -region[zero, s], region[s, zero]
        point[s] = most if weights[s] > 0 else least if weights[s] < 0 else (least + most) / 2
        value += weights[s] * point[s]
    return value


@kernel(inline="always")
def _impose(region: np.ndarray, i: int, j: int, slope: float, limit: float, rounding: float) -> bool:
    """Add the condition slope·(x_i − x_j) ≤ limit. False: no point of the region meets it."""
    if slope < 0:
        i, j, slope = j, i, -slope
    if slope * region[i, j] <= limit + rounding / 2:
        return True
    if -slope * region[j, i] > limit + rounding / 2:
        return False
    _tighten(region, i, j, max(limit / slope, -region[j, i]))
    return True


@kernel()
def _tighten(region: np.ndarray, i: int, j: int, most: float) -> None:
    """Lower the bound on x_i − x_j, and with it every bound that follows as a shortest path."""
    zero = len(region) - 1
    if i == zero or j == zero:  # only the parents' block has such bounds, and it reads no others
        region[i, j] = most
        return
    for a in range(zero + 1):
        through = region[a, i] + most
        if through < region[a, j]:
            for b in range(zero + 1):
                region[a, b] = min(region[a, b], through + region[j, b])


@kernel(inline="always")
def _lowest(region: np.ndarray, i: int, j: int, slope: float) -> float:
    """The least that slope·(x_i − x_j) can be."""
    return -slope * region[j, i] if slope > 0 else slope * region[i, j]


@kernel(inline="always")
def _arc(gap: float, epsilon: float, rounding: float) -> int:
    return _STRICT if gap > rounding else _WEAK if gap > rounding - epsilon else 0


@kernel()
def _close(paths: np.ndarray) -> None:
    """Turn arcs into paths, by Warshall's algorithm."""
    size = len(paths)
    onward = np.empty((_STRICT + 1, size), np.uint8)  # the paths that a weak or a strict link opens up
    for via in range(size):
        for v in range(size):
            onward[_WEAK, v] = paths[via, v]
            onward[_STRICT, v] = _STRICT * (paths[via, v] & _WEAK)
        for s in range(size):
            link = paths[s, via]
            if link:
                for v in range(size):
                    paths[s, v] |= onward[link, v]
