"""The occupation list, the crosswalks and the sector maps. A user's file replaces the built-in list."""

import re
from typing import TypeAlias

import pandas as pd

from repl_core import (
    Column,
    DataFile,
    InputError,
    Output,
    check_frame,
    has_columns,
    parse_cells,
    read_chunks,
    read_table,
    read_text,
    step,
)
from repl_wfh.data import code_lists, reconstructed
from repl_wfh.data.checks import SOC_CODE, SOC_PATTERN, one_row_each, require_codes
from repl_wfh.model import occupations
from repl_wfh.model.occupations import Codes1999, Titles

Table: TypeAlias = DataFile | pd.DataFrame

CENSUS_YEARS = (2010, 2018)
_SECTORS = {
    spelling: sector
    for code, sector in enumerate("CS")
    for spelling in (f"{code}", sector, sector.lower(), f"{code}.0", f"{code},0")
}
_SECTOR = Column("sector", "text", missing=True, missing_marks=("NA", "."), choices=tuple(_SECTORS))


def _read(table: Table, columns: list[Column]) -> tuple[pd.DataFrame, str]:
    """Take a file, or a DataFrame from a Python user. Return its rows and what to call it."""
    if isinstance(table, pd.DataFrame):
        return check_frame(table, columns, "the crosswalk").reset_index(drop=True), "the crosswalk"
    return read_table(table, columns), str(table)


def parse_occupation_list(text: str, where: object) -> pd.DataFrame:
    """Read lines of a code and its title. Lines above the first code are a heading."""
    rows: list[tuple[str, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.fullmatch(rf'[\s"]*({SOC_CODE})(?![0-9])[\s",;]*(.*?)[\s",;]*', line[:1000]):
            rows.append((found[1], found[2] or found[1]))
        elif rows and line.strip(" \t,;"):
            raise InputError(
                f"{where}, line {number}: unknown code scheme: '{line[:60]}' does not start with a SOC code "
                "such as 11-1011."
            )
    if all(code.endswith("0") or code.startswith("55") for code, _ in rows):
        raise InputError(
            f"{where}: unknown code scheme: no line starts with a detailed SOC code such as 11-1011."
        )
    return pd.DataFrame(rows, columns=["soc", "title"])


@step(role="internal")
def titles(soc2010_file: DataFile | None) -> Titles:
    """The occupation groups, with their titles."""
    if soc2010_file is None:
        return code_lists.titles()
    return occupations.group_titles(parse_occupation_list(read_text(soc2010_file), soc2010_file))


def read_census(table: Table | None, year: int | None) -> pd.DataFrame:
    """Read a Census list, also as it is served. If `year` is None its codes tell, or else it is 2010."""
    if table is None:
        return occupations.census_groups(code_lists.census(year or 2010), year or 2010)
    years = sorted(CENSUS_YEARS, key=lambda each: each != year)
    columns = [
        Column(name, "text", tuple(f"{each} {name} code" for each in years), missing=True)
        for name in ("census", "soc")
    ]
    rows, where = _read(table, columns)
    is_heading = rows["census"].str.fullmatch(r"\d{4}\s*[-–]\s*\d{4}") | rows.isna().all(axis=1)
    codes = rows["census"].mask(is_heading, "0").fillna("").tolist()
    rows = rows.assign(census=parse_cells(codes, Column("census", "integer", min=0, max=9999), where))
    if (rows := one_row_each(rows[~is_heading], ["census"], where)).empty:
        raise InputError(f"{where}: has no row with a Census code.")
    require_codes(rows["soc"][rows["census"] < 9800], where, f"{SOC_PATTERN}|(?i:none)")
    found = _year_of(rows)
    if year and found and found != year:
        raise InputError(
            f"{where}: holds the Census codes of {found}, not those of {year}. Read as {year}'s, some would "
            "fall into the wrong groups."
        )
    return occupations.census_groups(rows, year or found or 2010)


def _year_of(crosswalk: pd.DataFrame) -> int | None:
    """The year whose list shares more of its rows."""
    rows = crosswalk.assign(soc=crosswalk["soc"].str.upper())
    shared = {year: len(rows.merge(code_lists.census(year))) for year in CENSUS_YEARS}
    return max(shared, key=shared.__getitem__) if len(set(shared.values())) > 1 else None


def read_soc2000(table: Table | None) -> pd.Series:
    if table is None:
        return occupations.soc2000_groups(code_lists.pairs("soc2000", "soc2000", "soc2010"))
    columns = [Column(f"soc{year}", "text", (f"{year} SOC code",), missing=True) for year in (2000, 2010)]
    rows, where = _read(table, columns)
    rows = rows.apply(lambda codes: codes.where(codes.str.match("[0-9]"))).dropna()
    if rows.empty:
        raise InputError(f"{where}: unknown code scheme: no row has two SOC codes such as 11-1011.")
    for name in rows:
        require_codes(rows[name], where)
    return occupations.soc2000_groups(rows)


@step(role="internal")
def codes_1999(oes99_file: DataFile | None, acs_file: DataFile, census2010: pd.DataFrame) -> Codes1999 | None:
    """The way from a 1999 OES code to a minor group, if the ACS file has the codes of 2000."""
    crosswalk = code_lists.pairs("oes1999", "oes99code", "soccode")
    if oes99_file:
        crosswalk = read_table(oes99_file, [Column(name, "text", missing=True) for name in crosswalk])
        if not crosswalk["oes99code"].str.fullmatch(SOC_CODE).any():
            raise InputError(f"{oes99_file}, column oes99code: unknown code scheme: no code is like 11-1011.")
    columns = [
        Column("year"),
        Column("occsoc", "text", missing=True, missing_marks=("0",)),
        Column("occ2010", missing=True),
    ]
    if not has_columns(acs_file, columns):
        return None
    parts = [chunk[chunk["year"] == 2000].drop_duplicates() for chunk in read_chunks(acs_file, columns)]
    pairs = pd.concat(parts, ignore_index=True).dropna()
    return None if pairs.empty else occupations.codes_of_1999(crosswalk, pairs, census2010)


def read_sector_map(table: Table, code: str) -> pd.Series:
    """Read the map by `naics2017` prefix or by `ind2017` code. An industry without a sector is in neither."""
    largest = 999 if code == "naics2017" else 9999
    rows, where = _read(table, [Column(code, "integer", min=1, max=largest), _SECTOR])
    rows = one_row_each(rows.assign(sector=rows["sector"].map(_SECTORS)).dropna(), [code], where)
    if rows.empty:
        raise InputError(f"{where}, column sector: is empty. Write 0 for sector C and 1 for sector S.")
    return pd.Series(rows["sector"].array, rows[code].astype(str if code == "naics2017" else int).to_numpy())


def _sector_map(file: DataFile | None, code: str, ours: pd.Series) -> Output[pd.Series]:
    used = ours if file is None else read_sector_map(file, code)
    return Output(used, notes=[reconstructed.SECTOR_MAP_NOTE] if used.to_dict() == ours.to_dict() else [])


@step(role="internal")
def naics_map(naics_map_file: DataFile | None) -> Output[pd.Series]:
    """The sector of each NAICS prefix."""
    return _sector_map(naics_map_file, "naics2017", reconstructed.naics_map())


@step(role="internal")
def census_map(census_map_file: DataFile | None) -> Output[pd.Series]:
    """The sector of each 2017 Census industry."""
    return _sector_map(census_map_file, "ind2017", reconstructed.census_map())


@step(role="internal")
def ind2012(ind2012_file: DataFile | None) -> pd.Series:
    """The 2012 Census industry codes."""
    if ind2012_file is None:
        return pd.Series(code_lists.codes("industries2012"), name="ind2012").astype(int)
    columns = [Column("ind2012", "integer", min=1, max=9999)]
    return one_row_each(read_table(ind2012_file, columns), ["ind2012"], ind2012_file)["ind2012"]


@step(role="internal")
def census2010(census2010_file: DataFile | None) -> pd.DataFrame:
    """The SOC groups of the 2010 Census occupations."""
    return read_census(census2010_file, 2010)


@step(role="internal")
def census2018(census2018_file: DataFile | None) -> pd.DataFrame:
    """The SOC groups of the 2018 Census occupations."""
    return read_census(census2018_file, 2018)


@step(role="internal")
def soc2000(soc2000_file: DataFile | None) -> pd.Series:
    """The 2010 minor group of each 2000 SOC code."""
    return read_soc2000(soc2000_file)
