"""What the paper is, and which modules hold its steps."""

from repl_added_worker.claims import CLAIMS, FAULTS, PRINTED
from repl_added_worker.inputs import INPUTS
from repl_added_worker.settings import Settings
from repl_core import Paper, Reference, hookimpl

_AUTHORS_FILES = "reference/inputs_paper.csv"
_REFERENCES = (
    Reference(
        "reference/expected_published.csv",
        "The paper's tables, within our own known gaps",
        _AUTHORS_FILES,
        any_settings=("seed",),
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
        "The paper's standard errors, within our own known gaps",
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
        steps=(
            *(f"data.{name}" for name in ("parameters", "raw", "sample", "panels", "moment_files")),
            *(f"exhibits.{name}" for name in ("studies", "simulations", "moments", "parameters")),
            *(f"exhibits.{name}" for name in ("solution", "figures", "fit", "policy", "gender")),
            *(f"exhibits.{name}" for name in ("sensitivity", "estimates")),
        ),
        example="data.example:write_example",
        references=_REFERENCES,
        caveats=(
            "Without the authors' panels, we draw the starting couples from the data moments, by a rule "
            "whose four constants were chosen with the paper's baseline and layoff effects in view. "
            "Agreement with those is no independent test.",
            "The parameters are the authors' estimates, read from their files. They were estimated with the "
            "faults in place, and their printed standard errors come from an invalid formula.",
            "This code has not been tried on the authors' panels or on the real SIPP core waves.",
        ),
        claims=CLAIMS,
        printed=PRINTED,
        faults=FAULTS,
        main_figures=("added_worker_effect", "figure_1"),
        labels="exhibits.labels:result_label",
        rehearsals=("model.rehearsal:rehearse",),
        exhibit_order=(
            *(f"figure_{number}" for number in "123"),
            *(f"table_{number}" for number in (*"123456789", "e1", "e2", "e3", "e4", "e5")),
        ),
        headline=(
            *(f"policy.{model}.layoff_h.nonemployment_w" for model in ("1hc", "2hc", "1uc", "2uc", "1hca")),
            *(f"policy.1hc.base.{outcome}" for outcome in ("nonemployment_h", "ee")),
        ),
    )
