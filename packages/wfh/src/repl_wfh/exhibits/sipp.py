"""Wealth and hand-to-mouth shares by occupation, in the SIPP."""

import pandas as pd

from repl_core import DataFile, Output, Table, step
from repl_wfh.exhibits.coding import code_matches, grid_match
from repl_wfh.exhibits.labels import FLEXIBILITY, SECTOR_NOTE, SECTORS, UNITS, label
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, with_matches
from repl_wfh.model.cells import look_up
from repl_wfh.model.matching import match
from repl_wfh.model.occupations import Titles, grid
from repl_wfh.model.sipp_units import Units
from repl_wfh.model.sipp_wealth import LIQUID_SCALE, wealth_table
from repl_wfh.model.teleworkable import group_scores

_MISSING_FROM_THE_CROSSWALK = {6765: 472}
_SUMMARY = {
    "nworkers_unw": 0,
    "pct_workfromhome": 1,
    "meanwage": 0,
    "median_netliquid": 0,
    "median_netilliquid": 0,
    "htm_biweeklyearn": 3,
    "whtm_biweeklyearn": 3,
    "foodinsecure": 3,
}


@step(keys=["sipp.n", "sipp.n_persons"])
def sipp_coded(
    sipp_files: dict[str, DataFile], sipp_units: Units, census2010: pd.DataFrame, industries_build: pd.Series
) -> Output[Units]:
    """The SIPP's units, by occupation and sector."""
    rows = {
        unit: table.assign(
            minor=table["occ"]
            .map(_MISSING_FROM_THE_CROSSWALK)
            .fillna(look_up(table["occ"], census2010["minor"])),
            broad=look_up(table["occ"], census2010["broad"]),
            sector=look_up(table["ind"], industries_build),
        )
        for unit, table in sipp_units.items()
    }
    sample = rows["person"].dropna(subset=["at_home", "minor", "sector"])
    results = {"sipp.n": len(sample), "sipp.n_persons": len(sample.drop_duplicates(["ssuid", "pnum"]))}
    people = rows["person"].rename(columns={"occ": "tjb*_occ"})
    matches = code_matches("sipp", people, ", ".join(map(str, sipp_files.values())), "tjb*_occ")
    return with_matches(Output(rows, results), "sipp", "SIPP people", *matches)


@step
def sipp3(sipp_coded: Units, titles: Titles, fix_sipp_duplicates: bool) -> Output[pd.DataFrame]:
    """Wealth by minor group and sector."""
    tables = {
        unit: wealth_table(rows, ["minor", "sector"], grid(titles.minor)) for unit, rows in sipp_coded.items()
    }
    table, title = pd.concat(tables, names=["unit"]), "Wealth by occupation and sector, SIPP 2014"
    digits = {"nworkers_unw": 0, "pct_workfromhome": 1, "median_netliquid": 0}
    exhibits = [
        _summary(sipp_coded, fix_sipp_duplicates),
        by_occupation("sipp_occupations", f"{title}, people", tables["person"], digits, titles),
    ]
    file = dataset("sipp3", title, table, titles)
    return _with_grid(
        Output(tables["person"], keyed("sipp3", table), exhibits, [file]), "sipp3", sipp_coded, titles
    )


@step
def sipp5(sipp_coded: Units, titles: Titles) -> Output[pd.DataFrame]:
    """Wealth by broad group and sector."""
    tables = {}
    for unit, rows in sipp_coded.items():
        rows = pd.concat([rows, rows.dropna(subset="sector").assign(sector="all")], ignore_index=True)
        cells = grid(titles.broad_and_combined, ("C", "S", "all"))
        tables[unit] = wealth_table(rows, ["broad", "sector"], cells, LIQUID_SCALE)
    table = pd.concat(tables, names=["unit"])
    file = dataset("sipp5", "Wealth by broad group; net liquid wealth × 3500/2100", table, titles)
    return _with_grid(Output(table, keyed("sipp5", table), files=[file]), "sipp5", sipp_coded, titles)


@step(keys=["sipp.flexible", "sipp.rigid", "sipp.liquid_gap"])
def sipp_flexibility(sipp_coded: Units, onet: pd.DataFrame) -> Output:
    """Households' wealth, by whether the job can be done at home."""
    rows = sipp_coded["hh"].dropna(subset=["minor", "sector"])
    score = group_scores(onet, rows)
    rows = rows.assign(kind=(score >= 0.5).map({True: "flexible", False: "rigid"}).where(score.notna()))
    table = wealth_table(rows, ["kind"], pd.Index(list(FLEXIBILITY), name="kind"))[list(_SUMMARY)]
    frame = table.rename(index=FLEXIBILITY, columns=label).T.rename_axis(columns=None)
    digits = {label(name): decimals for name, decimals in _SUMMARY.items()}
    note = "Our measure. A job can be done at home if half or more of its group's O*NET jobs can."
    title = "Households' wealth, by whether the top earner's job can be done at home, SIPP 2014"
    page = Table("sipp_flexibility", title, frame, digits=digits, notes=note)
    results = keyed("sipp", table) | {"sipp.liquid_gap": table["median_netliquid"].diff().iloc[-1]}
    outcome = match(
        "sipp_scores", "Households to an O*NET score", rows["minor"], score.notna(), rows["weight"]
    )
    return with_matches(Output(None, results, [page]), "sipp_flexibility", "SIPP by flexibility", outcome)


def _with_grid(output: Output, name: str, coded: Units, titles: Titles) -> Output:
    level = "minor" if name == "sipp3" else "broad"
    matches = [grid_match(f"{name}_{unit}", rows, titles, level, UNITS[unit]) for unit, rows in coded.items()]
    return with_matches(output, name, f"SIPP {level} groups", *matches)


def _summary(coded_rows: Units, is_corrected: bool) -> Table:
    sectors = pd.Index(["C", "S"], name="sector")
    parts = {
        UNITS[unit].title(): wealth_table(rows.dropna(subset="minor"), ["sector"], sectors)[list(_SUMMARY)]
        for unit, rows in coded_rows.items()
    }
    frame = pd.concat(parts).rename(index=SECTORS, columns=label).T.rename_axis(columns=[None, None])
    counting = (
        "Each family and household counts once (corrected)."
        if is_corrected
        else "As in the original, a family or household counts again for each member with a job and no "
        "earnings; fix_sipp_duplicates corrects this."
    )
    digits = {label(name): decimals for name, decimals in _SUMMARY.items()}
    notes = [
        "A unit has the job of its top earner. The wealthy hand-to-mouth have $5,000 of illiquid wealth or "
        "more.",
        counting,
        SECTOR_NOTE,
    ]
    return Table("sipp_sectors", "Workers' wealth by sector, SIPP 2014", frame, digits=digits, notes=notes)
