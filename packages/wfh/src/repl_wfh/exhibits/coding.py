"""What the surveys share: the account of their merges with the crosswalks."""

import pandas as pd

from repl_wfh.model.matching import Match, match, require_known_scheme
from repl_wfh.model.occupations import Titles


def code_matches(
    name: str, rows: pd.DataFrame, where: object, occ: str = "occ", ind: str | None = "ind"
) -> list[Match]:
    """Count the rows whose Census codes found no `minor` group or `sector`, and refuse an unknown scheme."""

    def missed(code: str, to: str, about: str) -> Match:
        coded = rows[rows[code] > 0]
        found = coded[to].notna()
        return match(f"{name}_{to}", about, coded[code], found, coded["weight"], rows=coded.get("rows"))

    occupations = missed(occ, "minor", "Occupations to a minor group")
    require_known_scheme(occupations, f"{where}, column {occ}", "the Census occupation codes of its year")
    return [occupations, missed(ind, "sector", "Industries to a sector")] if ind else [occupations]


def grid_match(
    name: str, rows: pd.DataFrame, titles: Titles, level: str = "minor", who: str = "workers"
) -> Match:
    """Count the rows with an occupation and a sector that the list of occupations has no place for."""
    rows = rows.dropna(subset=["minor", "sector"])
    listed_codes = (titles.minor if level == "minor" else titles.broad_and_combined).index
    about = f"{who.title()} to a listed {level} group"
    return match(
        name, about, rows["minor"], rows[level].isin(listed_codes), rows["weight"], rows=rows.get("rows")
    )
