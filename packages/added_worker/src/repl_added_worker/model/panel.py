"""The couple panel, one row for each couple and month, and its form as histories of spells."""

import numpy as np
import pandas as pd

from repl_added_worker.model.tally import MONTHS, Histories

COLUMNS = (
    *("couple", "month", "employed_h", "employed_w", "new_job_h", "new_job_w", "quit_h", "quit_w"),
    *("inactive_h", "inactive_w", "wage_h", "wage_w", "wealth"),
)
_SPELL = [f"{name}_{m}" for name in ("employed", "new_job", "quit", "wage") for m in "hw"]


def histories_of(panel: pd.DataFrame) -> Histories:
    """Make a spell of each row of a checked panel, whose unobserved wealth is NaN."""
    first = np.append(np.flatnonzero(panel.couple != panel.couple.shift()), len(panel))
    spells = np.column_stack([np.ones(len(panel)), panel[_SPELL].to_numpy(float)])
    wealth = panel.get("wealth", np.where(np.isin(np.arange(len(panel)), first), 0, np.nan))
    return Histories(first, first, np.ascontiguousarray(spells), np.array(wealth, float))


def panel_of(histories: Histories) -> pd.DataFrame:
    """Write histories out month by month, numbering the couples from 1."""
    spells, lengths = histories.spells[: histories.first_spell[-1]], np.diff(histories.first_month)
    spell = np.repeat(np.arange(len(spells)), spells[:, MONTHS].astype(int))
    panel = pd.DataFrame(spells[spell, 1:], columns=_SPELL)
    flags = ["new_job_h", "new_job_w", "quit_h", "quit_w"]
    panel.loc[np.diff(spell, prepend=-1) == 0, flags] = 0
    panel.insert(0, "couple", np.repeat(np.arange(1, len(lengths) + 1), lengths))
    panel.insert(1, "month", panel.groupby("couple").cumcount() + 1)
    whole = dict.fromkeys([*flags, "employed_h", "employed_w"], int)
    return panel.astype(whole).assign(wealth=histories.wealth[: len(panel)].copy())
