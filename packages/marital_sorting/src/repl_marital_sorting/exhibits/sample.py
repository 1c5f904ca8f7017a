"""The survey's sample: Table 1, and what each sample rule leaves."""

import numpy as np
import pandas as pd

from repl_core import Output, Table, step
from repl_marital_sorting.exhibits.labels import QUALIFICATIONS, SEX_NAMES, TYPE_NAMES
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import ratio
from repl_marital_sorting.model.sample import NO_PARTNER, OUTSIDE, SINGLE, UK, Sample
from repl_marital_sorting.settings import SEXES, TYPES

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
            ),
            Table("sample", "The sample rules, in order", remaining, appendix=True),
        ],
    )
