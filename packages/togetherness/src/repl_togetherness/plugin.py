"""The table of contents: steps, reference values and caveats. It imports nothing heavy."""

from repl_core import AllSettings, OneOf, Paper, Reference, Step, hookimpl
from repl_togetherness.inputs import INPUTS, modules_of
from repl_togetherness.settings import Settings

_OF_THE_TEST = AllSettings(but=("draws", "seed", "childless_weekly", "figure8_ties"))
_WITH_DRAWS = AllSettings(but=("childless_weekly", "figure8_ties"))


def _prepare(
    name: str, function: str, about: str, *needs: str | OneOf, settings: tuple[str, ...] = ()
) -> Step:
    return Step(name, f"data.{function}", about, needs, settings=settings, role="internal")


def _exhibit(name: str, module: str, about: str, *needs: str) -> Step:
    """A step whose function bears its name."""
    return Step(name, f"exhibits.{module}:{name.lower()}", about, needs)


PREPARATION = (
    _prepare("own_households", "households:read_households", "Your own households", "households_file"),
    _prepare("price_level", "panel:read_price_level", "The price level", "cpi_file"),
    _prepare("person_years", "background:person_years", "Partners by year", "background_files"),
    _prepare(
        "raw_2013",
        "raw_panel:build_2013",
        "Couples of 2013, from raw files",
        "person_years",
        *modules_of(2013),
    ),
    Step(
        "panel",
        "data.raw_panel:build_panel",
        "The panel of couples, from the raw LISS files",
        ("person_years", *modules_of(2009, 2010, 2012)),
        optional=("raw_2013",),
    ),
    Step("diary_days", "data.diary:diary_days", "Minutes a day, from the raw diary", ("raw_diary_file",)),
    _prepare("couples", "panel:choose_panel", "The panel of couples", OneOf("panel", "panel_file")),
    _prepare("couples_2013", "panel:choose_2013", "Couples of 2013", OneOf("raw_2013", "couples_2013_file")),
    _prepare("ready_days", "diary:read_days", "The authors' diary days", "day1_file", "day2_file"),
    _prepare("days", "diary:choose_days", "A weekday and a weekend day", OneOf("diary_days", "ready_days")),
    _prepare("variables", "selection:select", "Variables and sample rules", "couples"),
    _prepare("selection", "selection:count_selection", "What each rule removes", "variables"),
    _prepare(
        "diary_persons", "selection:diary_persons", "Parents of 2012 or 2013", "variables", "couples_2013"
    ),
    _prepare("baseline", "samples:baseline_sample", "Working parents", "variables", "price_level"),
    _prepare("parents", "samples:parent_samples", "The six samples of parents", "baseline"),
    _prepare("all_parents", "samples:all_parents_sample", "Parents, working or not", "variables"),
    _prepare(
        "childless",
        "samples:childless_sample",
        "Couples without children",
        "variables",
        "price_level",
        settings=("childless_weekly",),
    ),
    _prepare(
        "households", "households:choose_sample", "The households to test", OneOf("own_households", "parents")
    ),
    Step(
        "clean_panel",
        "data.cleaned:write_cleaned",
        "The cleaned time-use and consumption panel, for other research",
        ("variables", "price_level"),
    ),
)

DESCRIPTIVES = (
    Step(
        "sample",
        "exhibits.samples:sample",
        "Sample selection, and the seven household tables",
        ("selection", "childless"),
        optional=("parents",),
    ),
    _exhibit("table1", "time_use", "Leisure and childcare", "baseline"),
    _exhibit("table2", "regressions", "Time use on wages, irregular work and children", "baseline"),
    _exhibit("table5", "samples", "Summary statistics", "baseline"),
    _exhibit("figure1", "time_use", "Total and joint leisure", "baseline"),
    _exhibit("figure2", "time_use", "Fathers' against mothers' childcare", "baseline"),
    _exhibit("figure3", "time_use", "Who does what with the children", "baseline"),
    _exhibit("figure4", "work", "The spouses' irregular work", "baseline"),
    _exhibit("figure5", "work", "Changes in irregular work", "baseline"),
    _exhibit("figureD1", "work", "Sorting by sector and education", "baseline"),
    _exhibit("tableA1", "regressions", "Time uses on each other", "baseline"),
    _exhibit("tableA2", "regressions", "Table 2 with education and occupation", "baseline"),
    _exhibit("tableA3", "time_use", "Table 1 for all parents", "all_parents"),
    _exhibit("tableA4", "regressions", "Table A.1 for all parents", "all_parents"),
    _exhibit("text", "samples", "Statistics quoted in the text", "baseline"),
    _exhibit("diary", "diary", "Time with the partner in the diary of 2013", "diary_persons", "days"),
)

REVEALED_PREFERENCES = (
    Step(
        "verdicts",
        "exhibits.verdicts:verdicts",
        "Each group's verdict, with its evidence",
        ("households",),
        settings=_OF_THE_TEST,
    ),
    _exhibit("table6", "verdicts", "Pass rates", "verdicts"),
    Step(
        "power",
        "exhibits.power:power",
        "Each group's power",
        ("verdicts",),
        settings=("draws", "seed"),
        role="internal",
        when=lambda settings: None if settings.draws else "draws is 0",
    ),
    _exhibit("table7", "power", "Power and predictive success", "power"),
    _exhibit("figure6", "power", "Predictive success across groups", "power"),
    _exhibit("figure7", "values", "The value of togetherness", "verdicts", "households"),
    Step(
        "figure8",
        "exhibits.values:figure8",
        "Who gives up flexibility",
        ("households",),
        settings=AllSettings(but=("draws", "seed", "childless_weekly")),
    ),
    _exhibit("figure9", "bounds", "Bounds on the man's share of resources", "verdicts"),
    _exhibit("table8", "bounds", "Bounds on the joint share of childcare", "verdicts"),
    Step(
        "joint_hours",
        "exhibits.bounds:joint_hours",
        "Bounds on joint childcare",
        ("verdicts",),
        role="internal",
    ),
    _exhibit("tableC1", "bounds", "Joint childcare if a group's households are alike", "joint_hours"),
    _exhibit("figureC1", "bounds", "The same bounds, household by household", "joint_hours"),
    Step("table9", "exhibits.robustness:table9", "Other assumptions", ("households",), settings=_WITH_DRAWS),
    Step(
        "tableD1",
        "exhibits.robustness:tabled1",
        "Other samples",
        ("parents", "childless"),
        settings=_WITH_DRAWS,
    ),
)

_ANY_METHOD = ("method", "solver", "time_limit", "seed")
_LISS, _OWN = "reference/liss_inputs.csv", "reference/own_households_inputs.csv"
_ANY_DRAWS = (*_ANY_METHOD, "draws")

REFERENCES = (
    Reference(
        "reference/published.csv",
        "The paper's two headline values, as the press reported them",
        _LISS,
        any_settings=_ANY_DRAWS,
    ),
    Reference(
        "reference/tests.csv",
        "The authors' MATLAB functions, run under Octave on the LISS samples",
        _LISS,
        any_settings=_ANY_DRAWS,
    ),
    Reference(
        "reference/power.csv",
        "Power over 400 to 2,000 draws a group, by a separate program",
        _LISS,
        any_settings=_ANY_METHOD,
    ),
    Reference("reference/descriptives.csv", "A separate reading of the authors' Stata code", _LISS),
    Reference(
        "reference/own_households.csv",
        "Revealed-preference results on a simulated households.csv",
        _OWN,
        any_settings=_ANY_DRAWS,
        simulated=True,
    ),
    Reference(
        "reference/own_households_power.csv",
        "Power on a simulated households.csv",
        _OWN,
        any_settings=_ANY_METHOD,
        simulated=True,
    ),
    Reference(
        "reference/raw_liss.csv",
        "The panel and the diary days from simulated raw files",
        "reference/raw_liss_inputs.csv",
        simulated=True,
    ),
)

_ORDER = (
    "sample_selection sample_groups table1 figure1 figure2 figure3 figure4 figure5 table2 table5 table6 "
    "table7 figure6 figure7 figure7_summary figure8 figure8_summary figure9 table8 table9 tableA1 tableA2 "
    "tableA3 tableA4 diary tableC1 figureC1 tableD1 figureD1"
)


@hookimpl
def repl_paper() -> Paper:
    return Paper(
        name="togetherness",
        package="repl_togetherness",
        title="Togetherness in the Household",
        authors="Sam Cosaert, Alexandros Theloudis and Bertrand Verheyden",
        citation="Cosaert, S., A. Theloudis and B. Verheyden. Togetherness in the Household. "
        "American Economic Journal: Microeconomics. doi:10.1257/mic.20200220",
        summary="What do couples pay to spend time together? Revealed-preference tests on Dutch couples' "
        "leisure, childcare and spending.",
        settings=Settings,
        inputs=INPUTS,
        steps=(*PREPARATION, *DESCRIPTIVES, *REVEALED_PREFERENCES),
        example="data.example:write_example",
        references=REFERENCES,
        caveats=(
            "The paper's printed tables have not been compared. Its two published values here come from "
            "press reports.",
            "The authors' Stata steps were not run in Stata: the samples and descriptives rest on a "
            "reading of their code. The steps from raw LISS files are checked on simulated files only.",
            "The defaults follow the authors' code, which leaves childless couples' spending monthly in "
            "Table D.1 and breaks ties the other way in Figure 8. The settings childless_weekly and "
            "figure8_ties change that.",
        ),
        exhibit_order=tuple(_ORDER.split()),
        headline=(
            "table6.tcr.pass_rate",
            "figure7.leisure.mean",
            "figure7.childcare.mean",
            "table7.tcr.power",
        ),
    )
