"""Calibration to a file of targets, or to the HRS moments of the same run."""

import json
from typing import Annotated

import pandas as pd

from repl_core import AllSettings, OneOf, Output, Table, TextFile, step
from repl_save_spend_give.exhibits.cautions import cautions
from repl_save_spend_give.exhibits.facts import facts_table
from repl_save_spend_give.exhibits.labels import WORDS
from repl_save_spend_give.exhibits.layout import MONEY, Results, counterpart
from repl_save_spend_give.model.calibration import Calibration
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.settings import GAME, Settings, about

_MISSED = 0.01


@step(role="named", default_with="targets_file", needs=[OneOf("targets", "hrs", "scf")])
def calibrate(
    fit: Calibration,
    targets: Results | None,
    hrs: Results | None,
    scf: Results | None,
    settings: Annotated[Settings, AllSettings(only=GAME)],
) -> Output:
    """Fit the free settings to calibration_targets.csv, or else to this run's HRS, or else to its SCF."""
    results = fit.settings | under("fit.model", fit.moments) | {"max_error": fit.max_error}
    notes = cautions(fit.statistics, "The calibrated model")
    if not fit.converged:
        notes.append(f"The calibration {fit.message}. Its settings are the best found, and not a fit.")
    elif fit.max_error > _MISSED:
        notes.append(f"The calibration converged, but misses a target by {fit.max_error:.1%}.")
    solver: dict[str, str | int] = {"status": fit.message, "solutions": fit.solutions}
    source = "the file of targets" if targets else f"the {'HRS' if scf is None else 'SCF'} of this run"
    exhibits = [
        *_tables(fit, settings, source),
        facts_table(fit.statistics, {}, "calibrated_facts", "calibrated model"),
    ]
    return Output(None, under("calibrate", results), exhibits, [_settings_file(fit, settings)], notes, solver)


def _tables(fit: Calibration, settings: Settings, source: str) -> list[Table]:
    verdict = "" if fit.converged else " (not converged)"
    values = {about(name): (getattr(settings, name), value) for name, value in fit.settings.items()}
    moments = {WORDS.get(key, key): (target, fit.moments[key]) for key, target in fit.targets.items()}
    fitted = pd.DataFrame(moments, ["Target", "Model"]).T
    fitted["Error, %"] = 100 * (fitted["Model"] / fitted["Target"] - 1)
    method = f"Least squares on the relative errors, in {fit.solutions} solutions of the game. {MONEY}"
    return [
        Table(
            "calibrated_settings",
            f"Calibrated parameters{verdict}",
            pd.DataFrame(values, ["Start", "Fitted"]).T,
            counterpart("Table 3"),
            4,
            notes=[method],
        ),
        Table(
            "calibrated_moments",
            f"Fit to the targets{verdict}",
            fitted,
            counterpart("Table 3"),
            {"": 3, "Error, %": 2},
            notes=[f"The targets come from {source}. {MONEY}"],
        ),
    ]


def _settings_file(fit: Calibration, settings: Settings) -> TextFile:
    """Every setting of the game that differs from its default."""
    lines = [f"# The calibration {fit.message}; its largest relative error is {fit.max_error:.2g}."]
    defaults = vars(Settings().changed())
    for name, value in vars(settings.changed(**fit.settings)).items():
        if value != defaults[name]:
            lines.append(f"{name} = {json.dumps(value)}")
    return TextFile("calibrated.toml", "The calibrated settings, for --config", "\n".join(lines) + "\n")
