"""The files that the paper reads, where they come from, and who may have them."""

from repl_core import Download, Input, any_table

_AUTHORS = "The authors' replication package, https://github.com/theloudis/Togetherness"
_COMMIT = "https://raw.githubusercontent.com/theloudis/Togetherness/401cebb0f1326fd92f932ae4f80badea079a14d6"
_ARCHIVE = "The LISS Data Archive, https://www.dataarchive.lissdata.nl"
_DERIVED_TERMS = (
    "Derived from the LISS panel and posted by the authors without a licence. LISS gives out its data "
    "against a signed statement of use: check its terms before passing these files on."
)
_RAW_TERMS = (
    "Sign the LISS statement of use at the archive, which then sends a password; the authors advise allowing "
    "five working days. Leave the files as downloaded, zipped or not."
)

# The prefix of each wave of a yearly module, which also begins the names of its columns.
WAVES = {
    ("family", 2009): "cf09b",
    ("family", 2010): "cf10c",
    ("family", 2012): "cf12e",
    ("family", 2013): "cf13f",
    ("work", 2009): "cw09b",
    ("work", 2010): "cw10c",
    ("work", 2012): "cw12e",
    ("work", 2013): "cw13f",
    ("time_use", 2009): "bf09a",
    ("time_use", 2010): "bf10b",
    ("time_use", 2012): "bf12c",
}
_STUDIES = {
    "family": (5, "Family and Household"),
    "work": (6, "Work and Schooling"),
    "time_use": (34, "Time Use and Consumption"),
}


def modules_of(*years: int) -> tuple[str, ...]:
    """The names of the inputs that hold these years' modules."""
    return tuple(f"{module}_{year}" for module, year in WAVES if year in years)


def _module(module: str, year: int) -> Input:
    number, title = _STUDIES[module]
    # LISS puts the version after the language in most names, and before it in some.
    patterns = (
        f"{WAVES[module, year]}_EN_*.dta",
        f"{WAVES[module, year]}_*_EN.dta",
        f"Raw{year}_{number}.dta",
    )
    about, called = f"Raw LISS study {number}, {title}, {year}", f"LISS {WAVES[module, year]}"
    return Input(f"{module}_{year}", patterns, about, _ARCHIVE, _RAW_TERMS, called=called)


def _from_authors(
    name: str,
    called: str,
    about: str,
    path: str,
    sha256: str,
    terms: str = _DERIVED_TERMS,
    recognise: str | None = None,
) -> Input:
    file = path.rpartition("/")[2]
    patterns = any_table(file.removesuffix(".csv")) if file.endswith(".csv") else (file,)
    download = Download(f"{_COMMIT}/Data/{path}", file, sha256)
    return Input(
        name, patterns, about, _AUTHORS, terms, downloads=(download,), called=called, recognise=recognise
    )


INPUTS = (
    _from_authors(
        "panel_file",
        "the authors' panel of couples",
        "Couples of the Dutch LISS panel in 2009, 2010 and 2012, as the authors assembled them",
        "panel_all_AEJ_Accepted.dta",
        "d215fd95f1fb92ae582c4e1877ecff2c8cc70db1cfa1f3efe93f91f7fdc94ac2",
        recognise="data.panel:is_panel",
    ),
    _from_authors(
        "cpi_file",
        "the Dutch price index",
        "Dutch inflation: table 70936eng of Statistics Netherlands, as of March 2019",
        "Dutch_CPI_March2019.csv",
        "ba4ab53d387ed55fe92b1b223409cadff9d73f311142a489a06da35d665ee3c0",
        "Published statistics; credit Statistics Netherlands (CBS).",
        recognise="data.panel:is_inflation",
    ),
    _from_authors(
        "couples_2013_file",
        "the authors' couples of 2013",
        "LISS couples in 2013, for matching to the time diary",
        "2013_AEJ_Accepted.dta",
        "d356dbc7b4ffae68ebd8e5d67950d432420a3c29165643210c513fc811c65aef",
    ),
    _from_authors(
        "day1_file",
        "the diary's weekday",
        "The LISS time diary of 2013: minutes by activity on a weekday",
        "LISS_Time_Use/Day1_processed.csv",
        "9a205b5661b2295eec08b6179b4ac37e02354257f25be3e8f71b473e706b99c9",
    ),
    _from_authors(
        "day2_file",
        "the diary's weekend day",
        "The LISS time diary of 2013: minutes by activity on a weekend day",
        "LISS_Time_Use/Day2_processed.csv",
        "b988b359de4a83cc5697d37454cb00ec5e76cf0783180dd889debc383c991913",
    ),
    Input(
        "households_file",
        any_table("households"),
        "Optional: your own households, which replace LISS in the revealed-preference exhibits",
        "Your own data, in the layout of docs/togetherness.md",
        "Yours.",
        called="your own households.csv",
        own=True,
    ),
    Input(
        "background_files",
        ("avars_20????_EN_*.dta", "avars_20????_*_EN.dta"),
        "Raw LISS Background Variables, one file a month from November 2007 to June 2017",
        _ARCHIVE,
        _RAW_TERMS,
        many=True,
        called="the raw LISS background files",
    ),
    *(_module(module, year) for module, year in WAVES),
    Input(
        "raw_diary_file",
        ("ht13a_NL_*.dta", "ht13a_*_NL.dta", "LISS_TimeUse2013.csv"),
        "Raw LISS study 122, the time diary of 2013: as downloaded, or exported with its labels as text",
        _ARCHIVE,
        _RAW_TERMS,
        called="the raw LISS time diary",
    ),
)
