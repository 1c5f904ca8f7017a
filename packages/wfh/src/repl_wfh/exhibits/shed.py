"""Financial fragility by occupation, in the SHED."""

import pandas as pd

from repl_core import Output, Table, step
from repl_wfh.exhibits.labels import FRAGILITY, SECTOR_NOTE, occupation_names
from repl_wfh.exhibits.layout import dataset, keyed, titles_of, with_matches
from repl_wfh.model import shed
from repl_wfh.model.cells import look_up
from repl_wfh.model.matching import match
from repl_wfh.model.occupations import Titles
from repl_wfh.model.sectors import naics_sector


def _output(
    name: str, title: str, table: pd.DataFrame, names: dict[str, str], note: str, appendix: bool = False
) -> Output:
    frame = 100 * table[list(FRAGILITY)].rename(index=names, columns=FRAGILITY).rename_axis("Respondents")
    notes = f"Percent of those who answered. Not every question is asked in every year. {note}".strip()
    page = Table(name, title, frame, digits=1, notes=notes, appendix=appendix)
    return Output(None, keyed("shed", table), [page], [dataset(name, title, table)])


@step(keys=["shed.all"])
def shed_everyone(shed_build: pd.DataFrame) -> Output:
    """Financial fragility of all adults."""
    table = shed.fragility(shed_build, pd.Series("all", shed_build.index))
    return _output(
        "shed_everyone", "Financial fragility of all adults, SHED", table, {"all": "All"}, "", True
    )


@step(role="internal")
def shed_coded(shed_build: pd.DataFrame, shed_crosswalk: pd.Series) -> Output[pd.DataFrame]:
    """The SHED's respondents, with their major groups."""
    rows = shed_build.join(shed_crosswalk, on=["year", "ppcm0160"])
    asked = rows.dropna(subset="ppcm0160")
    found = asked["major"].notna()
    outcome = match("shed_major", "Occupations to a major group", asked["ppcm0160"], found, asked["weight"])
    return with_matches(Output(rows), "shed", "SHED", outcome)


@step(keys=["shed"])
def shed_occupations(shed_coded: pd.DataFrame, titles: Titles) -> Output:
    """Financial fragility by occupation."""
    workers = shed_coded.dropna(subset="major")
    major = workers["major"].astype(int)
    group_of = {code: f"group.{group}" for group, codes in shed.GROUPS.items() for code in codes}
    sets = [
        pd.Series("workers", workers.index),
        major.map(group_of),
        ("major." + major.astype(str)).where(workers["year"].isin(shed.YEARS_WITH_INDUSTRY)),
    ]
    codes = pd.Index(major.unique())
    names = {f"group.{group}": f"Groups {', '.join(map(str, of))}" for group, of in shed.GROUPS.items()}
    names |= zip(
        "major." + codes.astype(str), occupation_names(codes, titles_of(titles, "major")), strict=True
    )
    names["workers"] = "All workers"
    table = pd.concat([shed.fragility(workers, assigned) for assigned in sets])
    note = "The rows of single major groups are for 2014 and 2016; the others pool all years."
    return _output("shed_occupations", "Financial fragility by occupation, SHED", table, names, note, True)


@step(keys=["shed.flexible", "shed.rigid"])
def shed_flexibility(shed_coded: pd.DataFrame, acs_major: pd.Series, naics_map: pd.Series) -> Output:
    """Financial fragility in flexible and rigid jobs."""
    rows = shed_coded[shed_coded["year"].isin(shed.YEARS_WITH_INDUSTRY)].dropna(subset=["major", "ind2"])
    kind = look_up(rows["major"], acs_major.map({1: "flexible", 0: "rigid"})).astype("str")
    sector = naics_sector(rows["ind2"].astype(int).astype(str), naics_map)
    names = {f"{k}.{s}": f"{k.title()}, {s}" for k in ("flexible", "rigid") for s in "CS"}
    title = "Financial fragility in flexible and rigid jobs, SHED 2014 and 2016"
    output = _output("shed_flexibility", title, shed.fragility(rows, kind + "." + sector), names, SECTOR_NOTE)
    matches = [
        match("shed_flexible", "Major groups to the ACS", rows["major"], kind.notna(), rows["weight"]),
        match("shed_sector", "Industries to a sector", rows["ind2"], sector.notna(), rows["weight"]),
    ]
    return with_matches(output, "shed_flexibility", "SHED by sector", *matches)
