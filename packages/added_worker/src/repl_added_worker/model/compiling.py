"""How the inner loops are compiled."""

from repl_core.solvers.kernels import kernel

# These loops allocate nothing, so they can do without numba's counting of references to arrays (`_nrt`),
# which would cost as much as a small step. `exactly` keeps the order of arithmetic.
compiled = kernel(fastmath=True, _nrt=False)
inlined = kernel(fastmath=True, _nrt=False, forceinline=True)
exactly = kernel(_nrt=False)
exactly_inlined = kernel(_nrt=False, forceinline=True)
