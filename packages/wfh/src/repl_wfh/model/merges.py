"""The final tables by occupation: the sources side by side."""

import numpy as np
import pandas as pd

from repl_wfh.model.cells import Cells
from repl_wfh.model.occupations import COMBINED

SECTORS = ("C", "S", "all")
# The authors' own judgement of the combined codes.
_TELEWORKABLE = dict(zip(COMBINED, (1, 1, 0, 0), strict=True))
_POSTSECONDARY_TEACHERS = 25100


def minor_groups(sources: dict[str, pd.DataFrame], grid: pd.Index) -> pd.DataFrame:
    """Every source's columns, by minor group and sector."""
    table = pd.concat([part.reindex(grid).add_prefix(f"{name}_") for name, part in sources.items()], axis=1)
    employment = table["oes_employment"]
    return table.assign(oes_occshare=employment / employment.groupby("sector").transform("sum"))


def final_codes(codes: pd.Index) -> pd.Index:
    """Drop the broad groups that a combined code replaces."""
    return codes[codes.isin(COMBINED) | ~(codes // 100 * 100).isin(COMBINED)]


def broad_groups(
    codes: pd.Index, scored: pd.DataFrame, essential: pd.Series, critical: pd.Series, fix_missing: bool
) -> pd.DataFrame:
    """Employment, wages and the three flags. `scored` is the teleworkable table by broad group and sector."""
    rows = scored.reset_index()
    members = rows.assign(broad=rows["broad"] // 100 * 100, own=rows["broad"]).query("broad in @COMBINED")
    combined = Cells(members, ["broad", "sector"], "employment")
    sizes = pd.concat(
        [
            scored[~scored.index.get_level_values("broad").isin(COMBINED)],
            pd.DataFrame({"employment": combined.total(), "meanwage": combined.mean("meanwage")}),
        ]
    )
    table = pd.DataFrame(index=codes)
    for sector in SECTORS:
        part = sizes[sizes.index.get_level_values("sector") == sector].droplevel("sector").reindex(codes)
        table[[f"{sector}.employment", f"{sector}.meanwage"]] = part[["employment", "meanwage"]]
    members = members[members["sector"] == "all"]
    cells, is_combined = Cells(members, ["broad"], "employment", codes), codes.isin(COMBINED)
    teleworkable = rows[rows["sector"] == "all"].set_index("broad")["teleworkable"]
    return table.assign(
        teleworkable=teleworkable.reindex(codes).mask(is_combined, pd.Series(_TELEWORKABLE).reindex(codes)),
        essential=essential.reindex(codes).mask(is_combined, cells.mean(essential.reindex(members["own"]))),
        critical=_majority(critical.reindex(codes), fix_missing).mask(
            is_combined, _combined_critical(cells, critical.reindex(members["own"]), fix_missing)
        ),
    )


def _majority(share: pd.Series, fix_missing: bool) -> pd.Series:
    """0 below a half, ½ at it and 1 above. Stata's missing value is above every number, so it too gives 1."""
    rounded = (1 + np.sign(share.round(12) - 0.5)) / 2
    return rounded if fix_missing else rounded.fillna(1)


def _combined_critical(cells: Cells, shares: pd.Series, fix_missing: bool) -> pd.Series:
    of_flags = cells.mean(_majority(shares, fix_missing))
    if not fix_missing:  # the sectors' rows, which have no score and so count as 1, are half the weight
        of_flags = 0.5 + 0.5 * of_flags
    return _majority(of_flags.mask(cells.index == _POSTSECONDARY_TEACHERS, cells.mean(shares)), fix_missing)
