"""The homogamy index by region (Figure 5), and the tests of whether it moves with supply (Table C.1)."""

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table, step
from repl_marital_sorting.exhibits.drawing import (
    Canvas,
    legend_below,
    side_by_side,
)
from repl_marital_sorting.exhibits.labels import (
    REGION_NAMES,
    SEX_NAMES,
    TYPE_NAMES,
    points,
)
from repl_marital_sorting.model import homogamy
from repl_marital_sorting.model.homogamy import TESTED_PAIRS
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import ratio
from repl_marital_sorting.model.sample import Sample
from repl_marital_sorting.settings import REGIONS, SEXES, TYPES

_GROUPS = {
    "white_black": "White and Black",
    "white_asian": "White and Asian",
    "black_asian": "Black and Asian",
    "low_high": "Low and high",
}
_STATISTICS = {"n": "Tests", "mean": "Mean", "sd": "Std. dev.", "min": "Minimum", "max": "Maximum"}
_INDEX = "The index is ln(Naa Nbb / Nab Nba), where Nab counts people of group a whose partner is of group b."


@step
def fig5(sample: Sample, bootstrap: int, seed: int) -> Output:
    """The homogamy index."""
    people = sample.table.sum(axis=-1)
    has_people = people.any(axis=(2, 3))[..., None]
    index = np.where(has_people, homogamy.group_indices(people), np.nan)
    errors = np.where(
        has_people, homogamy.group_index_errors(people, bootstrap, np.random.default_rng(seed)), np.nan
    )
    axes = REGIONS, SEXES, list(_GROUPS)
    data = points(
        {"index": index, "se": errors}, region=REGION_NAMES, sex=SEX_NAMES, groups=list(_GROUPS.values())
    )
    notes = [
        f"{_INDEX} Without norms it would be the same in every region. Lines are ±1.96 standard errors from "
        f"{bootstrap:,} resamples.",
        "As in the authors' code the index is 0 when a cell is empty, in resamples too, which widens the "
        "lines. A cross marks such a zero: it does not mean that there is no sorting.",
    ]
    return Output(
        results=keyed("fig5", index, *axes) | keyed("fig5", errors, *axes, suffix=".se"),
        exhibits=[
            Figure("fig5", "The homogamy index by region", data, _draw_index, "Figure 5", (6.5, 4.2), notes)
        ],
    )


def _draw_index(figure: Canvas, data: pd.DataFrame) -> None:
    panels, at = side_by_side(figure, list(_GROUPS.values()), REGION_NAMES, "Index"), np.arange(len(REGIONS))
    for axes, (_, rows) in zip(panels, data.groupby("groups", sort=False), strict=True):
        axes.hlines(at[1:] - 0.5, 0, 1, "#E4E4E4", lw=0.6, transform=axes.get_yaxis_transform())
        for offset, colour, (sex, own) in zip(
            (-0.17, 0.17), COLOURS, rows.groupby("sex", sort=False), strict=False
        ):
            index, reach, is_zero = own["index"].to_numpy(), 1.96 * own["se"].to_numpy(), own["index"] == 0
            shown, gaps = np.where(is_zero, np.nan, index), np.full(len(at), np.nan)
            axes.plot(
                np.c_[shown - reach, shown + reach, gaps].ravel(), (at + offset).repeat(3), lw=1, c=colour
            )
            axes.plot(shown, at + offset, "o", ms=3, color=colour, label=sex)
            axes.plot(np.where(is_zero, 0, np.nan), at + offset, "x", color=colour)
    legend_below(figure)


@step
def tableC1(sample: Sample, bootstrap: int, seed: int) -> Output:
    """Does the homogamy index move with supply?"""
    people, usable = sample.table.sum(axis=-1), np.array(REGIONS) != "london"
    slopes = homogamy.supply_slopes(people, homogamy.supply_shares(people), usable)
    errors = homogamy.supply_slope_errors(people, usable, bootstrap, np.random.default_rng(seed))
    slopes, errors = (
        np.where(np.isnan(slopes), np.nan, a).swapaxes(0, 1).reshape(-1, 2, 2, 6) for a in (slopes, errors)
    )
    summary = _summarise(ratio(slopes, errors) ** 2 * homogamy.STATISTIC_FACTOR[:, None, None, None])
    axes = [f"{TYPES[a]}.{TYPES[b]}" for a, b in TESTED_PAIRS], SEXES, SEXES, TYPES
    results = keyed("tableC1", slopes, *axes) | keyed("tableC1", errors, *axes, suffix=".se")
    results |= keyed("tableC1", summary.to_numpy(), ("all", "own"), list(_STATISTICS))
    notes = [
        f"{_INDEX} For each pair of types and each sex it is regressed on each type's share of a sex, over "
        "the regions other than London where it is positive.",
        f"The statistic is (slope / s.e.)², with standard errors from {bootstrap:,} resamples. As in the "
        "authors' code, it is halved for nine of the eleven pairs, and the first row omits the supply of "
        "low-qualified Asian women.",
    ]
    table = Table(
        "tableC1",
        "Does homogamy move with supply?",
        summary,
        "Table C.1",
        {"Tests": 0, "": 3},
        notes=notes,
        appendix=True,
    )
    return Output(results=results, exhibits=[table, _all_slopes(slopes, errors)])


def _summarise(statistics: np.ndarray) -> pd.DataFrame:
    """Statistics are by (pair, sex, supply's sex, supply's type)."""
    every, own = np.ones(statistics.shape, bool), np.zeros(statistics.shape, bool)
    every[..., SEXES.index("women"), TYPES.index("asian_low")] = False
    for at, pair in enumerate(TESTED_PAIRS):
        own[at, ..., pair] = True
    chosen = {"All supplies": every, "Supplies of the pair's own types": own}
    rows = {
        name: pd.Series(statistics[mask]).agg(["count", "mean", "std", "min", "max"])
        for name, mask in chosen.items()
    }
    return pd.DataFrame(rows).T.set_axis(list(_STATISTICS.values()), axis=1)


def _all_slopes(slopes: np.ndarray, errors: np.ndarray) -> Table:
    pairs = [f"{TYPE_NAMES[a]} and {TYPE_NAMES[b]}" for a, b in TESTED_PAIRS]
    rows = pd.MultiIndex.from_product(
        [pairs, [f"{sex}'s index, {other}'s supply" for sex in SEX_NAMES for other in SEXES]]
    )
    values, below = (pd.DataFrame(array.reshape(-1, 6), rows, TYPE_NAMES) for array in (slopes, errors))
    notes = "Columns are the type whose share is the regressor. Bootstrap standard errors in parentheses."
    return Table(
        "tableC1_slopes", "The slopes behind Table C.1", values, "", 1, below, notes=notes, appendix=True
    )
