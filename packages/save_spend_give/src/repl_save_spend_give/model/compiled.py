"""The two ways in which the game's functions are compiled.

Neither may allocate: without numba's reference counts, passing arrays to small functions costs nothing.
"""

from repl_core.solvers.kernels import kernel

loop = kernel(_nrt=False, fastmath={"contract"})
formula = kernel(_nrt=False, fastmath={"contract"}, forceinline=True)
