"""The settings. Each `fix_` corrects a fault of the original, which the default reproduces."""

from dataclasses import dataclass

from repl_core import check_settings, setting


@dataclass(frozen=True)
class Settings:
    oes_year: int = setting(
        2017,
        "Year of the OES workbooks behind the sector, essential and teleworkable tables",
        min=2012,
        max=2100,
    )
    acs_home_code: int = setting(70, "The ACS's tranwork code for working at home", min=1, max=99)
    recovery_rate: float = setting(
        0.1, "Share of active cases that end each day, in the mobility models", min=0, max=1
    )
    fix_missing_critical: bool = setting(
        False, "Do not count an occupation without a critical score as critical"
    )
    fix_sipp_duplicates: bool = setting(False, "Count each SIPP family and household once")
    fix_unscored_jobs: bool = setting(
        False, "Give a group whose jobs are all suppressed their mean teleworkable score"
    )
    fix_armed_forces: bool = setting(False, "Drop the armed forces (empstatd 13-15) from the ACS sample")
    fix_sector_intensity: bool = setting(
        False, "In the worker types, add up employment, and count a missing wage bill as 0"
    )
    fix_february_28: bool = setting(False, "Include 28 February in the baseline of restaurant bookings")

    def __post_init__(self) -> None:
        check_settings(self)
