"""What the columns and codes mean, in words. Stata allows a label 80 characters."""

import pandas as pd

from repl_wfh.model.sipp_wealth import ILLIQUID_LIMITS, LIQUID_LIMITS

SECTORS = {"C": "Sector C", "S": "Sector S", "all": "Both sectors"}
SECTOR_NOTE = (
    "Sector S is what people consume in company, and C the rest of the private economy. "
    "Public administration is in neither."
)
FLEXIBILITY = {"flexible": "Can be done at home", "rigid": "Cannot"}
UNITS = {"person": "people", "fam": "families", "hh": "households"}
SOURCES = {
    "acs2013_2017": "ACS 2013-17",
    "acs2015_2017": "ACS 2015-17",
    "acs2017": "ACS 2017",
    "atus": "ATUS",
    "sipp": "SIPP",
    "dn": "Dingel-Neiman",
    "oes": "OES",
}
INDUSTRIES = {
    11: "Agriculture",
    21: "Mining, oil and gas",
    22: "Utilities",
    23: "Construction",
    31: "Manufacturing",
    42: "Wholesale trade",
    44: "Retail trade",
    48: "Transport and warehousing",
    51: "Information",
    52: "Finance and insurance",
    53: "Real estate and rental",
    54: "Professional and technical services",
    55: "Management of companies",
    56: "Administrative and waste services",
    61: "Education",
    62: "Health care and social assistance",
    71: "Arts and recreation",
    72: "Hotels and food",
    81: "Other services",
    92: "Government",
    99: "Government",
}

MONEY = {
    "pdeposits": "deposits ($)",
    "pbonds": "bonds ($)",
    "pliqequity": "stocks and funds ($)",
    "liquid_nocash": "liquid assets without cash ($)",
    "liquid_wcash": "liquid assets with cash ($)",
    "ccdebt": "credit card debt ($)",
    "netliquid": "net liquid wealth ($)",
    "netilliquid": "net illiquid wealth ($)",
    "netliq_earnings_ratio": "net liquid wealth / earnings",
}
_PAY = {"biweeklyearn": "2 weeks' pay", "monthlyearn": "4 weeks' pay", "annearn": "a year's pay"}
_HAND_TO_MOUTH = {
    "nla_lt": "Share with liquid wealth under",
    "htm": "Hand-to-mouth share: under",
    "whtm": "Wealthy hand-to-mouth share: under",
    "phtm": "Poor hand-to-mouth share: under",
}
FRAGILITY = {
    "paybills": "Cannot pay all bills",
    "paybills400": "Could not after a $400 expense",
    "ccmin": "Pays the card minimum",
    "rainyday": "No rainy-day fund",
    "coverexpenses": "Cannot cover 3 months",
    "emerg": "Cannot pay $400",
}
_CPS = {
    "earnweek": "Weekly earnings ($)",
    "wksworkorg": "Weeks worked a year",
    "ahrsworkt": "Hours last week",
    "uhrsworkt": "Usual weekly hours",
    "employed": "Share employed",
}

LABELS = {
    "major": "Major occupation group (2010 SOC)",
    "minor": "Minor occupation group (2010 SOC)",
    "broad": "Broad occupation group (2010 SOC)",
    "occupation": "Occupation",
    "census": "Census occupation code",
    "soc": "Occupation code in the workbook",
    "soc2000": "2000 SOC code",
    "oes99code": "1999 OES code",
    "ind2012": "2012 Census industry code",
    "industry": "Industry code",
    "title": "Industry",
    "sector": "Sector: C, S or all",
    "unit": "Unit: person, fam (family) or hh (household)",
    "year": "Year",
    "month": "Month",
    "window": "Years pooled",
    "group": "Grouping",
    "level": "Level",
    "set": "Set of respondents",
    "type": "Type of worker",
    "city": "City",
    "employment": "Employment",
    "wage": "Mean annual pay ($)",
    "meanwage": "Mean annual pay ($)",
    "occshare": "Share of the sector's employment",
    "teleworkable": "Teleworkable share",
    "essential": "Essential share",
    "critical": "Critical share",
    "share": "Share of workers",
    "onet_jobs": "Share of jobs (O*NET)",
    "onet_wages": "Share of wages (O*NET)",
    "manual_jobs": "Share of jobs (manual)",
    "manual_wages": "Share of wages (manual)",
    "Y": "Value added",
    "P": "Price (1963 = 1)",
    "Q": "Quantity (at 1963 prices)",
    "nworkers_wt": "Workers (weighted)",
    "nworkers_unw": "Sample",
    "pct_workfromhome": "Work at home (%)",
    "pct_canwfh": "Can work at home (%)",
    "flexible": "Flexible",
    "workers": "Workers (thousands)",
    "can": "Can work at home (thousands)",
    "does": "Work at home (thousands)",
    "pct_can": "Can (%)",
    "pct_does": "Do (%)",
    "pct_paid": "Paid (%)",
    "pct_unpaid": "Unpaid (%)",
    "pct_both": "Both (%)",
    "weights": "Total weight",
    "foodinsecure": "Share short of food",
    "qualitative_h2m": "Share short of food or behind on utility bills",
    **{
        f"{kind}_{name}": f"{kind.title()} {words}"
        for name, words in MONEY.items()
        for kind in ("mean", "median")
    },
    **{
        f"{kind}_{name}": f"{words} {pay}"
        for kind, words in _HAND_TO_MOUTH.items()
        for name, pay in _PAY.items()
    },
    **{f"nla_lt_{limit}_nia_any": f"Share with liquid wealth under ${limit}" for limit in LIQUID_LIMITS},
    **{
        f"nla_lt_{limit}_nia_gt_{floor}": f"Share with liquid wealth under ${limit}, illiquid over ${floor}"
        for limit in LIQUID_LIMITS
        for floor in ILLIQUID_LIMITS
    },
    **{name: f"{words} (share)" for name, words in FRAGILITY.items()},
    **{f"n_{name}": f"{words} (answers)" for name, words in FRAGILITY.items()},
    **_CPS,
    **{f"wgt_{name}": f"Weight behind: {words}" for name, words in _CPS.items()},
    "n_earnweek": "People with weekly earnings",
    "n_ahrsworkt": "People with hours, in all months together, as in the original",
    "n_ahrsworkt_month": "People with hours in the month",
    "onsite_ahrsworkt": "Part of mean hours that is of people who did not telework",
    "remote_ahrsworkt": "Part of mean hours that is of people who teleworked",
    "tothours": "Total weekly hours",
    "remotehours": "Total weekly hours of people who teleworked",
    "onsitehours": "Total weekly hours of people who did not",
    "usual_hourlywage": "Usual hourly wage ($)",
    "wagebill": "Weekly wage bill ($)",
    "weeklywage": "Weekly wage ($)",
    "mean_before_feb29": "February mean",
    "day_before_travel_ban": "Day before travel ban",
    "day_before_city_ban": "Day before city ban",
    "drop_travel_ban": "Change by travel ban",
    "drop_city_ban": "Change by city ban",
    "population_rank": "Population rank",
    "outcome": "Outcome: work or retail",
    "model": "Model",
    "coef": "Active cases, α",
    "coef_rural": "Cases × rural share",
    "power": "Exponent, γ",
    "dine_in_ban": "Dine-in ban",
    "school_closure": "School closure",
    "non_essential_closure": "Non-essential closure",
    "shelter_in_place": "Shelter in place",
    "n": "County-days",
    "rss": "Sum of squares",
    "r2": "R² (not centred)",
}

WORKER_TYPES = {
    "A": "All workers",
    "E": "Essential",
    "CIF": "C-intensive, flexible",
    "SIF": "S-intensive, flexible",
    "CIR": "C-intensive, rigid",
    "SIR": "S-intensive, rigid",
}
_FAMILIES = {
    **{name: name.upper() for name in ("acs", "atus", "sipp", "shed", "cps", "oes", "bea")},
    **dict.fromkeys(("sipp3", "sipp5"), "SIPP"),
    **dict.fromkeys(("dn", "dn_check"), "Dingel-Neiman"),
    **dict.fromkeys(("merged3d", "merged5d"), "Final table"),
    "cps_summary": "CPS",
    "essential": "Essential industries",
    "critical": "Critical occupations",
    "opentable": "Restaurant bookings",
    "google": "Mobility",
}
_PARTS = UNITS | WORKER_TYPES | {"C": "sector C", "S": "sector S"}
_SILENT = ("minor", "broad", "sector", "year", "all")
_COUNTS = {"rows": "Rows", "records": "Records read", "units": "Number", "members": "Members"}


def label(column: str) -> str:
    """Also spell out a merged table's columns, which carry a source or a sector, and standard errors."""
    if column in LABELS:
        return LABELS[column]
    for prefix, words in (SOURCES | SECTORS).items():
        if column.startswith(f"{prefix}_"):
            return f"{words}: {label(column.removeprefix(f'{prefix}_'))}"
    return f"{LABELS[column.removesuffix('_se')]}: standard error"


def describe(key: str) -> str | None:
    """Put a result key into words, for a sweep or an audit."""
    family, *codes, column = key.split(".")
    if family == "unmatched":
        return f"Unmatched {column} in the merge {codes[0].replace('_', ' ')}"
    if family not in _FAMILIES:
        return None
    try:
        measure = _COUNTS.get(column) or label(column)
    except KeyError:
        return None
    parts = [_PARTS.get(code) or _code_in_words(code) for code in codes if code not in _SILENT]
    return f"{', '.join([_FAMILIES[family], *parts])}: {measure}"


def _code_in_words(code: str) -> str:
    is_occupation = code.isdecimal() and len(code) in (3, 5)
    return (
        f"occupation {code[:2]}-{code[2:]}"
        if is_occupation
        else code.replace("_", "-" if code[:1].isdigit() else " ")
    )


def occupation_names(codes: pd.Index, titles: pd.Series) -> pd.Index:
    """Write 111 as "11-1 Top Executives"."""
    known = titles.to_dict()
    names = [f"{str(code)[:2]}-{str(code)[2:]}".rstrip("-") + f" {known.get(code, '')}" for code in codes]
    return pd.Index([name.strip().removesuffix(" Occupations") for name in names], name="Occupation")
