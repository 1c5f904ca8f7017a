"""The survey's sample: Table 1, what each sample rule leaves, and the persons themselves."""

import numpy as np
import pandas as pd

from repl_core import Dataset, Output, Table, step
from repl_marital_sorting.exhibits.labels import QUALIFICATIONS, SEX_NAMES, TYPE_NAMES, keys_like
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import ratio
from repl_marital_sorting.model.sample import NO_PARTNER, OUTSIDE, SINGLE, UK, Sample
from repl_marital_sorting.settings import REGIONS, SEXES, TYPES

_ROWS = {
    "n": "People",
    "age": "Mean age",
    "cohort": "Mean cohort",
    "uk": "Share with a UK-born partner",
    "outside": "Share with a partner born abroad",
    "single": "Share single",
} | {f"partner.{key}": f"Partner is {name}" for key, name in zip(TYPES, TYPE_NAMES, strict=True)}
_RULES = {
    "eligible": "UK-born, White, Black or Asian, born 1965-89, aged 25 or more",
    "complete": "Own and partner's ethnicity and qualification known",
    "balanced": "A UK-born partner is in the sample too",
    "final": "Region and partner's birthplace known; singles old enough",
}
_BY_WAVE = {
    "records": "First interviews",
    "native": "UK-born",
    "ethnicity": "White, Black or Asian",
    "cohort": "Of the cohorts",
    "qualification": "Qualification known",
    "region": "Region known",
    "final": "In the sample",
}
_PERSONS = {
    "year": "Year of the wave",
    "quarter": "Quarter of the wave; 0 in 2004-2012, where a wave is a year",
    "household": "Household number in the survey",
    "persno": "Person number in the household",
    "region": "Region",
    "sex": "Sex",
    "age": "Age",
    "cohort": "School year of birth: 70 is 1970/71",
    "type": "Ethnicity and qualification",
    "status": "Single, with a UK-born partner (uk), or with one born abroad (outside)",
    "partner": "Partner's ethnicity and qualification",
    "cohabiting": "Cohabits with the head of the household, or heads it with a cohabitant",
}


@step
def table1(sample: Sample) -> Output:
    """The sample, by sex and type."""
    table = sample.table.sum(axis=0)
    people = table.sum(axis=(2, 3))[..., None]
    means = sample.persons.groupby(["sex", "type"])[["age", "cohort"]].mean()
    means = means.reindex(pd.MultiIndex.from_product([range(2), range(6)])).to_numpy().reshape(2, 6, 2)
    status = ratio(table.sum(axis=2)[..., [UK, OUTSIDE, SINGLE]], people)
    values = np.concatenate([people, means, status, table.sum(axis=3)[..., :NO_PARTNER]], axis=-1)
    frame = pd.DataFrame(
        values.mT.reshape(-1, 6),
        pd.MultiIndex.from_product([SEX_NAMES, list(_ROWS.values())]),
        pd.MultiIndex.from_tuples([name.split(", ") for name in TYPE_NAMES]),
    )
    digits = {"": 0} | {name: 1 if "Mean" in name else 3 for name in list(_ROWS.values())[1:6]}
    notes = [
        f"{QUALIFICATIONS} The cohort is the school year of birth: 70 is 1970/71. Partners include "
        "cohabitants, and the counts by partner's type include partners born abroad. No survey weights are "
        "used."
    ]
    remaining = pd.DataFrame({"Records left": sample.remaining}).rename(index=_RULES)
    by_wave = sample.waves[list(_BY_WAVE)].rename(columns=_BY_WAVE)
    return Output(
        results=keyed("table1", values, SEXES, TYPES, list(_ROWS)),
        exhibits=[
            Table(
                "table1",
                "The sample by sex, ethnicity and qualification",
                frame,
                "Table 1",
                digits,
                notes=notes,
                keys=keys_like(
                    frame, (f"table1.{s}.{t}.{row}" for s in SEXES for row in _ROWS for t in TYPES)
                ),
            ),
            Table("sample", "The sample rules, in order", remaining, appendix=True),
            Table("sample_waves", "Records left in each wave, rule by rule", by_wave, appendix=True),
        ],
    )


@step(role="named")
def persons(sample: Sample) -> Output:
    """The sample, a row a person. These are the survey's records, and fall under its licence."""
    names = {"region": REGIONS, "sex": SEXES, "type": TYPES, "partner": (*TYPES, "none")}
    rows = sample.persons[list(_PERSONS)].astype(
        dict.fromkeys(("household", "persno", "cohabiting"), "int64")
    )
    for column, words in (names | {"status": ("single", "uk", "outside")}).items():
        rows[column] = pd.Categorical.from_codes(rows[column], words)
    return Output(files=[Dataset("persons", "The estimation sample", rows, _PERSONS, ("csv", "dta"))])
