"""The HRS evidence.

The authors' list gives only the program behind each of these exhibits, so its content is our guess.
"""

from repl_core import Figure, Output, Table, step
from repl_save_spend_give.exhibits.hrs.figures import hrs_figures
from repl_save_spend_give.exhibits.hrs.regressions import regression_results, regression_tables
from repl_save_spend_give.exhibits.hrs.tables import hrs_tables
from repl_save_spend_give.exhibits.layout import Results, folded, money_of
from repl_save_spend_give.exhibits.shared_tables import shared_tables
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.model.survey.regressions import fit_regressions
from repl_save_spend_give.model.survey.samples import Samples


@step
def hrs(hrs_samples: Samples, hrs_moments: dict[str, float], base_year: int) -> Output[Results]:
    """The HRS evidence: samples, care, trajectories, transfers, estates and regressions."""
    results, fits, money = hrs_moments, fit_regressions(hrs_samples), money_of(base_year)
    exhibits: list[Table | Figure] = [
        *hrs_tables(results, money),
        *hrs_figures(results, hrs_samples, money),
        *regression_tables(fits, money),
        *shared_tables({"HRS": results}, money, "hrs_"),
    ]
    empty = [
        name for name in ("households", "disabled", "decedents", "balanced") if not results[f"count.{name}"]
    ]
    notes = [f"The HRS sample '{name}' is empty, so its statistics are left out." for name in empty]
    return Output(results, under("hrs", results | regression_results(fits)), folded(exhibits), notes=notes)
