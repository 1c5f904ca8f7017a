"""Predicted beside observed moments: Tables 1, 2, E1, E2, E4 and E5, and each term of the criterion."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import in_prices, key_grid, start_note
from repl_added_worker.exhibits.moments import block_tables
from repl_added_worker.exhibits.studies import Samples, Studies
from repl_added_worker.model import catalogue
from repl_added_worker.model.catalogue import NAMES, STATUSES, WAGE_BRACKETS
from repl_added_worker.model.criterion import Criterion
from repl_added_worker.model.method import Measure
from repl_added_worker.model.names import MODELS, SAMPLES, sample_of
from repl_core import Output, Table, step

_WHO = {m: spouse.capitalize() for m, spouse in labels.SPOUSES.items()}
_LEVELS = {
    **{("Status (%)", labels.STATUSES[x].capitalize()): f"status.{x}" for x in STATUSES},
    **{
        ("Nonemployment (%)", f"{_WHO[m]}, spouse {other}"): f"average.nonemployment.{m}.{x}.all"
        for m in "hw"
        for x, other in (("u", "without a job"), ("e", "employed"))
    },
    **{("Wage ($)", labels.moment_label(name)[1]): name for name in NAMES if name.startswith("wage.")},
    **{
        ("Wealth ($)", labels.moment_label(f"wealth.{x}.{what}")[1]): f"wealth.{x}.{what}"
        for x in STATUSES
        for what in ("mean", "sd")
    },
}
_RATES = {
    **{
        (f"{words} (%)", f"{_WHO[m]}: {labels.MOVES[move]}"): f"{family}.{m}.{move}"
        for family, words in (
            ("finding", "Job finding"),
            ("separation", "Separation"),
            ("job_to_job", "Job to job"),
        )
        for m in "hw"
        for move in ("all", *STATUSES)
    },
    **{("Quits among separations (%)", _WHO[m]): f"quits.{m}.all" for m in "hw"},
}


@step
def fit(
    studies: Studies,
    observed: Samples,
    predictions: dict[str, tuple[np.ndarray, Criterion]],
    price_level: float,
) -> Output:
    """Predicted moments and the criterion: Tables 1, 2, E1, E2, E4 and E5."""
    results: dict[str, float] = {}
    both, appendix = {}, []
    for model, (predicted, criterion) in predictions.items():
        used = catalogue.used(model in SAMPLES)
        results |= {f"fit.{model}.{NAMES[at]}": predicted[at] for at in used}
        results |= {
            f"fit.{model}.criterion": criterion.at(predicted),
            f"fit.{model}.terms": len(criterion.data),
        }
        both[model] = frame = pd.DataFrame(
            {"Data": observed[sample_of(model)].moments, "Model": predicted}, list(NAMES)
        )
        terms = {"S.d. of data": np.sqrt(criterion.variances), "Term": criterion.residuals(predicted) ** 2}
        frame = frame.iloc[used].join(pd.DataFrame(terms, frame.index[criterion.positions]))
        notes = [
            "A term is ((model − data) / s.d.)². A moment that the criterion leaves out has none.",
            *start_note(observed, [model]),
        ]
        appendix += block_tables(f"fit_{model}", f"Fit of {MODELS[model].lower()}", frame, notes)
    notes = start_note(observed, studies)
    tables = [
        *_paper_tables({model: both[model] for model in SAMPLES if model in both}, notes, criterion.measure),
        _criterion_table(results, studies),
    ]
    return Output(results=results, exhibits=in_prices([*tables, *appendix], price_level))


def _paper_tables(both: dict[str, pd.DataFrame], notes: list[str], measure: Measure) -> list[Table]:
    tables = []
    if "1hc" in both:
        frame, inferred = both["1hc"], [f"Sample: {MODELS['1hc'].lower()}.", *notes, labels.INFERRED]
        faults = ["As in the authors' program, the model's quits are its layoffs."] * (
            measure.quit_flag == "layoffs"
        )
        faults += ["Her overall job-finding rate is divided by the months in which one spouse works."] * (
            not measure.as_named
        )
        tables += [
            _printed(
                "1", "Employment, wages and wealth", frame, _LEVELS, [inferred[0], labels.DOLLARS, *notes]
            ),
            _printed(
                "2",
                "Monthly transitions, by what the spouse does",
                frame,
                _RATES,
                [inferred[0], *faults, *notes],
            ),
            _table("E1", "Nonemployment and wages, by the spouse's wage", _by_spouse(frame), inferred),
            _table("E2", "Monthly transitions between joint statuses", _transitions(frame), inferred),
            _table(
                "E5", "Who is in the higher wage bracket when both work", _who_earns_more(frame), inferred
            ),
        ]
    if others := {
        MODELS[model]: frame.loc[list(_LEVELS.values())] for model, frame in both.items() if model != "1hc"
    }:
        levels = _in_percent(pd.concat(others, axis=1).set_axis(pd.Index(list(_LEVELS))))
        title = "Employment, wages and wealth in the other samples"
        tables.append(_table("E4", title, levels, [labels.DOLLARS, *notes, labels.INFERRED]))
    return tables


def _table(number: str, title: str, frame: pd.DataFrame, notes: list[str]) -> Table:
    digits = {row: 0 if "$" in row[0] else 2 for row in frame.index}
    return Table(
        f"table_{number.lower()}", title, frame, f"Table {number}", digits, notes=notes, appendix=True
    )


def _in_percent(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.mul([100 if "%" in panel else 1 for panel, _ in frame.index], axis=0)


def _printed(
    number: str, title: str, frame: pd.DataFrame, rows: Mapping[tuple[str, str], str], notes: list[str]
) -> Table:
    """A table of the paper's. Its rates are shares, like the results, where the paper prints percentages."""
    rows = {(panel.replace(" (%)", ""), row): name for (panel, row), name in rows.items()}
    keys = key_grid(rows, {"Data": "moments.1hc.{}", "Model": "fit.1hc.{}"})
    values = frame.loc[list(rows.values())].set_axis(keys.index)
    digits = {row: 0 if "$" in row[0] else 4 for row in rows}
    return Table(f"table_{number}", title, values, f"Table {number}", digits, notes=notes, keys=keys)


def _by_spouse(frame: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for m, order in (("h", "brackets.{0}.{1}"), ("w", "brackets.{1}.{0}")):
        for bracket in WAGE_BRACKETS:
            share = frame.loc[order.format("u", bracket)] / frame.loc[order.format("all", bracket)]
            rows[f"{_WHO[m]}'s nonemployment (%)", f"Spouse: {labels.WAGES[bracket]}"] = share
        for bracket in WAGE_BRACKETS:
            rows[f"{_WHO[m]}'s wage ($)", f"Spouse: {labels.WAGES[bracket]}"] = frame.loc[
                f"wage_by_spouse.{m}.{bracket}.mean"
            ]
    return _in_percent(pd.DataFrame(rows).T)


def _transitions(frame: pd.DataFrame) -> pd.DataFrame:
    rows = {
        (f"From {labels.STATUSES[before]} (%)", f"To {labels.STATUSES[after]}"): frame.loc[
            f"transition.{before}.{after}"
        ]
        for before in STATUSES
        for after in STATUSES
    }
    return _in_percent(pd.DataFrame(rows).T)


def _who_earns_more(frame: pd.DataFrame) -> pd.DataFrame:
    rows = {}
    for words, sign in (("Same bracket", 0), ("Husband higher", 1), ("Wife higher", -1)):
        cells = [
            f"brackets.w{his}.w{hers}"
            for his in range(1, 6)
            for hers in range(1, 6)
            if np.sign(his - hers) == sign
        ]
        rows["Share of months (%)", words] = frame.loc[cells].sum() / frame.loc["status.ee"]
    return _in_percent(pd.DataFrame(rows).T)


def _criterion_table(results: Mapping[str, float], studies: Studies) -> Table:
    rows = {
        MODELS[model]: {
            "Criterion": results[f"fit.{model}.criterion"],
            "Terms": results[f"fit.{model}.terms"],
            "Couples": design.starts.couples,
            "Paths": design.all_paths,
        }
        for model, (_, design) in studies.items()
    }
    note = "The sum of squared, standardised gaps between model and data. It is not a test statistic."
    return Table(
        "criteria",
        "The criterion at these parameters",
        pd.DataFrame(rows).T,
        digits=0,
        notes=[note],
        appendix=True,
    )
