"""The two ways in which the game's functions are compiled.

Neither may allocate: without numba's reference counts, passing arrays to small functions costs nothing.
"""

from repl_core.solvers.kernels import kernel

_LIBERTIES = {"contract", "arcp", "nsz"}  # each changes only the last digit
loop = kernel(_nrt=False, fastmath=_LIBERTIES)
formula = kernel(_nrt=False, fastmath=_LIBERTIES, forceinline=True)
