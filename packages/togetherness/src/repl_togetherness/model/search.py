"""An exact search for the unknowns of a block, without a solver.

Each condition on a gap bounds one unknown, or the difference of two. A set of such conditions is a
*region*: `region[i, j]` is the most that x_i − x_j can be, and a last row and column stand for the
constant 0. The search repeats three moves:

1. Find the arcs that exist everywhere in the region, and shrink it so that none closes a strict cycle.
2. Try one point of the region.
3. If that point breaks GARP, pick an arc of a bad cycle, and split the region by whether it exists.

The kernels allocate nothing, which is what keeps their compilation short. `search` gives them their space.
"""

from typing import TYPE_CHECKING

import numpy as np

from repl_core.solvers.kernels import kernel
from repl_togetherness.model.garp import EPSILON, Verdict, rounding_in

if TYPE_CHECKING:
    from repl_togetherness.model.blocks import Block

_FAIL, _UNDECIDED, _PASS = map(int, Verdict)
# Arcs and paths, coded so that "or" joins them: a path is strict if any arc on it is.
_WEAK, _STRICT = 1, 3
# Entries of the regions that wait their turn: about 100 MB.
_MOST_WAITING = 10_000_000

# Without numba's counting of references, and without wrappers that Python will never call.
_outer = kernel(_nrt=False, no_cfunc_wrapper=True)
_inner = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)


def search(block: "Block", weights: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Maximise `weights @ x` in a block, or in each of a stack. Return each one's verdict and best point.

    With zero weights the first feasible point will do. In a `relative` block the weights share one sign.
    A block that needs more than `nodes` regions is undecided.
    """
    # Fresh arrays of one layout, so that the kernel is compiled once.
    base, slope = (np.array(x, order="C", ndmin=4) for x in (block.base, block.slope))
    upper = np.array(block.upper, order="C", ndmin=2)
    count, matrices, size, _ = base.shape
    depth = min(matrices * size**2, _MOST_WAITING // size**2) + 2  # each split settles an arc
    regions, known = np.empty((depth, size + 1, size + 1)), np.empty((depth, matrices, size, size), np.uint8)
    flat = regions.reshape(depth, -1), known.reshape(depth, -1)
    paths, onward = np.empty((size, size), np.uint8), np.empty((_STRICT + 1, size), np.uint8)
    space = regions, known, flat, np.zeros(size + 1), paths, onward
    verdicts, points, rounding = np.empty(count, np.int8), np.zeros(upper.shape), rounding_in(base, (1, 2, 3))
    _search(base, slope, block.relative, rounding, upper, weights, nodes, *space, verdicts, points)
    return verdicts, points


@_outer
def _search(
    bases: np.ndarray,
    slopes: np.ndarray,
    relative: bool,
    roundings: np.ndarray,
    upper: np.ndarray,
    weights: np.ndarray,
    nodes: int,
    regions: np.ndarray,
    known: np.ndarray,
    flat: tuple[np.ndarray, np.ndarray],
    point: np.ndarray,
    paths: np.ndarray,
    onward: np.ndarray,
    verdicts: np.ndarray,
    best_points: np.ndarray,
) -> None:
    """`regions[: top + 1]` wait their turn, each with the paths that are `known` to exist all over it."""
    (count, size), (flat_regions, flat_known) = upper.shape, flat
    for at in range(count):
        base, slope, rounding = bases[at], slopes[at], roundings[at]
        for i in range(size + 1):
            for j in range(size + 1):
                regions[0, i, j] = upper[at, i] if i != j and i != size else 0.0
        for i in range(flat_known.shape[1]):
            flat_known[0, i] = 0
        top, nodes_left, best, verdict = 0, nodes, -np.inf, _FAIL
        while top >= 0:
            if nodes_left == 0 or top + 1 == len(regions):
                verdict = _UNDECIDED
                break
            nodes_left -= 1
            region = regions[top]
            value = _best_corner(region, weights, point)
            if value > best + 1e-12:
                is_left = _shrink(base, slope, relative, rounding, region, known[top], onward)
                value = _best_corner(region, weights, point) if is_left else best
            if value <= best + 1e-12:
                top -= 1
                continue
            outcome, m, s, v = _try_point(base, slope, relative, rounding, point, known[top], paths, onward)
            if outcome == _UNDECIDED:
                verdict = _UNDECIDED
                break
            if outcome == _PASS:
                top, best, verdict = top - 1, value, _PASS
                for i in range(size):
                    best_points[at, i] = point[i]
                continue
            for i in range(flat_regions.shape[1]):
                flat_regions[top + 1, i] = flat_regions[top, i]
            for i in range(flat_known.shape[1]):
                flat_known[top + 1, i] = flat_known[top, i]
            other = v if relative else size
            if _impose(region, s, other, -slope[m, s, v], base[m, s, v] + EPSILON, rounding):
                known[top, m, s, v] = _WEAK  # the half with the arc waits below the half without
                top += 1
            if not _impose(regions[top], s, other, slope[m, s, v], -EPSILON - base[m, s, v], rounding):
                top -= 1
        verdicts[at] = verdict


@_inner
def _shrink(
    base: np.ndarray,
    slope: np.ndarray,
    relative: bool,
    rounding: float,
    region: np.ndarray,
    known: np.ndarray,
    onward: np.ndarray,
) -> bool:
    """Extend the `known` paths and impose what they imply, until no arc is new. False: nothing is left."""
    matrices, size, _ = base.shape
    settled = m = visits = 0
    while settled < matrices:
        is_new = visits < matrices  # the caller may have added an arc
        for s in range(size):
            for v in range(size):
                other, rise = v if relative else size, slope[m, s, v]
                lowest = base[m, s, v] + (-rise * region[other, s] if rise > 0 else rise * region[s, other])
                arc = _arc(lowest, rounding)
                if s != v and arc > known[m, s, v]:
                    if known[m, v, s] and arc | known[m, v, s] == _STRICT:
                        return False  # as most blocks that fail do, before any path is traced
                    known[m, s, v], is_new = arc, True
        if is_new:
            _close(known[m], onward)
            for s in range(size):
                for v in range(size):
                    if s != v and known[m, v, s]:
                        limit = (-EPSILON if known[m, v, s] == _STRICT else 0.0) - base[m, s, v]
                        if not _impose(region, s, v if relative else size, slope[m, s, v], limit, rounding):
                            return False
        settled = 0 if is_new else settled + 1
        m, visits = (m + 1) % matrices, visits + 1
    return True


@_inner
def _try_point(
    base: np.ndarray,
    slope: np.ndarray,
    relative: bool,
    rounding: float,
    point: np.ndarray,
    known: np.ndarray,
    paths: np.ndarray,
    onward: np.ndarray,
) -> tuple[int, int, int, int]:
    """Test GARP at a point. If it fails, also return the matrix and the ends of an arc to branch on.

    That is an arc on a bad cycle that is not yet known to exist. Among those, the pair of households
    that contradict each other most settles the most.
    """
    matrices, size, _ = base.shape
    verdict, worst, choice = _PASS, -np.inf, (0, 0, 0)
    for m in range(matrices):
        for s in range(size):
            for v in range(size):
                gap = base[m, s, v] + slope[m, s, v] * (point[s] - point[v if relative else size])
                paths[s, v] = _arc(gap, rounding) if s != v else 0
        _close(paths, onward)
        for s in range(size):
            if paths[s, s] != _STRICT:
                continue
            if verdict == _PASS:
                verdict = _UNDECIDED  # and so it stays if rounding leaves no arc to branch on
            for v in range(size):
                if s != v and paths[v, s] and not known[m, s, v]:
                    gap = base[m, s, v] + slope[m, s, v] * (point[s] - point[v if relative else size])
                    back = base[m, v, s] + slope[m, v, s] * (point[v] - point[s if relative else size])
                    contradiction = gap if gap < back else back
                    if _arc(gap, rounding) and contradiction > worst:
                        verdict, worst, choice = _FAIL, contradiction, (m, s, v)
    return verdict, choice[0], choice[1], choice[2]


@_inner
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


@_inner
def _impose(region: np.ndarray, i: int, j: int, slope: float, limit: float, rounding: float) -> bool:
    """Add the condition slope·(x_i − x_j) ≤ limit. False: no point meets it, and the region is unchanged."""
    if slope < 0:
        i, j, slope = j, i, -slope
    if slope * region[i, j] <= limit + rounding / 2:
        return True
    if -slope * region[j, i] > limit + rounding / 2:
        return False
    zero, most = len(region) - 1, limit / slope if limit / slope > -region[j, i] else -region[j, i]
    if i == zero or j == zero:  # only the parents' block has such bounds, and it reads no others
        region[i, j] = most
        return True
    for a in range(zero + 1):  # every bound that follows as a shortest path falls too
        through = region[a, i] + most
        if through < region[a, j]:
            for b in range(zero + 1):
                bound = through + region[j, b]
                region[a, b] = bound if bound < region[a, b] else region[a, b]
    return True


@_inner
def _arc(gap: float, rounding: float) -> int:
    return _STRICT if gap > rounding else _WEAK if gap > rounding - EPSILON else 0


@_inner
def _close(paths: np.ndarray, onward: np.ndarray) -> None:
    """Turn arcs into paths, by Warshall's algorithm. `onward` takes the paths that a link opens."""
    size = len(paths)
    for via in range(size):
        for v in range(size):
            onward[_WEAK, v] = paths[via, v]
            onward[_STRICT, v] = _STRICT * (paths[via, v] & _WEAK)
        for s in range(size):
            link = paths[s, via]
            if link:
                for v in range(size):
                    paths[s, v] |= onward[link, v]
