"""What the paper is, its reference values, and where its steps are. It imports nothing heavy."""

from repl_core import Paper, Reference, hookimpl
from repl_marital_sorting.claims import CLAIMS, FAULTS, PRINTED
from repl_marital_sorting.inputs import INPUTS
from repl_marital_sorting.settings import Settings

STEPS = (
    *("data.matches", "data.matrices", "data.survey.reading", "data.survey.sample", "data.survey.future"),
    *("data.markets", "data.parameters", "data.basis", "data.survey.codes", "model.fits", "model.simulation"),
    *("exhibits.sample", "exhibits.choices", "exhibits.intra_ethnic", "exhibits.reduced_forms"),
    *("exhibits.homogamy", "exhibits.estimates", "exhibits.basis", "exhibits.market", "exhibits.coverage"),
    *("exhibits.gains", "exhibits.future", "exhibits.robustness"),
)


def _reference(name: str, files: str, about: str, simulated: bool = True, **settings: str) -> Reference:
    inputs = f"reference/{files}_inputs.csv"
    return Reference(f"reference/{name}", about, inputs, settings, ("seed",), simulated)


REFERENCES = (
    _reference(
        "matrices.csv", "matrices", "Simulated matrices: the authors' MATLAB code, and an independent fit"
    ),
    _reference(
        "matrices_settings.csv",
        "matrices",
        "Simulated matrices at other settings: an independent fit",
        sex_ratio="regional",
        future_sex_ratio="1",
        reference_region="wales",
        left_out="london",
    ),
    _reference("choo_siow.csv", "choo_siow", "Choo and Siow's (2006) US data: an independent fit", False),
    _reference(
        "acs2019.csv", "acs2019", "American Community Survey 2019: closed forms and cupid_matching", False
    ),
    _reference("lfs.csv.gz", "lfs", "A simulated survey: an independent reading of the authors' Stata code"),
    _reference(
        "lfs_repaired.csv",
        "lfs",
        "A simulated survey under the repaired rules: an independent implementation",
        lfs_rules="repaired",
        sex_ratio="pooled",
    ),
)

CAVEATS = (
    "We have seen neither the article's tables nor the licensed survey, so no published estimate has been "
    "checked. Exhibit numbers follow the authors' README.",
    "The paper's likelihood counts each couple twice, so its standard errors are too small. Couple-level "
    "errors and tests stand beside them.",
    "Figures 4, 6 and 8 and Tables 3 and 4 correct the authors' formulas, and show theirs too.",
)


@hookimpl
def repl_paper() -> Paper:
    return Paper(
        name="marital_sorting",
        package="repl_marital_sorting",
        title="The role of own-group density and local social norms for ethnic marital sorting",
        authors="Dan Anderberg and Alexander Vickery",
        citation="Anderberg, D. and A. Vickery (2021), “The role of own-group density and local social norms "
        "for ethnic marital sorting: Evidence from the UK”, European Economic Review, 103774. "
        "https://doi.org/10.1016/j.euroecorev.2021.103774",
        summary="Minorities marry within their group more often where it is large. Is that supply, taste, or "
        "doing as the neighbours do?",
        settings=Settings,
        inputs=INPUTS,
        steps=STEPS,
        example="data.example:write_example",
        references=REFERENCES,
        claims=CLAIMS,
        printed=PRINTED,
        faults=FAULTS,
        caveats=CAVEATS,
        main_figures=("fig6", "fig4", "basis_surplus", "surplus"),
        labels="exhibits.labels:words_for",
        exhibit_order=(
            *("basis", "basis_surplus"),
            *("table1", "fig1", "fig2", "fig3", "fig4", "table2", "fig5", "fig6", "table3", "fig7", "table4"),
            *("fig8", "tableA1", "tableA2", "tableA3", "tableA4", "surplus", "fit", "coverage"),
        ),
        headline=(
            "spec3.wald_couples.p_value",
            "spec3.phi.men_married",
            "spec3.phi.women_married",
            "spec3.phi.men_single",
            "table4.current.men.asian",
            "table4.current.men.black",
            "spec1.loglik",
        ),
    )
