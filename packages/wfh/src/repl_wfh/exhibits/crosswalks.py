"""The occupation groups and the crosswalks, each a table of its own."""

import pandas as pd

from repl_core import Output, Skip
from repl_wfh.exhibits.layout import dataset, with_matches
from repl_wfh.model.matching import match
from repl_wfh.model.occupations import Codes1999, Titles
from repl_wfh.model.sectors import census2012_sector


def groups(titles: Titles) -> Output:
    files = [
        dataset(f"occupations_{level}", f"The {level} occupation groups", names.to_frame("occupation"))
        for level, names in (("minor", titles.minor), ("broad", titles.broad))
    ]
    counts = {"occupations.n_minor": len(titles.minor), "occupations.n_broad": len(titles.broad)}
    return Output(results=counts, files=files)


def _crosswalk(name: str, about: str, table: pd.DataFrame) -> Output:
    results = {f"occupations.{name}.{code}": int(minor) for code, minor in table["minor"].dropna().items()}
    return Output(
        results=results, files=[dataset(f"occupations_{name}", f"The SOC groups of {about}", table)]
    )


def census_2010(census2010: pd.DataFrame) -> Output:
    return _crosswalk("census2010", "the 2010 Census codes", census2010)


def census_2018(census2018: pd.DataFrame) -> Output:
    return _crosswalk("census2018", "the 2018 Census codes", census2018)


def soc_2000(soc2000: pd.Series) -> Output:
    return _crosswalk("soc2000", "the 2000 SOC codes", soc2000.to_frame())


def oes_1999(codes_1999: Codes1999 | None) -> Output:
    if codes_1999 is None:
        raise Skip("the ACS file has no occupation codes of 2000")
    table = pd.Series(codes_1999.listed, name="minor", dtype=float).rename_axis("oes99code").to_frame()
    return Output(files=[dataset("occupations_oes1999", "The SOC groups of the 1999 OES codes", table)])


def industries(ind2012: pd.Series, census_map: pd.Series) -> Output:
    """Give the 2012 Census industries their sector."""
    sector = census2012_sector(ind2012, census_map)
    by_code = sector.set_axis(pd.Index(ind2012)).dropna().rename("sector")
    output = Output(
        by_code,
        {f"industries.census2012.{code}": int(name == "S") for code, name in by_code.items()},
        files=[
            dataset("industries_census2012", "The sector of each 2012 Census industry", by_code.to_frame())
        ],
    )
    outcome = match("census2012", "2012 Census industries to a sector", ind2012, sector.notna())
    return with_matches(output, "industries", "Industry codes", [outcome])
