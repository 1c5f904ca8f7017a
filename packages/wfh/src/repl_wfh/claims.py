"""What the paper concludes, what was printed, and where its code is at fault."""

from collections.abc import Mapping

from repl_core import Claim, Fault, Printed

_DINGEL_NEIMAN = "Dingel and Neiman (2020), whose scores the paper uses."
_NOTES = "The authors' working notes, not the paper."
_SLIDES = "The authors' slides, Pandemics According to HANK (4 May 2020)."
_OUR_MEASURE = "The claim is from the authors' slides; the measure is ours."

CLAIMS = (
    Claim(
        "Over a third of US jobs can be done at home.",
        _DINGEL_NEIMAN,
        "dn_check.total.onet_jobs",
        "Teleworkable jobs, %",
        scale=100,
        digits=1,
    ),
    Claim(
        "Those jobs pay nearly half of all wages.",
        _DINGEL_NEIMAN,
        "dn_check.total.onet_wages",
        "Wages paid in teleworkable jobs, %",
        scale=100,
        digits=1,
    ),
    Claim(
        "Jobs that cannot be done at home pay less.",
        _SLIDES,
        "dn_check.pay_gap",
        "Gap in mean annual pay, %",
        direction="below",
        scale=100,
        digits=0,
        caveat=_OUR_MEASURE,
    ),
    Claim(
        "People in such jobs hold less cash.",
        _SLIDES,
        "sipp.liquid_gap",
        "Gap in households' median liquid wealth, $",
        direction="below",
        digits=0,
        caveat=_OUR_MEASURE,
    ),
    Claim(
        "Local infections keep people from work, orders aside.",
        _NOTES,
        "google.work.levels.coef",
        "Coefficient of active cases, α",
        direction="below",
    ),
    Claim(
        "Shelter-in-place orders keep people from work.",
        _NOTES,
        "google.work.levels.shelter_in_place",
        "An order's effect on visits, log points",
        direction="below",
        scale=100,
        digits=1,
    ),
)

Results = Mapping[str, float]


# Publishers reissue their files, so these know the real ones by their size and not by a checksum.
def _is_oes_2018(results: Results) -> bool:
    """The employment of the detailed rows, in the workbooks that Dingel and Neiman used."""
    totals = {"dn_check.employment": 144_731_220, "dn_check.industry.employment": 144_114_740}
    found = [results[key] == total for key, total in totals.items() if key in results]
    return bool(found) and all(found)


def _is_the_county_panel(results: Results) -> bool:
    """Most of the 3,142 counties, through 15 April, with our policy dates."""
    least = {"google.counties": 2500, "google.days": 61, "google.work.levels.n": 50_000}
    is_large = all(results.get(key, 0) >= count for key, count in least.items())
    return is_large and results.get("google.own_policy_dates") == 0


def _is_the_whole_acs(results: Results) -> bool:
    return all(900_000 < results.get(f"acs.n.{year}", 0) < 1_500_000 for year in range(2013, 2018))


def _is_the_leave_module(results: Results) -> bool:
    return results.get("atus.rows") == 10_071


def _is_the_whole_sipp(results: Results) -> bool:
    return abs(results.get("sipp.records", 0) / 2_596_176 - 1) < 0.02


_SCORES = "reference/printed_inputs.csv"
_LISTS = tuple(f"{name}_file" for name in ("soc2010", "census2010", "census2018", "ind2012", "census_map"))
_ATUS = (
    "leave_file",
    *(f"atus{kind}_{year}_file" for kind in ("resp", "sum", "cps") for year in (2017, 2018)),
)

PRINTED = (
    Printed(
        "How Many Jobs Can be Done at Home? (19 June 2020). Their results file is in single precision, so it "
        "is graded to six decimals.",
        "reference/printed_dingel_neiman.csv",
        _SCORES,
        any_settings=("oes_year",),
        whose="Dingel and Neiman",
        recognise=_is_oes_2018,
        recognised=("oes_0d_file", "oes_2d_file", *_LISTS),
    ),
    Printed(
        "Google/stats/tex/estimates.lyx at commit 1c5bee2 of the original, for the models and terms that we "
        "fit. Their policy dates and their editions of the files are not public, so an exact match is not to "
        "be expected.",
        "reference/printed_mobility.csv",
        whose="the authors' notes",
        recognise=_is_the_county_panel,
        recognised=tuple(
            f"{name}_file" for name in ("mobility", "cases", "populations", "policies", "rural")
        ),
    ),
    *(
        Printed(
            "The sample sizes in tex/data_methods of the original.",
            f"reference/printed_{survey}_sample.csv",
            _SCORES,
            whose="the authors' data appendix",
            recognise=is_real,
            recognised=(*files, *_LISTS),
        )
        for survey, is_real, files in (
            ("acs", _is_the_whole_acs, ("acs_file",)),
            ("atus", _is_the_leave_module, _ATUS),
            ("sipp", _is_the_whole_sipp, ("sipp_files",)),
        )
    ),
    Printed(
        "The release on the 2017-18 leave module, partly through secondary sources.",
        "reference/printed_atus_release.csv",
        whose="the BLS",
        recognise=_is_the_leave_module,
        recognised=_ATUS,
    ),
)

FAULTS = (
    Fault("fix_lost_jobs", "OES jobs with neither a broad nor a minor row are lost: 65,400 in 2019."),
    Fault(
        "fix_unscored_jobs", "An occupation whose employment is wholly suppressed counts as not teleworkable."
    ),
    Fault("fix_missing_critical", "An occupation without a critical score counts as critical."),
    Fault("fix_sipp_duplicates", "A family or household counts again for each member without earnings."),
    Fault("fix_rainy_day_fund", "People with a rainy-day fund are left out of who can cover three months."),
    Fault("fix_armed_forces", "The ACS filter for the armed forces has the wrong codes, and drops nobody."),
    Fault(
        "fix_sector_intensity",
        "Worker types average employment, and put a job with a missing wage in sector C.",
    ),
    Fault(
        "fix_february_28",
        "The bookings' baseline omits 28 February, if we recall MATLAB's time ranges rightly.",
    ),
    Fault(
        "fix_accented_names",
        "A county whose name has an accent is lost, as we infer from the code's reading of two encodings as "
        "one.",
    ),
    Fault(
        "cps_count",
        "The CPS count of people with hours pools all months.",
        keys=("cps.*.n_ahrsworkt", "cps.*.n_ahrsworkt_month"),
    ),
)
