"""Employment and wages by year and by sector; essential industries and critical occupations."""

import dataclasses

import pandas as pd

from repl_core import OneOf, Output, Table, step
from repl_core.errors import warn
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, with_matches
from repl_wfh.model import oes
from repl_wfh.model.cells import Cells
from repl_wfh.model.matching import match, match_jobs
from repl_wfh.model.occupations import Codes1999, Titles, grid
from repl_wfh.model.oes import Workbook

_TOP_CODED = "Suppressed employment counts as 0. Top-coded wages are left out of the means."
_BREAKS = "The classifications change in 2002, 2010 and 2019, and some older codes are lost."


@step
def oes_build(
    oes_books: list[Workbook], soc2000: pd.Series, codes_1999: Codes1999 | None, fix_lost_jobs: bool
) -> Output[pd.DataFrame]:
    """The OES rows of 1999-2019 that count each worker once, under the 2010 minor groups."""
    by_year = {book.year: oes.rows_that_count(book, soc2000, codes_1999, fix_lost_jobs) for book in oes_books}
    if 1999 in by_year and not codes_1999:
        warn("OES 1999 is read like 2000. Its own codes need the ACS of 2000, with occsoc and occ2010.")
    rows = pd.concat(by_year, names=["year", None]).droplevel(1)
    rows = rows[["industry", "soc", "minor", "employment", "wage"]]
    file = dataset("oes_rows", "The OES rows that count each worker once", rows)
    return Output(rows.reset_index(), files=[dataclasses.replace(file, formats=("csv", "dta"))])


@step(keys=["oes.year"])
def oes_years(oes_build: pd.DataFrame, titles: Titles) -> Output:
    """Employment and pay by year and occupation."""
    known = oes_build["minor"].isin(titles.minor.index)
    table = oes.employment_and_wage(oes_build[known], ["year", "minor"]).query("employment > 0")
    by_year = table.groupby("year")["employment"]
    totals = {f"oes.year.{year}.total.employment": total for year, total in by_year.sum().items()}
    summary = {
        "Employment": by_year.sum(),
        "Minor groups": by_year.size(),
        "Mean annual pay ($)": Cells(table.reset_index(), ["year"], "employment").mean("meanwage"),
    }
    frame, notes = pd.DataFrame(summary).rename_axis("Year"), [_TOP_CODED, _BREAKS]
    page = Table("oes_years", "Employment and pay in the OES, by year", frame, digits=0, notes=notes)
    file = dataset("oes_years", "Employment and pay by year and minor group", table, titles)
    matches = [
        match_jobs(f"oes_{year}", f"Rows of {year} to a minor group", rows, known[rows.index])
        for year, rows in oes_build.groupby("year")
    ]
    output = Output(None, totals | keyed("oes.year", table), [page], [file])
    return with_matches(output, "oes_years", "OES by year", *matches)


@step(role="internal", needs=[OneOf("oes_3d", "oes_2d")])
def oes_sector_book(
    oes_3d: Workbook | None, oes_2d: Workbook | None, naics_map: pd.Series, fix_lost_jobs: bool
) -> Output[Workbook]:
    """The workbook by industry, with only the rows that have a sector."""
    book = oes_3d or oes_2d
    assert book is not None
    rows = oes.completed(oes.with_sector(book, naics_map), fix_lost_jobs)
    if book.digits == 2:
        warn(
            f"The three-digit OES workbook is absent, so the sectors come from {book.name}. A two-digit "
            "industry that the sector map splits, such as transport, counts as C."
        )
    once = oes.at_level(rows, "minor")
    about = f"Industries of {book.year} to a sector"
    outcome = match_jobs("oes_sector", about, once, once["sector"].notna(), "industry")
    kept = dataclasses.replace(book, rows=rows.dropna(subset="sector"))
    return with_matches(Output(kept), "oes_industries", "OES industries", outcome)


@step(keys=["oes.sector"])
def oes_sectors(oes_sector_book: Workbook, titles: Titles) -> Output[pd.DataFrame]:
    """Employment and pay by occupation and sector."""
    rows = oes.minor_rows(oes_sector_book.rows)
    table = oes.employment_and_wage(rows, ["minor", "sector"], grid(titles.minor))
    title = f"Employment and pay by occupation and sector, OES {oes_sector_book.year}"
    page = by_occupation("oes_sectors", title, table, {"employment": 0, "meanwage": 0}, titles, [_TOP_CODED])
    output = Output(table, keyed("oes.sector", table), [page], [dataset("oes_sectors", title, table, titles)])
    outcome = match_jobs(
        "oes_sector_minor", "Rows to a minor group", rows, rows["minor"].isin(titles.minor.index)
    )
    return with_matches(output, "oes_sectors", "OES by sector", outcome)


@step(keys=["essential"])
def industries_stats(
    oes_4d: Workbook, essential_codes: pd.Series, titles: Titles, fix_lost_jobs: bool
) -> Output[dict[str, pd.Series]]:
    """Each occupation's share of workers in essential industries."""
    rows = oes.completed(oes_4d.rows, fix_lost_jobs)
    tables = {level: oes.essential_shares(rows, essential_codes, level) for level in ("minor", "broad")}
    title = f"Workers in essential industries, OES {oes_4d.year}"
    flagged = oes_4d.totals.set_index("industry")
    flagged["essential"] = flagged.index.isin(essential_codes).astype(int)
    found = essential_codes.isin(oes_4d.rows["industry"])
    if not found.any():
        warn(
            f"No naicscode of the essential industries is an industry of {oes_4d.name}. Write them as it "
            "does: 211100."
        )
    files = [dataset(f"essential_{level}", title, table, titles) for level, table in tables.items()]
    files.append(dataset("essential_industries", "Each industry, and whether it is essential", flagged))
    page = by_occupation("essential", title, tables["minor"], {"share": 2, "employment": 0}, titles)
    shares = {level: table["share"] for level, table in tables.items()}
    output = Output(shares, keyed("essential", pd.concat(tables)), [page], files)
    outcome = match("essential", "Essential industries to the OES", essential_codes, found)
    once = oes.minor_rows(rows)
    counted = match_jobs("essential_minor", "OES rows to a minor group", once, once["minor"].notna())
    return with_matches(output, "essential", "Essential industries", outcome, counted)


@step(keys=["critical"])
def critical_build(critical_rows: pd.DataFrame, titles: Titles) -> Output[pd.Series]:
    """Each broad group's share of critical workers."""
    table = Cells(critical_rows, ["broad"], "employment").mean("critical").to_frame("share")
    file = dataset("critical", "The share of workers in critical occupations", table, titles)
    return Output(table["share"], keyed("critical", table), files=[file])
