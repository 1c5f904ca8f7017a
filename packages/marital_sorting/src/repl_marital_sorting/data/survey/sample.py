"""The sample rules, and the matrices that follow from the sample."""

import numpy as np
import pandas as pd

from repl_core import InputError, Output, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data.markets import with_reference
from repl_marital_sorting.data.matrices import Matrices, as_files, market_of, matrices_as_text
from repl_marital_sorting.data.survey.persons import MAN, WOMAN
from repl_marital_sorting.data.survey.reading import Survey
from repl_marital_sorting.model.keys import by_choice
from repl_marital_sorting.model.market import Market, ratio
from repl_marital_sorting.model.sample import NO_PARTNER, OUTSIDE, SINGLE, UK, Sample
from repl_marital_sorting.settings import REGIONS, TYPES, SexRatio

_YOUNGER_SINGLE_AGE = 20


@step(role="internal")
def sample(survey: Survey, single_age: int) -> Sample:
    """The sample."""
    eligible = survey.eligible
    complete = eligible[eligible["type"].notna() & (~eligible["partnered"] | eligible["partner"].notna())]
    balanced = pd.concat([complete[~complete["partnered"]], _whole_couples(complete[complete["partnered"]])])
    is_kept = np.where(
        balanced["partnered"], balanced["partner_uk_born"].notna(), ~(balanced["age"] < single_age)
    )
    final = balanced[is_kept & balanced["region"].notna() & balanced["sex"].isin((MAN, WOMAN))]
    remaining = {
        "eligible": len(eligible),
        "complete": len(complete),
        "balanced": len(balanced),
        "final": len(final),
    }
    if final.empty:
        steps = ", ".join(f"{count:,} {rule}" for rule, count in remaining.items())
        raise InputError(f"Nobody in the survey passes the sample rules (records left: {steps}).")
    status = np.select([~final["partnered"], final["partner_uk_born"] == 1], [SINGLE, UK], OUTSIDE)
    persons = final[["region", "type"]].assign(
        sex=final["sex"] - MAN, partner=final["partner"].fillna(NO_PARTNER), status=status
    )
    details = final[["age", "cohort", "year", "quarter", "household", "persno", "cohabiting"]]
    names = final["year"].astype(str) + ("Q" + final["quarter"].astype(str)).where(final["quarter"] > 0, "")
    waves = survey.waves.assign(final=names.value_counts().reindex(survey.waves.index, fill_value=0))
    if len(lost := waves.index[(waves["final"] == 0) & (waves["region"] > 0)]):
        warn(f"The rules on partners and singles leave nobody in the sample from {listed(lost)}.")
    return Sample(persons.astype(int).join(details).reset_index(drop=True), remaining, waves)


def _whole_couples(partnered: pd.DataFrame) -> pd.DataFrame:
    """Drop 2015's repeated records, and then whoever has lost a UK-born partner to the sample rules."""
    last_year = partnered[partnered["year"] == 2015].sort_values(["quarter", "persno"], kind="stable")
    left = partnered.drop(last_year.index[last_year.groupby(["serial", "sex"]).cumcount() == 1])
    for household in (["year", "serial"], ["year", "serial", "cohabiting"]):
        left = left[left.duplicated(household, keep=False) | (left["partner_uk_born"] != 1)]
    return left


@step(keys=["matrices", "sample"])
def matrices(sample: Sample) -> Output[Matrices]:
    """The sample as the authors' matrices."""
    counts = sample.counts
    matrices = Matrices.of_counts(counts)
    men, women = matrices.cohorts.heads.sum(axis=(0, 2))
    results = {f"sample.{rule}": count for rule, count in sample.remaining.items()}
    results["sample.quarters"] = int(sample.waves["quarters"][sample.waves["final"] > 0].sum())
    return Output(
        matrices,
        results
        | {"sample.sex_ratio": ratio(men, women)}
        | by_choice("matrices", REGIONS, TYPES, TYPES, counts),
        files=as_files(
            matrices_as_text(matrices), "estimation", "The estimation cohorts, in the authors' layout"
        ),
    )


@step(role="internal")
def younger_market(survey: Survey, sex_ratio: SexRatio, reference_region: str | None) -> Market:
    """The market with singles from age 20."""
    counts = sample(survey, _YOUNGER_SINGLE_AGE).counts
    return with_reference(market_of(Matrices.of_counts(counts), sex_ratio), reference_region)
