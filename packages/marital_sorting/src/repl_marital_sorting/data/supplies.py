"""The head counts at which a market is solved in Python."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from repl_core import Column, check_frame
from repl_core.errors import listed
from repl_marital_sorting.data import matches
from repl_marital_sorting.data.labels import NO_TYPE, positions, refuse_row
from repl_marital_sorting.settings import SEXES

_COLUMNS = (matches.REGION, Column("sex", "text", choices=SEXES), Column("type", "text"), matches.COUNT)


def checked(supplies: pd.DataFrame) -> pd.DataFrame:
    rows = check_frame(supplies.reset_index(drop=True), _COLUMNS, "supplies")
    is_reserved = positions(rows["type"], "supplies", NO_TYPE)[0] < 0
    refuse_row(rows, is_reserved, "supplies", "`single` and `outside` cannot name a type")
    return rows if "region" in rows else rows.assign(region=matches.ONLY_REGION)


def heads_of(
    rows: pd.DataFrame, regions: Sequence[str], men: Sequence[str], women: Sequence[str]
) -> np.ndarray:
    types = pd.MultiIndex.from_tuples([("men", name) for name in men] + [("women", name) for name in women])
    region = pd.Index(regions).get_indexer(rows["region"])
    kind = types.get_indexer(pd.MultiIndex.from_frame(rows[["sex", "type"]]))
    refuse_row(rows, region < 0, "supplies", f"the region is not one of the fit's ({listed(regions)})")
    refuse_row(rows, kind < 0, "supplies", "the fit has no such type of that sex")
    heads = np.zeros((len(regions), len(types)))
    np.add.at(heads, (region, kind), rows["count"].to_numpy())
    return heads
