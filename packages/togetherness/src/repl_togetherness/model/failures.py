"""The diagnosis of every group that fails T-CR."""

from functools import partial

import numpy as np
import pandas as pd

from repl_core import Context, Dataset, Output, step
from repl_core.errors import listed, warn
from repl_togetherness.model.conflicts import Subset, largest_subset
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.study import Study


@step(role="internal")
def passing_subsets(examined: Study, context: Context) -> Output[pd.DataFrame]:
    """By group: the size of its largest subset that passes T-CR, and the rows that one such leaves out."""
    failing = examined.failing
    task = partial(largest_subset, cells=examined.cells, method=examined.method)
    found = context.map(task, [group.households for group in failing], "largest subsets", threads=True)
    subsets, rows = dict(zip((group.label for group in failing), found, strict=True)), {}
    for group, examination in examined.by_group():
        size = len(group.rows)
        subset = subsets.get(group.label, Subset(np.arange(size * (examination.tcr == Verdict.PASS)), size))
        largest = subset.at_most if len(subset.members) == subset.at_most else np.nan
        left_out = examined.table.index[np.delete(group.rows, subset.members)].tolist()
        rows[group.label] = size, largest, largest / size, len(subset.members), subset.at_most, left_out
    names = ["households", "largest", "share", "at_least", "at_most", "left_out"]
    groups = pd.DataFrame.from_dict(rows, orient="index", columns=names).rename_axis("group")
    if len(unsure := groups.index[groups["largest"].isna()]):
        warn(
            f"The largest passing subset is only bounded (at_least, at_most) in {len(unsure)} group(s): "
            f"{listed(unsure)}. Time or precision ran out. Raise time_limit, or try the other solver."
        )
    written = groups.assign(left_out=[" ".join(str(row + 1) for row in rows) for rows in groups["left_out"]])
    about = "Each group's largest subset that passes T-CR, and the data rows that one such leaves out"
    return Output(groups, files=[Dataset("largest_subsets", about, written.reset_index())])
