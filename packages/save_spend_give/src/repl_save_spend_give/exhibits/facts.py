"""The model beside facts from outside it. None of them feeds a computation."""

import pandas as pd

from repl_core import Table
from repl_save_spend_give.exhibits.cautions import ERROR, unsettled
from repl_save_spend_give.exhibits.layout import ADDITION, MONEY, Results

_SCF = "SCF 2019"
# The statistic, its words, the outside figure and its source. Words that end in % are of a share.
FACTS = (
    ("wealth65.all.p10", "Net worth at 65–69: 10th percentile", "3", _SCF),
    ("wealth65.all.p25", "Net worth at 65–69: 25th percentile", "38", _SCF),
    ("wealth65.all.p50", "Net worth at 65–69: median", "233", _SCF),
    ("wealth65.all.p75", "Net worth at 65–69: 75th percentile", "684", _SCF),
    ("wealth65.all.p90", "Net worth at 65–69: 90th percentile", "1,673", _SCF),
    ("wealth65.renter.p50", "Net worth at 65–69: renters' median", "5", _SCF),
    ("ownership.all", "Owners at 65 and over, %", "80", _SCF),
    ("ownership.at72", "Owners at 72, %", "80", "Engelhardt, from the HRS"),
    ("ownership.at90", "Owners at 90, %", "52", "Engelhardt, from the HRS"),
    ("bequest.with_house", "Die as owners, %", "40–50", "Engelhardt and Eriksen (2022)"),
    (
        "bequest.only_house_at85",
        "Die at 85 or over with no assets but a house, %",
        "25",
        "Banerjee, EBRI (2015): singles",
    ),
    ("transfers.to_kid_per_year", "Money to children, a year", "2.4–4.2", "EBRI Issue Brief 415"),
    ("transfers.to_parent_per_year", "Money from children, a year", "≤ 0.18", "EBRI Issue Brief 415"),
    ("nursing_home.share", "In a nursing home at 65 and over, %", "4.3", "National Nursing Home Survey 1999"),
    ("nursing_home.medicaid", "Medicaid's share of residents, %", "62", "Kaiser Family Foundation, 2015"),
)


def facts_table(results: Results, errors: Results, name: str = "facts", model: str = "model") -> Table:
    rows = {}
    for key, words, outside, source in (fact for fact in FACTS if fact[0] in results):
        scale = 100 if words.endswith("%") else 1
        error = scale * errors.get(key, float("nan"))
        rows[words] = scale * results[key], error, unsettled(results, errors, key), outside, source
    frame = pd.DataFrame.from_dict(rows, "index", columns=["Model", ERROR, "Note", "Outside", "Source"])
    notes = [
        f"{MONEY} The SCF (Survey of Consumer Finances) rows are computed from its 2019 extract, for all "
        "households; the model's parents are single.",
        "The other figures were read in excerpts or summaries of their sources, whose samples differ from "
        "the model's. They are rough guides. EBRI is the Employee Benefit Research Institute.",
    ]
    digits = {"": 1} | {words: 2 for words in rows if words.startswith("Money")}
    frame = frame.drop(columns=[column for column in (ERROR, "Note") if not frame[column].any()])
    return Table(name, f"The {model} beside outside facts", frame, ADDITION, digits, notes=notes)
