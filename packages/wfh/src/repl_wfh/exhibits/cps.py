"""Hours and pay in the CPS: by occupation, and by the paper's types of worker."""

import pandas as pd

from repl_core import DataFile, Output, Table, step
from repl_wfh.exhibits.coding import code_matches
from repl_wfh.exhibits.labels import WORKER_TYPES
from repl_wfh.exhibits.layout import dataset, keyed, with_matches
from repl_wfh.model import cps, worker_types
from repl_wfh.model.matching import match, match_jobs
from repl_wfh.model.occupations import Titles, minor_by_vintage


def _by_month(table: pd.DataFrame) -> pd.DataFrame:
    """Join year and month into one label, as the result keys have it."""
    return table.set_axis([f"{year}_{month:02}.{rest}" for year, month, rest in table.index])


@step(keys=["cps"])
def cps_build(
    cps_file: DataFile,
    cps_sums: pd.DataFrame,
    census2010: pd.DataFrame,
    census2018: pd.DataFrame,
    titles: Titles,
) -> Output[pd.DataFrame]:
    """Hours and earnings by month and occupation."""
    is_new = cps_sums["year"] >= cps.FIRST_YEAR_OF_NEW_CODES
    sums = cps_sums.assign(minor=minor_by_vintage(cps_sums["occ"], is_new, census2010, census2018))
    matches, table = code_matches("cps", sums, cps_file, ind=None), cps.monthly_table(sums)
    file = dataset("cps", "Hours and earnings by month and minor group, CPS", table, titles)
    return with_matches(Output(table, keyed("cps", _by_month(table)), files=[file]), "cps", "CPS", *matches)


@step(keys=["cps_summary"])
def merge_cps(
    cps_build: pd.DataFrame, merge_5d: pd.DataFrame, sipp5: pd.DataFrame, fix_sector_intensity: bool
) -> Output:
    """Hours and pay by month and type of worker."""
    weights = sipp5["weights"].groupby(["broad", "sector"]).sum().unstack()
    groups = worker_types.by_minor_group(merge_5d, weights, fix_sector_intensity)
    table = worker_types.monthly_summary(cps_build, groups, fix_sector_intensity)
    title = "Hours and pay by type of worker, CPS"
    page, file = _page(table, title, fix_sector_intensity), dataset("cps_summary", title, table)
    output = Output(None, keyed("cps_summary", _by_month(table)), [page], [file])
    cells, minor = cps_build.reset_index(), groups.index.to_series()
    is_typed = cells["minor"].isin(groups.dropna(subset=["teleworkable", "essential"]).index)
    jobs = groups.assign(minor=minor, employment=groups["N_C"] + groups["N_S"])
    matches = [
        match("cps_types", "CPS cells to a type of worker", cells["minor"], is_typed, cells["wgt_earnweek"]),
        match_jobs("types_cps", "Minor groups to a CPS cell", jobs, minor.isin(cells["minor"]), "minor"),
    ]
    return with_matches(output, "cps_summary", "Types of worker", *matches)


def _page(table: pd.DataFrame, title: str, is_corrected: bool) -> Table:
    panels = {"Weekly hours (millions)": table["tothours"] / 1e6, "Weekly wage ($)": table["weeklywage"]}
    frame = pd.concat(
        {name: column.unstack("type").reindex(columns=list(WORKER_TYPES)) for name, column in panels.items()}
    )
    months = [(panel, f"{year}-{month:02}") for panel, year, month in frame.index]
    frame = frame.set_axis(pd.MultiIndex.from_tuples(months, names=["Measure", "Month"]))
    frame = frame.rename(columns=WORKER_TYPES).rename_axis(columns=None)
    rule = (
        "Employment is added up within a minor group, and a missing wage bill counts as 0 (corrected)."
        if is_corrected
        else "As in the original, employment is averaged within a minor group, and one with no wage in a "
        "sector is C-intensive; fix_sector_intensity corrects both."
    )
    notes = [
        "Flexible jobs can be done at home. An occupation is C-intensive if it has a larger share of C's "
        "wage bill than of S's.",
        rule,
    ]
    return Table("worker_types", title, frame, digits=1, notes=notes)
