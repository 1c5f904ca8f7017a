"""The input files, where they come from, and who may have them."""

from repl_core import Download, Input, any_table

# Copies of the public series at fixed commits. The CPI and the SCF sample are those of the reference values.
_COURSE = "https://raw.githubusercontent.com/knutsu/FIE463-V26/fb7c89fb48c027e2b66d6b97df1725593d8da0e8/data"
_HARK = (
    "https://raw.githubusercontent.com/econ-ark/HARK/bf6791cef9bbb41eb0c47cbfed358322689f829b"
    "/HARK/Calibration/life_tables/us_ssa"
)
_CHECKSUMS = {
    "CPI": "3907b0abe00fe41a07f60730c47564edaa25b990edcb74dda6d11e9d683dc2b0",
    "SCF": "f169453376524b4e0443767f5abd1ff574a582bd539bf902acd9d7be54258a30",
    "F": "f7ad74eb63100dc317bb903c1f06ff4f6cb5bd3ef6c0c19daac15c3ad7891b01",
    "M": "f51e145fbf54fe47e9749684a9301fca55885668a674d0de0cc3ce44203a8fc1",
}
_PUBLIC = "Public data of the US government"
_COURSE_TERMS = f"{_PUBLIC}. The copy that is fetched is from knutsu/FIE463-V26, under CC BY 4.0"
_HRS = "Health and Retirement Study, University of Michigan (hrs.isr.umich.edu)"
_SECTIONS = "HG_HP XG_HP XT_R"
_HRS_TERMS = (
    "Free after registering with the study and accepting its conditions of use. It may not be passed on"
)


def _life_table(name: str, letter: str, people: str) -> Input:
    stem = f"PerLifeTables_{letter}_Hist_TR2020"
    return Input(
        name,
        any_table(stem),
        f"Period life tables of {people}, with the columns Year, x, q(x) and e(x)",
        "Social Security Administration, 2020 Trustees Report "
        "(www.ssa.gov/oact/HistEst/PerLifeTables/2020/PerLifeTables2020.html)",
        f"{_PUBLIC}. The copy that is fetched is from econ-ark/HARK",
        downloads=(Download(f"{_HARK}/{stem}.csv", f"{stem}.csv", _CHECKSUMS[letter]),),
        called=f"the life tables of {people}",
    )


def _hrs_section(name: str, stems: str, suffix: str, about: str, called: str) -> Input:
    """One file for each of the years 2002, 2004, ..., 2014. Earlier ones have another layout."""
    years = ("0[2468]", "1[024]")
    patterns = tuple(f"{stem[0]}{year}{stem[1:]}.{suffix}" for stem in stems.split() for year in years)
    return Input(
        name, patterns, f"{about}; any of the waves 2002–2014", _HRS, _HRS_TERMS, many=True, called=called
    )


INPUTS = (
    Input(
        "cpi_file",
        (*any_table("CPI"), "CPIAUCSL.csv"),
        "The monthly US consumer price index, with the columns DATE and CPI",
        "Bureau of Labor Statistics; the series CPIAUCSL of FRED (fred.stlouisfed.org)",
        _COURSE_TERMS,
        downloads=(Download(f"{_COURSE}/FRED/CPI.csv", "CPI.csv", _CHECKSUMS["CPI"]),),
        called="the consumer price index",
    ),
    _life_table("female_table", "F", "women"),
    _life_table("male_table", "M", "men"),
    Input(
        "scf_sample",
        any_table("SCF_10pct"),
        "A 10% teaching sample of the Survey of Consumer Finances: year, age, networth, houses and weight",
        "Federal Reserve Board; sampled in the course repository knutsu/FIE463-V26",
        _COURSE_TERMS,
        downloads=(Download(f"{_COURSE}/SCF/SCF_10pct.csv", "SCF_10pct.csv", _CHECKSUMS["SCF"]),),
        called="the SCF sample",
    ),
    Input(
        "scf_extracts",
        (
            *any_table("scfp[12][0-9][0-9][0-9]"),
            *any_table("rscfp[12][0-9][0-9][0-9]"),
            "rscfp[12][0-9][0-9][0-9].sas7bdat",
        ),
        "The summary extracts of the Survey of Consumer Finances, one a year, which replace the sample",
        "Federal Reserve Board (www.federalreserve.gov/econres/scfindex.htm)",
        _PUBLIC,
        many=True,
        called="the SCF's summary extracts",
    ),
    Input("rand_file", ("randhrs1992_*.dta",), "The RAND HRS longitudinal file", _HRS, _HRS_TERMS),
    Input("family_file", ("randhrsfamr*.dta",), "The RAND HRS family file of respondents", _HRS, _HRS_TERMS),
    _hrs_section(
        "core_helper_files", "HG_HP", "dta", "The helpers of respondents (section G)", "the HRS helper files"
    ),
    _hrs_section(
        "exit_helper_files",
        "XG_HP",
        "dta",
        "The helpers of decedents (section G of the exit interview)",
        "the HRS exit helper files",
    ),
    _hrs_section(
        "estate_files",
        "XT_R",
        "dta",
        "The estates of decedents (section T of the exit interview)",
        "the HRS estate files",
    ),
    _hrs_section(
        "hrs_fixed_width",
        _SECTIONS,
        "da",
        "Any of those three kinds as fixed-width text, in place of its .dta",
        "the HRS fixed-width files",
    ),
    _hrs_section(
        "hrs_dictionaries",
        _SECTIONS,
        "dct",
        "The Stata dictionaries of the fixed-width files, in any folder",
        "the HRS dictionaries",
    ),
    Input(
        "targets_file",
        any_table("calibration_targets"),
        "Moments to calibrate to, with the columns key and value",
        "Your own file",
        "Your own",
        called="moments to calibrate to",
        own=True,
    ),
)
