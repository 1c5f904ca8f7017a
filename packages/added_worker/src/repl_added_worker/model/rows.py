"""Where the Bellman step keeps its numbers, and what else serves the processor rather than the economics.

Wealth is the innermost axis of every array, padded to a multiple of 8 "lanes". All that belongs to the pair
of jobs in hand is one record, `row`. Its fields have fixed places and lengths, so the compiler knows each
loop's length and that no two fields overlap. Each number of lanes is compiled once.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from repl_added_worker.model.compiling import inlined

# A record with a number for each wealth node in each of these fields. A field may be read one place beyond.
Row = Any
_FIELDS = (
    *("wealth", "log_scale"),  # A_i, and log2 of β(1 + r) / (A_{i+1} - A_{i-1})
    *("her_offers", "he_alone", "she_laid_off"),  # parts of the expectation
    *("consumption", "utility", "place", "next_wealth", "next_value"),  # place is A' in nodes from the first
)
# E and G are also seen as `wide_expected` and `wide_today`, with a margin on both sides of the grid.
_WIDE = ("expected", "today")


def lanes_for(nodes: int) -> int:
    return 1 if nodes == 1 else nodes // 8 * 8 + 8


def new_row(lanes: int) -> np.ndarray:
    """An array of one row."""
    room = -(-lanes // 8) * 8 + 8
    places = {name: (at * room, lanes) for at, name in enumerate(_FIELDS)}
    for at, name in enumerate(_WIDE):
        start = (len(_FIELDS) + 3 * at) * room
        places |= {f"wide_{name}": (start, 3 * room), name: (start + room, lanes)}
    layout: Any = {
        "names": list(places),
        "formats": [(float, (length,)) for _, length in places.values()],
        "offsets": [8 * start for start, _ in places.values()],
    }
    kind = np.dtype(layout, align=True)
    return aligned(kind.itemsize // 8).view(kind)


def aligned(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape))
    space = np.zeros(size + 8)
    start = -space.ctypes.data % 64 // 8
    return space[start : start + size].reshape(shape)


@inlined
def margin(row: Row) -> int:
    """Where the first node lies in a wide field."""
    return len(row.wide_expected) // 3


@inlined
def interpolate_evenly(row: Row, last: int, least: int, most: int) -> None:
    """Interpolate A' and E at each node over G, which is in nodes from the first, on an even grid.

    Node i lies between G[i + d] and G[i + d + 1], for a shift d from `least` to `most`, which are close. So
    there is no search: a pass tries two shifts on every node at once.
    """
    today, expected, first, lanes = row.wide_today, row.wide_expected, margin(row), len(row.place)
    top = np.uint64(first + last)
    for i in range(1, 1 - least):  # beyond the ends, E keeps its end values
        today[np.uint64(first - i)], expected[np.uint64(first - i)] = today[first] - i, expected[first]
    for i in range(1, most + lanes - last + 2):
        today[top + np.uint64(i)], expected[top + np.uint64(i)] = today[top] + i, expected[top]
    for d in range(least, most + 1, 2):
        for i in range(lanes):
            n = np.uint32(first + d) + i  # unsigned, so that numba need not allow for negative indices
            g0, g1, g2 = today[n], today[n + 1], today[n + 2]
            e0, e1, e2 = expected[n], expected[n + 1], expected[n + 2]
            further = g1 <= i
            x = (i - g1) / ((g2 - g1) if further else (g1 - g0))
            place, value = i + d + 1 + x, e1 + x * ((e2 - e1) if further else (e1 - e0))
            if (d == least) | (g0 <= i):
                row.place[i], row.next_value[i] = place, value


def _prefetch(_: Any, array: Any, position: Any) -> Any:
    """In a kernel, start loading `array.flat[position]`. It has no other effect, even out of bounds."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = context.make_array(array)(context, builder, arguments[0]).data
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(start, [arguments[1]]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read data, into every cache

    return types.void(array, types.int64), emit


prefetch: Any = intrinsic(_prefetch)
