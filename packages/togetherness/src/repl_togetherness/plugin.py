"""What the paper is, where its steps are, and what its results are held against."""

from repl_core import Paper, Reference, hookimpl
from repl_togetherness.claims import CLAIMS, FAULTS, PRINTED
from repl_togetherness.inputs import INPUTS
from repl_togetherness.settings import Settings

_STEPS = {
    "data": "background raw_panel diary panel selection samples households cleaned",
    "model": "study failures power bounds robustness",
    "exhibits": "samples time_use regressions work diary verdicts power values bounds robustness",
}


def _reference(name: str, about: str, data: str, *any_settings: str) -> Reference:
    files = f"reference/{name}.csv", about, f"reference/{data}_inputs.csv"
    return Reference(*files, any_settings=any_settings, simulated=data != "liss")


_METHOD = ("method", "solver", "time_limit", "seed", "drop_outside_model")
_DRAWS = (*_METHOD, "draws")
_REFERENCES = (
    _reference("published", "The paper's two headline values, as the press reported them", "liss", *_DRAWS),
    _reference("tests", "The authors' MATLAB functions, run under Octave on LISS", "liss", *_DRAWS),
    _reference("power", "Power over 400 to 2,000 draws a group, by a separate program", "liss", *_METHOD),
    _reference("descriptives", "A separate reading of the authors' Stata code", "liss"),
    _reference("own_households", "The tests on a simulated households.csv", "own_households", *_DRAWS),
    _reference("own_households_power", "Power on a simulated households.csv", "own_households", *_METHOD),
    _reference("raw_liss", "The panel and the diary days from simulated raw files", "raw_liss"),
)
_ORDER = (
    "table1 figure1 figure2 figure3 figure4 figure5 table2 table5 table6 table7 figure6 figure7 "
    "figure7_summary figure8 figure8_summary figure9 table8 table9 verdicts largest_subsets sample_selection "
    "sample_groups text tableA1 tableA2 tableA3 tableA4 diary tableC1 figureC1 tableD1 figureD1"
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
        steps=tuple(f"{part}.{module}" for part, modules in _STEPS.items() for module in modules.split()),
        example="data.example:write_example",
        rehearsals=("model.random_choices:rehearse",),
        references=_REFERENCES,
        claims=CLAIMS,
        printed=PRINTED,
        faults=FAULTS,
        caveats=(
            "We have not seen the article's tables. Its few numbers here come from press reports.",
            "The values are the least that fit on the paper's grid of three markups for irregular work. In "
            "steps of 0.05 the LISS means are 0.82 and 1.45. With no markup, 22 of the 24 groups "
            "still fit.",
            "The authors' Stata steps were read, not run. The steps from raw LISS files are checked on "
            "simulated files only.",
        ),
        main_figures=("figure7", "figure6", "figure1"),
        labels="exhibits.labels:label",
        exhibit_order=tuple(_ORDER.split()),
        headline=(
            "table6.tcr.pass_rate",
            "table7.tcr.power",
            "tableD1.childless.tcr.pass_rate",
            "figure8.female.mean",
            "figure8.male.mean",
        ),
    )
