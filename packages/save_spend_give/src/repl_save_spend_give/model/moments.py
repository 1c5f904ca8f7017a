"""The names of the game's statistics, so that a calibration's targets can be checked before it starts."""

import itertools

from repl_save_spend_give.model.summaries import ARRANGEMENTS, BANDS, PERCENTILES

_DISTRIBUTION = (*(f"p{percentile}" for percentile in PERCENTILES), "mean")
_AGES = tuple(f"age{band}" for band in BANDS)
_TENURES, _EXPERIMENTS = ("all", "owner", "renter"), ("own", "rent")
_YEARS = ("informal_years", "nursing_home_years", "medicaid_years")
# Differences between owning and renting, as statistics of their own.
EFFECTS = {
    "saving": ("behaviour.own.saving", "behaviour.rent.saving"),
    "bequest": ("owning.own.bequest", "owning.rent.bequest"),
    "informal_years": ("owning.own.informal_years", "owning.rent.informal_years"),
}
_PARTS: tuple[tuple[tuple[str, ...], ...], ...] = (
    (("wealth65",), _TENURES, _DISTRIBUTION),
    (("wealth_mean",), _AGES),
    (("ownership",), ("all", "healthy", "disabled", *_AGES, "at72", "at90")),
    (("care",), _TENURES, ARRANGEMENTS),
    (("bequest",), ("total", "housing", "financial"), _DISTRIBUTION),
    (("transfers",), ("gifts_to_kid", "gifts_to_parent", "exchange_to_kid", "exchange_to_parent")),
    (("timing",), ("inter_vivos", "bequest"), _AGES),
    (("timing",), ("inter_vivos_ratio", "mean_age")),
    (("bequest.with_house", "transfers.gifts_per_year", "life_years", "disabled_share", "held_share"),),
    (("bequest.only_house_at85", "transfers.to_kid_per_year", "transfers.to_parent_per_year"),),
    (("nursing_home",), ("share", "medicaid")),
    (("entry",), ("mean_wealth", "top_mass", "buyers")),
    (("owning",), _EXPERIMENTS, ("bequest", *_YEARS, "gifts_to_kid", "exchange_to_kid")),
    (("owning",), _EXPERIMENTS, ("wealth_mean",), _AGES),
    (("effect",), tuple(EFFECTS)),
    (("behaviour",), _EXPERIMENTS, ("spending", "saving", "informal")),
    (("wev",), ("mean", "share_of_house")),
    (("probe",), ("consumption", "value_parent", "value_kid", "wev")),
    (("earnings",), ("var_log", "autocorr_5y", "mean_age35", "mean_age45", "mean_age55")),
    (("residual",), ("values", "distribution")),
)
STATISTICS = tuple(".".join(words) for parts in _PARTS for words in itertools.product(*parts))

# The moments that the five default free settings move most directly, in their order. The HRS gives each.
NATURAL_TARGETS = (
    "wealth65.all.p50",
    "ownership.all",
    "transfers.to_kid_per_year",
    "care.all.informal",
    "care.all.medicaid",
)
# What the SCF gives, and the settings that move it.
SCF_TARGETS = (*(f"wealth65.all.p{percentile}" for percentile in (25, 50, 75, 90)), "ownership.all")
SCF_FREE = ("rho", "own_premium", "ability_sd", "pension_slope")
