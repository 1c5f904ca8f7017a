"""The authors' assembled files of LISS couples, and the price index.

Their columns end in H for the man and W for the woman.
"""

import pandas as pd

from repl_core import Column, DataFile, InputError, OneOf, has_columns, read_table, step

YEARS = (2009, 2010, 2012)
_RATE = "AnnualRateOfChangeDerived_2"
SPOUSES = {"m": "H", "f": "W"}

# The twelve uses of time outside the market, and the stem of their hours and minutes in the panel.
ACTIVITIES = {
    "leisure": "l_l",
    "childcare": "h_wkids",
    "commute": "w_comu",
    "chores": "h_chors",
    "personal_care": "h_pcare",
    "helping_parents": "h_wpars",
    "helping_family": "h_wfam",
    "helping_others": "h_wothrs",
    "schooling": "h_schl",
    "administration": "h_admin",
    "sleep": "h_sleep",
    "other_time": "h_other",
}
PRIVATE_ITEMS = {
    "eating_out": "foodout",
    "tobacco": "tobacco",
    "clothes": "clothes",
    "personal_care": "pcare",
    "medical_care": "medical",
    "leisure": "leisure",
    "schooling": "schl",
    "gifts": "gifts",
    "other": "other",
}
HOUSEHOLD_ITEMS = {
    "mortgage": "mortg",
    "rent": "rent",
    "utilities": "utils",
    "transport": "trnsprt",
    "insurance": "insur",
    "alimony": "alimony",
    "loans": "loans",
    "holidays": "holiday",
    "maintenance": "maintain",
    "food_at_home": "foodin",
    "household_other": "hhother",
}
CHILDREN_ITEMS = ("kdfoodin", *(f"k{item}" for item in PRIVATE_ITEMS.values()))
CHILD_TASKS = {"play": "playk", "drive": "drivek", "talk": "talkk", "outings": "gooutk"}


def _person_columns(child_slots: int) -> list[str]:
    """What both the panel and the 2013 file must say of each spouse."""
    family = ["samepartner", "marriedwpartner", "yb", "nummems", "numkids", "allkalive"]
    family += [f"{what}{slot}" for what in ("ybk", "gk") for slot in range(1, child_slots + 1)]
    return ["nomem_encr", *(f"dm_{name}" for name in family), "y_nmhat", "w_hrs6", "w_2ndjob", "w_2ndjobwhrs"]


COLUMNS_2013 = _person_columns(15)
PANEL_COLUMNS = [
    *_person_columns(7),
    *("dm_educ", "dm_mstatus", "dm_fstatus", "dm_dwelling", "w_irregulcho", "w_occupation", "w_sector"),
    *(stem + unit for stem in ("w_w", "l_lpub", *ACTIVITIES.values()) for unit in ("hrs", "mins")),
    *(f"c_{item}" for item in ("krespondent", *PRIVATE_ITEMS.values(), *HOUSEHOLD_ITEMS.values())),
    *(f"c_{item}" for item in CHILDREN_ITEMS),
    *(f"h_hdiv{task}" for task in CHILD_TASKS.values()),
]


@step(role="internal", needs=[OneOf("panel", "panel_file")])
def couples(panel: pd.DataFrame | None, panel_file: DataFile | None) -> pd.DataFrame:
    """The panel that this run built from raw files, or else the ready-made one."""
    return panel if panel_file is None else _read_couples(panel_file, PANEL_COLUMNS, YEARS)


@step(role="internal", needs=[OneOf("raw_2013", "couples_2013_file")])
def couples_2013(raw_2013: pd.DataFrame | None, couples_2013_file: DataFile | None) -> pd.DataFrame:
    """The couples of 2013, likewise."""
    return raw_2013 if couples_2013_file is None else _read_couples(couples_2013_file, COLUMNS_2013, (2013,))


@step(role="internal")
def price_level(cpi_file: DataFile) -> dict[int, float]:
    """The price level: yearly inflation, chained so that it is 1 in 2012."""
    columns = [
        Column("Periods", "text", unique=True),
        Column(_RATE, missing=True, missing_marks=(".",), above=-100, percent="points"),
    ]
    inflation = read_table(cpi_file, columns).set_index("Periods")[_RATE]
    level = {YEARS[-1]: 1.0}
    for year in range(YEARS[-1], YEARS[0], -1):
        if pd.isna(percent := inflation.get(f"{year}JJ00")):
            raise InputError(f"{cpi_file}: has no {_RATE} for the period {year}JJ00, the year {year}.")
        level[year - 1] = level[year] / (1 + percent / 100)
    return level


def is_panel(file: DataFile) -> bool:
    """Tell the panel by its columns: the authors' code names it after the day of the run."""
    return has_columns(file, ["nohouse_encr", "year", *(name + "W" for name in PANEL_COLUMNS)])


def is_inflation(file: DataFile) -> bool:
    """Tell an export of Statistics Netherlands by its columns."""
    return has_columns(file, ["Periods", _RATE])


def person(couples: pd.DataFrame, spouse: str) -> pd.DataFrame:
    """One spouse's columns, without their suffix."""
    names = {name: name[:-1] for name in couples if name.endswith(SPOUSES[spouse])}
    return couples[list(names)].rename(columns=names)


def _read_couples(file: DataFile, names: list[str], years: tuple[int, ...]) -> pd.DataFrame:
    columns = [Column("nohouse_encr"), Column("year", "integer", choices=years)]
    for suffix in SPOUSES.values():
        columns += [
            Column(
                name + suffix,
                missing=name != "nomem_encr",
                choices=(1, 2, 3) if name == "w_irregulcho" else None,
            )
            for name in names
        ]
    couples = read_table(file, columns)
    for identifier in ("nohouse_encr", "nomem_encrH", "nomem_encrW"):
        if (repeated := couples.duplicated([identifier, "year"])).any():
            first = couples[repeated].iloc[0]
            raise InputError(
                f"{file}: {identifier} {first[identifier]:.12g} is repeated in {first['year']:.0f}. "
                "A couple has one row a year."
            )
    return couples.reset_index(drop=True)
