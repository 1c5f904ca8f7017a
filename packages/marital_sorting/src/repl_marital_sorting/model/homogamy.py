"""The sorting index, and the tests of whether it moves with supply. Without norms it would not.

`people` counts the sample by (region, sex, own type, partner's type), with the singles in a last column.
Partners born abroad are included.
"""

import numpy as np

from repl_marital_sorting.model.market import ratio

# Positions of types: white, black and asian, each low then high. The first nine pairs have a white type.
TESTED_PAIRS = ((0, 2), (0, 4), (0, 1), (0, 3), (0, 5), (1, 2), (1, 4), (1, 3), (1, 5), (2, 3), (4, 5))
# The authors halve the squared t statistic of the first nine pairs only.
STATISTIC_FACTOR = np.repeat([0.5, 1.0], [9, 2])


def sorting_index(married: np.ndarray, pairs: tuple[tuple[int, int], ...]) -> np.ndarray:
    """ln(N_aa N_bb / N_ab N_ba) for each pair (a, b), and 0, as the authors have it, if a cell is empty."""
    a, b = np.transpose(pairs)
    like, unlike = married[..., a, a] * married[..., b, b], married[..., a, b] * married[..., b, a]
    return np.log(np.where(like > 0, ratio(like, unlike, 1), 1))


def group_indices(people: np.ndarray) -> np.ndarray:
    """The index for white-black, white-asian, black-asian and low-high."""
    married = people[..., :6].astype(float).reshape(*people.shape[:-2], 3, 2, 3, 2)
    ethnic = sorting_index(married.sum(axis=(-3, -1)), ((0, 1), (0, 2), (1, 2)))
    return np.concatenate([ethnic, sorting_index(married.sum(axis=(-4, -2)), ((0, 1),))], axis=-1)


def resample(people: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Bootstrap the people behind a table of counts: each resample is one multinomial draw."""
    total = int(people.sum())
    return rng.multinomial(total, people.ravel() / max(total, 1), draws).reshape(draws, *people.shape)


def group_index_errors(people: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Standard errors of `group_indices`, resampling within each region and sex."""
    return np.array(
        [
            [group_indices(resample(sex, draws, rng)).std(axis=0, ddof=1) for sex in region]
            for region in people
        ]
    )


def supply_shares(people: np.ndarray) -> np.ndarray:
    """Each type's share of its sex, by (region, sex and type)."""
    heads = people.sum(axis=-1)
    return ratio(heads, heads.sum(axis=-1, keepdims=True), 0).reshape(len(people), -1)


def supply_slopes(people: np.ndarray, supplies: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Regress the index on each supply, over the `usable` regions where the index is positive.

    Returns slopes by (..., sex, pair, supply); NaN with fewer than two regions or a constant supply.
    """
    index = np.moveaxis(sorting_index(people[..., :6].astype(float), TESTED_PAIRS), -3, -1)
    used = ((index > 0) & usable).astype(float)
    regions = used.sum(axis=-1, keepdims=True)
    mean, squares = ratio(used @ supplies, regions), used @ supplies**2
    variation = squares - regions * mean**2
    covariation = (used * index) @ supplies - (used * index).sum(axis=-1, keepdims=True) * mean
    return ratio(covariation, np.where((regions > 1) & (variation > 1e-12 * squares), variation, 0))


def supply_slope_errors(
    people: np.ndarray, usable: np.ndarray, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Standard errors of the slopes over resamples of everyone, with the supplies held at their values."""
    slopes = np.ma.masked_invalid(supply_slopes(resample(people, draws, rng), supply_shares(people), usable))
    return slopes.std(axis=0, ddof=1).filled(np.nan)
