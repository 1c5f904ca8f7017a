"""The faults of the authors' program. The first five bear on behaviour, and the rest on estimation."""

from repl_core import Fault

FAULTS = (
    Fault("iterations", "The value function stops after 15 steps, far from convergence.", "converged"),
    Fault("saving_rule", "Saving is interpolated with reversed weights.", "linear"),
    Fault("offer_draw", "Simulated offers have the lowest wage twice as often as they should.", "exact"),
    Fault("no_offer", "Couples expect that a spouse without an offer can take the lowest wage.", "no_job"),
    Fault(
        "grid",
        "Couples act at the wealth node below theirs, up to $5,000 away; top wealth never falls.",
        "dense",
    ),
    Fault(
        "jobless_wage", "A simulated spouse without a job has the transfer as wage; the data have 0.", "zero"
    ),
    Fault("quit_flag", "Simulated layoffs are counted as quits, and quits as layoffs.", "quits"),
    Fault("window", "Model and data cover different months, and see wealth monthly and yearly.", "same"),
    Fault(
        "definitions",
        "Her job-finding rate, entries to a status and the top wage bracket are miscounted.",
        "as_named",
    ),
    Fault("weights", "A rate that is low by chance gets more weight, and one that is 0 gets none.", "model"),
)
