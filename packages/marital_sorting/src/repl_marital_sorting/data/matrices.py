"""The authors' text matrices: reading them, writing them, and turning them into a market."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from repl_core import DataFile, InputError, TextFile, read_matrix, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data import limits
from repl_marital_sorting.model.identification import types_without_singles
from repl_marital_sorting.model.market import Counts, Market, Population, of_pairs, ratio
from repl_marital_sorting.settings import REGIONS, TYPES, SexRatio

# The authors put this in place of every share of zero.
FLOOR = 1e-7
# How far shares may be from adding up, since people round them.
_ROUNDING = 0.01
_SHAPES = {
    "cnt_prereg": (2, 6),
    "Qual_prereg": (2, 6),
    "M_pre": (6, 6),
    "F_pre": (6, 6),
    "s_m": (6, 1),
    "s_f": (6, 1),
    "o_m": (6, 1),
    "o_f": (6, 1),
}


@dataclass(frozen=True)
class Cohorts:
    """Head counts, and each type's share of its sex, by (region, sex, type)."""

    heads: np.ndarray
    shares: np.ndarray

    @classmethod
    def of_heads(cls, heads: np.ndarray) -> "Cohorts":
        return cls(heads, ratio(heads, heads.sum(axis=-1, keepdims=True)))


@dataclass(frozen=True)
class Matrices:
    """The estimation cohorts in the authors' layout. NaN stands for 0/0.

    `of_men` (M) and `of_women` (F) are the distributions of the partner's type among those with a UK-born
    partner. `single` and `outside` are shares of each type.
    """

    cohorts: Cohorts
    of_men: np.ndarray
    of_women: np.ndarray
    single: np.ndarray
    outside: np.ndarray

    @classmethod
    def of_counts(cls, counts: Counts) -> "Matrices":
        heads, (men, women) = counts.heads, of_pairs(counts.married, 6)
        return cls(
            Cohorts.of_heads(heads.reshape(-1, 2, 6)),
            ratio(counts.husbands, men, 0),
            ratio(counts.wives, women, 0),
            ratio(counts.single, heads),
            ratio(counts.outside, heads),
        )


@step(role="internal")
def given_matrices(matrix_files: Mapping[str, DataFile]) -> Matrices:
    """The authors' matrices."""
    files = _Files(matrix_files, tuple(_SHAPES), "estimation")
    cohorts = files.cohorts()
    files.refuse(
        "Qual_prereg", (cohorts.heads > 0) & ~(cohorts.shares > 0), "is 0 for a type that has people"
    )
    rates = {}
    for at, sex in enumerate("mf"):
        present = cohorts.heads[:, at, :, None] > 0
        for stem in (f"s_{sex}", f"o_{sex}"):
            rates[stem] = files.shares(stem, needed=present)
        too_many = rates[f"s_{sex}"] + rates[f"o_{sex}"] > 1 + _ROUNDING
        files.refuse(f"o_{sex}", too_many, f"and the share single in s_{sex} add up to more than 1")
    single, outside = (np.hstack([rates[f"{kind}_m"], rates[f"{kind}_f"]])[..., 0] for kind in "so")
    partners = files.distribution("M_pre", "row"), files.distribution("F_pre", "column")
    matrices = Matrices(cohorts, *partners, single, outside)
    if lacking := types_without_singles(market_of(matrices, 1.0)):
        raise InputError(
            f"{files.named('s_m', 0)} and the other s_m and s_f files: nobody of type {listed(lacking)} is "
            "single in any region, so the gains from marriage have no upper limit."
        )
    return matrices


@step(role="internal")
def given_future(future_files: Mapping[str, DataFile]) -> Cohorts:
    """The future cohorts' matrices."""
    return _Files(future_files, ("cnt_prereg", "Qual_prereg"), "future").cohorts()


class _Files:
    """One file for each kind of matrix and each region."""

    def __init__(self, files: Mapping[str, DataFile], stems: tuple[str, ...], cohorts: str) -> None:
        self._files = files
        wanted = [f"{stem}{number}" for stem in stems for number in range(1, len(REGIONS) + 1)]
        if missing := [f"{name}.txt" for name in wanted if name.lower() not in files]:
            raise InputError(
                f"The matrices of the {cohorts} cohorts, beside {next(iter(files.values()))}, lack "
                f"{listed(missing)}. Each of the {len(REGIONS)} regions needs its {len(stems)} files."
            )
        if others := [file.name for stem, file in files.items() if stem not in map(str.lower, wanted)]:
            warn(f"Not among the matrices of the {len(REGIONS)} regions, and not used: {listed(others)}.")

    def named(self, stem: str, region: int) -> DataFile:
        return self._files[f"{stem.lower()}{region + 1}"]

    def refuse(self, stem: str, wrong: np.ndarray, cause: str) -> None:
        for region, row, column in np.argwhere(wrong)[:1]:
            raise InputError(
                f"{self.named(stem, region)}, row {row + 1}, column {column + 1}: the value {cause}."
            )

    def read(self, stem: str, needed: np.ndarray | bool) -> np.ndarray:
        values = np.array([read_matrix(self.named(stem, at), *_SHAPES[stem]) for at in range(len(REGIONS))])
        self.refuse(stem, values < 0, "is negative")
        self.refuse(stem, np.isnan(values) & needed, "is missing. Only a share of nobody (0/0) may be")
        return values

    def shares(self, stem: str, needed: np.ndarray | bool) -> np.ndarray:
        values = self.read(stem, needed)
        self.refuse(stem, values > 1 + 1e-6, "is above 1, but it is a share")
        return values

    def distribution(self, stem: str, line: str) -> np.ndarray:
        """Shares whose every row, or every column, adds up to 1 or is empty."""
        values, axis = self.shares(stem, needed=False), -1 if line == "row" else -2
        totals = np.nansum(values, axis=axis, keepdims=True)
        self.refuse(stem, np.isnan(values) & (totals > 0), "is missing")
        for region, at in np.argwhere((totals := totals.squeeze(axis)) > 1 + _ROUNDING)[:1]:
            raise InputError(
                f"{self.named(stem, region)}: {line} {at + 1} adds up to {totals[region, at]:.4g}, not 1. "
                "Is the matrix transposed?"
            )
        for region, at in np.argwhere((totals > 0) & (totals < 1 - _ROUNDING))[:1]:
            name = self.named(stem, region).name
            warn(f"{name}: {line} {at + 1} adds up to {totals[region, at]:.4g}, not 1. It was used as it is.")
        return values

    def cohorts(self) -> Cohorts:
        heads = self.read("cnt_prereg", needed=True)
        self.refuse("cnt_prereg", heads > limits.LARGEST_COUNT, f"is above {limits.LARGEST_COUNT:g}")
        return Cohorts(heads, self.distribution("Qual_prereg", "row"))


def market_of(matrices: Matrices, sex_ratio: SexRatio) -> Market:
    heads = matrices.cohorts.heads.reshape(len(REGIONS), -1)
    supply = _supply(matrices.cohorts.heads, np.nan_to_num(matrices.cohorts.shares), sex_ratio) * (heads > 0)
    observed, floored = _counts(matrices, heads, 0.0), _counts(matrices, heads, FLOOR)
    population = Population(heads, supply)
    return Market(
        REGIONS, TYPES, TYPES, observed, floored, population, fixed_sex_ratio=sex_ratio != "regional"
    )


def population_of(cohorts: Cohorts, sex_ratio: SexRatio) -> Population:
    shares = np.where(cohorts.shares > 0, cohorts.shares, FLOOR) / 1.000001
    heads = cohorts.heads.reshape(len(REGIONS), -1)
    return Population(heads, _supply(cohorts.heads, shares, sex_ratio) * (heads > 0))


def _supply(heads: np.ndarray, shares: np.ndarray, sex_ratio: SexRatio) -> np.ndarray:
    men, women = heads.sum(axis=-1, keepdims=True).swapaxes(0, 1)
    measured = {"pooled": ratio(men.sum(), women.sum(), 1), "regional": ratio(men, women, 1)}
    return np.hstack(
        [shares[:, 0] * (measured[sex_ratio] if isinstance(sex_ratio, str) else sex_ratio), shares[:, 1]]
    )


def _counts(matrices: Matrices, heads: np.ndarray, floor: float) -> Counts:
    """Shares times head counts, with the authors' floors in place of zeros."""

    def floored(shares: np.ndarray) -> np.ndarray:
        return np.where(shares > 0, shares, floor)

    single, outside = floored(matrices.single), floored(matrices.outside)
    single = np.where(single == 1, 1 - floor, single)
    sides = zip(
        (matrices.of_men, matrices.of_women),
        of_pairs(1 - single - outside, 6),
        of_pairs(heads, 6),
        strict=True,
    )
    married = []
    for partners, rate, people in sides:
        rates = floored(partners) / (1 + floor) * rate
        married.append(people * np.where(rates < 0, floor, rates))
    return Counts(married[0], married[1], heads * single, heads * outside)


def matrices_as_text(matrices: Matrices) -> dict[str, str]:
    """The 88 files, by name."""
    arrays = {"M_pre": matrices.of_men, "F_pre": matrices.of_women}
    for kind, rates in (("s", matrices.single), ("o", matrices.outside)):
        arrays |= {f"{kind}_m": rates[:, :6, None], f"{kind}_f": rates[:, 6:, None]}
    return cohorts_as_text(matrices.cohorts) | _as_text(arrays)


def cohorts_as_text(cohorts: Cohorts) -> dict[str, str]:
    return _as_text({"cnt_prereg": cohorts.heads, "Qual_prereg": cohorts.shares})


def _as_text(arrays: Mapping[str, np.ndarray]) -> dict[str, str]:
    def line(row: np.ndarray) -> str:
        return " ".join(("." if np.isnan(value) else f"{value:.12g}").rjust(17) for value in row) + "\n"

    return {
        f"{stem}{number}.txt": "".join(map(line, matrix))
        for stem, regions in arrays.items()
        for number, matrix in enumerate(regions, 1)
    }


def as_files(texts: Mapping[str, str], folder: str, about: str) -> list[TextFile]:
    return [TextFile(f"{folder}/{name}", about, text, folder="matrices") for name, text in texts.items()]
