"""The crosswalks, the weighted statistics and the two estimators, on your own data."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, check_frame
from repl_core.errors import listed, unknown_name, warn
from repl_wfh.data import crosswalks, reconstructed
from repl_wfh.data.checks import require_codes
from repl_wfh.model import occupations, sectors
from repl_wfh.model.cells import Cells, look_up
from repl_wfh.model.power_law import Sample, fit_power_law
from repl_wfh.model.prices import tornqvist

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def _table(source: Source) -> crosswalks.Table:
    return source if isinstance(source, pd.DataFrame) else DataFile(Path(source).expanduser())


def _codes(codes: Iterable[object], kind: Literal["text", "integer"]) -> pd.Series:
    """Take codes as text or as numbers. A Series keeps its index."""
    given = codes if isinstance(codes, pd.Series) else pd.Series(list(codes))
    if given.empty:
        return given.astype("str" if kind == "text" else float)
    return check_frame(given.to_frame("codes"), [Column("codes", kind, missing=True)], "the codes")["codes"]


def _soc_codes(codes: Iterable[object]) -> pd.Series:
    soc = _codes(codes, "text")
    require_codes(soc.reset_index(drop=True), "the codes", r"[0-9]{2}-?[0-9XYxy]{4}")
    return soc


def soc_groups(codes: Iterable[object]) -> pd.DataFrame:
    """The `major`, `minor` and `broad` groups of SOC codes: 15-1131 is in 15, 151 and 15113.

    A group is missing where the code has a letter for one of its digits, as in 25-90XX.
    """
    soc = _soc_codes(codes)
    levels = {"major": occupations.MAJOR, "minor": occupations.MINOR, "broad": occupations.BROAD}
    return pd.DataFrame(
        {name: occupations.soc_group(soc, digits) for name, digits in levels.items()}, dtype="Int64"
    )


def census_to_soc(
    codes: Iterable[object], crosswalk: Source, year: Literal[2010, 2018] = 2010
) -> pd.DataFrame:
    """The 2010 SOC `minor` group of Census occupation codes, and for those of 2010 the `broad` group.

    `crosswalk` is a file or a DataFrame with the columns `census` and `soc`, for the codes of `year`.
    A military or unlisted code has no group.
    """
    if year not in (2010, 2018):
        raise InputError(f"The year of the Census codes must be 2010 or 2018, not {year}.")
    census, groups = _codes(codes, "integer"), crosswalks.read_census(_table(crosswalk), year)
    return pd.DataFrame({name: look_up(census, groups[name]) for name in groups}, dtype="Int64")


def soc2000_to_minor(codes: Iterable[object], crosswalk: Source) -> pd.Series:
    """The 2010 minor group of 2000 SOC codes. `crosswalk` has the columns `soc2000` and `soc2010`."""
    detailed = occupations.soc_group(_soc_codes(codes), occupations.DETAILED)
    return look_up(detailed, crosswalks.read_soc2000(_table(crosswalk))).astype("Int64")


def sector_of(
    codes: Iterable[object],
    scheme: Literal["naics", "census2012", "census2017"] = "naics",
    sector_map: Source | None = None,
) -> pd.Series:
    """The sector, "C" or "S", of industry codes; missing for government and for unlisted codes.

    `sector_map` has the columns `naics2017` or, for Census codes, `ind2017`, and `sector`. Without it our
    unverified reconstruction is used, with a `DataWarning`.
    """
    if scheme not in (schemes := ("naics", "census2012", "census2017")):
        raise unknown_name("code scheme", scheme, schemes)
    if sector_map is None:
        warn(reconstructed.SECTOR_MAP_NOTE)
        used = reconstructed.naics_map() if scheme == "naics" else reconstructed.census_map()
    else:
        used = crosswalks.read_sector_map(_table(sector_map), "naics2017" if scheme == "naics" else "ind2017")
    if scheme == "naics":
        return sectors.naics_sector(_codes(codes, "text"), used).rename("sector")
    rule = sectors.census2012_sector if scheme == "census2012" else look_up
    return rule(_codes(codes, "integer"), used).rename("sector")


def survey_statistics(
    data: pd.DataFrame,
    columns: str | Sequence[str],
    by: str | Sequence[str] = (),
    weight: str | None = None,
    quantiles: Sequence[float] = (0.5,),
) -> pd.DataFrame:
    """Weighted means and quantiles by group, with Stata's conventions.

    Returns a row a group: its `n` rows and their `weight`, then `mean_<column>` and, for each quantile,
    `p50_<column>` and so on. Rows without a group or a positive weight are left out, and a missing value
    is left out of its own column's statistics.
    """
    names, groups = _names(columns), _names(by)
    if not all(0 <= p <= 1 for p in quantiles):
        raise InputError(f"Quantiles lie between 0 and 1, not at {list(quantiles)}.")
    _require_columns(data, groups)
    values = _numbers(data, [*names, *_names(weight)])
    labels = data[groups] if groups else pd.DataFrame({"group": "all"}, data.index)
    rows = labels.set_axis([f"by {at}" for at in range(labels.shape[1])], axis=1)
    cells = Cells(rows.assign(weight=values[weight] if weight else 1.0), list(rows), "weight")
    table = {"n": cells.count(), "weight": cells.total()}
    for name in names:
        table[f"mean_{name}"] = cells.mean(values[name])
        table |= {f"p{100 * p:g}_{name}": cells.quantile(values[name], p) for p in quantiles}
    return pd.DataFrame(table).rename_axis(list(labels))


def tornqvist_index(value: pd.DataFrame, price: pd.DataFrame) -> pd.DataFrame:
    """Chain the prices of industries (rows) over years (columns), weighting them by their `value`.

    Returns a row a year: the total value `Y`, the price `P`, which starts at 1, and the quantity `Q`.
    """
    if not (value.index.is_unique and price.index.is_unique):
        raise InputError("Each industry may have only one row of values and one of prices.")
    if absent := [*value.index.difference(price.index), *value.columns.difference(price.columns)]:
        raise InputError(f"The prices lack {listed(absent)}.")
    if (price <= 0).any(axis=None):
        raise InputError("Prices must be positive.")
    return tornqvist(value.astype(float), price.astype(float))


def power_regression(
    data: pd.DataFrame,
    outcome: str,
    x: str,
    controls: Sequence[str] = (),
    weight: str | None = None,
    cluster: str | None = None,
    constant: bool = True,
) -> pd.DataFrame:
    """Fit outcome = α·x^γ + Σ β·controls by least squares, for x ≥ 0 and 0 < γ < 2.

    Returns the `coef`, `se` and `p_value` of `coef` (α), `power` (γ), each identified control and `const`.
    Errors are clustered, or else robust, with Stata's corrections. Rows with a missing value are left out.
    Raises `repl_core.stats.Unidentified` if the data do not determine α and γ.
    """
    linear = _names(controls)
    if taken := {"coef", "power", "const"}.intersection(linear):
        raise InputError(f"A control may not be named {listed(sorted(taken))}. Rename it.")
    _require_columns(data, _names(cluster))
    values = _numbers(data, [outcome, x, *linear, *_names(weight)])
    if (values[x] < 0).any():
        raise InputError(f"the data, column {x}: a negative number has no power.")
    weights = values[weight] if weight else pd.Series(1.0, data.index)
    used = values.notna().all(axis=1) & (weights > 0) & data[_names(cluster)].notna().all(axis=1)
    values = values[used]
    terms = values[linear].assign(const=1.0) if constant else values[linear]
    sample = Sample(
        values[outcome].to_numpy(),
        values[x].to_numpy(),
        weights[used].to_numpy(),
        terms,
        np.arange(len(terms)),
        tuple(terms),
        clusters=pd.factorize(data[cluster][used])[0] if cluster else None,
    )
    return fit_power_law(sample).estimates


def _names(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _require_columns(data: pd.DataFrame, names: list[str]) -> None:
    for name in names:
        if name not in data:
            raise unknown_name("column", name, map(str, data.columns))


def _numbers(data: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return check_frame(data, [Column(name, missing=True) for name in dict.fromkeys(names)], "the data")
