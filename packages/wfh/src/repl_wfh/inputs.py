"""The input files: what each holds, where it comes from and who may have it."""

from repl_core import Download, Input, any_table
from repl_wfh.data import oes_names

_PUBLIC = "Public domain (US government)"
_IPUMS = "Free, after registering at ipums.org and accepting its terms. Extracts may not be passed on"
_BY_HAND = "Made by hand by the authors, and not published"
_BUILT_IN = "Optional, in place of the built-in list."
_YOUR_OWN = "Your own file"
_CODE_LISTS = "https://www.census.gov/topics/employment/industry-occupation/guidance/code-lists.html"
_DINGEL_NEIMAN = "jdingel/DingelNeiman-workathome"
_DINGEL_NEIMAN_COMMIT = "3ebab4f646ed45b01162ecd7794f00a518932c53"
_OES = "BLS, Occupational Employment Statistics, national estimates: https://www.bls.gov/oes/"


def _workbook(stem: str) -> tuple[str, ...]:
    return f"{stem}.xlsx", f"{stem}.xls", f"{stem}.csv"


def _stata(stem: str) -> tuple[str, ...]:
    return f"{stem}.dta", f"{stem}.csv", f"{stem}.parquet"


def _ipums(stem: str, series: str) -> tuple[str, ...]:
    """The authors' name for an extract, and IPUMS's. A `.dat` has its `.xml` codebook beside it."""
    return *_stata(stem), *(f"{series}_[0-9]*.{suffix}" for suffix in ("dat", "csv", "dta", "sav"))


def _from_the_bls(name: str) -> Download:
    first, second = (f"https://www.bls.gov/oes/special{mark}requests/{name}" for mark in ".-")
    return Download(first, name, alternatives=(second,), asks_email=True)


def _dingel_neiman(name: str, about: str, path: str, sha256: str) -> Input:
    file = path.rpartition("/")[2]
    address = f"https://raw.githubusercontent.com/{_DINGEL_NEIMAN}/{_DINGEL_NEIMAN_COMMIT}/{path}"
    source = f"Dingel and Neiman (2020), https://github.com/{_DINGEL_NEIMAN}"
    patterns = any_table(file.removesuffix(".csv"))
    downloads = (Download(address, file, sha256),)
    return Input(
        name, patterns, about, source, "GPL-3.0", downloads=downloads, called="Dingel and Neiman's scores"
    )


_CROSSWALKS = (
    Input(
        "soc2010_file",
        ("soc2010.txt",),
        f"{_BUILT_IN} The 2010 SOC at all four levels: a code and its title a line",
        "BLS, Standard Occupational Classification",
        _PUBLIC,
    ),
    *(
        Input(
            f"census{year}_file",
            (*any_table(f"yr{year}_census_to_soc"), *_workbook(served)),
            f"{_BUILT_IN} The {year} Census occupation codes: as served, or census, soc",
            f"Census Bureau, {_CODE_LISTS}",
            _PUBLIC,
        )
        for year, served in ((2010, "2010-occ-codes-with-crosswalk*"), (2018, "2018-occupation-code-list*"))
    ),
    Input(
        "soc2000_file",
        any_table("soc_2000_to_2010_crosswalk"),
        f"{_BUILT_IN} The successors of the 2000 SOC codes: as served, or soc2000, soc2010",
        "BLS, Standard Occupational Classification",
        _PUBLIC,
    ),
    Input(
        "oes99_file",
        (*_workbook("oes99_to_soc98"), *_workbook("socoes98")),
        f"{_BUILT_IN} The 1999 OES codes: oes99code, soccode",
        "National Crosswalk Service Center, http://data.widcenter.org/download/soc1998/",
        "Free to download",
    ),
    Input(
        "ind2012_file",
        any_table("ind2012codes"),
        f"{_BUILT_IN} The 2012 Census industry codes: ind2012",
        f"The code rows of the Census Bureau's list, {_CODE_LISTS}",
        _PUBLIC,
    ),
    *(
        Input(
            f"{name}_map_file",
            any_table(f"{name}2017_to_sector"),
            f"Optional. The sector of each {about}, sector (0 for C, 1 for S)",
            f"{_BY_HAND}. Without it, our unverified reconstruction is used",
            _YOUR_OWN,
        )
        for name, about in (("naics", "NAICS prefix: naics2017"), ("census", "2017 Census industry: ind2017"))
    ),
)

_JOBS = (
    Input(
        "oes_files",
        tuple(
            pattern
            for digits in (2, 3, 4, 0)
            for pattern in oes_names.patterns(digits, "[12][0-9][0-9][0-9]")
        ),
        "Employment and wages by occupation: a workbook for any of the years 1999-2019",
        _OES,
        _PUBLIC,
        many=True,
        downloads=(_from_the_bls("oesm18nat.zip"), _from_the_bls("oesm18in4.zip")),
        called="the OES workbooks",
    ),
    *(
        Input(
            f"oes_{digits}d_file",
            oes_names.patterns(digits, "{oes_year}" if digits else "{year}"),
            f"The OES workbook of oes_year, {detail}",
            _OES,
            _PUBLIC,
            called=f"the OES workbook {detail}",
        )
        for digits, detail in (
            (0, "for all industries together"),
            (2, "by two-digit industry"),
            (3, "by three-digit industry"),
            (4, "by four-digit industry"),
        )
    ),
    _dingel_neiman(
        "onet_file",
        "Whether each O*NET job can be done at home",
        "occ_onet_scores/output/occupations_workathome.csv",
        "42ff3ae084478b554526671710b53a16d39f88c3eebb24f56f46372d7243bd40",
    ),
    _dingel_neiman(
        "onet_oes_file",
        "The O*NET scores by OES code",
        "onet_to_BLS_crosswalk/output/onet_teleworkable_blscodes.csv",
        "bcfacfdcbb45ebe8261a98e0e87426c05f50aa5c0298a80cf18bc1acd03e67d4",
    ),
    _dingel_neiman(
        "manual_file",
        "Dingel and Neiman's own judgement of each broad group",
        "occ_manual_scores/input/Teleworkable_BNJDopinion.csv",
        "d45c65f7da526116d59d67b862c0b37ba69af1ad6d490c7147cfbdce96a5739d",
    ),
    Input(
        "edited_file",
        any_table("teleworkable_opinion_edited"),
        "Optional. Those judgements with each ½ set to 0 or 1: BroadGroupCode, Teleworkable",
        f"{_BY_HAND}. Without it, it is rebuilt from the table in their data appendix",
        _YOUR_OWN,
    ),
    Input(
        "essential_file",
        any_table("essential_industries"),
        f"{_BUILT_IN} The essential four-digit industries: naicscode",
        "Brookings, https://www.brookings.edu/research/how-to-protect-essential-workers-during-covid-19/",
        "Free to download, on the publisher's terms",
    ),
    Input(
        "critical_file",
        any_table("soc2010_critical"),
        "Critical-infrastructure occupations: soc2010, occ_group, critical (X or blank), employment",
        "Not published by the authors. Put it together from a list of critical occupations and OES "
        "employment",
        _YOUR_OWN,
    ),
    *(
        Input(
            f"{name}_{period}_file",
            (*_workbook(f"{stem}_{years}"), *(("GDPbyInd_VA_1947-1997.xls*",) if period == "early" else ())),
            f"{about} by industry, {years.replace('_', '-')}: as served, or title, a column a year, and "
            "optionally sector (0 for C, 1 for S, 2 for half of each)",
            "BEA, GDP by industry, https://www.bea.gov/data/gdp/gdp-industry",
            _PUBLIC,
            called=f"the BEA's {about.lower()} of {years.replace('_', '-')}",
            recognise=f"data.bea_tables:is_{period}_{name}s",
        )
        for name, stem, about in (
            ("value", "value_added", "Value added"),
            ("price", "price_indexes", "Prices"),
        )
        for period, years in (("early", "1947_1997"), ("late", "1998_2019"))
    ),
)

_SURVEYS = (
    Input(
        "acs_file",
        _ipums("acs_raw", "usa"),
        "The ACS of 2013-2018, a row a person, and for the 1999 OES codes that of 2000",
        "IPUMS USA, https://usa.ipums.org/. Select year, cpi99, perwt, age, empstat, occ, ind, incwage, "
        "wkswork2, uhrswork and tranwork, and for 2000 occsoc and occ2010",
        _IPUMS,
        called="an IPUMS extract of the ACS",
        recognise="data.acs:is_extract",
    ),
    *(
        Input(
            name,
            (f"{stem}.dat", f"{stem}.csv"),
            about,
            "BLS, https://www.bls.gov/tus/",
            _PUBLIC,
            called="an ATUS file",
        )
        for name, stem, about in (
            ("leave_file", "lvresp_1718", "The ATUS leave module of 2017-18"),
            *(
                (f"atus{kind}_{year}_file", f"atus{kind}_{year}", f"The ATUS {title} file of {year}")
                for kind, title in (("resp", "respondent"), ("sum", "activity summary"), ("cps", "CPS"))
                for year in (2017, 2018)
            ),
        )
    ),
    Input(
        "sipp_files",
        (*_stata("pu2014w[1-4]"), *_stata("pu2014w[1-4]_v*"), *_stata("sipp_raw_w[1-4]")),
        "Any of the four waves of the 2014 SIPP, whole or slimmed",
        "Census Bureau, https://www.census.gov/programs-surveys/sipp",
        _PUBLIC,
        many=True,
        called="the 2014 SIPP",
    ),
    Input(
        "shed_files",
        (*_stata("SHED201[3-8]"), *_stata("SHED_public_use_data_201[3-8]*")),
        "The SHED's public files of 2013-2018",
        "Federal Reserve Board, Survey of Household Economics and Decisionmaking",
        _PUBLIC,
        many=True,
        called="the SHED's public files",
        recognise="data.shed:is_public_file",
    ),
    Input(
        "shed_crosswalk_file",
        any_table("occ_crosswalk"),
        "The major group of each SHED occupation code: occupation, year, soc2d",
        f"{_BY_HAND}. Match the titles of ppcm0160 in the SHED's codebooks",
        _YOUR_OWN,
    ),
    Input(
        "cps_file",
        _ipums("cps4", "cps"),
        "The monthly CPS, a row a person",
        "IPUMS CPS, https://cps.ipums.org/. Select year, month, asecflag, wtfinl, age, empstat, occ, "
        "uhrsworkt, ahrsworkt, earnwt, earnweek, wksworkorg and covidtelew",
        _IPUMS,
        called="an IPUMS extract of the CPS",
        recognise="data.cps:is_extract",
    ),
)

_PANDEMIC = (
    Input(
        "bookings_file",
        (
            *any_table("state_of_industry"),
            *any_table("state_of_industry_data"),
            *any_table("YoY_Seated_Diner_Data"),
        ),
        "The change in seated diners on the year before: Type, Name, and a column a day",
        "OpenTable, https://www.opentable.com/state-of-industry",
        "Published by OpenTable, on its terms",
        called="OpenTable's seated diners",
        recognise="data.opentable:is_bookings",
    ),
    Input(
        "city_file",
        any_table("city_data"),
        "Optional. Each city's population rank and dine-in ban: city, rank, city_ban",
        f"{_BY_HAND}. Without it, our reconstruction is used",
        _YOUR_OWN,
    ),
    Input(
        "mobility_file",
        ("Global_Mobility_Report.csv",),
        "Visits to workplaces and to shops, by county and day",
        "Google LLC, COVID-19 Community Mobility Reports, https://www.google.com/covid19/mobility/",
        "Free to download, on Google's terms of service",
        called="Google's mobility report",
        downloads=(
            Download(
                "https://www.gstatic.com/covid19/mobility/Global_Mobility_Report.csv",
                "Global_Mobility_Report.csv",
            ),
        ),
    ),
    Input(
        "cases_file",
        (*any_table("covid_counties"), "us-counties.csv"),
        "Cumulative cases: date, county, state, cases",
        "The New York Times, https://github.com/nytimes/covid-19-data",
        "Free for non-commercial use, with credit to The New York Times",
        downloads=(
            Download(
                "https://raw.githubusercontent.com/nytimes/covid-19-data/"
                "07abdc92c9026fc4eba086b3f08d9d382344f42d/us-counties.csv",
                "covid_counties.csv",
            ),
        ),
    ),
    Input(
        "populations_file",
        (*any_table("county_populations"), "co-est2019-alldata.csv"),
        "County populations in 2019",
        "Census Bureau, county population estimates (co-est2019-alldata)",
        _PUBLIC,
        downloads=(
            Download(
                "https://www2.census.gov/programs-surveys/popest/datasets/2010-2019/counties/totals/"
                "co-est2019-alldata.csv",
                "county_populations.csv",
            ),
        ),
    ),
    Input(
        "policies_file",
        any_table("state_policies"),
        "Optional. Each state's dates: state, dine_in_ban, school_closure, non_essential_closure, "
        "shelter_in_place",
        f"{_BY_HAND}. Without it, our reconstruction from public trackers is used",
        _YOUR_OWN,
    ),
    Input(
        "rural_file",
        _workbook("PctUrbanRural_County"),
        "The rural share of each county's population, for the rural models",
        "Census Bureau, 2010 Census urban and rural classification",
        _PUBLIC,
        downloads=(
            Download(
                "https://www2.census.gov/geo/docs/reference/ua/PctUrbanRural_County.xls",
                "PctUrbanRural_County.xls",
            ),
        ),
    ),
)

INPUTS = (*_CROSSWALKS, *_JOBS, *_SURVEYS, *_PANDEMIC)
