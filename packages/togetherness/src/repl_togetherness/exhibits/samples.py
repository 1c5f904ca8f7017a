"""Who is in the samples."""

import pandas as pd

from repl_core import Dataset, Output, Table, step
from repl_core.stats import weighted_quantile
from repl_togetherness.data.selection import count_selection
from repl_togetherness.exhibits.common import SAMPLES, SPOUSES, STATISTICS, keyed, keys_for, statistics_table

_SIZES = ("households", "groups", "smallest_group", "largest_group")


@step
def sample(
    variables: pd.DataFrame, parents: dict[str, pd.DataFrame] | None, childless: pd.DataFrame
) -> Output:
    """Sample selection, and the seven household tables."""
    found = (parents or {}) | {"childless": childless}
    tables = {name: found[name] for name in SAMPLES if name in found}
    sizes = {}
    for name, table in tables.items():
        members = table["group"].value_counts()
        sizes[name] = dict(zip(_SIZES, (len(table), len(members), members.min(), members.max()), strict=True))
    exhibits = [
        Table(
            "sample_selection",
            "Sample selection: couple-years that each rule removes",
            count_selection(variables).rename_axis("Keep if"),
            digits=0,
            notes=["Rules apply in this order; a blank means that the rule does not apply to the sample."],
            appendix=True,
        ),
        statistics_table(
            "sample_groups",
            "The seven samples and their groups",
            sizes,
            SAMPLES,
            digits=0,
            notes=["A household is a couple in one year. Groups are split by year, ages or education."],
            appendix=True,
        ),
    ]
    files = [
        Dataset(f"sample_{name}", f"The sample '{SAMPLES[name]}', in the layout of households.csv", table)
        for name, table in tables.items()
    ]
    return Output(results=keyed("sample", sizes), exhibits=exhibits, files=files)


@step
def table5(baseline: pd.DataFrame) -> Output:
    """Summary statistics."""
    variables = {
        f"{name}_{spouse}": (panel, words, values)
        for spouse, panel in SPOUSES.items()
        for name, (words, values) in _of_spouse(baseline, spouse).items()
    } | {name: ("Households", words, values) for name, (words, values) in _of_household(baseline).items()}
    statistics = {name: {"mean": x.mean(), "sd": x.std()} for name, (_, _, x) in variables.items()}
    rows = pd.MultiIndex.from_tuples([(panel, words) for panel, words, _ in variables.values()])
    frame = pd.DataFrame(statistics).T.set_axis(rows).rename(columns=STATISTICS)
    counts = {"groups": baseline["group"].nunique(), "n": len(baseline)}
    note = (
        f"{counts['n']} households in {counts['groups']} groups. Time is in hours a week, money in 2012 "
        "euros."
    )
    keys = keys_for(frame, "table5.{row}.{column}", statistics, ("mean", "sd"))
    table = Table("table5", "Summary statistics", frame, "Table 5", digits=2, notes=[note], keys=keys)
    return Output(results=keyed("table5", statistics | counts), exhibits=[table])


def _of_spouse(rows: pd.DataFrame, spouse: str) -> dict[str, tuple[str, pd.Series]]:
    hours, share = rows[f"hours_{spouse}"], rows[f"irregular_share_{spouse}"]
    return {
        "age": ("Age", rows[f"age_{spouse}"]),
        "university": ("Higher education (share)", rows[f"diploma_{spouse}"].isin([5, 6])),
        "private_leisure": ("Private leisure", rows[f"private_leisure_{spouse}"]),
        "childcare": ("Childcare", rows[f"childcare_{spouse}"]),
        "regular_hours": ("Regular work", (1 - share) * hours),
        "any_irregular": ("Any irregular work (share)", share > 0),
        "irregular_hours": ("Irregular work", share * hours),
        "wage": ("Net hourly wage", rows[f"wage_{spouse}"] / rows["cpi"]),
    }


def _of_household(rows: pd.DataFrame) -> dict[str, tuple[str, pd.Series]]:
    return {
        "youngest_age": ("Age of the youngest child", rows["youngest_age_m"]),
        "children": ("Number of children", rows["children_m"]),
        "married": ("Married (share)", (rows["civil_status_m"] == 1) & (rows["civil_status_f"] == 1)),
        "leisure_joint": ("Joint leisure", rows["leisure_joint"]),
        "childcare_min": (
            "Childcare of the parent who gives less",
            rows[["childcare_m", "childcare_f"]].min(axis=1),
        ),
        "spending_parents": ("Parents' weekly spending", rows["spending_parents"] / rows["cpi"]),
        "spending_children": ("Children's weekly spending", rows["spending_children"] / rows["cpi"]),
        "group_size": ("Size of the household's group", rows.groupby("group")["group"].transform("size")),
    }


@step
def text(baseline: pd.DataFrame) -> Output:
    """Statistics quoted in the text."""
    uses = {
        "leisure_joint": "Joint leisure",
        "private_leisure_m": "Private leisure, man",
        "private_leisure_f": "Private leisure, woman",
        "childcare_m": "Childcare, man",
        "childcare_f": "Childcare, woman",
    }
    quoted = {
        f"positive.{name}": ("Share of households with any", words, (baseline[name] > 0).mean())
        for name, words in uses.items()
    }
    years, children = baseline["household"].value_counts(), baseline["children_m"].clip(upper=3)
    for n, words in enumerate(("One year", "Two years", "Three years"), start=1):
        quoted[f"households_seen_{n}"] = "Couples seen in", words, int((years == n).sum())
    for n, (key, words) in enumerate(
        {"1": "One child", "2": "Two children", "3plus": "Three or more"}.items(), 1
    ):
        quoted[f"children_{key}"] = "Share of households with", words, (children == n).mean()
    ages, education = (baseline[f"{name}_m"] * baseline[f"{name}_f"] for name in ("age", "education"))
    panel = "Cut-offs between groups, as the woman's"
    for p, words in ((33, "Age, lower"), (67, "Age, upper")):
        age = (weighted_quantile(ages, p / 100) / baseline["age_m"]).mean()
        quoted[f"age_cutoff_p{p}"] = panel, words, age
    level = weighted_quantile(education, 0.5) / weighted_quantile(baseline["education_m"], 0.5)
    quoted["education_cutoff"] = panel, "Level of education (1 to 6)", level

    rows = pd.MultiIndex.from_tuples([row[:2] for row in quoted.values()])
    frame = pd.DataFrame({"Value": [row[2] for row in quoted.values()]}, rows, dtype=object)
    note = (
        "Groups are split on the products of the spouses' ages and education; the cut-offs divide by the "
        "man's."
    )
    keys = keys_for(frame, "text.{row}", quoted, frame.columns)
    table = Table(
        "text", "Statistics quoted in the text", frame, digits=2, notes=[note], appendix=True, keys=keys
    )
    return Output(results={f"text.{key}": row[2] for key, row in quoted.items()}, exhibits=[table])
