"""Words for parameters, outcomes, experiments and moments."""

from repl_added_worker.model.catalogue import split
from repl_added_worker.model.names import MODELS

SPOUSES = {"h": "husband", "w": "wife"}
STATUSES = {"uu": "neither works", "ue": "only she works", "eu": "only he works", "ee": "both work"}
WAGES = {
    "u": "no job",
    "w1": "up to $1,000",
    "w2": "$1,001–1,500",
    "w3": "$1,501–2,500",
    "w4": "$2,501–3,500",
    "w5": "over $3,500",
}
WEALTH = {
    "a1": "up to $10,000",
    "a2": "$10,001–30,000",
    "a3": "$30,001–60,000",
    "a4": "$60,001–90,000",
    "a5": "over $90,000",
}
MOVES = {
    "all": "all",
    "uu": "spouse stays without a job",
    "ue": "spouse finds a job",
    "eu": "spouse leaves a job",
    "ee": "spouse stays employed",
    "same_job": "spouse keeps the same job",
    "new_job": "spouse changes jobs",
}
INFERRED = "The paper's online supplement was not available. This table's content is inferred from its text."
DOLLARS = "Money is in 1982–84 dollars, and wages are monthly."

# Each parameter's panel and row.
PARAMETERS = {
    **{
        f"{name}_{m}{variant}": (spouse.capitalize(), words)
        for m, spouse in SPOUSES.items()
        for name, variant, words in (
            ("lambda", "", "Offer rate without a job, λ"),
            ("pi_net", "", "Offer rate on the job, (1 − θ)π"),
            ("pi", "", "Offer rate if not laid off, π"),
            ("theta", "", "Layoff rate, θ"),
            ("mu", "1", "Mean log offer, variant 1, μ"),
            ("mu", "2", "Mean log offer, variant 2, μ"),
            ("sigma", "", "S.d. of log offers, σ"),
            ("b", "", "Income without a job, b ($)"),
            ("leisure", "1", "Value of leisure, variant 1"),
            ("leisure", "2", "Value of leisure, variant 2"),
            ("cost", "", "Cost of search effort"),
        )
    },
    "gamma": ("Couple", "Risk aversion, γ"),
    "s": ("Couple", "Share of the borrowing limit, s"),
    "leisure_joint": ("Couple", "Value of joint leisure"),
    "cost_joint": ("Couple", "Joint cost of search effort"),
    "p1": ("Shares of types (his variant, hers)", "Type 1 (1, 1)"),
    "p2": ("Shares of types (his variant, hers)", "Type 2 (1, 2)"),
    "p3": ("Shares of types (his variant, hers)", "Type 3 (2, 1)"),
    "p4": ("Shares of types (his variant, hers)", "Type 4 (2, 2)"),
}

OUTCOMES = {
    **{status: f"{words.capitalize()} (%)" for status, words in STATUSES.items()},
    "nonemployment_h": "His nonemployment (%)",
    "nonemployment_w": "Her nonemployment (%)",
    "wage_h": "His wage ($)",
    "wage_w": "Her wage ($)",
    "wealth": "Wealth ($)",
}
OUTCOME_DIGITS = {words: 0 if "$" in words else 2 for words in OUTCOMES.values()}
OUTCOME_NOTE = (
    "Nonemployment is among those whose spouse works. Wages and wealth are means over couples in which both "
    f"work. {DOLLARS}"
)
POLICIES = {
    "base": "Base",
    "layoff_h": "His layoffs",
    "layoff_w": "Her layoffs",
    "debt": "Debt limit",
    "transfer_h": "His transfer",
    "transfer_w": "Her transfer",
    "transfer_both": "Both transfers",
}
_EFFECTS = {
    "layoff_h": "when his layoffs rise",
    "layoff_w": "when her layoffs rise",
    "debt": "when the debt limit rises",
    "transfer_h": "when his transfer rises",
    "transfer_w": "when her transfer rises",
    "transfer_both": "when both transfers rise",
}
SCENARIOS = {
    "base": "Nothing",
    "rates": "Rates",
    "rates_transfer": "Rates, transfer",
    "offers": "Offers",
    "market": "Rates, offers",
    "market_leisure": "Rates, offers, leisure",
    "everything": "Everything",
}

_WORDS = {
    "m": SPOUSES,
    "s": STATUSES | {"all": "any status", "h": "he works", "w": "she works"},
    "w": WAGES | {"all": "any"},
    "a": WEALTH | {"all": "any wealth"},
    "o": {"u": "no job", "e": "job"},
    "y": MOVES,
    "t": {"mean": "mean", "sd": "s.d.", "n": "count"},
}
# For each family of moments: its heading, each label's kind (a key of _WORDS, or a duration), and its row.
_FAMILIES = {
    "status": ("Share of months", "s", "{}"),
    "wage": ("Wage ($)", "mst", "{}, {}: {}"),
    "wealth": ("Wealth ($)", "st", "{}: {}"),
    "brackets": ("Share of months, by both wages", "ww", "he: {}; she: {}"),
    "wage_by_spouse": ("Wage by the spouse's wage ($)", "mwt", "{}, spouse {}: {}"),
    "wealth_by_brackets": ("Wealth by both wages ($)", "wwt", "he: {}; she: {}: {}"),
    "flow": ("Share of all monthly steps", "ss", "{} → {}"),
    "transition": ("Monthly transition rate", "ss", "{} → {}"),
    "finding": ("Job-finding rate", "my", "{}: {}"),
    "separation": ("Separation rate", "my", "{}: {}"),
    "quits": ("Share of quits in separations", "my", "{}: {}"),
    "job_to_job": ("Job-to-job rate", "my", "{}: {}"),
    "wage_change": ("Monthly wage change ($)", "msst", "{}, {} → {}: {}"),
    "wealth_change": ("Monthly wealth change ($)", "sst", "{} → {}: {}"),
    "bracket_origin": ("Share of a wage bracket coming from another", "mww", "{}, {} → {}"),
    **{
        f"{kind}.{family}": (heading.format(kind), kinds, row)
        for kind in ("current", "average")
        for family, heading, kinds, row in (
            ("share", "Share by {} wealth", "sa", "{}, {}"),
            ("wage", "Wage by {} wealth ($)", "mat", "{}, {}: {}"),
            ("nonemployment", "Nonemployment rate by {} wealth", "moa", "{}, spouse with {}, {}"),
        )
    },
    "entry": ("Origin of entries (the authors count those at duration 2)", "ss", "{1} → {0}"),
    "exit": ("Destination of exits", "ss", "{} → {}"),
    "stayers": ("Couples staying in a status", "sad", "{}, {}, month {}"),
    "hazard": ("Hazard of leaving a joint status", "sad", "{}, {}, month {}"),
    "own_entry": ("Spouse's status after own duration 1", "moo", "{} with {}: spouse with {}"),
    "own_exit": ("Spouse's status at own exits", "moo", "{} leaves {}: spouse with {}"),
    "own_stayers": ("Spouses staying in a status", "moad", "{} with {}, {}, month {}"),
    "own_hazard": ("Hazard of leaving own status", "moad", "{} with {}, {}, month {}"),
    "accepted_wage": ("Accepted wage by duration ($)", "madt", "{}, {}, month {}: {}"),
}

# The blocks in which the moments are tabulated: a title and families.
BLOCKS = {
    "levels": ("status, wages and wealth", "status wage wealth brackets wage_by_spouse wealth_by_brackets"),
    "flows": (
        "employment flows",
        "flow transition finding separation quits job_to_job entry exit own_entry own_exit",
    ),
    "changes": ("changes in wages and wealth", "wage_change wealth_change bracket_origin"),
    "by_wealth": ("work and wages by wealth", " ".join(name for name in _FAMILIES if "." in name)),
    "joint_durations": ("durations of the joint status", "stayers hazard"),
    "own_durations": ("durations of each spouse's status", "own_stayers own_hazard"),
    "accepted_wages": ("accepted wages", "accepted_wage"),
}


def dollars(price_level: float) -> str:
    if price_level == 1:
        return DOLLARS
    return (
        f"Results are in prices {price_level:g} times those of 1982–84, labels and notes in 1982–84 dollars."
    )


def result_label(key: str) -> str | None:
    """The main results in words."""
    match key.split("."):
        case "policy", model, experiment, outcome if outcome in OUTCOMES:
            what = (
                OUTCOMES[outcome]
                if experiment == "base"
                else f"{OUTCOMES[outcome].replace('%', 'points')} {_EFFECTS[experiment]}"
            )
        case "gender", "mean", "change", outcome:
            return f"{OUTCOMES[outcome].replace('%', 'points')} when she has his labour market (mean)"
        case "gender", model, "change", outcome:
            what = f"{OUTCOMES[outcome].replace('%', 'points')} when she has his labour market"
        case "fit", model, "criterion":
            what = "The criterion"
        case _:
            return None
    return f"{what}: {MODELS[model].lower()}"


def moment_label(name: str) -> tuple[str, str]:
    """A moment's heading and row."""
    family, labels = split(name)
    heading, kinds, pattern = _FAMILIES[family]
    row = pattern.format(
        *(_WORDS.get(kind, {}).get(label, label) for kind, label in zip(kinds, labels, strict=True))
    )
    return heading, row[0].upper() + row[1:]
