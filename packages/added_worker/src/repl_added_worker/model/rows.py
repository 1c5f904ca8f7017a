"""Where the Bellman step keeps its numbers.

The layout serves the processor's vector units. Wealth is the innermost axis, padded to a multiple of 8.
The rows of the pair (j, k) in hand lie at fixed places in one array, `row`, which lets the compiler see
that they do not overlap.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from repl_added_worker.model.parameters import WAGE_POINTS, WEALTH_POINTS

JOBS, NODES, LANES = WAGE_POINTS + 1, WEALTH_POINTS, 104
LAST = NODES - 1

# Places in `row`. E and G have a margin on both sides, for wealth beyond the ends of the grid.
CONSUMPTION, POWER, HER_OFFERS, HE_ALONE, SHE_LAID_OFF = range(0, 5 * LANES, LANES)
EXPECTED, TODAY = 6 * LANES, 10 * LANES
ROW_SIZE = 13 * LANES
# Places in `choice`, which holds what is interpolated from `row`.
NEXT_WEALTH, NEXT_VALUE = 0, LANES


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
