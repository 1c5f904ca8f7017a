"""Tables 3, 5 and 7: the parameters."""

from collections.abc import Mapping

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import key_grid, table_of
from repl_added_worker.model.estimation import is_in_model
from repl_added_worker.model.names import COSTS, MODELS
from repl_added_worker.model.parameters import PROHIBITIVE_COST, Parameters
from repl_core import Output, Table, step

ROWS = {row: name for name, row in labels.PARAMETERS.items()}
DIGITS = {"": 4, labels.PARAMETERS["b_h"][1]: 2, labels.PARAMETERS["theta_h"][1]: 6}
_TABLES = (
    ("3", "Parameters", ("1hc",)),
    ("5", "Parameters without wealth", tuple(model for model in MODELS if model.endswith("a"))),
    ("7", "Parameters of the other samples", ("2hc", "1uc", "2uc")),
)


@step
def parameters(parameter_sets: dict[str, Parameters]) -> Output:
    """The parameters: Tables 3, 5 and 7."""
    results = {
        f"parameters.{model}.{name}": values[name]
        for model, values in parameter_sets.items()
        for name in labels.PARAMETERS
    }
    shown = {
        f"parameters.{model}.{name}": values[name]
        for model, values in parameter_sets.items()
        for name in in_use(values)
    }
    tables = [
        _table(number, title, present, shown)
        for number, title, models in _TABLES
        if (present := [model for model in models if model in parameter_sets])
    ]
    return Output(results=results, exhibits=tables)


def in_use(values: Parameters) -> list[str]:
    """The parameters that bear on a model, given and derived."""
    has_effort = any(values[name] <= PROHIBITIVE_COST for name in COSTS)
    return [
        name for name in labels.PARAMETERS if is_in_model(name, values) and (has_effort or name not in COSTS)
    ]


def _table(number: str, title: str, models: list[str], results: Mapping[str, float]) -> Table:
    keys = key_grid(ROWS, {MODELS[model]: f"parameters.{model}.{{}}" for model in models})
    notes = [
        "These are the values that this run was given, not new estimates. Rates are monthly.",
        "The paper calls a variant low or high by its μ. Its standard errors come from a formula that is not "
        "valid for this estimator; the setting errors=paper computes them.",
    ]
    return table_of(
        results, keys, f"table_{number}", title, label=f"Table {number}", digits=DIGITS, notes=notes
    )
