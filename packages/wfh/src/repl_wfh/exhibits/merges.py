"""The final tables by minor and by broad occupation group."""

import pandas as pd

from repl_core import Output, step
from repl_wfh.exhibits import scatter
from repl_wfh.exhibits.labels import SOURCES
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, with_matches
from repl_wfh.model import merges
from repl_wfh.model.matching import Match, match_jobs
from repl_wfh.model.occupations import COMBINED, Titles, grid


def _side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the sectors' rows into columns."""
    sectors = table.index.unique("sector")
    return pd.concat([table.xs(name, level="sector").add_prefix(f"{name}_") for name in sectors], axis=1)


def _matches(name: str, who: str, jobs: pd.DataFrame, found: dict[str, tuple[str, pd.Series]]) -> list[Match]:
    """`found` has, for each source, what it gives and which rows of `jobs` got that."""
    return [match_jobs(f"{name}_{key}", f"{who} to {what}", jobs, has) for key, (what, has) in found.items()]


@step(keys=["merged3d"])
def merge_3d(
    acs_occupations: dict[str, pd.DataFrame],
    atus_occupations: pd.DataFrame,
    sipp3: pd.DataFrame,
    dn_minor: pd.DataFrame,
    oes_sectors: pd.DataFrame,
    industries_stats: dict[str, pd.Series] | None,
    titles: Titles,
) -> Output:
    """Every source, by minor group and sector."""
    sources = {f"acs{window}": table for window, table in acs_occupations.items()}
    sources |= {"atus": atus_occupations, "sipp": sipp3, "dn": dn_minor, "oes": oes_sectors}
    table = merges.minor_groups(sources, grid(titles.minor))
    wide, results = _side_by_side(table), keyed("merged3d", table)
    jobs = pd.DataFrame({"soc": table.index.get_level_values("minor"), "employment": table["oes_employment"]})
    valued = table.filter(regex="meanwage|teleworkable|pct_").notna()
    found = {
        name: (f"a value from {SOURCES[name]}", valued.filter(regex=f"^{name}_").any(axis=1))
        for name in sources
    }
    if industries_stats:
        wide = wide.assign(essential=industries_stats["minor"])
        results |= keyed("merged3d", wide[["essential"]])
        found["essential"] = "an essential share", jobs["soc"].isin(wide["essential"].dropna().index)
    file = dataset("merged3d", "Every source, by minor occupation group and sector", wide, titles)
    output = Output(None, results, scatter.three_measures(table, titles), [file])
    return with_matches(
        output, "merged3d", "Final table of minor groups", *_matches("merged3d", "Cells", jobs, found)
    )


@step(keys=["merged5d"])
def merge_5d(
    sipp5: pd.DataFrame,
    dn_broad: pd.DataFrame,
    industries_stats: dict[str, pd.Series],
    critical_build: pd.Series,
    titles: Titles,
    fix_missing_critical: bool,
) -> Output[pd.DataFrame]:
    """Employment, flags and wealth by broad group."""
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
    note = f"The {(~has_score).sum()} occupations without a critical score {rule}."
    page = by_occupation("occupation_flags", title, shown, digits, titles, [note])
    present = {
        "dn": ("OES employment and a teleworkable score", table["all.employment"].notna()),
        "essential": ("an essential share", table["essential"].notna()),
        "critical": ("a critical score", pd.Series(has_score, codes)),
        "sipp": ("a worker in the SIPP", wealth["all_weights"]["person"].reindex(codes) > 0),
    }
    matches = _matches("merged5d", "Occupations", shown.assign(soc=codes), present)
    results = {"merged5d.n_occupations": len(codes)} | keyed("merged5d", table)
    output = Output(table, results, [page], [dataset("merged5d", f"{title}, with wealth", rows, titles)])
    return with_matches(output, "merged5d", "Final table of broad groups", *matches)
