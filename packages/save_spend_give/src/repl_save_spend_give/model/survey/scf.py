"""Wealth and ownership of the old in the Survey of Consumer Finances."""

import pandas as pd

from repl_core import step
from repl_core.errors import warn
from repl_save_spend_give.model.summaries import defined, under
from repl_save_spend_give.model.survey import weighted
from repl_save_spend_give.settings import Settings


@step(role="internal")
def scf_moments(scf_households: pd.DataFrame, scf_first: int, scf_last: int) -> dict[str, float]:
    """The SCF's statistics. Files that miss the default years altogether are used whole."""
    years = scf_households["year"]
    if (scf_first, scf_last) == (Settings.scf_first, Settings.scf_last) and not years.between(
        scf_first, scf_last
    ).any():
        warn(f"The SCF files have no year from {scf_first} to {scf_last}, so all their years are used.")
        scf_first, scf_last = years.min(), years.max()
    old = scf_households[(scf_households["age"] >= 65) & years.between(scf_first, scf_last)]
    found = {
        "count": len(old),
        "households": round(old["household"].sum()),
        "first": scf_first,
        "last": scf_last,
    }
    found |= weighted.wealth_and_ownership(old) | under("pareto", weighted.pareto_tails(old, "nw"))
    return defined(found | weighted.cohorts(scf_households, range(1998, 2014, 3)))
