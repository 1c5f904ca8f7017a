"""Ask the processor for memory ahead of its use. V is too large for the nearer caches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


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
