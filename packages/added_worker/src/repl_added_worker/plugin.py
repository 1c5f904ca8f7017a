"""What the paper is, and which modules hold its steps."""

from repl_added_worker.inputs import INPUTS
from repl_added_worker.settings import Settings
from repl_core import Paper, Reference, hookimpl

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
        steps=(
            *(f"data.{name}" for name in ("parameters", "raw", "sample", "panels", "moment_files")),
            *(f"exhibits.{name}" for name in ("studies", "moments", "parameters", "solution", "figures")),
            *(f"exhibits.{name}" for name in ("simulations", "fit", "policy", "gender", "sensitivity")),
            "exhibits.estimates",
        ),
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
