"""The scores of occupations, the crosswalks, weighted statistics and two estimators, on your own data."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, check_frame
from repl_core.errors import listed, unknown_name, warn
from repl_wfh.data import code_lists, crosswalks, reconstructed, schemes
from repl_wfh.data.checks import require_codes
from repl_wfh.data.fetched import Folder
from repl_wfh.model import occupations, sectors
from repl_wfh.model.cells import Cells, look_up
from repl_wfh.model.job_scores import mean_score
from repl_wfh.model.power_law import Sample, fit_power_law
from repl_wfh.model.prices import tornqvist
from repl_wfh.plugin import repl_paper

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


def teleworkable(
    codes: Iterable[object],
    scheme: Literal["onet", "soc2010", "soc2018", "census2010", "census2018"],
    data: str | os.PathLike[str] = "data/wfh",
) -> pd.Series:
    """Give Dingel and Neiman's score of each occupation: the share of its jobs that can be done at home.

    Parameters
    ----------
    codes : text or numbers, with or without hyphens. A SOC code may be a group's, such as 15-1130, or have
        wildcards, such as 15113X. It then has the mean of its occupations, weighted by employment if `data`
        has an OES workbook from 2012 on.
    scheme : the classification that they follow. `onet` is that of 2010, as in 15-1132.00. Codes that look
        like another scheme's raise an `InputError`.
    data : the folder that `repl fetch wfh` fills. The scores are under the GPL, and not part of this package.

    Returns
    -------
    A score from 0 to 1 for each code, with the index of `codes` if that is a Series. It is missing for a code
    that is unknown or that they did not score, and a `DataWarning` counts those.

    Examples
    --------
    >>> teleworkable([1020, 4020], "census2010", data="data/wfh").round(2).tolist()  # doctest: +SKIP
    [1.0, 0.0]
    """
    if scheme not in schemes.FORMS:
        raise unknown_name("code scheme", scheme, schemes.FORMS)
    given, known = _codes(codes, "text"), schemes.Scheme(scheme)
    plain, folder = known.plain(given), Folder(repl_paper(), Path(data).expanduser())
    if scheme == "onet":
        scores = folder.job_scores()
    else:
        scores, employment = folder.occupation_scores(), folder.employment(schemes.Scheme("soc2010").detailed)
        means = {}
        for code in plain.dropna().unique():
            share = known.origins(code)
            sources = {"score": scores.reindex(share.index), "weight": share * employment[share.index]}
            means[code] = mean_score(pd.DataFrame(sources))
        # Their file also scores some codes that only the OES has.
        scores = pd.Series(means, dtype=float).fillna(scores if scheme == "soc2010" else np.nan)
    found = look_up(plain, scores).astype(float).rename("teleworkable")
    _count_unmatched(given, found, "score")
    return found


def _count_unmatched(codes: pd.Series, found: pd.Series, what: str) -> None:
    if len(lost := codes[codes.notna().to_numpy() & found.isna().to_numpy()]):
        commonest = [str(code).removesuffix(".0") for code in lost.value_counts().index]
        warn(f"{len(lost):,} of {codes.count():,} codes have no {what}: {listed(commonest, 5)}.")


def soc_groups(codes: Iterable[object]) -> pd.DataFrame:
    """Give the `major`, `minor` and `broad` groups of SOC codes.

    Parameters
    ----------
    codes : such as 15-1131. A group is missing where a letter stands for one of its digits, as in 25-90XX.

    Examples
    --------
    >>> soc_groups(["15-1131"]).iloc[0].tolist()
    [15, 151, 15113]
    """
    soc = _soc_codes(codes)
    levels = {"major": occupations.MAJOR, "minor": occupations.MINOR, "broad": occupations.BROAD}
    return pd.DataFrame(
        {name: occupations.soc_group(soc, digits) for name, digits in levels.items()}, dtype="Int64"
    )


def census_to_soc(
    codes: Iterable[object], crosswalk: Source | None = None, year: Literal[2010, 2018] | None = None
) -> pd.DataFrame:
    """Give the 2010 SOC `minor` group of Census occupation codes, and for those of 2010 the `broad` group.

    Parameters
    ----------
    codes : numbers or text. A military or unlisted code has no group, and a `DataWarning` counts those.
    crosswalk : in place of the built-in list: the Census Bureau's workbook, or a file or a DataFrame with the
        columns `census` and `soc`.
    year : of the Census list. By default the crosswalk or the codes tell, and failing that it is 2010. A
        crosswalk or codes of the other year raise an `InputError`.

    Examples
    --------
    >>> census_to_soc([4020, 9645], year=2018)["minor"].tolist()
    [352, 435]
    """
    if year not in (None, *crosswalks.CENSUS_YEARS):
        raise InputError(f"The year of the Census codes must be 2010 or 2018, not {year}.")
    census = _codes(codes, "integer")
    if crosswalk is None:
        groups = crosswalks.read_census(None, _census_year(census, year))
    else:
        groups = crosswalks.read_census(_table(crosswalk), year)
    _count_unmatched(census, look_up(census, groups["minor"]), "group")
    return pd.DataFrame({name: look_up(census, groups[name]) for name in groups}, dtype="Int64")


def _census_year(codes: pd.Series, year: int | None) -> int:
    """The year whose list has more of the codes."""
    distinct = codes.drop_duplicates()
    known = {each: distinct.isin(code_lists.census(each)["census"]).sum() for each in crosswalks.CENSUS_YEARS}
    likeliest = max(known, key=lambda each: (known[each], each == year))
    if year and likeliest != year:
        raise InputError(f"The codes look like the Census codes of {likeliest}, not those of {year}.")
    return likeliest


def soc2000_to_minor(codes: Iterable[object], crosswalk: Source | None = None) -> pd.Series:
    """Give the 2010 minor group of 2000 SOC codes.

    Parameters
    ----------
    codes : such as 39-6031. A code with several successors takes the nearest.
    crosswalk : in place of the built-in list: the BLS's workbook, or a file or a DataFrame with the columns
        `soc2000` and `soc2010`.

    Examples
    --------
    >>> soc2000_to_minor(["39-6031"]).tolist()
    [532]
    """
    soc, groups = _soc_codes(codes), crosswalks.read_soc2000(None if crosswalk is None else _table(crosswalk))
    minor = look_up(occupations.soc_group(soc, occupations.DETAILED), groups)
    _count_unmatched(soc, minor, "group")
    return minor.astype("Int64")


def sector_of(
    codes: Iterable[object],
    scheme: Literal["naics", "census2012", "census2017"] = "naics",
    sector_map: Source | None = None,
) -> pd.Series:
    """Give the sector, "C" or "S", of industry codes.

    Parameters
    ----------
    codes : those of government, and unlisted ones, have no sector.
    scheme : the classification that they follow.
    sector_map : a file or a DataFrame with the columns `sector` and `naics2017` or, for Census codes,
        `ind2017`. Without it our unverified reconstruction is used, with a `DataWarning`.

    Examples
    --------
    >>> sector_of([722511], "naics", pd.DataFrame({"naics2017": [72], "sector": ["S"]})).tolist()
    ['S']
    """
    if scheme not in (known := ("naics", "census2012", "census2017")):
        raise unknown_name("code scheme", scheme, known)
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
    """Give weighted means and quantiles by group, with Stata's conventions.

    Parameters
    ----------
    data : a row a respondent. Rows without a group or a positive weight are left out.
    columns : those to summarise. A missing value is left out of its own column's statistics.
    by, weight : the columns that define the groups, and that of the weights.
    quantiles : between 0 and 1.

    Returns
    -------
    A row a group: its `n` rows and their `weight`, then `mean_<column>`, `p50_<column>` and so on.

    Examples
    --------
    >>> survey_statistics(pd.DataFrame({"pay": [1, 5], "w": [3, 1]}), "pay", weight="w")["mean_pay"].tolist()
    [2.0]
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
    """Chain prices into the total value `Y`, a price `P` that starts at 1, and the quantity `Q`, by year.

    Parameters
    ----------
    value, price : a row an industry and a column a year. The values weight the prices.

    Examples
    --------
    >>> tornqvist_index(pd.DataFrame([[1, 1], [1, 1]]), pd.DataFrame([[1, 4], [1, 1]]))["P"].round(9).tolist()
    [1.0, 2.0]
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

    Parameters
    ----------
    data : a row an observation. Rows with a missing value are left out.
    outcome, x, controls, weight : its columns.
    cluster : the column to cluster the errors by. Without it they are robust. Both have Stata's corrections.
    constant : whether to add one.

    Returns
    -------
    The `coef`, `se` and `p_value` of `coef` (α), `power` (γ), each identified control and `const`.
    It raises `repl_core.stats.Unidentified` if the data do not determine α and γ.

    Examples
    --------
    >>> rows = pd.DataFrame({"x": [0, 1, 4, 9, 16], "y": [0, 3, 6, 9, 12]})
    >>> power_regression(rows, "y", "x", constant=False)["coef"].round(6).tolist()
    [3.0, 0.5]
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
