"""The occupation groups and the crosswalks, each a table of its own.

A built-in list is written only when it is named, so that a folder with nothing usable makes nothing.
"""

import pandas as pd

from repl_core import Output, Skip, step
from repl_wfh.exhibits.layout import dataset, with_matches
from repl_wfh.model.matching import match
from repl_wfh.model.occupations import Codes1999, Titles
from repl_wfh.model.sectors import census2012_sector


@step(keys=["occupations"], role="named", default_with="soc2010_file")
def occupation_groups(titles: Titles) -> Output:
    """The minor and broad occupation groups."""
    files = [
        dataset(f"occupations_{level}", f"The {level} occupation groups", names.to_frame("occupation"))
        for level, names in (("minor", titles.minor), ("broad", titles.broad))
    ]
    counts = {"occupations.n_minor": len(titles.minor), "occupations.n_broad": len(titles.broad)}
    return Output(results=counts, files=files)


def _crosswalk(name: str, about: str, table: pd.DataFrame) -> Output:
    results = {f"occupations.{name}.{code}": int(minor) for code, minor in table["minor"].dropna().items()}
    return Output(None, results, files=[dataset(f"occupations_{name}", f"The SOC groups of {about}", table)])


@step(keys=["occupations.census2010"], role="named", default_with="census2010_file")
def census2010_crosswalk(census2010: pd.DataFrame) -> Output:
    """2010 Census occupations to SOC groups."""
    return _crosswalk("census2010", "the 2010 Census codes", census2010)


@step(keys=["occupations.census2018"], role="named", default_with="census2018_file")
def census2018_crosswalk(census2018: pd.DataFrame) -> Output:
    """2018 Census occupations to SOC groups."""
    return _crosswalk("census2018", "the 2018 Census codes", census2018)


@step(keys=["occupations.soc2000"], role="named", default_with="soc2000_file")
def soc2000_crosswalk(soc2000: pd.Series) -> Output:
    """2000 SOC codes to 2010 groups."""
    return _crosswalk("soc2000", "the 2000 SOC codes", soc2000.to_frame())


@step(role="named", default_with="oes99_file")
def oes1999_crosswalk(codes_1999: Codes1999 | None) -> Output:
    """1999 OES codes to 2010 groups."""
    if codes_1999 is None:
        raise Skip("the ACS file has no occupation codes of 2000")
    table = pd.Series(codes_1999.listed, name="minor", dtype=float).rename_axis("oes99code").to_frame()
    return Output(files=[dataset("occupations_oes1999", "The SOC groups of the 1999 OES codes", table)])


@step(keys=["industries"], role="named", default_with="ind2012_file")
def industries_build(ind2012: pd.Series, census_map: pd.Series) -> Output[pd.Series]:
    """The sector of each 2012 Census industry."""
    sector = census2012_sector(ind2012, census_map)
    by_code = sector.set_axis(pd.Index(ind2012)).dropna().rename("sector")
    results = {f"industries.census2012.{code}": int(name == "S") for code, name in by_code.items()}
    file = dataset("industries_census2012", "The sector of each 2012 Census industry", by_code.to_frame())
    outcome = match("census2012", "2012 Census industries to a sector", ind2012, sector.notna())
    return with_matches(Output(by_code, results, files=[file]), "industries", "Industry codes", outcome)
