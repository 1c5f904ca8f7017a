"""What the paper concludes, the few numbers of it that we have seen, and the faults of its code."""

from collections.abc import Mapping

from repl_core import Claim, Fault, Printed
from repl_marital_sorting.settings import Settings

_QUARTERS = 55  # 2002Q2 to 2015Q4

CLAIMS = (
    *(
        Claim(
            f"{group} people marry within their group more where it is large.",
            "The abstract, as on A. Vickery's site",
            f"fig4.slope.{group.lower()}",
            f"{group}: intra-ethnic marriage, points per point of the group's share",
            direction="above",
            digits=1,
            caveat="Only the sign of our own summary of Figure 4 is judged.",
        )
        for group in ("Black", "Asian")
    ),
    Claim(
        "The model with conformity is preferred to the one without.",
        "The authors' README, which calls specification 3 the preferred one",
        "spec3.lr.p_value",
        "p-value of no conformity, by the paper's test; the 5% bar is ours",
        direction="below",
        than=0.05,
        digits=3,
    ),
)


def is_the_papers_sample(results: Mapping[str, float]) -> bool:
    """The survey has no checksums, so it is known by the one statistic of its sample that the authors give.

    Every quarter that their code reads must add people, and the sample's sex ratio must be the one typed
    into their code to four decimals. A sample simulated at that ratio would miss it by about 0.004.
    """
    return (
        results.get("sample.quarters") == _QUARTERS
        and abs(results.get("sample.sex_ratio", 0) - float(Settings.sex_ratio)) < 1e-4
    )


PRINTED = (
    Printed(
        "A picture on A. Vickery's site, read off by a model to ±0.6. We have not seen the article itself",
        "reference/printed_figure3.csv",
        any_settings=("reference_region", "left_out", "bootstrap", "coverage_samples", "seed"),
        whose="A. Vickery's site (read off a picture by a model)",
        recognise=is_the_papers_sample,
        recognised=("wave_files", "key_files", "ethnicity_file"),
    ),
)

FAULTS = (
    Fault(
        "lfs_rules",
        "The survey code drops all waves before 2002Q2 and most areas in 2002, and lets one record choose a "
        "variable for all of 2004 and 2011.",
        "repaired",
    ),
    Fault("sex_ratio", "One sex ratio, typed in, stands for every region's.", "regional"),
    Fault("future_sex_ratio", "So does another for the future cohorts.", "regional"),
    Fault(
        "errors",
        "The likelihood counts each couple twice, so standard errors are too small.",
        keys=("spec*.se", "spec*.se_couples"),
    ),
    Fault(
        "tests",
        "For the same reason, the likelihood-ratio tests reject too often.",
        keys=("spec*.lr.p_value", "spec*.wald_couples.p_value"),
    ),
    Fault(
        "swapped_sexes",
        "Figures 4, 6 and 8 divide by the partner's side, which in effect swaps the sexes.",
        keys=("fig*.original", "fig*"),
    ),
    Fault(
        "complementarities",
        "Table 3's standard errors add up the roots of the covariances.",
        keys=("table3.*.se_original", "table3.*.se"),
    ),
    Fault(
        "fixed_norms",
        "The forecast with fixed norms omits single men's norm, and counts norms twice in marriages abroad.",
        keys=("table4.fixed_original.*", "table4.fixed.*"),
    ),
)
