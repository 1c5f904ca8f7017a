"""Dingel and Neiman's scores by occupation, sector and industry, and their own published tables."""

import pandas as pd

from repl_core import Figure, MissingInput, Output, Table, step
from repl_wfh.exhibits import scatter
from repl_wfh.exhibits.labels import FLEXIBILITY, INDUSTRIES, label, occupation_names
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, keys_of, with_matches
from repl_wfh.model import teleworkable
from repl_wfh.model.matching import Match, match_jobs
from repl_wfh.model.occupations import DETAILED, Titles, soc_group
from repl_wfh.model.oes import Workbook, at_level, employment_and_wage, minor_rows

_MEASURES = {"onet": "O*NET", "manual": "manual"}
_MEASURE_NOTE = "Dingel and Neiman score each job twice: from the O*NET surveys, and by their own judgement."


def _named_industries(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=INDUSTRIES, columns=label).rename(index=str).rename_axis("Industry")


@step(keys=["dn.minor"])
def dn_minor(
    onet: pd.DataFrame, oes_sector_book: Workbook, titles: Titles, fix_unscored_jobs: bool
) -> Output[pd.DataFrame]:
    """Teleworkable jobs by minor group and sector."""
    table = teleworkable.by_minor_group(onet, oes_sector_book.rows, fix_unscored_jobs)
    title = f"Jobs that can be done at home, by occupation and sector, OES {oes_sector_book.year}"
    rule = "has the plain mean (corrected)" if fix_unscored_jobs else "has no score, as in the original"
    note = f"O*NET scores, weighted by OES employment. A wholly suppressed broad group {rule}."
    wages = employment_and_wage(at_level(oes_sector_book.rows, "minor"), ["minor", "sector"])["meanwage"]
    figure = scatter.teleworkable_and_pay(table.join(wages), titles, oes_sector_book.year)
    page = by_occupation(
        "teleworkable_minor", title, table, {"teleworkable": 2, "employment": 0}, titles, [note]
    )
    output = Output(
        table, keyed("dn.minor", table), [figure, page], [dataset("dn_minor", title, table, titles)]
    )
    detailed = oes_sector_book.rows[oes_sector_book.rows["level"] == "detailed"]
    found = soc_group(detailed["soc"], DETAILED).isin(soc_group(onet["soc"], DETAILED))
    outcome = match_jobs("dn_minor", "Detailed OES rows to an O*NET score", detailed, found)
    return with_matches(output, "dn_minor", "Teleworkable minor groups", outcome)


@step(keys=["dn.broad"])
def dn_broad(edited_scores: pd.Series, oes_sector_book: Workbook, titles: Titles) -> Output[pd.DataFrame]:
    """Teleworkable jobs by broad group and sector."""
    table = teleworkable.by_broad_group(edited_scores, oes_sector_book.rows)
    file = dataset("dn_broad", "Teleworkable broad groups, with employment and pay by sector", table, titles)
    rows = at_level(oes_sector_book.rows, "broad")
    outcome = match_jobs(
        "dn_broad", "Broad OES rows to a manual score", rows, rows["broad"].isin(edited_scores.index)
    )
    output = Output(table, keyed("dn.broad", table), files=[file])
    return with_matches(output, "dn_broad", "Teleworkable broad groups", outcome)


@step(keys=["dn.industry"])
def dn_industry(onet: pd.DataFrame, oes_2d: Workbook) -> Output:
    """Teleworkable jobs by industry."""
    table = teleworkable.by_industry(onet, oes_2d.rows)
    title = f"Jobs that can be done at home, by industry, OES {oes_2d.year}"
    digits = {label("teleworkable"): 2, "": 0}
    page = Table("teleworkable_industries", title, _named_industries(table), digits=digits, appendix=True)
    rows = oes_2d.rows[oes_2d.rows["level"] == "broad"]
    found = rows["broad"].isin(soc_group(onet["soc"], DETAILED) // 10)
    output = Output(None, keyed("dn.industry", table), [page], [dataset("dn_industry", title, table)])
    outcome = match_jobs("dn_industry", "Broad OES rows to an O*NET score", rows, found)
    once = minor_rows(oes_2d.rows)
    counted = match_jobs("dn_industry_minor", "OES rows to a minor row", once, once["level"] == "minor")
    return with_matches(output, "dn_industry", "Teleworkable industries", outcome, counted)


def _scored(book: Workbook, **scores: pd.Series | None) -> tuple[dict[str, pd.DataFrame], list[Match]]:
    scored = {
        measure: teleworkable.scored_rows(book.rows, measure, given)
        for measure, given in scores.items()
        if given is not None
    }
    if not scored:
        raise MissingInput("needs Dingel and Neiman's scores, which `repl fetch wfh` gets")
    name = f"dn_check_{book.digits}d"
    return scored, [
        match_jobs(f"{name}_{measure}", f"OES rows to the {_MEASURES[measure]} scores", rows, rows.is_scored)
        for measure, rows in scored.items()
    ]


def _employment(book: Workbook) -> float:
    return book.rows["employment"][book.rows["level"] == "detailed"].sum()


def _pay_table(pay: pd.DataFrame, year: int) -> Table:
    frame = pay.rename(index=FLEXIBILITY, columns=label).rename_axis("Jobs")
    title = f"Pay in jobs that can and cannot be done at home, OES {year}"
    note = "Our measure, from the O*NET scores. Occupations without a published annual wage are left out."
    return Table("teleworkable_pay", title, frame, digits=0, notes=note)


@step(keys=["dn_check"])
def dn_check_national(
    oes_0d: Workbook, onet_scores: pd.Series | None, manual_scores: pd.Series | None, titles: Titles
) -> Output:
    """Dingel and Neiman's own national shares, recomputed."""
    scored, matches = _scored(oes_0d, onet=onet_scores, manual=manual_scores)
    total = teleworkable.published_shares(scored, "total")
    majors = teleworkable.published_shares(scored, "major").filter(like="_jobs")
    title = f"Jobs that can be done at home, OES {oes_0d.year}"
    names = ["All occupations", *occupation_names(majors.index, titles.major)]
    frame, keys = (
        pd.concat(parts).set_axis(names).rename(columns=label).rename_axis("Occupation")
        for parts in ((total, majors), (keys_of("dn_check", total), keys_of("dn_check.major", majors)))
    )
    pages: list[Table | Figure] = [
        Table("teleworkable_major", title, frame, digits=2, notes=[_MEASURE_NOTE], keys=keys)
    ]
    results = keyed("dn_check", total) | keyed("dn_check.major", majors)
    results["dn_check.employment"] = _employment(oes_0d)
    if "onet" in scored:
        pay = teleworkable.pay_by_flexibility(scored["onet"])
        results |= keyed("dn_check", pay) | {"dn_check.pay_gap": pay.iat[1, 0] / pay.iat[0, 0] - 1}
        groups = teleworkable.national_groups(scored["onet"])
        pages += [scatter.teleworkable_and_pay(groups, titles, oes_0d.year), _pay_table(pay, oes_0d.year)]
    output = Output(None, results, pages, [dataset("dn_check_major", title, majors, titles)])
    return with_matches(output, "dn_check_national", "Dingel and Neiman's national table", *matches)


@step(keys=["dn_check.industry"])
def dn_check_industry(
    oes_2d: Workbook, onet_scores: pd.Series | None, manual_scores: pd.Series | None
) -> Output:
    """Dingel and Neiman's own table by industry, recomputed."""
    scored, matches = _scored(oes_2d, onet=onet_scores, manual=manual_scores)
    table = teleworkable.published_shares(scored, "industry")
    title = f"Dingel and Neiman's table by industry, recomputed from OES {oes_2d.year}"
    frame, keys = _named_industries(table), _named_industries(keys_of("dn_check.industry", table))
    page = Table("teleworkable_check", title, frame, digits=2, notes=[_MEASURE_NOTE], keys=keys)
    results = keyed("dn_check.industry", table) | {"dn_check.industry.employment": _employment(oes_2d)}
    output = Output(None, results, [page], [dataset("dn_check_industry", title, table)])
    return with_matches(output, "dn_check_industry", "Dingel and Neiman's industry table", *matches)
