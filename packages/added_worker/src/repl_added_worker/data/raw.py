"""Count and sum the SIPP's topical modules, to check them against the authors' Stata logs."""

import functools

import pandas as pd

from repl_added_worker.data.sipp import Survey, dictionary_stem
from repl_core import Column, Context, DataFile, MissingInput, Output, Table, read_labels, step
from repl_core.errors import listed


@step
def raw(
    topical_modules: dict[str, DataFile],
    dictionaries: dict[str, DataFile],
    variables: tuple[str, ...],
    context: Context,
) -> Output:
    """Counts and sums of the SIPP's topical modules."""
    stems = sorted(topical_modules, key=lambda stem: (len(stem), stem))
    absent = [f"{dictionary_stem(stem)}.dct" for stem in stems if dictionary_stem(stem) not in dictionaries]
    surveys = {
        stem: Survey(topical_modules[stem], dictionaries[dictionary_stem(stem)])
        for stem in stems
        if dictionary_stem(stem) in dictionaries
    }
    if not surveys:
        raise MissingInput(f"needs {listed(absent)}")
    summarise = functools.partial(_totals, variables=tuple(dict.fromkeys(map(str.lower, variables))))
    totals = dict(
        zip(surveys, context.map(summarise, surveys.values(), "modules", threads=True), strict=True)
    )
    results = {f"raw.{stem}.{name}": total for stem, found in totals.items() for name, total in found.items()}
    notes = [f"Some topical modules were not read, for lack of {listed(absent)}."] if absent else []
    return Output(results=results, exhibits=[_table(totals, surveys)], notes=notes)


def _totals(survey: Survey, variables: tuple[str, ...]) -> dict[str, float]:
    summed = [Column(name, optional=True, missing=True) for name in variables if name != "ssuid"]
    rows, households, sums = 0, set[str](), pd.Series(dtype=float)
    for chunk in survey.chunks([Column("ssuid", "text"), *summed]):
        rows += len(chunk)
        households.update(chunk.pop("ssuid").unique())
        sums = sums.add(chunk.sum(), fill_value=0)
    found = {f"{name}.sum": float(sums[name]) for name in variables if name in sums}
    return {"rows": rows, "households": len(households)} | found


def _table(totals: dict[str, dict[str, float]], surveys: dict[str, Survey]) -> Table:
    names = {"rows": "Persons", "households": "Households"}
    for survey in surveys.values():
        labels = read_labels(survey.dictionary).columns
        names |= {f"{name.lower()}.sum": f"Sum of {name} ({label.strip()})" for name, label in labels.items()}
    frame = pd.DataFrame({f"Module {stem.removeprefix('sipp96t')}": found for stem, found in totals.items()})
    return Table(
        "topical_modules", "The SIPP's topical modules", frame.rename(index=names), digits=0, appendix=True
    )
