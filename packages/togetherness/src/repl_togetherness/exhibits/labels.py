"""Words for the results that stand in no table."""

from repl_togetherness.exhibits.common import STATISTICS

_SUBJECTS = {
    "figure7": "The value of togetherness",
    "figure9": "Bounds on the man's share",
    "figure9.lower": "Lower bound on the man's share",
    "figure9.upper": "Upper bound on the man's share",
    "largest_subsets": "Largest passing subsets",
    "largest_subsets.share": "Largest passing subset as a share of its group",
    "tableC1": "Bounds on joint childcare",
    "tableC1.spread": "Spread of joint childcare within a group",
}
_OTHERS = {
    "left_out": "Households left out",
    "undecided": "Groups undecided",
    "fit0": "Constant of its curve",
    "fit1": "Linear term of its curve",
    "fit2": "Square term of its curve",
}


def label(key: str) -> str | None:
    subject, _, statistic = key.rpartition(".")
    words = (STATISTICS | _OTHERS).get(statistic)
    return f"{_SUBJECTS[subject]}, {words.lower()}" if words and subject in _SUBJECTS else None
