"""What the paper concludes, the few of its numbers that we have seen, and the faults of its code."""

from repl_core import Claim, Fault, Printed

_PRESS = "Figure 7, as press reports of June 2022 give it"

CLAIMS = (
    Claim(
        "Couples pay about €1.2 for an hour of leisure together.",
        _PRESS,
        "figure7.leisure.mean",
        "Mean value of an hour of joint leisure",
        caveat="A third of groups fit no value, and the median is 0.",
    ),
    Claim(
        "Parents pay about €2.1 for an hour of childcare together.",
        _PRESS,
        "figure7.childcare.mean",
        "Mean value of an hour of joint childcare",
        caveat="Both values fall by about a third on a finer grid of markups.",
    ),
    Claim(
        "Over 90% of couples spend some leisure together.",
        "The authors' blog post at Tilburg University, May 2022",
        "text.positive.leisure_joint",
        "Households with joint leisure, %",
        direction="above",
        than=0.9,
        scale=100,
        digits=1,
    ),
    Claim(
        "More groups of couples fit the model in which time together has a cost.",
        "Table 6, known to us only from the authors' code",
        "table6.gain.pass_rate",
        "Pass rate gained by a cost of joint time, % points",
        direction="above",
        scale=100,
        digits=1,
        caveat="Partly by construction: that model contains the other. Table 7 allows for this.",
    ),
)

PRINTED = (
    Printed(
        "Press reports of the paper, June 2022. Two of the four are percentages of the wage, and we do not "
        "know which. We take the whole sample's; on that of the groups that fit, 17% is missed (17.7%).",
        "reference/printed.csv",
        "reference/liss_inputs.csv",
        any_settings=("method", "solver", "time_limit", "seed", "draws", "drop_outside_model"),
        whose="the press",
    ),
)

FAULTS = (
    Fault(
        "childless_weekly",
        "In Table D.1, childless couples' spending is monthly while their hours are weekly.",
    ),
    Fault(
        "figure8_ties",
        "On equal regular hours the man adjusts in Figure 8, but the woman in every other exhibit.",
        "woman",
    ),
)
