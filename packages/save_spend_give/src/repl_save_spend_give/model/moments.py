"""The names of the game's statistics, so that a calibration's targets can be checked before it starts."""

import itertools

from repl_save_spend_give.model.summaries import ARRANGEMENTS, BANDS, PERCENTILES

_DISTRIBUTION = (*(f"p{percentile}" for percentile in PERCENTILES), "mean")
_AGES = tuple(f"age{band}" for band in BANDS)
_TENURES, _EXPERIMENTS = ("all", "owner", "renter"), ("own", "rent")
_YEARS = ("informal_years", "nursing_home_years", "medicaid_years")
_PARTS: tuple[tuple[tuple[str, ...], ...], ...] = (
    (("wealth65",), _TENURES, _DISTRIBUTION),
    (("wealth_mean",), _AGES),
    (("ownership",), ("all", "healthy", "disabled", *_AGES)),
    (("care",), _TENURES, ARRANGEMENTS),
    (("bequest",), ("total", "housing", "financial"), _DISTRIBUTION),
    (("transfers",), ("gifts_to_kid", "gifts_to_parent", "exchange_to_kid", "exchange_to_parent")),
    (("timing",), ("inter_vivos", "bequest"), _AGES),
    (("timing",), ("inter_vivos_ratio", "mean_age")),
    (("bequest.with_house", "transfers.gifts_per_year", "life_years", "disabled_share", "held_share"),),
    (("entry",), ("mean_wealth", "top_mass", "buyers")),
    (("owning",), _EXPERIMENTS, ("bequest", *_YEARS, "gifts_to_kid", "exchange_to_kid")),
    (("behaviour",), _EXPERIMENTS, ("spending", "saving", "informal")),
    (("wev",), ("mean", "share_of_house")),
    (("probe",), ("consumption", "value_parent", "value_kid")),
    (("earnings",), ("var_log", "autocorr_5y", "mean_age35", "mean_age45", "mean_age55")),
    (("residual",), ("values", "distribution")),
)
STATISTICS = tuple(".".join(words) for parts in _PARTS for words in itertools.product(*parts))

# The moments that the five default free settings move most directly, in their order. The HRS gives each.
NATURAL_TARGETS = (
    "wealth65.all.p50",
    "ownership.all",
    "transfers.gifts_per_year",
    "care.all.informal",
    "care.all.medicaid",
)
