"""What the paper concludes, as we remember it. We have seen none of its numbers, and know of no fault."""

from functools import partial

from repl_core import Claim

_claim = partial(
    Claim,
    source="The paper's argument as we remember it, and the authors' summary. We did not have its text.",
    unchecked="A tuned reconstruction.",
)

CLAIMS = (
    _claim(
        "Owners run down their wealth more slowly.",
        key="model.effect.saving",
        label="Owners' saving, less theirs after a sale, $1,000 a year",
        direction="above",
        digits=1,
    ),
    _claim(
        "Owners get more care from their children.",
        key="model.effect.informal_years",
        label="Buyers' years of a child's care, less theirs if made to rent",
        direction="above",
    ),
    _claim(
        "Parents give mostly at death.",
        key="model.timing.inter_vivos_ratio",
        label="Dollars given in life for each dollar bequeathed",
        direction="below",
        than=1,
        digits=3,
    ),
    _claim(
        "Parents and the childless save alike.",
        key="family.bequest_gap",
        label="Gap between their mean bequests, % of the parents' (we call under 25 alike)",
        direction="below",
        than=0.25,
        scale=100,
        caveat="At the defaults they are alike at 65–69.",
        digits=1,
    ),
    _claim(
        "The family makes owning attractive.",
        key="family.wev",
        label="Worth of owning to buyers with a child, less that to the childless, $1,000",
        direction="above",
        digits=1,
    ),
)

CAVEATS = (
    "This is a reconstruction. We had neither the paper's text nor its code or data, only the authors' list "
    "of exhibits. The models, parameters, sample rules and regressions are ours, and no number here is the "
    "paper's or has been compared with it.",
    "The defaults were tuned with the paper's claims in view, so agreement with them is no test of the "
    "theory.",
    "At the defaults wealth is spread less than half as widely as in the Survey of Consumer Finances, and "
    "the old die with too little besides a house. The table of outside facts shows the misses.",
    "A ± is the numerical error, judged from two coarser grids. It is a guide and not a bound.",
    "No real file of the Health and Retirement Study has been run through the survey code. The names of its "
    "estate variables and several codes are from memory.",
)
