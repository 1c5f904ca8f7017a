"""The Markov chain that stands for the continuous-time game, and its solution.

grid       the wealth nodes, and the lottery that puts an amount on them
chain      the arrays that the settings imply, and the shocks of a step
records    what the kernels pass among themselves
stage      the game of one step at one node
interior   the same game at many nodes at once, where no constraint binds
edges      and along the two edges, where gifts flow
step       the loops of one backward step; `alone` has the kid's after her death
backward   values and policies, and the fixed point over generations
flows      the loops of one forward step; `draws` has them for single families
forward    the distribution of families, and its fixed point
memory     what a solution needs, and what the machine has

Arrays over families have the axes (house, parent's ability, disabled, kid's ability, parent's wealth,
kid's wealth), with the renter as house 0. Kernels see the first four as one `kind`, and the last two
as one `node`.
"""
