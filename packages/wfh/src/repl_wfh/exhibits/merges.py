"""The final tables by minor and by broad occupation group."""

import pandas as pd

from repl_core import Output
from repl_wfh.exhibits import scatter
from repl_wfh.exhibits.labels import SOURCES
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, with_matches
from repl_wfh.model import merges
from repl_wfh.model.matching import Match, match
from repl_wfh.model.occupations import COMBINED, Titles, grid


def _side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the sectors' rows into columns."""
    sectors = table.index.unique("sector")
    return pd.concat([table.xs(name, level="sector").add_prefix(f"{name}_") for name in sectors], axis=1)


def _match(name: str, about: str, codes: pd.Index, found: pd.Series, employment: pd.Series) -> Match:
    return match(name, about, pd.Series(codes, found.index), found, employment, "employment")


def minor_groups(
    acs_occupations: dict[str, pd.DataFrame],
    atus_occupations: pd.DataFrame,
    sipp3: pd.DataFrame,
    dn_minor: pd.DataFrame,
    oes_sectors: pd.DataFrame,
    industries_stats: dict[str, pd.Series] | None,
    titles: Titles,
) -> Output:
    sources = {f"acs{window}": table for window, table in acs_occupations.items()}
    sources |= {"atus": atus_occupations, "sipp": sipp3, "dn": dn_minor, "oes": oes_sectors}
    table = merges.minor_groups(sources, grid(titles.minor))
    wide, results, minor = (
        _side_by_side(table),
        keyed("merged3d", table),
        table.index.get_level_values("minor"),
    )
    present = {
        name: table.filter(regex=f"^{name}_(meanwage|teleworkable|pct_)").notna().any(axis=1)
        for name in sources
    }
    matches = [
        _match(
            f"merged3d_{name}",
            f"Cells to a value from {SOURCES[name]}",
            minor,
            found,
            table["oes_employment"],
        )
        for name, found in present.items()
    ]
    if industries_stats:
        wide = wide.assign(essential=industries_stats["minor"])
        results |= keyed("merged3d", wide[["essential"]])
        found = pd.Series(minor.isin(wide["essential"].dropna().index), table.index)
        matches.append(
            _match("merged3d_essential", "Cells to an essential share", minor, found, table["oes_employment"])
        )
    file = dataset("merged3d", "Every source, by minor occupation group and sector", wide, titles)
    output = Output(None, results, scatter.three_measures(table, titles), [file])
    return with_matches(output, "merged3d", "Final table of minor groups", matches)


def broad_groups(
    sipp5: pd.DataFrame,
    dn_broad: pd.DataFrame,
    industries_stats: dict[str, pd.Series],
    critical_build: pd.Series,
    titles: Titles,
    fix_missing_critical: bool,
) -> Output:
    codes = merges.final_codes(titles.broad_and_combined.index)
    table = merges.broad_groups(
        codes, dn_broad, industries_stats["broad"], critical_build, fix_missing_critical
    )
    wealth = _side_by_side(sipp5.drop(columns=["nworkers_wt", "meanwage"]))
    rows = table.join(wealth[wealth.index.get_level_values("broad").isin(codes)], how="right")
    has_score = codes.isin(critical_build.dropna().index) | codes.isin(COMBINED)
    rule = (
        "have no flag (corrected)"
        if fix_missing_critical
        else "count as critical, as in the original; fix_missing_critical corrects this"
    )
    title = "Teleworkable, essential and critical occupations"
    digits = {"employment": 0, "meanwage": 0, "teleworkable": 1, "essential": 2, "critical": 1}
    shown = table.rename(columns=lambda name: name.removeprefix("all."))
    page = by_occupation(
        "occupation_flags",
        title,
        shown,
        digits,
        titles,
        [f"The {(~has_score).sum()} occupations without a critical score {rule}."],
    )
    present = {
        "dn": ("OES employment and a teleworkable score", table["all.employment"].notna()),
        "essential": ("an essential share", table["essential"].notna()),
        "critical": ("a critical score", pd.Series(has_score, codes)),
        "sipp": ("a worker in the SIPP", wealth["all_weights"]["person"].reindex(codes) > 0),
    }
    matches = [
        _match(f"merged5d_{name}", f"Occupations to {what}", codes, found, table["all.employment"])
        for name, (what, found) in present.items()
    ]
    results = {"merged5d.n_occupations": len(codes)} | keyed("merged5d", table)
    output = Output(table, results, [page], [dataset("merged5d", f"{title}, with wealth", rows, titles)])
    return with_matches(output, "merged5d", "Final table of broad groups", matches)
