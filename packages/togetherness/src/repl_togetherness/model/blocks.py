"""The two sets of revealed-preference conditions. Below, Dx = x_s − x_v and prices are those of s."""

from dataclasses import dataclass, replace

import numpy as np

from repl_togetherness.model.households import Households
from repl_togetherness.model.prices import Prices


@dataclass(frozen=True)
class Block:
    """Matrices of gaps that must all satisfy GARP, for some unknown x between 0 and `upper`.

        e[m, s, v] = base[m, s, v] + slope[m, s, v]·(x_s − x_v)    if `relative`
        e[m, s, v] = base[m, s, v] + slope[m, s, v]·x_s            otherwise

    A stack of data sets adds a first axis to the three arrays.
    """

    base: np.ndarray
    slope: np.ndarray
    upper: np.ndarray
    relative: bool

    def only(self, members: np.ndarray) -> "Block":
        """The conditions on some of a group's households."""
        base, slope = (x.take(members, axis=-1).take(members, axis=-2) for x in (self.base, self.slope))
        return Block(base, slope, self.upper[..., members], self.relative)


def parents_block(households: Households, prices: Prices) -> Block:
    """The unknown is p, the part of the price Δ of joint leisure that the man bears.

    e_m = DC/2 + δ_m·Dl_m + p·DJ
    e_f = DC/2 + δ_f·Dl_f + (Δ − p)·DJ
    """
    joint = differences(households.leisure_joint)
    man, woman = differences(households.spending_parents) / 2 + _valued(
        prices.private_leisure, households.leisure
    )
    base = np.stack([man, woman + prices.joint_leisure[..., None] * joint], axis=-3)
    return Block(base, np.stack([joint, -joint], axis=-3), prices.joint_leisure, relative=False)


def children_block(households: Households, prices: Prices) -> Block:
    """The unknown is t, the hours of childcare that the parents give together.

    e_k = DK + γ_m·DT_m + γ_f·DT_f + θ·Dt
    """
    care = _valued(prices.private_childcare, households.childcare).sum(axis=0)
    base = (differences(households.spending_children) + care)[..., None, :, :]
    slope = np.broadcast_to(prices.joint_childcare_premium[..., None, :, None], base.shape)
    return Block(base, slope, households.most_joint_childcare, relative=True)


def kindest_errors(block: Block, households: Households, prices: Prices, error: float) -> Block:
    """The children's block if every pair of households could pick the errors in childcare that suit it.

    Real errors must suit all pairs at once, so if this block fails, it fails under any errors.
    """
    care = households.childcare
    room = error * prices.private_childcare[..., None] * (care[..., :, None] + care[..., None, :])
    return replace(
        block, base=block.base - room.sum(axis=0)[..., None, :, :], upper=block.upper * (1 + error)
    )


def all_private_gaps(households: Households) -> list[np.ndarray]:
    """The three matrices of A-CR, in which all time is private and costs the wage."""
    leisure = _valued(households.wage, households.leisure + households.leisure_joint)
    care = _valued(households.wage, households.childcare).sum(axis=0)
    man, woman = differences(households.spending_parents) / 2 + leisure
    return [man, woman, differences(households.spending_children) + care]


def differences(quantity: np.ndarray) -> np.ndarray:
    """The matrix of x_s − x_v."""
    return quantity[..., :, None] - quantity[..., None, :]


def _valued(price: np.ndarray, quantity: np.ndarray) -> np.ndarray:
    return price[..., None] * differences(quantity)
