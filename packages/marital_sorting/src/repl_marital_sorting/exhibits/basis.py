"""A surplus that is linear in your own terms: its coefficients, its test and its heat map."""

import pandas as pd

from repl_core import Output, Table, step
from repl_marital_sorting.exhibits import estimates, labels
from repl_marital_sorting.exhibits.estimates import COLUMNS
from repl_marital_sorting.exhibits.market import heat_map
from repl_marital_sorting.model.estimation import Failure, Outcome, Test
from repl_marital_sorting.model.inference import estimates_by_key
from repl_marital_sorting.model.market import Market


@step
def basis(market: Market, estimate_basis: Outcome, basis_test: Test | None) -> Output[Outcome]:
    """A surplus that is linear in the terms of basis.csv."""
    fit = estimate_basis
    if isinstance(fit, Failure):
        return estimates.report_fit(market, fit, "basis", "the basis")
    assert fit.basis is not None
    keys, values = estimates_by_key(market, fit)
    pairs, n_terms = fit.basis.values.shape
    cells = estimates.with_errors(keys[:n_terms] + [f"basis.{key}" for key in keys[n_terms:]])
    others = estimates.parameter_rows(market)[pairs:][fit.identified.flat[pairs:]]
    rows = pd.MultiIndex.from_tuples(
        [*(("Terms of the surplus (β)", name) for name in fit.basis.names), *others]
    )
    notes = [labels.errors_note(market), *[labels.reference_note(market)] * (fit.specification > 1)]
    if basis_test:
        notes.append(
            f"Against a free surplus, on the pairs with enough couples: χ²({basis_test.df:,}) = "
            f"{basis_test.statistic:,.1f}, p = {basis_test.p_value:.3f}. A small p says that the terms miss "
            "something."
        )
    frame, title = pd.DataFrame(values, rows, COLUMNS), f"Your terms, specification {fit.specification}"
    table = Table("basis", title, frame, notes=notes, keys=pd.DataFrame(cells, rows, COLUMNS))
    results = {"basis.converged": 1, "basis.loglik": fit.loglik, "basis.n_parameters": fit.n_parameters}
    results |= dict(zip(cells.ravel().tolist(), values.ravel().tolist(), strict=True))
    return Output(
        fit,
        results | estimates.test_keys("basis", test=basis_test, wald_couples=fit.wald),
        [table, heat_map(market, fit, "basis_surplus", "from your terms")],
        estimates.data_files(market, fit, "basis", "Your basis"),
        solver={"status": "converged", "Newton steps": fit.steps},
    )
