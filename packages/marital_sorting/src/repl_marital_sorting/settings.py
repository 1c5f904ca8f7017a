"""The paper's names for regions and types, and what `--set` may change."""

from dataclasses import dataclass
from typing import Literal, get_args

from repl_core import check_settings, setting

Region = Literal[
    "north_east",
    "north_west",
    "yorkshire",
    "east_midlands",
    "west_midlands",
    "eastern",
    "london",
    "south_east",
    "south_west",
    "wales",
    "scotland",
]
SexRatio = float | Literal["pooled", "regional"]
Rules = Literal["published", "repaired"]

REGIONS: tuple[str, ...] = get_args(Region)
SEXES = ("men", "women")
ETHNICITIES = ("white", "black", "asian")
TYPES = tuple(f"{ethnicity}_{level}" for ethnicity in ETHNICITIES for level in ("low", "high"))


@dataclass(frozen=True)
class Settings:
    sex_ratio: SexRatio = setting(
        0.92525766, "Men per woman in each region; not used with matches.csv", min=0.01, max=100
    )
    future_sex_ratio: SexRatio = setting(1.0462451, "The same for the future cohorts", min=0.01, max=100)
    reference_region: str | None = setting(None, "The region whose effect is zero; by default the first")
    left_out: Region = setting("west_midlands", "The region that tableE3 and tableA4 leave out")
    single_age: int = setting(28, "Age of the youngest singles kept from the survey", min=0, max=50)
    lfs_rules: Rules = setting(
        "published", "Read the survey as the authors' code does, or as their README describes (repaired)"
    )
    bootstrap: int = setting(100, "Resamples for fig5 and tableC1", min=2, max=20_000)
    coverage_samples: int = setting(300, "Simulated samples for the target coverage", min=2, max=10_000)
    seed: int = setting(456, "Seed of the resamples and simulated samples", min=0)
    basis_specification: int = setting(
        1, "With basis.csv: 1 fits its terms, 2 adds region effects and 3 conformity", min=1, max=3
    )

    def __post_init__(self) -> None:
        check_settings(self)
