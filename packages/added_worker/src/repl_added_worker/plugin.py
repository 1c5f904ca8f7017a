"""The paper's table of contents."""

from repl_added_worker.inputs import INPUTS
from repl_added_worker.settings import Settings
from repl_core import OneOf, Paper, Reference, Step, hookimpl

_SOLVING = ("iterations", "tolerance")
_SIMULATING = ("paths", "seed", *_SOLVING, "saving_rule", "offer_draw")

# Each sample takes what it can: a panel file before the raw SIPP, and a panel before a moment file.
_READING = (
    Step(
        "saved_estimates",
        "data.parameters:saved_estimates",
        "Read the estimates of an earlier run",
        settings=("estimates",),
        role="internal",
        when=lambda settings: None if settings.estimates else "the setting estimates is not given",
    ),
    Step(
        "parameter_sets",
        "data.parameters:parameter_sets",
        "Read and check each model's parameters",
        needs=("parameter_files",),
        optional=("saved_estimates",),
        settings=("models", "param"),
        role="internal",
    ),
    Step(
        "free_on_file",
        "data.parameters:free_on_file",
        "Read which parameters the order files leave free",
        needs=("order_files",),
        role="internal",
        when=lambda settings: None if "file" in settings.free else "free does not name the group file",
    ),
    Step(
        "raw",
        "data.raw:raw",
        "Counts and sums of the SIPP's topical modules",
        needs=("topical_modules", "dictionaries"),
        settings=("variables",),
    ),
    Step(
        "sample",
        "data.sample:sample",
        "The four couple panels, from the raw SIPP",
        needs=("core_waves", "topical_modules", "dictionaries"),
        optional=("price_file",),
        settings=("models",),
    ),
    Step(
        "panels_on_file",
        "data.panels:panels_on_file",
        "Read and check the couple panels",
        needs=("panel_files",),
        optional=("sample",),
        settings=("models",),
        role="internal",
    ),
    Step(
        "panels",
        "data.panels:panels",
        "Each sample's panel",
        needs=(OneOf("panels_on_file", "sample"),),
        role="internal",
    ),
    Step(
        "moments_on_file",
        "data.moment_files:moments_on_file",
        "Read and check the moment files",
        needs=("moment_files",),
        optional=("panels",),
        settings=("models",),
        role="internal",
    ),
)

_ANALYSIS = (
    Step(
        "moments",
        "exhibits.moments:moments",
        "The 2,323 data moments of each sample",
        needs=(OneOf("moments_on_file", "panels"),),
    ),
    Step(
        "bootstrap",
        "exhibits.moments:bootstrap",
        "Their bootstrap standard deviations",
        needs=("panels",),
        settings=("bootstrap", "seed"),
    ),
    Step("parameters", "exhibits.parameters:parameters", "Tables 3, 5 and 7", needs=("parameter_sets",)),
    Step(
        "solve",
        "exhibits.solution:solution",
        "Values, saving, reservation wages and effort of each type",
        needs=("parameter_sets",),
        settings=_SOLVING,
    ),
    Step(
        "figures", "exhibits.figures:figures", "Figures 1 to 3", needs=("parameter_sets",), settings=_SOLVING
    ),
    Step(
        "studies",
        "exhibits.common:studies",
        "Each model's parameters and starting points",
        needs=("parameter_sets", "moments"),
        settings=_SIMULATING,
        role="internal",
    ),
    Step(
        "criteria",
        "exhibits.fit:criteria",
        "Each model's moments and weights",
        needs=("studies", "moments"),
        optional=("bootstrap",),
        role="internal",
    ),
    Step(
        "fit",
        "exhibits.fit:fit",
        "Predicted moments and the criterion: Tables 1, 2, E1, E2, E4 and E5",
        needs=("studies", "moments", "criteria"),
    ),
    Step("policy", "exhibits.policy:policy", "Policy experiments: Tables 4, 6, 8 and E3", needs=("studies",)),
    Step("gender", "exhibits.gender:gender", "The gender switch: Table 9", needs=("studies",)),
    Step(
        "estimate",
        "exhibits.estimates:estimate",
        "Re-estimate the parameters named in `free`, and save them",
        needs=("studies", "criteria"),
        optional=("free_on_file",),
        settings=("free", "search_iterations"),
        role="named",
        when=lambda settings: None if settings.free else "needs the setting free, such as --set free=all",
    ),
    Step(
        "errors",
        "exhibits.estimates:errors",
        "Standard errors, by the method named in `errors`",
        needs=("studies", "moments", "criteria"),
        settings=("errors", "bootstrap"),
        when=lambda settings: (
            None if settings.errors else "needs the setting errors, such as --set errors=paper"
        ),
    ),
    Step(
        "sensitivity",
        "exhibits.sensitivity:sensitivity",
        "The headline effects with the original's oddities corrected",
        needs=("studies",),
        role="named",
    ),
)

_AUTHORS_FILES = "reference/inputs_paper.csv"
_REFERENCES = (
    Reference(
        "reference/expected_published.csv", "The paper's tables", _AUTHORS_FILES, any_settings=("seed",)
    ),
    Reference(
        "reference/expected_solve.csv", "Solutions from the authors' Fortran, repaired", _AUTHORS_FILES
    ),
    Reference(
        "reference/expected.csv",
        "The authors' files, and a second implementation of the model",
        _AUTHORS_FILES,
        any_settings=("seed",),
    ),
    Reference(
        "reference/expected_raw.csv",
        "The authors' Stata log, and a second reading of two topical modules",
        "reference/inputs_raw.csv",
    ),
    Reference(
        "reference/expected_effort.csv",
        "Solutions with search effort, from the authors' Fortran, repaired",
        _AUTHORS_FILES,
        {"models": "1uc", "param.cost_h": "400", "param.cost_w": "400", "param.cost_joint": "0.2"},
    ),
    Reference(
        "reference/expected_estimate.csv",
        "Four parameters, estimated by a second implementation",
        _AUTHORS_FILES,
        {"models": "1hc", "free": "lambda_h,theta_h,lambda_w,theta_w"},
        any_settings=("seed",),
    ),
    Reference(
        "reference/expected_errors.csv",
        "The paper's standard errors",
        _AUTHORS_FILES,
        {"models": "1hc", "errors": "paper"},
        any_settings=("seed",),
    ),
    Reference(
        "reference/expected_panel.csv",
        "The authors' Fortran, repaired, on a simulated panel",
        "reference/inputs_panel.csv",
        any_settings=("seed",),
        simulated=True,
    ),
    Reference(
        "reference/expected_sipp.csv",
        "A second implementation of the sample rules, on simulated SIPP files",
        "reference/inputs_sipp.csv",
        simulated=True,
    ),
)


@hookimpl
def repl_paper() -> Paper:
    return Paper(
        name="added_worker",
        package="repl_added_worker",
        title="Family Job Search and Wealth: The Added Worker Effect Revisited",
        authors="J. Ignacio García-Pérez and Sílvio Rendon",
        citation="García-Pérez, J. I. and S. Rendon (2020), “Family Job Search and Wealth: The Added Worker "
        "Effect Revisited”, Quantitative Economics 11(4), 1431–1459.",
        summary="Does a wife work more when her husband's job prospects worsen? A model of couples who "
        "search for jobs and save, estimated by simulated moments on the 1996 SIPP.",
        settings=Settings,
        inputs=INPUTS,
        steps=(*_READING, *_ANALYSIS),
        example="data.example:write_example",
        references=_REFERENCES,
        caveats=(
            "The defaults keep the oddities on which the published numbers rest: 15 Bellman steps, far from "
            "convergence; reversed interpolation weights; a shifted offer draw. The target sensitivity "
            "corrects them.",
            "Without the authors' panels, simulated couples start from our stand-in, whose constants were "
            "chosen with the paper's results in view. The wealth row of Table 4 is then not reproduced, even "
            "in sign, and the standard deviations of wealth in Table 1 are up to a quarter too low.",
            "This code has not been tried on the authors' panels or on the real SIPP core waves.",
        ),
        exhibit_order=(
            *(f"figure_{number}" for number in "123"),
            *(f"table_{number}" for number in (*"123456789", "e1", "e2", "e3", "e4", "e5")),
        ),
        headline=(
            "policy.1hc.layoff_h.nonemployment_w",
            "policy.1hc.layoff_h.nonemployment_h",
            "policy.1hc.transfer_h.nonemployment_w",
            "fit.1hc.criterion",
        ),
    )
