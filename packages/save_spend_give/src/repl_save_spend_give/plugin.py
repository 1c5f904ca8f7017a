"""The table of contents: steps and reference values. It imports nothing heavy."""

import dataclasses

from repl_core import AllSettings, OneOf, Paper, Reference, Step, hookimpl
from repl_save_spend_give.inputs import INPUTS
from repl_save_spend_give.settings import GAME, Settings

_NAMES = tuple(field.name for field in dataclasses.fields(Settings))


def _game_and(*others: str) -> AllSettings:
    return AllSettings(but=tuple(name for name in _NAMES if name not in (*GAME, *others)))


READING = (
    Step(
        "prices",
        "data.prices:read_prices",
        "Yearly deflators",
        needs=("cpi_file",),
        settings=("base_year",),
        role="internal",
    ),
    Step(
        "life_tables",
        "data.life_tables:read_life_tables",
        "The life tables of one year",
        needs=("female_table", "male_table"),
        settings=("life_year",),
        role="internal",
    ),
    Step(
        "scf_households",
        "data.scf:read_scf",
        "The SCF's households",
        needs=(OneOf("scf_extracts", "scf_sample"), "prices"),
        settings=("scf_dollar_year",),
        role="internal",
    ),
    Step(
        "interviews",
        "data.hrs.rand:read_interviews",
        "The HRS interviews, from the RAND files",
        needs=("rand_file", "family_file"),
        role="internal",
    ),
    Step(
        "hrs_samples",
        "data.hrs.samples:build_samples",
        "The HRS samples, with hours of help and estates",
        needs=("interviews", "prices", "core_helper_files", "exit_helper_files", "estate_files"),
        settings=("estate_variables", "disabled_hours"),
        role="internal",
    ),
    Step(
        "targets",
        "data.targets:read_targets",
        "Moments to calibrate to",
        needs=("targets_file",),
        role="internal",
    ),
)

MODELS = (
    Step(
        "model",
        "exhibits.game:solve_model",
        "The quantitative game: wealth, care, bequests and the effects of owning",
        settings=_game_and(),
    ),
    Step(
        "equilibrium",
        "exhibits.equilibrium:equilibrium_picture",
        "Who gives, cares and sells",
        needs=("model",),
    ),
    Step(
        "counterfactuals",
        "exhibits.counterfactuals:solve_counterfactuals",
        "The game solved afresh under each scenario",
        needs=("model",),
        settings=("scenarios",),
        when=lambda settings: None if settings.scenarios else "scenarios is none",
        keys=("counterfactual",),
    ),
    Step(
        "panel",
        "exhibits.panel:artificial_panels",
        "Artificial panels of parents and of the childless",
        settings=_game_and("panel_size", "seed"),
    ),
    Step(
        "toy",
        "exhibits.toy:illustrative_model",
        "The illustrative model, its planner, and the wealth equivalent variation",
        settings=tuple(name for name in _NAMES if name.startswith("toy_")),
    ),
    Step(
        "accuracy",
        "exhibits.accuracy:refine",
        "The headline results on finer grids and time steps",
        settings=_game_and("accuracy_points", "accuracy_steps"),
        role="named",
    ),
)

SURVEYS = (
    Step("cpi", "exhibits.public_data:deflators", "Deflators of the survey years", needs=("prices",)),
    Step(
        "life_table",
        "exhibits.public_data:mortality",
        "Gompertz fits to the life tables",
        needs=("life_tables",),
        settings=("life_year",),
    ),
    Step(
        "scf",
        "exhibits.public_data:consumer_finances",
        "Wealth and ownership in the Survey of Consumer Finances",
        needs=("scf_households",),
        settings=("scf_first", "scf_last", "base_year"),
    ),
    Step(
        "hrs",
        "exhibits.hrs:hrs_evidence",
        "The HRS evidence: samples, care, trajectories, transfers, estates and regressions",
        needs=("hrs_samples",),
        settings=("base_year",),
    ),
)

TOGETHER = (
    Step(
        "comparison",
        "exhibits.comparisons:model_and_hrs",
        "The model's tables and figures, beside the HRS where there is one",
        needs=("model",),
        optional=("hrs",),
        settings=("base_year",),
    ),
    Step(
        "trajectories",
        "exhibits.comparisons:panel_and_hrs",
        "Net worth before death: the artificial panel beside the HRS",
        needs=("panel", "hrs"),
        settings=("base_year",),
    ),
    Step(
        "cohort_wealth",
        "exhibits.cohorts:cohort_wealth",
        "Two cohorts' wealth in the HRS and in the SCF",
        optional=("hrs", "scf"),
        settings=("base_year",),
    ),
    Step(
        "calibrate",
        "exhibits.calibration:calibrate",
        "Fit the free settings to calibration_targets.csv, or else to the HRS of this run",
        needs=(OneOf("targets", "hrs"),),
        settings=_game_and("free", "base_year"),
        role="named",
        default_with="targets_file",
    ),
)

_SMALL = {"wealth_points": "9", "steps_per_year": "2", "ability_points": "2"}
_SMALL |= {"generations": "2", "cohorts": "3", "houses": "100,250"}
_SINGLE = dict.fromkeys(("alpha_parent", "alpha_kid", "deals", "disability_level", "medical_rate"), "0")
_SINGLE |= {"houses": "none", "return_sd": "0", "death_level": "0.02", "death_slope": "0", "r": "0.04"}
_SINGLE |= {"rho": "0.02", "ability_points": "1", "generations": "1", "cohorts": "2", "wealth_points": "81"}
_CALIBRATION = {"free": "rho,own_premium", "wealth_points": "13", "steps_per_year": "2"}
_CALIBRATION |= {"generations": "3", "cohorts": "5"}

REFERENCES = (
    Reference("reference/toy.csv", "Closed forms of the illustrative model."),
    Reference("reference/model.csv", "The game at the default settings, by a separate solver."),
    Reference("reference/model_small.csv", "A small game, by a separate solver.", settings=_SMALL),
    Reference("reference/counterfactuals.csv", "The eleven counterfactuals, by a separate solver."),
    Reference(
        "reference/panel.csv",
        "Means of twelve artificial panels, by a separate solver.",
        any_settings=("seed",),
    ),
    Reference(
        "reference/limit_single.csv",
        "The closed form of one person with a constant death hazard.",
        settings=_SINGLE,
    ),
    Reference(
        "reference/limit_altruism.csv",
        "Perfect altruism, under which the two values are equal.",
        settings=_SMALL | {"alpha_parent": "1", "alpha_kid": "1"},
    ),
    Reference(
        "reference/calibrate.csv",
        "Known settings, recovered from the model's own moments.",
        "reference/calibrate_inputs.csv",
        _CALIBRATION,
        simulated=True,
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

CAVEATS = (
    "This is a reconstruction. We had neither the paper's text nor its code or data, only the authors' list "
    "of exhibits. The models, parameters, sample rules and regressions are ours, and no number here is the "
    "paper's or has been compared with it.",
    "The default grid flatters owning, since it adds artificial risk to liquid wealth but not to a house. "
    "Use wealth_points=41 or more to draw conclusions about housing; the target accuracy shows by how much.",
    "The defaults were tuned with the paper's claims, as recalled, in view, so agreement with them is no "
    "test of the theory. The model's top tail is thin, and its kids pay a good deal to keep parents in their "
    "houses.",
    "No real HRS file has been run through the survey code. The names of the estate variables and several "
    "codes are recalled, not verified.",
)

# The paper's order. The appendix's exhibits follow by step.
EXHIBIT_ORDER = (
    *("hrs_households", "hrs_trajectories", "hrs_trajectories_tenure", "hrs_liquidation", "hrs_hours"),
    *("hrs_trajectories_care", "hrs_timing", "toy_payoffs", "settings", "moments", "calibrated_settings"),
    *("calibrated_moments", "equilibrium", "wealth65", "wealth65_tenure", "care", "trajectories"),
    *("trajectories_tenure", "ownership", "trajectories_residence", "trajectories_childless"),
    *("panel_trajectories", "bequests", "bequests_assets", "hrs_regression_estates", "timing", "owning"),
    *("behaviour", "wev", "counterfactual_wev", "counterfactual_bequests"),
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
        steps=(*READING, *MODELS, *SURVEYS, *TOGETHER),
        example="data.example:write_example",
        references=REFERENCES,
        caveats=CAVEATS,
        exhibit_order=EXHIBIT_ORDER,
        headline=tuple(
            f"model.{key}"
            for key in (
                "wealth65.all.p50",
                "ownership.all",
                "care.all.informal",
                "bequest.total.mean",
                "wev.mean",
            )
        ),
    )
