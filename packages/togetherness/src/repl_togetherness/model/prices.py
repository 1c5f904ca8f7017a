"""What an hour of each kind of time costs a household."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from repl_togetherness.model.households import Households

CARE_SHARES = (0.0, 1 / 3)
# Hours that are equal, and prices that are zero, are taken to be so in spite of rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Cell:
    """The assumptions that set prices, common to a group. The default cell is the model CR.

    Attributes
    ----------
    markup : μ, the pay for an irregular hour relative to a regular one.
    care_share : κ, the price of bought childcare as a share of the lower wage.
    overlap : o, the share of irregular hours that overlap with the partner's by accident.
    childcare_error : the share by which each parent's reported childcare may be wrong.
    man_adjusts_on_tie : who gives up irregular work when regular hours are equal.
    """

    markup: float = 1.0
    care_share: float = 0.0
    overlap: float = 0.0
    childcare_error: float = 0.0
    man_adjusts_on_tie: bool = False


def grid(markups: Sequence[float], overlaps: Sequence[float] = (0.0,), error: float = 0.0) -> list[Cell]:
    """The cells of T-CR. Without a markup, overlap changes no price."""
    cells = (
        Cell(markup, care_share, overlap if markup != 1 else 0.0, error)
        for overlap in overlaps
        for care_share in CARE_SHARES
        for markup in markups
    )
    return list(dict.fromkeys(cells))


@dataclass(frozen=True)
class Prices:
    """Prices per hour, shaped like the variables of `Households`."""

    man_adjusts: np.ndarray
    private_leisure: np.ndarray  # δ, by spouse
    flexibility: np.ndarray  # τ, the pay forgone to be free at the same time as the partner
    bought_care: np.ndarray  # ω

    @property
    def joint_leisure(self) -> np.ndarray:
        """Δ = δ_m + δ_f + τ."""
        return self.private_leisure.sum(axis=0) + self.flexibility

    @property
    def private_childcare(self) -> np.ndarray:
        """γ = δ − ω, by spouse."""
        return self.private_leisure - self.bought_care

    @property
    def joint_childcare_premium(self) -> np.ndarray:
        """θ = τ + ω: an hour of joint childcare costs γ_m + γ_f + θ."""
        return self.flexibility + self.bought_care

    @property
    def admissible(self) -> np.ndarray:
        """Whether no price of childcare is negative, for each data set."""
        return np.asarray((self.private_childcare >= -_ROUNDING).all(axis=(0, -1)))


def prices_in(cell: Cell, households: Households) -> Prices:
    """Price time in a cell.

    The spouse a with fewer regular hours makes room for joint time, by moving an hour of work from
    irregular to regular times. With r = w/(1 − q + μq) the wage of a regular hour, that costs
    τ = (μ − 1)·r_a/(1 − o). Private leisure costs r_a for that spouse, and w − τ for the other.
    """
    wage, share = households.wage, households.irregular_share
    regular_wage = wage / (1 - share + cell.markup * share)
    regular_m, regular_f = households.hours * (1 - share + cell.overlap * share)
    man_adjusts = regular_m - regular_f < (_ROUNDING if cell.man_adjusts_on_tie else -_ROUNDING)
    flexibility = (cell.markup - 1) * np.where(man_adjusts, *regular_wage) / (1 - cell.overlap)
    private_leisure = np.where([man_adjusts, ~man_adjusts], regular_wage, wage - flexibility)
    return Prices(man_adjusts, private_leisure, flexibility, cell.care_share * wage.min(axis=0))
