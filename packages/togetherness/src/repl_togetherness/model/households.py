"""What is observed of the households in a group."""

from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np
import pandas as pd

Record = TypeVar("Record")
_BY_SPOUSE = ("wage", "hours", "irregular_share", "leisure", "childcare")
_BY_HOUSEHOLD = ("leisure_joint", "spending_parents", "spending_children")


@dataclass(frozen=True)
class Households:
    """One group's wages and weekly choices.

    The last axis runs over households. Variables of a spouse have a first axis of two, the man before
    the woman. Random data sets are stacked along an axis just before the last.
    """

    wage: np.ndarray  # w
    hours: np.ndarray  # h, in the market
    irregular_share: np.ndarray  # q
    leisure: np.ndarray  # l, spent without the partner
    childcare: np.ndarray  # T, alone and together
    leisure_joint: np.ndarray  # J
    spending_parents: np.ndarray  # C
    spending_children: np.ndarray  # K

    @property
    def size(self) -> int:
        return self.wage.shape[-1]

    @property
    def most_joint_childcare(self) -> np.ndarray:
        """U = min(T_m, T_f)."""
        return self.childcare.min(axis=0)

    def only(self, members: np.ndarray) -> Self:
        """Some of a group's households. Each row of a matrix of `members` makes a data set of a stack."""
        return type(self)(**{name: values[..., members] for name, values in vars(self).items()})

    def data_sets(self, which: np.ndarray | int) -> Self:
        """Pick from a stack of data sets."""
        return picked(self, which)


def picked(stack: Record, which: np.ndarray | int) -> Record:
    """Pick data sets from each array of a record. They stay adjacent in memory, where NumPy is quickest."""
    if isinstance(which, int):
        return type(stack)(**{name: x[..., which, :] for name, x in vars(stack).items()})
    return type(stack)(**{name: x.mT.take(which, axis=-1).mT for name, x in vars(stack).items()})


@dataclass(frozen=True)
class Group:
    """Households that are assumed to share preferences, and their positions in the household table."""

    label: str
    rows: np.ndarray
    households: Households


def groups_of(table: pd.DataFrame) -> list[Group]:
    """Split a household table. Groups come in the order of their labels, numerically if all are numbers."""
    columns = {name: np.array([table[f"{name}_m"], table[f"{name}_f"]], float) for name in _BY_SPOUSE}
    columns |= {name: table[name].to_numpy(float) for name in _BY_HOUSEHOLD}
    rows = {str(label): at for label, at in table.groupby("group").indices.items()}
    labels = sorted(rows)
    numbers = pd.to_numeric(pd.Series(labels), errors="coerce")
    if numbers.notna().all():
        labels = [labels[at] for at in np.argsort(numbers.to_numpy(), kind="stable")]
    return [
        Group(label, rows[label], Households(**{name: x[..., rows[label]] for name, x in columns.items()}))
        for label in labels
    ]


@dataclass(frozen=True)
class Sample:
    """The household table under study, and the unit of its deflated money.

    `time_budget` is the subsample whose reported time adds up to a week, where that is known.
    """

    table: pd.DataFrame
    money: str = "money units"
    time_budget: pd.DataFrame | None = None
