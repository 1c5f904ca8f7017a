"""The settings. Each `fix_` corrects a fault of the original, which the default reproduces."""

from dataclasses import dataclass
from typing import Literal

from repl_core import check_settings, setting

Units = Literal["millions", "billions"]


@dataclass(frozen=True)
class Settings:
    oes_year: int | None = setting(
        None,
        "Year of the OES workbooks behind the tables by sector and of teleworkable jobs. Default: 2017, or "
        "else the nearest year in the folder",
        min=2012,
        max=2100,
    )
    acs_home_code: int | None = setting(
        None,
        "The ACS's tranwork code for working at home. Default: as the file shows, 70 or 80",
        min=1,
        max=99,
    )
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
    fix_lost_jobs: bool = setting(False, "Count OES jobs that have neither a broad nor a minor row")
    fix_rainy_day_fund: bool = setting(
        False, "In the SHED, someone with a rainy-day fund can cover three months"
    )
    fix_accented_names: bool = setting(False, "Match the counties' names without regard to accents")
    bea_early_units: Units | None = setting(
        None, "Units of value added up to 1997. Default: as the files show"
    )
    bea_late_units: Units | None = setting(None, "Units of value added from 1998. Default: as the files show")
    bea_base_year: int | None = setting(
        None,
        "Base year of the prices up to 1997, to put the later ones on. Default: as the files show",
        min=1947,
        max=2019,
    )

    def __post_init__(self) -> None:
        check_settings(self)
