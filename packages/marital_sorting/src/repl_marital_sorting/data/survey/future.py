"""The future cohorts, born from 1990 to 2007: counted in the survey, with their qualifications projected."""

import numpy as np

from repl_core import Output, Skip, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data.matrices import Cohorts, as_files, cohorts_as_text
from repl_marital_sorting.data.survey.reading import Survey
from repl_marital_sorting.model.education import project_high_share
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import ratio
from repl_marital_sorting.model.sample import Sample
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES

# The authors set these by hand, for men and women.
_LONDON_ASIANS = (0.99, 0.995)
_MARGIN = 0.005


@step
def future(survey: Survey, sample: Sample) -> Output[Cohorts]:
    """The future cohorts' matrices."""
    persons = sample.persons.dropna(subset="cohort")
    ethnicity, high = np.divmod(persons["type"].to_numpy(), 2)
    groups = np.column_stack([persons["region"], persons["sex"], ethnicity])
    projection = project_high_share(high, persons["cohort"].to_numpy(), groups, len(REGIONS))
    if projection is None:
        raise Skip("the sample has too few birth cohorts to show a trend in qualifications")
    if not survey.young.any():
        raise Skip("these waves hold nobody of the future cohorts")
    trend, share = projection
    share[REGIONS.index("london"), :, ETHNICITIES.index("asian")] = _LONDON_ASIANS
    if (beyond := (share <= 0) | (share >= 1)).any():
        warn(f"A projected share with high qualifications was moved just inside 0-1 for {_named(beyond)}.")
        share = np.where(beyond, np.clip(share, _MARGIN, 1 - _MARGIN), share)
    if (unknown := np.isnan(share) & (survey.young > 0)).any():
        warn(
            f"The sample cannot project the qualifications of {_named(unknown)}; the future cohorts omit "
            "them."
        )
    heads = np.nan_to_num(survey.young[..., None] * np.stack([1 - share, share], axis=-1))
    cohorts = Cohorts.of_heads(heads.reshape(len(REGIONS), 2, 6))
    results = {"future.trend": trend, "future.sex_ratio": ratio(*survey.young.sum(axis=(0, 2)))}
    results |= keyed(
        "future", np.stack([survey.young, share], -1), REGIONS, SEXES, ETHNICITIES, ("n", "high")
    )
    files = as_files(
        cohorts_as_text(cohorts), "predfuturesorting", "The future cohorts, in the authors' layout"
    )
    return Output(cohorts, results, files=files)


def _named(groups: np.ndarray) -> str:
    return listed((f"{ETHNICITIES[e]} {SEXES[s]} in {REGIONS[r]}" for r, s, e in np.argwhere(groups)), 4)
