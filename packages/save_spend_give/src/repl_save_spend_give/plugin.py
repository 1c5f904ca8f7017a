"""What the paper is, and which modules hold its steps. It imports nothing heavy."""

from repl_core import Paper, Reference, hookimpl
from repl_save_spend_give.claims import CAVEATS, CLAIMS
from repl_save_spend_give.inputs import INPUTS
from repl_save_spend_give.settings import Settings

_DATA = ("prices", "life_tables", "scf", "hrs.rand", "hrs.samples", "targets")
_MODEL = ("solutions", "survey.hrs", "survey.scf", "calibration")
_EXHIBITS = ("game", "equilibrium", "counterfactuals", "panel", "toy", "accuracy", "public_data", "hrs")
STEPS = (
    *(f"data.{name}" for name in _DATA),
    *(f"model.{name}" for name in _MODEL),
    *(f"exhibits.{name}" for name in (*_EXHIBITS, "comparisons", "cohorts", "calibration")),
)

_CHILDLESS = dict.fromkeys(("alpha_parent", "alpha_kid", "deals"), "0") | {
    "ability_points": "1",
    "houses": "150",
}
_RISKLESS = _CHILDLESS | {"medical_rate": "0", "return_sd": "0"}
_SINGLE = _RISKLESS | {"houses": "none", "disability_level": "0", "death_level": "0.02", "death_slope": "0"}
_ROUNDS = ("generations", "cohorts")  # on which a childless parent's values do not depend

REFERENCES = (
    Reference("reference/toy.csv", "Closed forms of the illustrative model."),
    Reference(
        "reference/limit_single.csv",
        "The closed form of one person with a constant death hazard.",
        settings=_SINGLE | {"r": "0.04", "rho": "0.02"},
        any_settings=_ROUNDS,
    ),
    Reference(
        "reference/limit_childless.csv",
        "The childless parent, by a separate solver on 4,001 points and 192 steps a year.",
        settings=_CHILDLESS,
        any_settings=_ROUNDS,
    ),
    Reference(
        "reference/limit_neutral.csv",
        "The same, with a house that has no advantage of its own.",
        settings=_RISKLESS | {"own_premium": "1"},
        any_settings=_ROUNDS,
    ),
    Reference(
        "reference/limit_game.csv", "The game's limit, extrapolated from a separate first-order solver."
    ),
    *(
        Reference(f"reference/{name}.csv", f"{about}, computed separately.", f"reference/{name}_inputs.csv")
        for name, about in {
            "cpi": "Deflators",
            "life_table": "Gompertz fits",
            "scf": "The SCF sample's statistics",
        }.items()
    ),
    Reference(
        "reference/life_table.csv",
        "Gompertz fits, computed separately on the same tables without their years before 1990.",
        "reference/life_table_fetched_inputs.csv",
    ),
    Reference(
        "reference/hrs.csv",
        "Statistics of simulated files in the HRS layout, computed separately.",
        "reference/hrs_inputs.csv",
        simulated=True,
    ),
)

HEADLINES = ("wealth65.all.p50", "ownership.all", "care.all.informal", "bequest.total.mean", "wev.mean")
# The model's main results, then the paper's order. The appendix's exhibits follow by step.
EXHIBIT_ORDER = (
    *(
        "owning_paths",
        "numerical_error",
        "family_effect",
        "facts",
        "calibrated_settings",
        "calibrated_moments",
    ),
    *("calibrated_facts", "hrs_households", "hrs_trajectories", "hrs_trajectories_tenure", "hrs_liquidation"),
    *(
        "hrs_hours",
        "hrs_trajectories_care",
        "hrs_timing",
        "toy_payoffs",
        "settings",
        "moments",
        "equilibrium",
    ),
    *("wealth65", "wealth65_tenure", "care", "trajectories", "trajectories_tenure", "ownership"),
    *(
        "trajectories_residence",
        "trajectories_childless",
        "panel_trajectories",
        "bequests",
        "bequests_assets",
    ),
    *("hrs_regression_estates", "timing", "owning", "behaviour", "wev", "counterfactual_wev"),
    "counterfactual_bequests",
)


@hookimpl
def repl_paper() -> Paper:
    return Paper(
        name="save_spend_give",
        package="repl_save_spend_give",
        title="Save, Spend or Give? (a reconstruction)",
        authors="Barczyk, Fahle and Kredler",
        citation='Barczyk, Fahle and Kredler (2023), "Save, Spend or Give? A Model of Housing, Family '
        'Insurance, and Savings in Old Age", Review of Economic Studies.',
        summary="Why do the old spend slowly, keep their houses, and give to their children mostly at death?",
        settings=Settings,
        inputs=INPUTS,
        steps=STEPS,
        example="data.example:write_example",
        references=REFERENCES,
        caveats=CAVEATS,
        claims=CLAIMS,
        main_figures=("owning_paths",),
        labels="exhibits.labels:label",
        rehearsals=("model.scheme.forward:rehearse",),
        exhibit_order=EXHIBIT_ORDER,
        headline=tuple(f"model.{key}" for key in HEADLINES),
    )
