"""Table 2: does a larger own group make intra-ethnic marriage more likely?"""

import itertools

import numpy as np
import pandas as pd

from repl_core import Output, Table, step
from repl_marital_sorting.exhibits.labels import ETHNICITY_NAMES, SEX_NAMES, keys_like
from repl_marital_sorting.model import reduced_form
from repl_marital_sorting.model.reduced_form import Cells, NoEstimate
from repl_marital_sorting.model.sample import Sample
from repl_marital_sorting.model.sorting import by_own_type, ethnic_shares
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES

_ESTIMATORS = {
    "probit": ("Probit", reduced_form.probit),
    "iv": ("Instrumented probit", reduced_form.instrumented_probit),
    "ols": ("Own share on the older cohorts' share", reduced_form.first_stage_in_levels),
}
_ROWS = {
    "probit.coef": "Coefficient",
    "probit.ame": "Average marginal effect",
    "iv.coef": "Coefficient",
    "iv.ame": "Average marginal effect",
    "iv.ame_control": "The same, given the residual",
    "iv.first_stage": "First stage",
    "ols.coef": "Coefficient",
    "ols.r2": "R²",
}
_NOTES = (
    "People with a UK-born partner. The outcome is a partner of the same ethnicity, and the regressor that "
    "ethnicity's share of the region. The instrument is the log of its share among those born in 1940-60.",
    "Standard errors in parentheses: robust for the probits, classical for least squares. As in the "
    "authors' code they are not clustered, although the regressor varies only by region.",
)


@step
def table2(sample: Sample, instrument: pd.DataFrame) -> Output:
    """Probits of intra-ethnic marriage on the own group's share."""
    counts, columns, notes = sample.counts, {}, []
    married = by_own_type(counts).reshape(len(REGIONS), 2, 3, 2, 3, 2).sum(axis=(3, 5))
    own_share, older_share = (
        ethnic_shares(counts.heads),
        instrument.loc[list(REGIONS), list(ETHNICITIES)].to_numpy(),
    )
    for (s, sex), (e, ethnicity) in itertools.product(enumerate(SEXES), enumerate(ETHNICITIES)):
        within = married[:, s, e, e]
        people = np.column_stack([married[:, s, e].sum(axis=-1) - within, within])
        region, outcome = np.nonzero(people)
        cells = Cells(outcome, own_share[region, e], older_share[region, e], people[region, outcome])
        columns[f"{sex}.{ethnicity}"] = found = {"n": people.sum()}
        for key, (name, estimator) in _ESTIMATORS.items():
            try:
                found |= {f"{key}.{part}": value for part, value in estimator(cells).items()}
            except NoEstimate as reason:
                notes.append(f"Table 2 has no “{name}” for {ethnicity} {sex}: {reason}.")
    results = {
        f"table2.{group}.{key}": value for group, found in columns.items() for key, value in found.items()
    }
    return Output(results=results, exhibits=[_table(pd.DataFrame(columns))], notes=notes)


def _table(found: pd.DataFrame) -> Table:
    rows = [(_ESTIMATORS[key.partition(".")[0]][0], name) for key, name in _ROWS.items()] + [
        ("Sample", "People")
    ]
    index, columns = pd.MultiIndex.from_tuples(rows), pd.MultiIndex.from_product([SEX_NAMES, ETHNICITY_NAMES])
    values, errors = (
        pd.DataFrame(found.reindex([key + end for key in (*_ROWS, "n")]).to_numpy(), index, columns)
        for end in ("", ".se")
    )
    title = "The own group's share and intra-ethnic marriage"
    keys = keys_like(values, (f"table2.{group}.{key}" for key in (*_ROWS, "n") for group in found))
    return Table("table2", title, values, "Table 2", {"People": 0, "": 3}, errors, notes=_NOTES, keys=keys)
