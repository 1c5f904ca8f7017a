"""The table of contents: inputs, settings and steps. It imports nothing heavy."""

from repl_core import OneOf, Paper, Reference, Step, hookimpl
from repl_marital_sorting.inputs import INPUTS
from repl_marital_sorting.settings import Settings

_MARKET_SETTINGS = ("sex_ratio", "reference_region")
_RESAMPLING = ("bootstrap", "seed")
_FITTED = ("uk_market", "spec3")
_RICHER_FITS = ("spec2", "spec3")


def _internal(
    name: str,
    function: str,
    about: str,
    *needs: str | OneOf,
    optional: tuple[str, ...] = (),
    settings: tuple[str, ...] = (),
) -> Step:
    return Step(name, function, about, needs, optional, settings, role="internal")


MARKETS = (
    _internal("own_market", "data.matches:read_matches", "Your own market", "matches_file"),
    _internal("given_matrices", "data.matrices:read_matrices", "The authors' matrices", "matrix_files"),
    _internal("given_future", "data.matrices:read_future", "The future cohorts' matrices", "future_files"),
    _internal(
        "survey",
        "data.survey.reading:read_survey",
        "The survey's persons, linked to their partners",
        "wave_files",
        optional=("key_files", "ethnicity_file"),
        settings=("lfs_rules",),
    ),
    _internal("sample", "data.survey.sample:select_sample", "The sample", "survey", settings=("single_age",)),
    Step(
        "matrices",
        "data.survey.sample:make_matrices",
        "The sample as the authors' matrices",
        ("sample",),
        keys=("matrices", "sample"),
    ),
    Step("future", "data.survey.future:make_future", "The future cohorts' matrices", ("survey", "sample")),
    _internal(
        "market",
        "data.markets:choose_market",
        "The market to estimate",
        OneOf("own_market", "matrices", "given_matrices"),
        settings=_MARKET_SETTINGS,
    ),
    _internal(
        "uk_market",
        "data.markets:uk_market",
        "The market, if it has the paper's types and regions",
        OneOf("matrices", "given_matrices"),
        "market",
        optional=("own_market",),
    ),
    _internal(
        "younger_market",
        "data.survey.sample:market_with_younger_singles",
        "The market with singles from age 20",
        "survey",
        settings=_MARKET_SETTINGS,
    ),
    _internal(
        "future_population",
        "data.markets:choose_future",
        "The future cohorts' supplies",
        OneOf("future", "given_future"),
        settings=("future_sex_ratio",),
    ),
    _internal(
        "parameters", "data.parameters:read_parameters", "Given parameters", "parameters_file", "market"
    ),
    _internal(
        "instrument", "data.survey.codes:older_cohorts_shares", "Ethnic shares of those born in 1940-60"
    ),
)

DESCRIPTIVES = (
    Step("table1", "exhibits.sample:describe_sample", "The sample, by sex and type", ("sample",)),
    Step("fig1", "exhibits.choices:ethnic_composition", "Ethnic shares by region", ("uk_market",)),
    Step("fig2", "exhibits.choices:marital_status", "Marital status by type", ("uk_market",)),
    Step("fig3", "exhibits.choices:partner_choice", "Partners by type", ("uk_market",)),
    Step(
        "fig4", "exhibits.intra_ethnic:observed_by_region", "Intra-ethnic marriage by region", ("uk_market",)
    ),
    Step(
        "table2",
        "exhibits.reduced_forms:own_share_effects",
        "Probits of intra-ethnic marriage on the own group's share",
        ("sample", "instrument"),
    ),
    Step(
        "fig5", "exhibits.homogamy:index_by_region", "The homogamy index", ("sample",), settings=_RESAMPLING
    ),
    Step(
        "tableC1",
        "exhibits.homogamy:specification_tests",
        "Does the homogamy index move with supply?",
        ("sample",),
        settings=_RESAMPLING,
    ),
)

ESTIMATES = (
    Step("spec1", "exhibits.estimates:first", "Specification 1: surpluses and outside gains", ("market",)),
    Step("spec2", "exhibits.estimates:second", "Specification 2: with region effects", ("market", "spec1")),
    Step("spec3", "exhibits.estimates:third", "Specification 3: with conformity", ("market", "spec2")),
    Step("tableA1", "exhibits.estimates:compare", "The specifications compared", ("spec1",), _RICHER_FITS),
    Step(
        "fit",
        "exhibits.market:surplus_and_fit",
        "Surplus heat map, and fitted against observed counts",
        ("market", "spec1"),
        _RICHER_FITS,
    ),
    Step("solve", "exhibits.market:solve", "The equilibrium at parameters.csv", ("market", "parameters")),
    Step(
        "coverage",
        "exhibits.coverage:coverage",
        "How often each kind of standard error covers the truth, on samples simulated from the fit",
        ("market", "spec1"),
        _RICHER_FITS,
        settings=("coverage_samples", "seed"),
        role="named",
    ),
    Step("table3", "exhibits.gains:complementarities", "Complementarities", _FITTED),
    Step(
        "fig6", "exhibits.intra_ethnic:fitted_by_share", "Fitted and observed intra-ethnic marriage", _FITTED
    ),
    Step("fig7", "exhibits.gains:norms", "Surpluses and norms by pair of types", _FITTED),
    Step("figE1", "exhibits.choices:fitted_choices", "Fitted marital status and partners", _FITTED),
)

PREDICTIONS = (
    _internal(
        "scenarios",
        "exhibits.future:scenarios",
        "The future cohorts' marriages under each view of norms",
        *_FITTED,
        "future_population",
    ),
    Step(
        "table4",
        "exhibits.future:pooled_shares",
        "Intra-ethnic marriage: observed, fitted and future",
        _FITTED,
        ("scenarios",),
    ),
    Step(
        "fig8",
        "exhibits.future:future_by_share",
        "The future cohorts' intra-ethnic marriage by region",
        (*_FITTED, "future_population", "scenarios"),
    ),
    Step(
        "tableF1",
        "exhibits.future:type_shares",
        "Types in the estimation and future cohorts",
        ("uk_market", "future_population"),
    ),
    Step(
        "tableE1",
        "exhibits.robustness:younger_singles",
        "Specification 3 with singles from age 20",
        ("younger_market",),
    ),
    Step(
        "tableE3",
        "exhibits.robustness:without_region",
        "Specification 3 without one region",
        ("uk_market",),
        settings=("left_out",),
    ),
    Step(
        "tableA4",
        "exhibits.robustness:predict_left_out",
        "The left-out region, predicted",
        (*_FITTED, "tableE3"),
        settings=("left_out",),
    ),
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
    "No published estimate has been checked: the survey is licensed, the authors publish no matrices, and "
    "the article's tables were not available to us. Exhibit numbers follow the authors' README.",
    "The paper's likelihood counts each couple twice, so its standard errors are too small and its "
    "likelihood-ratio tests too eager. Couple-level standard errors and tests stand beside them.",
    "Where the authors' code computes something other than what it labels, exhibits show the corrected "
    "version and name the other “authors' formula”; its result keys contain “original”.",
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
        steps=(*MARKETS, *DESCRIPTIVES, *ESTIMATES, *PREDICTIONS),
        example="data.example:write_example",
        references=REFERENCES,
        caveats=CAVEATS,
        exhibit_order=(
            *("table1", "fig1", "fig2", "fig3", "fig4", "table2", "fig5", "fig6", "table3", "fig7", "table4"),
            *("fig8", "tableA1", "tableA2", "tableA3", "tableA4", "surplus", "fit", "coverage"),
        ),
        headline=(
            "spec3.phi.men_married",
            "spec3.phi.women_married",
            "spec3.phi.men_single",
            "table4.current.men.asian",
            "table4.current.men.black",
            "spec1.loglik",
        ),
    )
