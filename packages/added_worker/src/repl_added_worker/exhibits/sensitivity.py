"""The headline effects with the original's faults corrected, one at a time and all together."""

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import in_prices, key_grid, keyed, start_note, table_of
from repl_added_worker.exhibits.simulations import Frames
from repl_added_worker.exhibits.studies import Samples
from repl_added_worker.model.names import MODELS
from repl_core import Output, Table, step

_VARIANTS = {
    "published": "As published",
    "converged": "Converged",
    "linear": "Linear saving",
    "exact": "Exact offers",
    "all": "These three",
    "no_job": "No job",
    "dense": "Dense grid",
    "corrected": "All five",
}
_EXPERIMENTS = {
    "base": "Levels",
    "layoff_h": "His layoff rate one point higher",
    "layoff_w": "Her layoff rate one point higher",
    "transfer_h": "His income without a job $100 higher",
}
_NOTE = (
    "The columns correct the settings iterations, saving_rule, offer_draw, no_offer and grid. The other "
    "faults bear only on estimation. All have the same parameters, estimated with the faults."
)


@step(role="named")
def sensitivity(observed: Samples, variant_effects: Frames, price_level: float) -> Output:
    """The main effects with the original's faults corrected."""
    results: dict[str, float] = {}
    for model, frames in variant_effects.items():
        for variant, frame in frames.items():
            results |= keyed(f"sensitivity.{model}.{variant}", frame)
    tables = [_table(results, model, start_note(observed, [model])) for model in variant_effects]
    return Output(results=results, exhibits=in_prices(tables, price_level))


def _table(results: dict[str, float], model: str, drawn: list[str]) -> Table:
    rows = {
        (panel, labels.OUTCOMES[outcome]): f"{name}.{outcome}"
        for name, panel in _EXPERIMENTS.items()
        for outcome in ("nonemployment_h", "nonemployment_w", "wage_h", "wage_w", "wealth")
        if name == "base" or outcome.startswith("nonemployment")
    }
    keys = key_grid(
        rows, {words: f"sensitivity.{model}.{variant}.{{}}" for variant, words in _VARIANTS.items()}
    )
    title, notes = (
        f"Effects with the original's faults corrected: {MODELS[model].lower()}",
        [_NOTE, labels.OUTCOME_NOTE, *drawn],
    )
    return table_of(results, keys, f"sensitivity_{model}", title, digits=labels.OUTCOME_DIGITS, notes=notes)
