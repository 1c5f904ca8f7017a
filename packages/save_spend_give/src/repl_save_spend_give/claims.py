"""What a reader must know of this reconstruction."""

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
