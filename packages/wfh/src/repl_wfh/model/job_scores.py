"""Dingel and Neiman's score of any occupation code.

They score the O*NET jobs, which nest in the detailed occupations of the 2010 SOC. Any other code stands for
a set of those occupations, and has their mean score, weighted by employment. SOC codes are text here, and
have no hyphen.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from repl_wfh.model.occupations import BROAD, MINOR

# The one broad group whose occupations do not all start with its digits: the physicians of 2018.
_PREFIXES = {"291210": ("29121", "29122")}


def _prefixes(code: str) -> tuple[str, ...]:
    """15113X, 151130, 151100 and 150000 stand for the occupations that start with 15113, 1511 and 15."""
    return _PREFIXES.get(code) or (code[:2] + code[2:].rstrip("XY" if code[-1] in "XY" else "0"),)


def members(code: str, detailed: Sequence[str], listed: Iterable[str] = ()) -> list[str]:
    """The `detailed` occupations of a code, less those of the narrower codes that are `listed` beside it."""
    own = _prefixes(code)
    narrower = tuple(prefix for other in listed for prefix in _prefixes(other) if len(prefix) > len(own[0]))
    return [each for each in detailed if each.startswith(own) and not each.startswith(narrower)]


def detailed_employment(rows: pd.DataFrame, detailed: Sequence[str]) -> pd.Series:
    """Each occupation's employment in an OES workbook, over all its industries.

    The OES joins some occupations. Those without a row share equally what the others leave of their broad
    group, or else of their minor group.
    """
    soc = rows["soc"].str.replace("-", "")

    def total(level: str, digits: int) -> pd.Series:
        return rows["employment"][rows["level"] == level].groupby(soc.str[:digits]).sum()

    employment = total("detailed", 6).reindex(detailed)
    for level, digits in (("broad", BROAD), ("minor", MINOR)):
        group = employment.index.str[:digits]
        left = total(level, digits).reindex(group).to_numpy() - employment.groupby(group).transform("sum")
        employment = employment.fillna(left.clip(lower=0) / employment.isna().groupby(group).transform("sum"))
    return employment.fillna(0)


def mean_score(sources: pd.DataFrame) -> float:
    """The mean `score` by `weight`, or the plain mean where the weights are unknown."""
    scored = sources.dropna(subset="score")
    if scored.empty:
        return np.nan
    return np.average(scored["score"], weights=scored["weight"] if scored["weight"].sum() > 0 else None)
