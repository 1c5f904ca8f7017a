"""Each type's values, saving, reservation wages and search effort."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import key_grid, table_of
from repl_added_worker.exhibits.simulations import Solutions
from repl_added_worker.model.labelled import ARRAYS, STATE
from repl_added_worker.model.names import MODELS, SAMPLES
from repl_core import Output, StreamedDataset, step

_COLUMNS = {
    ("His reservation wage ($)", "She has no job"): "{}.reservation_h.0.1",
    ("His reservation wage ($)", "She works"): "{}.reservation_h.50.1",
    ("Her reservation wage ($)", "He has no job"): "{}.reservation_w.0.1",
    ("Her reservation wage ($)", "He works"): "{}.reservation_w.50.1",
    ("Change in wealth ($)", "Neither works"): "{}.saving.0.0.11",
    ("Change in wealth ($)", "Both work"): "{}.saving.50.50.11",
    ("Bellman equation", "Steps"): "{}.steps",
}


@step
def solve(solutions: Solutions, price_level: float) -> Output:
    """Values, saving, reservation wages and effort of each type."""
    results, rows = dict[str, float](), {}
    for (model, kind), (states, arrays) in solutions.items():
        rows[MODELS[model], f"Type {kind}"] = prefix = f"solve.{model}.type{kind}"
        results |= {f"{prefix}.{key}": value for key, value in states.items()}
        if model in SAMPLES:
            results[f"solve.{model}.borrowing_limit"] = arrays["wealth"][0]
    notes = [
        "Reservation wages are at the borrowing limit. The monthly change in wealth is at a tenth of the "
        f"highest wealth. A spouse who works earns the middle wage of the grid. {labels.dollars(price_level)}"
    ]
    residual = np.max([states["residual"] for states, _ in solutions.values()])
    solver = {} if np.isnan(residual) else {"Bellman residual": residual}
    notes += [f"The largest Bellman residual is {residual:.1e}."] * bool(solver)
    table = table_of(
        results,
        key_grid(rows, _COLUMNS),
        "decisions",
        "Decisions of each type",
        digits=0,
        notes=notes,
        appendix=True,
    )
    about = "Each type's solution by wage (0 is no job) and wealth; solution_stride=1 gives every wage"
    return Output(
        None, results, [table], [StreamedDataset("solution", about, _rows(solutions))], solver=solver
    )


def _rows(solutions: Solutions) -> Iterator[pd.DataFrame]:
    """A row for each state. What a model without wealth lacks is empty."""
    for (model, kind), (_, arrays) in solutions.items():
        shape, columns = arrays["value"].shape, {}
        for name, axes in {
            **{axis: (axis,) for axis in STATE},
            **{name: axes for name, (axes, _) in ARRAYS.items()},
        }.items():
            spread = arrays[name].reshape(
                [size if axis in axes else 1 for axis, size in zip(STATE, shape, strict=True)]
            )
            is_absent = model not in SAMPLES and name in ("wealth", "saving", "effort_h", "effort_w")
            columns[name] = np.broadcast_to(np.nan if is_absent else spread, shape).ravel()
        yield pd.DataFrame({"model": model, "type": kind, **columns})
