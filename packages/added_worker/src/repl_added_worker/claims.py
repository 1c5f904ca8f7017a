"""What the paper concludes, what it printed, and where its code is at fault."""

from collections.abc import Mapping
from dataclasses import replace

from repl_added_worker.model.faults import FAULTS as FAULTS
from repl_core import Claim, Printed

_DRAWN = "Without the authors' panels, our starting couples were chosen with this number in view."
CLAIMS = (
    Claim(
        "A wife works more when her husband's risk of layoff rises.",
        "Abstract; Table 4",
        "policy.1hc.layoff_h.nonemployment_w",
        "Change in her nonemployment if his layoff rate is a point higher (points)",
        "below",
        caveat=_DRAWN,
    ),
    Claim(
        "She also works more when his income without a job rises.",
        "Abstract; Table 4",
        "policy.1hc.transfer_h.nonemployment_w",
        "Change in her nonemployment if his transfer is $100 higher (points)",
        "below",
        caveat="In the paper too, only the first sample shows this. At the authors' estimates, correcting "
        "their program's faults reverses it.",
    ),
    Claim(
        "Her response to his layoffs holds with more children and schooling.",
        "Abstract; Table 8",
        "policy.2uc.layoff_h.nonemployment_w",
        "The layoff effect for college couples with 2+ children (points)",
        "below",
    ),
    Claim(
        "A model without wealth understates that response.",
        "Abstract; Tables 4 and 6",
        "policy.1hca.layoff_h.understatement",
        "The layoff effect without wealth, less that with it (points)",
        "above",
    ),
    Claim(
        "Giving wives their husbands' labour market raises men's wages.",
        "Abstract; Table 9",
        "gender.mean.change.wage_h",
        "Change in his monthly wage if she has his market; mean of the four samples ($)",
        "above",
        digits=0,
    ),
    Claim(
        "It also raises men's nonemployment.",
        "Abstract; Table 9",
        "gender.mean.change.nonemployment_h",
        "Change in his nonemployment then; mean of the four samples (points)",
        "above",
        caveat="The college samples drive this. In the first sample it falls, in the paper too.",
    ),
)


def _has_the_authors_panels(results: Mapping[str, float]) -> bool:
    found = [value for key, value in results.items() if key.startswith("panel.")]
    return bool(found) and all(found)


_FROM_MOMENTS = Printed(
    "Tables 1 to 9 of the published paper.",
    "reference/published.csv",
    "reference/inputs_paper.csv",
    any_settings=("seed", "models", "solution_stride"),
    noise="reference/noise.csv",
)
# From the authors' own starting couples, only the luck of the simulation is noise.
_FROM_PANELS = replace(_FROM_MOMENTS, noise="reference/noise_seeds.csv", recognise=_has_the_authors_panels)
PRINTED = (
    _FROM_MOMENTS,
    _FROM_PANELS,
    *(replace(each, settings={"errors": "paper"}) for each in (_FROM_MOMENTS, _FROM_PANELS)),
    Printed(
        "The sizes of the paper's samples.",
        "reference/printed_samples.csv",
        any_settings=("models",),
        recognise=lambda results: "sample.is_authors" in results,
        recognised=("core_waves", "topical_modules", "dictionaries"),
    ),
)
