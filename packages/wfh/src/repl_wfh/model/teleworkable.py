"""Dingel and Neiman's scores of whether a job can be done at home, averaged over OES employment.

`jobs` has an O*NET job a row: `soc`, `is_main` (its code ends in .00) and `teleworkable`.
Other scores are Series by SOC group, and `rows` are those of an OES workbook.
"""

import pandas as pd

from repl_wfh.model.cells import Cells, look_up
from repl_wfh.model.occupations import DETAILED, soc_group
from repl_wfh.model.oes import at_level, employment_and_wage

_SAME_INDUSTRY = {32: 31, 33: 31, 45: 44, 49: 48, 99: 92}


def detailed_scores(jobs: pd.DataFrame, prefer_main: bool) -> pd.Series:
    """The plain mean over a detailed occupation's jobs, or else the score of its main job."""
    detailed = soc_group(jobs["soc"], DETAILED).astype(int)
    means = jobs["teleworkable"].groupby(detailed).mean()
    if not prefer_main:
        return means
    return jobs["teleworkable"].where(jobs["is_main"]).groupby(detailed).mean().fillna(means)


def by_minor_group(jobs: pd.DataFrame, rows: pd.DataFrame, fix_unscored: bool) -> pd.DataFrame:
    """Average the O*NET scores up twice within each sector: detailed to broad, and broad to minor."""
    scores, tables = detailed_scores(jobs, prefer_main=True), {}
    for sector in ("C", "S"):
        own = rows[rows["sector"] == sector]
        detailed = own[own["level"] == "detailed"]
        employment = {
            "detailed": detailed["employment"].groupby(soc_group(detailed["soc"], DETAILED)).sum(),
            **{
                level: Cells(at_level(own, level), [level], "employment").total()
                for level in ("broad", "minor")
            },
        }
        broad = _one_level_up(scores, employment["detailed"], 10, fix_unscored)
        minor = _one_level_up(broad, employment["broad"], 100, fix_unscored)
        tables[sector] = pd.DataFrame({"teleworkable": minor, "employment": employment["minor"]})
    return pd.concat(tables, names=["sector", "minor"]).swaplevel().sort_index()


def _one_level_up(score: pd.Series, employment: pd.Series, divisor: int, fix_unscored: bool) -> pd.Series:
    """Weight by employment, unless some child has no OES row at all; a suppressed one weighs 0."""
    parent, weight = score.index // divisor, employment.reindex(score.index)
    # The original gives no score to a group whose children are all suppressed, and then keeps it in the
    # denominator as if it scored 0.
    below = (weight.where(score.notna()) if fix_unscored else weight).groupby(parent).sum()
    weighted = (score * weight).groupby(parent).sum(min_count=1) / below.where(below > 0)
    is_plain = weight.isna().groupby(parent).any() | (fix_unscored & weighted.isna())
    return score.groupby(parent).mean().where(is_plain, weighted)


def by_broad_group(scores: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
    """The authors' edit of the manual scores, beside each sector's employment and wage."""
    rows = at_level(rows, "broad").dropna(subset="sector")
    rows = rows[rows["broad"].isin(scores.index)]
    rows = pd.concat([rows, rows.assign(sector="all")], ignore_index=True)
    table = employment_and_wage(rows, ["broad", "sector"])
    plain_mean = Cells(rows, ["broad", "sector"]).mean("wage")
    table["meanwage"] = table["meanwage"].where(table["employment"] > 0, plain_mean)
    rounded = scores.replace({0.25: 0, 0.75: 1})
    table.insert(0, "teleworkable", rounded.reindex(table.index.get_level_values("broad")).to_numpy())
    return table


def by_industry(jobs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The share of each two-digit industry's workers whose job can be done at home."""
    detailed = detailed_scores(jobs, prefer_main=False)
    rows = rows.assign(industry=soc_group(rows["industry"], 2).replace(_SAME_INDUSTRY))
    broad, minor = (rows[rows["level"] == level] for level in ("broad", "minor"))
    broad_scores = look_up(broad["broad"], detailed.groupby(detailed.index // 10).mean())
    within = Cells(broad, ["industry", "minor"], "employment").mean(broad_scores).rename("score")
    overall = look_up(minor["minor"], detailed.groupby(detailed.index // 1000).mean())
    score = minor.join(within, on=["industry", "minor"])["score"].fillna(overall)
    cells = Cells(minor, ["industry"], "employment")
    return pd.DataFrame({"teleworkable": cells.mean(score), "employment": cells.total()})


def scored_rows(rows: pd.DataFrame, measure: str, scores: pd.Series) -> pd.DataFrame:
    """Give OES rows the `onet` or the `manual` score, as Dingel and Neiman's own tables do."""
    rows = rows[rows["level"] == ("detailed" if measure == "onet" else "broad")]
    own = look_up(soc_group(rows["soc"], DETAILED) if measure == "onet" else rows["broad"], scores)
    score = own
    if measure == "onet":
        neighbours = rows.assign(head=rows["soc"].str[:5])
        shares = Cells(neighbours, ["head"], "employment").mean(own.fillna(0))
        score = own.fillna(look_up(neighbours["head"], shares))
    return rows.assign(
        score=score,
        is_scored=own.notna(),
        wage_bill=rows["employment"] * rows["hourly_wage"],
        major=soc_group(rows["soc"], 2),
        industry=soc_group(rows["industry"], 2),
        total="total",
    )


def published_shares(scored: dict[str, pd.DataFrame], by: str) -> pd.DataFrame:
    """The shares of jobs and of wages that can be done at home, under each measure."""
    return pd.DataFrame(
        {
            f"{measure}_{name}": Cells(rows, [by], weight).mean("score")
            for measure, rows in scored.items()
            for name, weight in (("jobs", "employment"), ("wages", "wage_bill"))
        }
    )


def pay_by_flexibility(scored: pd.DataFrame) -> pd.DataFrame:
    """The mean annual pay of `flexible` and of `rigid` jobs. A row's score splits its workers."""
    rows = scored.dropna(subset=["score", "wage", "employment"])
    workers = pd.DataFrame({"flexible": rows["score"], "rigid": 1 - rows["score"]}).mul(
        rows["employment"], axis=0
    )
    return (rows["wage"] @ workers / workers.sum()).to_frame("meanwage")


def national_groups(scored: pd.DataFrame) -> pd.DataFrame:
    """Each minor group's employment, pay and score, from its detailed rows."""
    table = employment_and_wage(scored, ["minor"])
    return table.assign(teleworkable=Cells(scored, ["minor"], "employment").mean("score"))


def group_scores(jobs: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """The plain mean O*NET score of each row's `broad` group, or failing that of its `minor` group."""
    detailed = detailed_scores(jobs, prefer_main=True)
    broad, minor = (detailed.groupby(detailed.index // divisor).mean() for divisor in (10, 1000))
    return look_up(rows["broad"], broad).fillna(look_up(rows["minor"], minor))
