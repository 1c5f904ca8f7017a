"""The three specifications: their estimates (Tables A.2 and A.3) and their comparison (Table A.1)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from repl_core import Dataset, Output, Table, step
from repl_core.errors import listed
from repl_marital_sorting.exhibits.labels import (
    CONFORMITY_NAMES,
    errors_note,
    points,
    readable,
    reference_note,
)
from repl_marital_sorting.model.estimation import Estimate, Failure, Outcome, Test
from repl_marital_sorting.model.fits import fitted_counts
from repl_marital_sorting.model.identification import lack_for_regions
from repl_marital_sorting.model.market import Market, ratio
from repl_marital_sorting.model.parameters import parameter_keys
from repl_marital_sorting.settings import TYPES

COLUMNS = ["Estimate", "S.e., paper's method", "S.e., couple-level"]
_PAPER_TABLES = {
    "spec3": {"tableA2": "Table A.2", "tableA3": "Table A.3"},
    "tableE1": {"tableE1": "Table E.1", "tableE2": "Table E.2"},
    "tableE3": {"tableE3_surplus": "Table E.3", "tableE3_other": "Table E.3"},
}
# Table A.1's rows, and the panel of each.
_ROWS = {
    **dict.fromkeys(
        ["Region effects", "Conformity terms", "Converged", "Parameters", "Log-likelihood"], "Fit"
    ),
    **dict.fromkeys(CONFORMITY_NAMES, "Conformity"),
    **dict.fromkeys(
        [
            "Degrees of freedom",
            "Likelihood ratio",
            "p-value, paper's method",
            "Wald statistic",
            "p-value, couple-level",
        ],
        "Test of the added parameters",
    ),
}
_BASELINE = (
    "With no singles, the pairs shown as 0 are a baseline, and the others are interactions against it."
)
_UNIDENTIFIED = "A blank row is not identified: nobody makes that choice in any region."


@step
def spec1(market: Market, estimate1: Outcome) -> Output[Outcome]:
    """Specification 1: surpluses and outside gains."""
    return _specification(market, estimate1, None)


@step
def spec2(market: Market, estimate2: Outcome, spec1: Outcome) -> Output[Outcome]:
    """Specification 2: with region effects."""
    return _specification(market, estimate2, spec1)


@step
def spec3(market: Market, estimate3: Outcome, spec2: Outcome) -> Output[Outcome]:
    """Specification 3: with conformity."""
    return _specification(market, estimate3, spec2)


def _specification(market: Market, fit: Outcome, before: Outcome | None) -> Output[Outcome]:
    name, number = f"spec{fit.specification}", fit.specification
    output = report_fit(market, fit, name, f"specification {number}")
    if isinstance(fit, Failure):
        return output
    ratio_test = fit.likelihood_ratio(before) if isinstance(before, Estimate) else None
    results = {**output.results, **test_keys(name, wald_couples=fit.wald, lr=ratio_test)}
    return replace(output, results=results, files=data_files(market, fit, name, f"Specification {number}"))


def test_keys(name: str, **tests: Test | None) -> dict[str, float]:
    return {
        f"{name}.{kind}.{part}": getattr(test, part)
        for kind, test in tests.items()
        for part in ("statistic", "df", "p_value")
        if test
    }


def with_errors(keys: list[str]) -> np.ndarray:
    """A row for each key: itself, and those of its two standard errors."""
    return np.array([[key, f"{key}.se", f"{key}.se_couples"] for key in keys], object)


def data_files(market: Market, fit: Estimate, name: str, what: str) -> list[Dataset]:
    """A fit's parameters, and the share of each type that makes each choice, observed and fitted."""
    values = pd.DataFrame({"key": _keys(market), "value": fit.reported.flat}).dropna()
    sources, parts = {"observed": market.observed, "fitted": fitted_counts(market, fit)}, []
    for sex, own, others, side in (
        ("men", market.men, market.women, slice(None, len(market.men))),
        ("women", market.women, market.men, slice(len(market.men), None)),
    ):
        people = market.population.heads[:, None, side, None]
        columns = {"people": people * market.unit}
        for source, counts in sources.items():
            married = counts.husbands if sex == "men" else counts.wives.mT
            choices = np.dstack([married, counts.single[:, side], counts.outside[:, side]])
            columns[source] = ratio(choices[:, None], people)
        choice = [*others, "single", "outside"]
        parts.append(points(columns, region=market.regions, sex=[sex], type=own, choice=choice))
    rates = pd.concat(parts, ignore_index=True).dropna()
    return [
        Dataset(f"{name}_parameters", f"{what}, in the layout of parameters.csv", values),
        Dataset(f"{name}_fitted", f"{what}: each type's observed and fitted rate of each choice", rates),
    ]


def report_fit(market: Market, fit: Outcome, name: str, what: str) -> Output[Outcome]:
    """A fit's keys and tables, or the reason why it has none."""
    if isinstance(fit, Failure):
        note, status = f"No estimates for {what}: {fit.reason}.", f"not converged: {fit.reason}"
        return Output(fit, {f"{name}.converged": 0}, notes=[note], solver={"status": status})
    results = {"converged": 1, "loglik": fit.loglik, "n_parameters": fit.n_parameters}
    values = np.column_stack([fit.reported.flat, fit.se.flat, fit.se_couples.flat])
    for key, (value, se, se_couples) in zip(_keys(market), values.tolist(), strict=True):
        results |= {key: value, f"{key}.se": se, f"{key}.se_couples": se_couples}
    return Output(
        fit,
        {f"{name}.{key}": value for key, value in results.items()},
        _tables(market, fit, pd.DataFrame(values, parameter_rows(market), COLUMNS), name, what),
        notes=_empty_cells(market, fit),
        solver={"status": "converged", "Newton steps": fit.steps},
    )


def _tables(market: Market, fit: Estimate, frame: pd.DataFrame, name: str, what: str) -> list[Table]:
    """The surpluses, and any other parameters. The report shows only a user's own richest fit unfolded."""
    pairs, free = fit.parameters.surplus.size, fit.free
    shown = replace(free, outside=np.full(free.outside.shape, free.outside.any())).flat[pairs:]
    keys = pd.DataFrame(with_errors([f"{name}.{key}" for key in _keys(market)]), frame.index, COLUMNS)
    files = _PAPER_TABLES.get(name, {f"{name}_surplus": "", f"{name}_other": ""})
    parts = {"Joint surplus ζ": np.arange(pairs), "Other parameters": pairs + np.flatnonzero(shown)}
    is_main = market.men != TYPES and (name == "spec3" or bool(lack_for_regions(market)))
    tables = []
    for (file, label), (title, at) in zip(files.items(), parts.items(), strict=True):
        rows = frame.iloc[at]
        notes = [errors_note(market), *[reference_note(market)] * (fit.specification > 1)]
        notes += [_UNIDENTIFIED] * bool(rows["Estimate"].isna().any())
        notes += [_BASELINE] * bool(fit.baseline.any())
        folded = not is_main or len(rows) > 100
        tables.append(
            Table(file, f"{title}, {what}", rows, label, 3, notes=notes, appendix=folded, keys=keys.iloc[at])
        )
    return [table for table in tables if len(table.frame)]


def _keys(market: Market) -> list[str]:
    return parameter_keys(market.regions, market.men, market.women)


def parameter_rows(market: Market) -> pd.MultiIndex:
    men, women = readable(market.men), readable(market.women)
    return pd.MultiIndex.from_tuples(
        [
            *((f"Man: {man}", f"Woman: {woman}") for man in men for woman in women),
            *(("Gain from marrying outside (ω), men", man) for man in men),
            *(("Gain from marrying outside (ω), women", woman) for woman in women),
            *(("Region effect (ρ)", region) for region in readable(market.regions)),
            *(("Conformity", name) for name in CONFORMITY_NAMES),
        ]
    )


def _empty_cells(market: Market, fit: Estimate) -> list[str]:
    """Name the parameters that have no estimate because nobody makes the choice."""
    empty = [
        f"{market.men[i]} man with {market.women[j]} woman" for i, j in np.argwhere(~fit.identified.surplus)
    ]
    if fit.free.outside.any():
        closed = zip(market.types, fit.identified.outside, strict=True)
        empty += [f"{name} {sex} marrying outside" for (sex, name), identified in closed if not identified]
    if not empty:
        return []
    floored = (fit.free.flat & ~fit.identified.flat).any()
    treatment = (
        "The authors' floors keep such a parameter finite and it is counted, but its value means nothing"
        if floored
        else "Such a choice is closed: its gain is −∞ and is not counted as a parameter"
    )
    return [
        f"Not identified with a free surplus, as nobody makes this choice in any region: {listed(empty, 3)}. "
        f"{treatment}. It has no estimate, and neither has anything that depends on it."
    ]


@step
def tableA1(spec1: Outcome, spec2: Outcome | None, spec3: Outcome | None) -> Output:
    """The specifications compared."""
    fits = [fit for fit in (spec1, spec2, spec3) if fit is not None]
    columns = {
        f"({fit.specification})": _summary(fit, before)
        for fit, before in zip(fits, [None, *fits], strict=False)
    }
    rows = sorted({row for column in columns.values() for row in column}, key=list(_ROWS).index)
    frame = pd.DataFrame(
        {name: [column.get(row) for row in rows] for name, column in columns.items()}, dtype=object
    )
    frame.index = pd.MultiIndex.from_tuples([(_ROWS[row], row) for row in rows])
    notes = [
        "Each specification is tested against the one before. The likelihood-ratio test is the paper's "
        "method. It counts each couple twice and rejects too often; the Wald test takes the household as "
        "the sampling unit.",
        *(f"({fit.specification}): {fit.reason}." for fit in fits if isinstance(fit, Failure)),
    ]
    errors = pd.DataFrame(np.nan, frame.index, frame.columns)
    if isinstance(spec3, Estimate):
        errors.loc[[("Conformity", name) for name in CONFORMITY_NAMES], "(3)"] = spec3.se.conformity
        notes.append("In parentheses: standard errors by the paper's method. Table A.3 has both kinds.")
    digits = {"Log-likelihood": 1, "Likelihood ratio": 2, "Wald statistic": 2, "": 3}
    return Output(
        exhibits=[
            Table("tableA1", "The specifications compared", frame, "Table A.1", digits, errors, notes=notes)
        ]
    )


def _summary(fit: Outcome, before: Outcome | None) -> dict[str, object]:
    column: dict[str, object] = {
        "Region effects": fit.specification > 1,
        "Conformity terms": fit.specification > 2,
        "Converged": isinstance(fit, Estimate),
    }
    if isinstance(fit, Failure):
        return column
    column |= {"Parameters": fit.n_parameters, "Log-likelihood": fit.loglik}
    if fit.specification == 3:
        column |= dict(zip(CONFORMITY_NAMES, fit.parameters.conformity, strict=True))
    if fit.wald:
        column["Degrees of freedom"] = fit.wald.df
        column |= {"Wald statistic": fit.wald.statistic, "p-value, couple-level": fit.wald.p_value}
    if isinstance(before, Estimate):
        test = fit.likelihood_ratio(before)
        column |= {"Likelihood ratio": test.statistic, "p-value, paper's method": test.p_value}
    return column
