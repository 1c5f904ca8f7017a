"""The names of the samples, models and parameters. `h` is the husband and `w` the wife."""

SAMPLES = {
    "1hc": "High school, 0–1 children",
    "2hc": "High school, 2+ children",
    "1uc": "College, 0–1 children",
    "2uc": "College, 2+ children",
}
# A model with wealth has its sample's name; one without has an `a` added.
MODELS = SAMPLES | {f"{sample}a": f"{about}, no wealth" for sample, about in SAMPLES.items()}

SHARES = ("p1", "p2", "p3")
BY_TYPE = ("mu_h1", "mu_w1", "mu_h2", "mu_w2", "leisure_h1", "leisure_w1", "leisure_h2", "leisure_w2")
COMMON = (
    *("b_h", "b_w"),
    *("lambda_h", "pi_h", "theta_h", "sigma_h"),
    *("lambda_w", "pi_w", "theta_w", "sigma_w"),
    *("gamma", "s", "leisure_joint"),
)
COSTS = ("cost_h", "cost_w", "cost_joint")
PARAMETERS = (*SHARES, *BY_TYPE, *COMMON, *COSTS)
GROUPS = {"shares": SHARES, "types": BY_TYPE, "common": COMMON, "all": (*SHARES, *BY_TYPE, *COMMON)}


def sample_of(model: str) -> str:
    return model.removesuffix("a")


def file_stem(model: str) -> str:
    """The ending of the authors' parameter files: `1hct` with wealth, `1hca` without."""
    return f"{model}t" if model in SAMPLES else model


def samples_of(models: tuple[str, ...]) -> list[str]:
    """The samples of these models; all of them if none is named."""
    return [sample for sample in SAMPLES if not models or sample in map(sample_of, models)]
