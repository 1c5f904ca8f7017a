"""Wealth and hand-to-mouth shares by occupation, in the SIPP."""

import pandas as pd

from repl_core import DataFile, Output, Table
from repl_core.errors import listed, warn
from repl_wfh.exhibits.coding import code_matches, grid_match
from repl_wfh.exhibits.labels import SECTOR_NOTE, SECTORS, UNITS, label
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, with_matches
from repl_wfh.model.cells import look_up
from repl_wfh.model.matching import Match
from repl_wfh.model.occupations import Titles, grid
from repl_wfh.model.sipp_people import with_liquid_wealth
from repl_wfh.model.sipp_units import Wave, unit_rows
from repl_wfh.model.sipp_wealth import LIQUID_SCALE, wealth_table

Units = dict[str, pd.DataFrame]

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


def units(sipp_waves: dict[str, Wave], fix_sipp_duplicates: bool) -> Output:
    """Pool the waves' people, families and households."""
    rows = {"person": pd.concat([wave.people for wave in sipp_waves.values()], ignore_index=True)}
    results = {}
    for unit in ("fam", "hh"):
        parts = [unit_rows(wave, unit, fix_sipp_duplicates) for wave in sipp_waves.values()]
        rows[unit] = pd.concat(parts, ignore_index=True)
        results[f"sipp.{unit}.units"] = sum(part["founder"].nunique() for part in parts)
    if empty := [name for name, wave in sipp_waves.items() if wave.people.empty]:
        warn(f"{listed(empty)}: nobody over 15 has all twelve months.")
    results |= {f"sipp.{unit}.rows": len(table) for unit, table in rows.items()}
    return Output({unit: with_liquid_wealth(table) for unit, table in rows.items()}, results)


def coded(
    sipp_files: dict[str, DataFile], sipp_units: Units, census2010: pd.DataFrame, industries_build: pd.Series
) -> Output:
    """Give the rows their occupation groups and sectors."""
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
    return with_matches(Output(rows, results), "sipp", "SIPP people", matches)


def minor_groups(sipp_coded: Units, titles: Titles, fix_sipp_duplicates: bool) -> Output:
    tables = {
        unit: wealth_table(rows, ["minor", "sector"], grid(titles.minor)) for unit, rows in sipp_coded.items()
    }
    table, title = pd.concat(tables, names=["unit"]), "Wealth by occupation and sector, SIPP 2014"
    digits = {"nworkers_unw": 0, "pct_workfromhome": 1, "median_netliquid": 0}
    exhibits = [
        _summary(sipp_coded, fix_sipp_duplicates),
        by_occupation("sipp_occupations", f"{title}, people", tables["person"], digits, titles),
    ]
    output = Output(
        tables["person"], keyed("sipp3", table), exhibits, [dataset("sipp3", title, table, titles)]
    )
    return with_matches(
        output, "sipp3", "SIPP minor groups", _grid_matches("sipp3", sipp_coded, titles, "minor")
    )


def broad_groups(sipp_coded: Units, titles: Titles) -> Output:
    tables = {}
    for unit, rows in sipp_coded.items():
        rows = pd.concat([rows, rows.dropna(subset="sector").assign(sector="all")], ignore_index=True)
        cells = grid(titles.broad_and_combined, ("C", "S", "all"))
        tables[unit] = wealth_table(rows, ["broad", "sector"], cells, LIQUID_SCALE)
    table = pd.concat(tables, names=["unit"])
    file = dataset("sipp5", "Wealth by broad group; net liquid wealth × 3500/2100", table, titles)
    output = Output(table, keyed("sipp5", table), files=[file])
    return with_matches(
        output, "sipp5", "SIPP broad groups", _grid_matches("sipp5", sipp_coded, titles, "broad")
    )


def _grid_matches(name: str, coded_rows: Units, titles: Titles, level: str) -> list[Match]:
    return [
        grid_match(f"{name}_{unit}", rows, titles, level, UNITS[unit]) for unit, rows in coded_rows.items()
    ]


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
