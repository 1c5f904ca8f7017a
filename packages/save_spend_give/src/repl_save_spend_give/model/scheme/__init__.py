"""The Markov chain that stands for the continuous-time game, and its solution.

grid       the wealth nodes, and the lottery that puts an amount on them
chain      the arrays that the settings imply, and the shocks of a step
stage      the game of one step at one node
interior   the same game at many nodes at once, where no constraint binds
backward   values and policies, and the fixed point over generations
forward    the distribution of families, and its fixed point
memory     what a solution needs, and what the machine has

Arrays over families have the axes (house, parent's ability, disabled, kid's ability, parent's wealth,
kid's wealth), with the renter as house 0. Kernels see the first four as one `kind`, and the last two
as one `node`.
"""
