"""What the paper is, and which modules hold its steps. It imports nothing heavy."""

from repl_core import Paper, Reference, hookimpl
from repl_wfh.claims import CLAIMS, FAULTS, PRINTED
from repl_wfh.exhibits.groups import GROUPS
from repl_wfh.inputs import INPUTS
from repl_wfh.settings import Settings

_READERS = "crosswalks oes scores bea acs atus sipp shed cps opentable google estimates"
_EXHIBITS = (
    "crosswalks oes teleworkable bea acs atus sipp shed cps opentable county_panel mobility merges microdata"
)
_FIRST_EXHIBITS = (
    *("teleworkable_nationally", "teleworkable_major", "teleworkable_pay", "teleworkable_check"),
    *("home_work_and_pay", "home_work_and_liquid_wealth", "sipp_flexibility"),
    *("mobility_and_cases", "mobility_work", "mobility_retail"),
)
_FILES = "reference/inputs.csv"

REFERENCES = (
    Reference(
        "reference/public_files.csv",
        "Crosswalks, BEA, OpenTable and Google, on real files with our reconstructed sector maps and dates.",
        _FILES,
        any_settings=("oes_year",),
    ),
    Reference(
        "reference/simulated_files.csv.gz",
        "The surveys, the OES tables, the flags and the merges, on simulated files.",
        _FILES,
        any_settings=("oes_year",),
        simulated=True,
    ),
    Reference(
        "reference/oes2018.csv",
        "The real OES workbooks of 2018; the published values are Dingel and Neiman's.",
        "reference/inputs_oes2018.csv",
        any_settings=("oes_year",),
    ),
    Reference(
        "reference/mobility_published.csv",
        "The authors' mobility estimates, from a later case file and their own policy dates: a loose check.",
        _FILES,
    ),
)


@hookimpl
def repl_paper() -> Paper:
    return Paper(
        name="wfh",
        package="repl_wfh",
        title="Who can work from home, by occupation and sector",
        authors="Kaplan, Moll and Violante",
        citation=(
            "Kaplan, G., B. Moll and G. L. Violante (2020), The Great Lockdown and the Big Stimulus: Tracing "
            "the Pandemic Possibility Frontier for the U.S., NBER Working Paper 27794"
        ),
        summary=(
            "Who can work from home, what do they earn, and how little cash do they hold? This is the "
            "paper's data work. We have not seen its tables: each number below says whose it is."
        ),
        settings=Settings,
        inputs=INPUTS,
        steps=(
            *(f"data.{name}" for name in _READERS.split()),
            *(f"exhibits.{name}" for name in _EXHIBITS.split()),
        ),
        groups=GROUPS,
        example="data.example:write_example",
        references=REFERENCES,
        caveats=(
            "This is the paper's data package, not its model. The original ships no data and was not run.",
            "The authors' sector maps, city dates and policy dates are not public. A note says where our "
            "reconstructions are used.",
            "Of the surveys, we have run only the SHED of 2014 on its real file. The others, and the merges, "
            "are checked on simulated files.",
        ),
        claims=CLAIMS,
        printed=PRINTED,
        faults=FAULTS,
        main_figures=(
            "teleworkable_nationally",
            "teleworkable_and_pay",
            "mobility_and_cases",
            "bookings_by_city",
        ),
        labels="exhibits.labels:describe",
        settle="data.oes_names:settle_year",
        exhibit_order=_FIRST_EXHIBITS,
        headline=("opentable.all.drop_city_ban", "shed.all.coverexpenses", "sipp.hh.rows"),
    )
