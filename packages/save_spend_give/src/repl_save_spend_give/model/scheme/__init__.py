"""The discrete game that approaches the continuous-time one, and its solution.

grid       the wealth nodes, and how values and mass are carried between them
chain      the arrays that the settings imply, and the shocks between decisions
records    what the kernels pass among themselves
saving     one person's best consumption in a step
stage      the game of one step at one node: the definition, and the only version
step       the loops of one backward step
backward   values and policies, and the fixed point over generations
flows      the loops of one forward step
forward    the distribution of families, and its fixed point
memory     what a solution needs, and what the machine has

Arrays over families have the axes (house, parent's ability, disabled, kid's ability, parent's wealth,
kid's wealth), with the renter as house 0. Kernels see the leading ones as one `kind`.
"""
