"""What a user may set."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

from repl_core import AllSettings, InputError, check_settings, setting

MOST_MARKUPS = 50


@dataclass(frozen=True)
class Settings:
    markups: tuple[float, ...] = setting(
        (1.0, 1.25, 1.5), "Grid of μ, the pay for an irregular hour relative to a regular one", min=1, max=10
    )
    draws: int = setting(100, "Random data sets per group for power; 0 skips power", min=0, max=100_000)
    seed: int = setting(5489, "Seed of the random data sets", min=0, max=2**32 - 1)
    childless_weekly: bool = setting(
        False, "Make childless couples' spending weekly; the authors' code leaves it monthly"
    )
    figure8_ties: Literal["man", "woman"] = setting(
        "man", "Who adjusts in Figure 8 when regular hours are equal; in every other exhibit the woman does"
    )
    method: Literal["search", "milp"] = setting(
        "search", "The compiled search with a solver where needed, or mixed-integer programs throughout"
    )
    solver: Literal["scip", "highs"] = setting("scip", "The solver of mixed-integer programs")
    time_limit: float = setting(
        60.0, "Seconds for one question about one group, after which it is undecided", above=0, max=1e6
    )
    drop_outside_model: bool = setting(
        False, "Leave out your own households in which a spouse has no hours or no wage, rather than stop"
    )

    def __post_init__(self) -> None:
        check_settings(self)
        object.__setattr__(self, "markups", tuple(sorted(set(self.markups))))
        if not 1 <= len(self.markups) <= MOST_MARKUPS:
            raise InputError(
                f"The setting markups needs 1 to {MOST_MARKUPS} values, not {len(self.markups)}."
            )


# What the test depends on, without and with power. Other settings must not make it run again.
OF_THE_TEST = ("markups", "method", "solver", "time_limit")
OfTheTest = Annotated[Settings, AllSettings(only=OF_THE_TEST)]
WithDraws = Annotated[Settings, AllSettings(only=(*OF_THE_TEST, "draws", "seed"))]


class Keywords(TypedDict, total=False):
    """The settings, as the functions on DataFrames take them, and `corrected`."""

    corrected: bool
    markups: Sequence[float]
    draws: int
    seed: int
    childless_weekly: bool
    figure8_ties: Literal["man", "woman"]
    method: Literal["search", "milp"]
    solver: Literal["scip", "highs"]
    time_limit: float
    drop_outside_model: bool
