"""Our reconstructions of the inputs that the authors made by hand and did not publish."""

import hashlib

import pandas as pd

from repl_wfh.data import code_lists
from repl_wfh.model.county_panel import POLICIES

# The paper's classification, recalled and unverified. S is retail, passenger and support transport, real
# estate and rental, education, health, arts, hotels and food, and other services.
_NAICS_PREFIXES = {
    "C": "11 21 22 23 3 42 484 486 49 51 52 54 55 56",
    "S": "44 45 481 482 483 485 487 488 53 6 7 81",
}
# The same rule, applied to the NAICS equivalents of the 2017 Census industry codes (Census Bureau,
# technical paper 78, table A1).
_CENSUS_CODES = {
    "C": """
        170 180 190 270 280 290 370 380 390 470 480 490 570 580 590 670 680 690 770 1070 1080 1090 1170 1180
        1190 1270 1280 1290 1370 1390 1470 1480 1490 1570 1590 1670 1691 1770 1790 1870 1880 1890 1990 2070
        2090 2170 2180 2190 2270 2280 2290 2370 2380 2390 2470 2480 2490 2570 2590 2670 2680 2690 2770 2780
        2790 2870 2880 2890 2970 2980 2990 3070 3080 3095 3170 3180 3291 3365 3370 3380 3390 3470 3490 3570
        3580 3590 3670 3680 3690 3770 3780 3790 3875 3895 3960 3970 3980 3990 4070 4080 4090 4170 4180 4195
        4265 4270 4280 4290 4370 4380 4390 4470 4480 4490 4560 4570 4580 4585 4590 6170 6270 6370 6380 6390
        6470 6480 6490 6570 6590 6670 6672 6680 6690 6695 6770 6780 6870 6880 6890 6970 6991 6992 7270 7280
        7290 7370 7380 7390 7460 7470 7480 7490 7570 7580 7590 7670 7680 7690 7770 7780 7790""",
    "S": """
        4670 4680 4690 4770 4780 4795 4870 4880 4890 4971 4972 4980 4990 5070 5080 5090 5170 5180 5190 5275
        5280 5295 5370 5381 5391 5470 5480 5490 5570 5580 5593 5670 5680 5690 5790 6070 6080 6090 6180 6190
        6280 6290 7071 7072 7080 7181 7190 7860 7870 7880 7890 7970 7980 7990 8070 8080 8090 8170 8180 8191
        8192 8270 8290 8370 8380 8390 8470 8561 8562 8563 8564 8570 8580 8590 8660 8670 8680 8690 8770 8780
        8790 8870 8891 8970 8980 8990 9070 9080 9090 9160 9170 9180 9190 9290""",
}
# The day of March 2020 on which each city's county banned dining in (JieYingWu/COVID-19_US_County-level_
# Summaries on GitHub, 13 April 2020). The order, from the most populous down, is recalled and unverified.
_CITY_BANS = """
    New York 16, Los Angeles 15, Chicago 18, Houston 19, Phoenix 19, Philadelphia 17, San Antonio 19,
    San Diego 15, Dallas 19, Austin 19, Columbus 15, San Francisco 15, Charlotte 17, Indianapolis 17,
    Seattle 17, Denver 20, Washington 16, Boston 17, Nashville 23, Portland 17, Las Vegas 20, Louisville 16,
    Baltimore 16, Atlanta 20, Miami 20, Raleigh 17, Minneapolis 17, Tampa 20, New Orleans 17, Honolulu 20,
    Cincinnati 15, Pittsburgh 17, Orlando 20, Scottsdale 19, Fort Lauderdale 20, Miami Beach 20, Naples 20"""
# The broad groups that Dingel and Neiman score ½ and the authors' appendix sets to 1. It sets the rest to 0.
_HALVES_SET_TO_ONE = (13103, 17212, 25902, 29112, 41909, 43413, 43414, 43919)

SECTOR_MAP_NOTE = (
    "The sector map is our reconstruction and is unverified: the authors' own is not public. Every figure "
    "for sector C or S depends on it. Supply naics2017_to_sector and census2017_to_sector to use your own."
)
CITY_NOTE = (
    "The cities' ban dates and population ranks are our reconstruction: the authors' own are not public. "
    "The dates are those of each city's county; the ranks are unverified. Supply city_data to use your own."
)
POLICY_NOTE = (
    "The states' policy dates are our reconstruction from public trackers: the authors' own are not public. "
    "Supply state_policies to use your own."
)
BEA_NOTE = (
    "The sectors of the BEA's industries are our reconstruction and are unverified: the authors' own are not "
    "public. Give your tables the columns title and sector to use your own."
)
SHED_NOTE = (
    "The SHED occupation crosswalk is our reconstruction, matched by title: the authors' own is not public."
)
_SHED_CHECKSUM = "84f39b8e8f4f0b38"


def naics_map() -> pd.Series:
    return pd.Series({code: sector for sector, codes in _NAICS_PREFIXES.items() for code in codes.split()})


def census_map() -> pd.Series:
    return pd.Series({int(code): sector for sector, codes in _CENSUS_CODES.items() for code in codes.split()})


def cities() -> pd.DataFrame:
    names, days = zip(*(entry.strip().rsplit(" ", 1) for entry in _CITY_BANS.split(",")), strict=True)
    bans = pd.to_datetime([f"2020-03-{day}" for day in days])
    return pd.DataFrame({"rank": range(1, len(names) + 1), "city_ban": bans}, pd.Index(names, name="city"))


def without_halves(scores: pd.Series) -> pd.Series:
    """Make the authors' edit of Dingel and Neiman's manual scores."""
    return scores.mask(scores == 0.5, pd.Series(scores.index.isin(_HALVES_SET_TO_ONE) * 1.0, scores.index))


def policies() -> pd.DataFrame:
    rows = pd.DataFrame([line.split(" ", 4) for line in code_lists.lines("state_policies")]).set_index(4)
    dates = ("2020-" + rows.where(rows != "never")).apply(pd.to_datetime)
    return dates.set_axis(list(POLICIES), axis=1).rename_axis("state")


def bea_sectors() -> pd.Series:
    """By title: 0 for C, 1 for S and 2 for half of each."""
    rows = (line.split(" ", 1) for line in code_lists.lines("bea_sectors"))
    return pd.Series({title: ("C", "S", "CS").index(sector) for sector, title in rows}, dtype=float)


def is_our_shed_crosswalk(major: pd.Series) -> bool:
    """The package does not hold it, but knows it however it was saved."""
    text = major.sort_index().to_csv(header=False, lineterminator="\n")
    return hashlib.sha256(text.encode()).hexdigest().startswith(_SHED_CHECKSUM)
