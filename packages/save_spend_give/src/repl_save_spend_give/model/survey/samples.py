"""The HRS samples that the statistics take. Money is in thousands of dollars of the base year."""

from dataclasses import dataclass

import pandas as pd

HELPER_CLASSES = ("spouse", "child", "other", "formal")
ESTATE_SOURCES = ("exact", "bracket", "wealth")


@dataclass(frozen=True)
class Samples:
    """Yes and no are 1 and 0, with NaN where the answer is unknown.

    Attributes
    ----------
    interviews : one row a person and wave, with the hours of help by class, `child_care`, `disabled` and
        `arrangement`; `followed`, `sold`, `nh_entry`, `widowed` and `next_nw` from the next wave; and `head`,
        which marks the one who stands for a household.
    decedents : single decedents as last interviewed, with the care of the exit interview, the estate, and
        `nw1` … `nw4`, `equity1` … and `owner1` … from that many waves before the exit wave.
    helpers : one row a helper, with `kind`, `hours` and `imputed`.
    exits : how many exit interviews there are, how many are linked, and how many of those single; and
        how many rows the rules of reading lose.
    """

    interviews: pd.DataFrame
    decedents: pd.DataFrame
    helpers: pd.DataFrame
    exits: dict[str, int]

    @property
    def core(self) -> pd.DataFrame:
        return self.interviews.query("age >= 65 and weight > 0")

    @property
    def households(self) -> pd.DataFrame:
        return self.interviews.query("head and age >= 65")

    @property
    def parents(self) -> pd.DataFrame:
        return self.households.query("parent == 1")

    @property
    def childless(self) -> pd.DataFrame:
        return self.households.query("parent == 0")

    @property
    def care(self) -> pd.DataFrame:
        """Single parents whose hours of help are known."""
        return self.core.query("couple == 0 and parent == 1").dropna(subset="child_care")

    @property
    def disabled(self) -> pd.DataFrame:
        return self.care.query("disabled == 1")

    @property
    def decedent_parents(self) -> pd.DataFrame:
        return self.decedents.query("parent == 1")

    @property
    def decedent_childless(self) -> pd.DataFrame:
        return self.decedents.query("parent == 0")

    @property
    def balanced(self) -> pd.DataFrame:
        """Decedents interviewed in each of the four waves before the exit wave."""
        return self.decedents.dropna(subset=["nw1", "nw2", "nw3", "nw4"])


def transitions(sample: pd.DataFrame) -> pd.DataFrame:
    """The rows of those who were interviewed in the next wave too."""
    return sample[sample["followed"]]
