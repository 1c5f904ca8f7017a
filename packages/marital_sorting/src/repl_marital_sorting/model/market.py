"""Who is married to whom, and how many of each type there are.

Throughout the model there are R regions, I types of men and J types of women. An array over pairs is
(R, I, J), with the man first. An array over types is (R, I + J): the men's types, then the women's.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


def of_pairs(by_type: np.ndarray, n_men: int) -> tuple[np.ndarray, np.ndarray]:
    """The man's and the woman's value, shaped to broadcast over pairs."""
    return by_type[..., :n_men, None], by_type[..., None, n_men:]


def by_type(of_men: np.ndarray, of_women: np.ndarray) -> np.ndarray:
    """Sum over partners: the rows of the men's array, then the columns of the women's."""
    return np.concatenate([of_men.sum(axis=-1), of_women.sum(axis=-2)], axis=-1)


def ratio(numerator: np.ndarray, denominator: np.ndarray, otherwise: float = np.nan) -> np.ndarray:
    """Divide, giving `otherwise` where the denominator is not positive."""
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise, float)
    return np.divide(numerator, denominator, out=result, where=denominator > 0)


@dataclass(frozen=True)
class Counts:
    """People by their choice.

    `husbands` (A) and `wives` (B) count the couples from the men's and from the women's records.
    `outside` (O) are married to someone outside the market, and `single` (S) to nobody.
    """

    husbands: np.ndarray
    wives: np.ndarray
    single: np.ndarray
    outside: np.ndarray

    @property
    def married(self) -> np.ndarray:
        """Those of each type who are married within the market."""
        return by_type(self.husbands, self.wives)

    @property
    def heads(self) -> np.ndarray:
        return self.married + self.single + self.outside

    @property
    def status(self) -> np.ndarray:
        """The single, the married and those married outside."""
        return np.stack([self.single, self.married, self.outside])

    @property
    def households(self) -> np.ndarray:
        """One (R, I + 2, J + 2) table, whose last two places on each side are `single` and `outside`."""
        table = np.pad(self.husbands, ((0, 0), (0, 2), (0, 2)))
        for at, alone in ((-2, self.single), (-1, self.outside)):
            table[:, :-2, at], table[:, at, :-2] = np.hsplit(alone, [self.husbands.shape[1]])
        return table

    @classmethod
    def of_households(cls, table: np.ndarray) -> Self:
        couples = table[:, :-2, :-2].copy()
        return cls(couples, couples, *(np.hstack([table[:, :-2, at], table[:, at, :-2]]) for at in (-2, -1)))

    def pooled(self) -> "Counts":
        """Sum over regions."""
        return Counts(*(counts.sum(axis=0) for counts in vars(self).values()))

    def in_regions(self, which: np.ndarray | int) -> "Counts":
        return Counts(*(counts[which] for counts in vars(self).values()))


@dataclass(frozen=True)
class Population:
    """The head count n and the supply h of each type. Only ratios of supplies within a region matter."""

    heads: np.ndarray
    supply: np.ndarray


@dataclass(frozen=True)
class Market:
    """The data of an estimation.

    Attributes
    ----------
    observed : the counts as recorded.
    counts : the counts that enter the likelihood: in the authors' layout, no cell is below a small floor.
    reference : the position of the region whose effect is zero.
    fixed_sex_ratio : supplies are each sex's type shares times a given ratio, not the head counts.
    dispersion : with survey weights w, scaled to a mean of 1: each cell's Σw² / Σw.
    unit : the mean weight, which turns counts back into the population's.
    has_singles : False for data on couples alone, whose model is one in which everybody marries.
    traits : the columns that gave the men's and the women's types.
    """

    regions: tuple[str, ...]
    men: tuple[str, ...]
    women: tuple[str, ...]
    observed: Counts
    counts: Counts
    population: Population
    reference: int = 0
    fixed_sex_ratio: bool = False
    dispersion: Counts | None = None
    unit: float = 1.0
    has_singles: bool = True
    traits: tuple[tuple[str, ...], tuple[str, ...]] = (("man",), ("woman",))

    @classmethod
    def of_counts(
        cls, regions: tuple[str, ...], men: tuple[str, ...], women: tuple[str, ...], counts: Counts
    ) -> Self:
        """The market whose supplies are its head counts."""
        heads = counts.heads
        return cls(regions, men, women, counts, counts, Population(heads, heads))

    @property
    def types(self) -> list[tuple[str, str]]:
        """The sex and name of each type."""
        return [("men", name) for name in self.men] + [("women", name) for name in self.women]

    @property
    def present(self) -> np.ndarray:
        return self.population.supply > 0

    @property
    def can_meet(self) -> np.ndarray:
        """Whether both types of a pair are present in a region."""
        return np.logical_and(*of_pairs(self.present, len(self.men)))

    @property
    def populated(self) -> np.ndarray:
        """Whether anyone lives in each region."""
        return np.asarray(self.present.any(axis=1))

    def named(self, flags: np.ndarray | np.bool) -> list[str]:
        """The flagged types, for a message."""
        return ["{1} ({0})".format(*self.types[at]) for at in np.flatnonzero(flags)]

    def without(self, region: str) -> "Market":
        """The same market with nobody in one region."""
        kept = np.array([name != region for name in self.regions], float)

        def emptied(array: np.ndarray) -> np.ndarray:
            return (array.T * kept).T

        return replace(
            self,
            observed=Counts(*map(emptied, vars(self.observed).values())),
            counts=Counts(*map(emptied, vars(self.counts).values())),
            population=Population(*map(emptied, vars(self.population).values())),
        )
