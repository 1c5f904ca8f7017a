"""The LISS time-use and consumption panel with readable names and labels, for other research."""

import pandas as pd

from repl_core import Dataset, Output, step
from repl_togetherness.data.items import codes_of
from repl_togetherness.data.panel import HOUSEHOLD_ITEMS, PRIVATE_ITEMS
from repl_togetherness.data.selection import RULES, SAMPLES

_TIME = {
    "leisure": "leisure, alone or not",
    "leisure_together": "leisure with the partner, part of leisure",
    "childcare": "activities with the children",
    "commute": "commuting",
    "chores": "household chores",
    "personal_care": "personal care",
    "helping_parents": "helping parents",
    "helping_family": "helping other family",
    "helping_others": "helping people outside the family",
    "schooling": "schooling",
    "administration": "administrative chores",
    "sleep": "sleep and rest",
    "other_time": "other activities",
}
_OF_SPOUSE = {
    "person": "LISS person number (nomem_encr)",
    "age": "age in years",
    "diploma": "highest diploma",
    "civil_status": "civil status",
    "children": "children living at home",
    "youngest_age": "age of the youngest child listed",
    "occupation": "occupation",
    "sector": "sector of work",
    "net_income": "net income, euros a month",
    "hours": "market work, hours a week",
    "wage": "net wage, euros an hour",
    "irregular": "works irregular hours (no answer counts as never)",
    **{name: f"{words}, hours a week" for name, words in _TIME.items()},
    **{f"spent_{name}": f"own spending: {name.replace('_', ' ')}, euros a month" for name in PRIVATE_ITEMS},
    **{
        f"spent_{name}": f"report of household spending: {name.replace('_', ' ')}, euros a month"
        for name in HOUSEHOLD_ITEMS
    },
    "spending_parents": "report of all the couple's spending, euros a month",
}
LABELS = {
    "household": "LISS household number; decimals mark a change of partner",
    "year": "Year",
    "cpi": "Price level, 2012 = 1",
    **{
        f"dropped_{name}": f"Rule that removes the row from the sample: {title.lower()}"
        for name, title in SAMPLES.items()
    },
    "spending_children": "Spending on children, euros a month (missing if neither was asked)",
    **{
        f"{name}_{s}": f"{who}: {words}"
        for name, words in _OF_SPOUSE.items()
        for s, who in (("m", "Man"), ("f", "Woman"))
    },
}


_CODED = ("diploma", "civil_status", "occupation", "sector", "irregular")
CODES = {f"{name}_{spouse}": codes_of(name) for name in _CODED for spouse in "mf"} | {
    f"dropped_{name}": {0: "in the sample"}
    | {n: f"fails: {rule.keeps}" for n, rule in enumerate(RULES, start=1)}
    for name in SAMPLES
}


def cleaned(variables: pd.DataFrame, price_level: dict[int, float]) -> pd.DataFrame:
    """Every couple-year, with time as reported and money in current euros."""
    panel = variables.copy().assign(cpi=variables["year"].map(price_level))[list(LABELS)]
    return panel.sort_values(["household", "year"]).reset_index(drop=True)


@step
def clean_panel(variables: pd.DataFrame, price_level: dict[int, float]) -> Output:
    """The cleaned time-use and consumption panel, for other research."""
    panel = cleaned(variables, price_level)
    codes = {name: "; ".join(f"{code} = {label}" for code, label in CODES[name].items()) for name in CODES}
    codebook = pd.DataFrame({"column": list(LABELS), "label": list(LABELS.values())})
    codebook["codes"] = codebook["column"].map(codes)
    return Output(
        results={"clean_panel.rows": len(panel)},
        files=[
            Dataset(
                "liss_couples", "Time use and spending of LISS couples", panel, LABELS, ("csv", "dta"), CODES
            ),
            Dataset("liss_couples_codebook", "The columns and codes of liss_couples", codebook),
        ],
    )
