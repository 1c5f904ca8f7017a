"""The game's statistics in words."""

from repl_save_spend_give.exhibits.layout import AGES, CARE, MOMENTS, STATISTICS, TENURES

OWNING = {
    "bequest": "Bequest",
    "gifts_to_kid": "Gifts to the kid",
    "exchange_to_kid": "Payments to the kid for care",
    "informal_years": "Years of informal care",
    "nursing_home_years": "Years in a nursing home, private pay",
    "medicaid_years": "Years on Medicaid",
}
BEHAVIOUR = {
    "spending": "Spending a year, housing included",
    "saving": "Saving a year",
    "informal": "Share of the disabled in informal care",
}
LIVES = {
    "life_years": "Life expectancy at 65, years",
    "disabled_share": "Share of parents who are disabled",
    "held_share": "Share of parents who keep the house only for a deal",
    "entry.mean_wealth": "Mean wealth on turning 65",
    "entry.buyers": "Share who buy a house at 65",
    "transfers.gifts_to_kid": "Lifetime gifts to the kid",
    "transfers.gifts_to_parent": "Lifetime gifts to the parent",
    "transfers.exchange_to_kid": "Lifetime payments to the kid, under deals",
    "transfers.exchange_to_parent": "Lifetime payments to the parent, under deals",
}
EARNINGS = {
    "earnings.var_log": "Variance of log earnings at a given age",
    "earnings.autocorr_5y": "Autocorrelation of log earnings over five years",
    **{f"earnings.mean_age{age}": f"Mean earnings at {age}" for age in (35, 45, 55)},
}
HEADLINES = MOMENTS | {
    "transfers.gifts_per_year": "Gifts to the kid, a year",
    "transfers.to_parent_per_year": "Money to the parent, a year",
    "bequest.total.mean": "Mean bequest",
    "timing.inter_vivos_ratio": "Dollars given in life, as a share of those bequeathed",
    "wev.mean": "Worth of owning to buyers",
    "effect.saving": "Effect of owning on saving, a year",
    "effect.bequest": "Effect of owning on the bequest",
    "effect.informal_years": "Effect of owning on years of informal care",
}
_TRIALS = {"own": "owning", "rent": "renting"}
WORDS = {
    **{
        f"wealth65.{t}.{s}": f"Net worth at 65–69: {TENURES[t]}, {STATISTICS[s]}"
        for t in TENURES
        for s in STATISTICS
    },
    **{
        f"bequest.{p}.{s}": f"Bequest: {p}, {STATISTICS[s]}"
        for p in ("total", "housing", "financial")
        for s in STATISTICS
    },
    **{f"care.{t}.{c}": f"Share of the disabled: {TENURES[t]}, {CARE[c]}" for t in TENURES for c in CARE},
    **{f"ownership.{band}": f"Share who own at {ages}" for band, ages in AGES.items()},
    **{f"ownership.at{age}": f"Share who own at {age}" for age in (72, 90)},
    **{f"ownership.{health}": f"Share of the {health} who own" for health in ("healthy", "disabled")},
    **{f"wealth_mean.{band}": f"Mean net worth at {ages}" for band, ages in AGES.items()},
    **{
        f"timing.inter_vivos.{b}": f"Share of all dollars to the kid: given at {ages}"
        for b, ages in AGES.items()
    },
    **{
        f"timing.bequest.{b}": f"Share of all dollars to the kid: bequeathed at {ages}"
        for b, ages in AGES.items()
    },
    **{f"owning.{t}.{key}": f"{name}: buyers, {_TRIALS[t]}" for t in _TRIALS for key, name in OWNING.items()},
    **{
        f"owning.{t}.wealth_mean.{b}": f"Mean net worth at {AGES[b]}: buyers, {_TRIALS[t]}"
        for t in _TRIALS
        for b in AGES
    },
    **{
        f"behaviour.{t}.{key}": f"{name}: owners, {_TRIALS[t]}"
        for t in _TRIALS
        for key, name in BEHAVIOUR.items()
    },
    "bequest.with_house": "Share who die as owners",
    "bequest.only_house_at85": "Share of those who die at 85 or over with no assets but a house",
    "nursing_home.share": "Share of parents in a nursing home",
    "nursing_home.medicaid": "Medicaid's share of nursing-home residents",
    "timing.mean_age": "Parent's age when the mean dollar moves",
    "wev.share_of_house": "Worth of owning, as a share of the house",
    "probe.wev": "Worth of the middle house to a parent with 200",
    "probe.consumption": "Consumption of a renter of 65 with 200",
    "probe.value_parent": "Value of a renter of 65 with 200",
    "probe.value_kid": "Value of the kid of a renter of 65 with 200",
    "entry.top_mass": "Share of new parents on the top wealth node",
    **LIVES,
    **EARNINGS,
    **HEADLINES,
}
TITLES = {
    "no_kid": "No child",
    "no_housing": "No housing",
    "no_premium": "No premium on owning",
    "no_kid_no_premium": "No child, no premium",
    "no_informal_care": "No informal care",
    "no_altruism": "No altruism",
    "no_care_risk": "No risk of disability",
    "no_medical": "No medical bills",
    "xi90": "Goods share ξ = 0.90",
    "power_parent": "Parent has all power",
    "power_kid": "Kid has all power",
}


def label(key: str) -> str | None:
    """A result of the model, a counterfactual or a survey in words."""
    source, _, name = key.partition(".")
    if source == "counterfactual":
        scenario, _, name = name.partition(".")
        source = TITLES.get(scenario, scenario)
    if (words := WORDS.get(name.removesuffix(".error"))) is None:
        return None
    words = f"Numerical error: {words}" if name.endswith(".error") else words
    return words if source == "model" else f"{words} ({source.upper() if source.islower() else source})"
