"""The steps, module by module, and the targets that group them.

Each table whose inputs may be absent is a step of its own, so that the rest of its target is still made.
"""

from typing import Any

from repl_core import Group, OneOf, Step


def _read(name: str, function: str, *needs: str | OneOf, **options: Any) -> Step:
    return Step(name, f"data.{function}", f"Read {name}", needs, role="internal", **options)


def _make(name: str, function: str, about: str, *needs: str | OneOf, **options: Any) -> Step:
    return Step(name, f"exhibits.{function}", about, needs, **options)


_TITLES = ("titles",)
_SCORES = ("onet_scores", "manual_scores")
_ATUS_FILES = [f"atus{kind}_{year}_file" for kind in ("resp", "sum", "cps") for year in (2017, 2018)]
_BEA_FILES = [f"{name}_{period}_file" for name in ("value", "price") for period in ("early", "late")]

# fmt: off
_READERS = (
    _read("titles", "crosswalks:read_titles", "soc2010_file"),
    _read("census2010", "crosswalks:census_2010", "census2010_file"),
    _read("census2018", "crosswalks:census_2018", "census2018_file"),
    _read("soc2000", "crosswalks:soc_2000", "soc2000_file"),
    _read("codes_1999", "crosswalks:read_codes_1999", "oes99_file", "acs_file", "census2010"),
    _read("ind2012", "crosswalks:industries_2012", "ind2012_file"),
    _read("naics_map", "crosswalks:naics_sectors", optional=("naics_map_file",)),
    _read("census_map", "crosswalks:census_sectors", optional=("census_map_file",)),
    *(_read(f"oes_{digits}d", "oes:read_workbook", f"oes_{digits}d_file") for digits in (0, 2, 3, 4)),
    _read("oes_books", "oes:read_years", "oes_files",
          optional=(OneOf("oes_2d", "oes_3d", "oes_4d", "oes_0d"),)),
    _read("onet", "scores:onet_jobs", "onet_file"),
    _read("onet_scores", "scores:onet_by_oes_code", "onet_oes_file"),
    _read("manual_scores", "scores:manual_scores", "manual_file"),
    _read("edited_scores", "scores:edited_scores", OneOf("edited_file", "manual_file")),
    _read("essential_codes", "scores:essential_industries", "essential_file"),
    _read("critical_rows", "scores:critical_occupations", "critical_file"),
    _read("accounts", "bea:read_accounts", *_BEA_FILES),
    _read("acs_sums", "acs:read_sums", "acs_file", settings=("acs_home_code", "fix_armed_forces")),
    _read("atus_module", "atus:read_module", "leave_file", *_ATUS_FILES),
    _read("sipp_waves", "sipp:read_waves", "sipp_files"),
    _read("shed_rows", "shed:read_respondents", "shed_files"),
    _read("shed_crosswalk", "shed:read_crosswalk", "shed_crosswalk_file"),
    _read("cps_sums", "cps:read_sums", "cps_file"),
    _read("bookings", "opentable:read_bookings", "bookings_file"),
    _read("cities", "opentable:read_cities", optional=("city_file",)),
    _read("mobility", "google:read_mobility", "mobility_file"),
    _read("cases", "google:read_cases", "cases_file"),
    _read("populations", "google:read_populations", "populations_file"),
    _read("policies", "google:read_policies", "policies_file"),
    _read("rural_shares", "google:read_rural_shares", "rural_file"),
)

_JOBS = (
    _make("occupation_groups", "crosswalks:groups", "The minor and broad occupation groups", "titles",
          keys=("occupations",)),
    _make("census2010_crosswalk", "crosswalks:census_2010", "2010 Census occupations to SOC groups",
          "census2010", keys=("occupations.census2010",)),
    _make("census2018_crosswalk", "crosswalks:census_2018", "2018 Census occupations to SOC groups",
          "census2018", keys=("occupations.census2018",)),
    _make("soc2000_crosswalk", "crosswalks:soc_2000", "2000 SOC codes to 2010 groups", "soc2000",
          keys=("occupations.soc2000",)),
    _make("oes1999_crosswalk", "crosswalks:oes_1999", "1999 OES codes to 2010 groups", "codes_1999"),
    _make("industries_build", "crosswalks:industries", "The sector of each 2012 Census industry",
          "ind2012", "census_map", keys=("industries",)),
    _make("industries_stats", "oes:essential", "Each occupation's share of workers in essential industries",
          "oes_4d", "essential_codes", optional=_TITLES, keys=("essential",)),
    _make("oes_build", "oes:cleaned_rows", "The OES rows of 1999-2019, under the 2010 minor groups",
          "oes_books", optional=("soc2000", "codes_1999")),
    _make("oes_years", "oes:years", "Employment and pay by year and occupation", "oes_build", "titles",
          keys=("oes.year",)),
    _make("oes_sector_rows", "oes:sector_rows", "OES rows with their sector",
          OneOf("oes_3d", "oes_2d"), "naics_map", role="internal"),
    _make("oes_sectors", "oes:sectors", "Employment and pay by occupation and sector",
          "oes_sector_rows", "titles", settings=("oes_year",), keys=("oes.sector",)),
    _make("dn_minor", "teleworkable:minor_groups", "Teleworkable jobs by minor group and sector",
          "onet", "oes_sector_rows", optional=_TITLES, settings=("fix_unscored_jobs",), keys=("dn.minor",)),
    _make("dn_broad", "teleworkable:broad_groups", "Teleworkable jobs by broad group and sector",
          "edited_scores", "oes_sector_rows", optional=_TITLES, keys=("dn.broad",)),
    _make("dn_industry", "teleworkable:industries", "Teleworkable jobs by industry", "onet", "oes_2d",
          keys=("dn.industry",)),
    _make("dn_check_national", "teleworkable:national_check", "Dingel and Neiman's own national shares",
          "oes_0d", optional=(*_SCORES, "titles"), keys=("dn_check",)),
    _make("dn_check_industry", "teleworkable:industry_check", "Dingel and Neiman's own table by industry",
          "oes_2d", optional=_SCORES, keys=("dn_check.industry",)),
    _make("critical_build", "oes:critical", "Each broad group's share of critical workers",
          "critical_rows", optional=_TITLES, keys=("critical",)),
    _make("bea_build", "bea:prices_and_quantities", "The two sectors' prices and quantities, 1963-2019",
          "accounts", keys=("bea",)),
)

_SURVEYS = (
    _make("acs_sample", "acs:sample", "The ACS sample", "acs_sums", keys=("acs.rows",)),
    _make("acs_coded", "acs:coded", "The ACS sample, by occupation and sector",
          "acs_file", "acs_sample", "census2010", "industries_build", "census_map",
          optional=("census2018",), keys=("acs.n",)),
    _make("acs_occupations", "acs:occupations", "Working at home and pay in the ACS", "acs_coded", "titles",
          keys=("acs",)),
    _make("acs_major", "acs:major_groups", "Flexible and rigid major groups", "acs_coded",
          optional=_TITLES, keys=("acs.major",)),
    _make("atus_sample", "atus:sample", "The ATUS leave module, joined to its other files",
          "atus_module", keys=("atus.rows",)),
    _make("atus_coded", "atus:coded", "The ATUS workers, by occupation and sector",
          "atusresp_2017_file", "atus_sample", "census2010", "industries_build", keys=("atus.n",)),
    _make("atus_occupations", "atus:occupations", "Who can and does work at home, by occupation",
          "atus_coded", "titles", keys=("atus",)),
    _make("atus_release", "atus:release", "The table of the BLS's release on working at home",
          "atus_sample", keys=("atus.bls",)),
    _make("sipp_units", "sipp:units", "The SIPP's people, families and households", "sipp_waves",
          settings=("fix_sipp_duplicates",), keys=("sipp",)),
    _make("sipp_coded", "sipp:coded", "The SIPP's units, by occupation and sector",
          "sipp_files", "sipp_units", "census2010", "industries_build", keys=("sipp.n", "sipp.n_persons")),
    _make("sipp3", "sipp:minor_groups", "Wealth by minor group and sector", "sipp_coded", "titles",
          settings=("fix_sipp_duplicates",)),
    _make("sipp5", "sipp:broad_groups", "Wealth by broad group and sector", "sipp_coded", "titles"),
    _make("shed_build", "shed:sample", "The SHED's years, pooled", "shed_rows", keys=("shed.rows",)),
    _make("shed_everyone", "shed:everyone", "Financial fragility of all adults", "shed_build",
          keys=("shed.all",)),
    _make("shed_coded", "shed:coded", "The SHED's workers, by major group", "shed_build", "shed_crosswalk",
          role="internal"),
    _make("shed_occupations", "shed:occupations", "Financial fragility by occupation", "shed_coded",
          optional=_TITLES, keys=("shed",)),
    _make("shed_flexibility", "shed:flexibility", "Financial fragility in flexible and rigid jobs",
          "shed_coded", "acs_major", "naics_map", keys=("shed.flexible", "shed.rigid")),
    _make("cps_build", "cps:occupations", "Hours and earnings by month and occupation",
          "cps_file", "cps_sums", optional=("census2010", "census2018", "titles"), keys=("cps",)),
)

_PANDEMIC = (
    _make("opentable_build", "opentable:restaurants", "Restaurant bookings by city",
          "bookings_file", "bookings", "cities", settings=("fix_february_28",), keys=("opentable",)),
    _make("google_build", "county_panel:panel", "The county panel of mobility and cases",
          "mobility", "cases", "populations", keys=("google.days", "google.counties")),
    _make("google_stats", "mobility:models", "The 24 models of mobility, infections and policies",
          "google_build", "policies", optional=("rural_shares",), settings=("recovery_rate",),
          keys=("google",)),
)

_MERGES = (
    _make("merge_3d", "merges:minor_groups", "Every source, by minor group and sector",
          "acs_occupations", "atus_occupations", "sipp3", "dn_minor", "oes_sectors", "titles",
          optional=("industries_stats",), keys=("merged3d",)),
    _make("merge_5d", "merges:broad_groups", "Employment, flags and wealth by broad group",
          "sipp5", "dn_broad", "industries_stats", "critical_build", "titles",
          settings=("fix_missing_critical",), keys=("merged5d",)),
    _make("merge_cps", "cps:types_of_worker", "Hours and pay by month and type of worker",
          "cps_build", "merge_5d", "sipp5", settings=("fix_sector_intensity",), keys=("cps_summary",)),
)
# fmt: on

STEPS = (*_READERS, *_JOBS, *_SURVEYS, *_PANDEMIC, *_MERGES)

# The original's build and stats stages, where one has several tables.
_STAGES = {
    "occupations_build": (
        "occupation_groups",
        "census2010_crosswalk",
        "census2018_crosswalk",
        "soc2000_crosswalk",
        "oes1999_crosswalk",
    ),
    "oes_stats": ("oes_years", "oes_sectors"),
    "dn_build": ("dn_minor", "dn_broad", "dn_industry"),
    "dn_check": ("dn_check_national", "dn_check_industry"),
    "acs_build": ("acs_sample", "acs_coded"),
    "acs_stats": ("acs_occupations", "acs_major"),
    "atus_build": ("atus_sample", "atus_coded"),
    "atus_stats": ("atus_occupations", "atus_release"),
    "sipp_build": ("sipp_units", "sipp_coded"),
    "sipp_stats": ("sipp3", "sipp5"),
    "shed_stats": ("shed_everyone", "shed_occupations", "shed_flexibility"),
}
_MODULES = {
    "occupations": ("occupations_build",),
    "industries": ("industries_build", "industries_stats"),
    "oes": ("oes_build", "oes_stats"),
    "dn": ("dn_build", "dn_check"),
    "critical": ("critical_build",),
    "bea": ("bea_build",),
    "acs": ("acs_build", "acs_stats"),
    "atus": ("atus_build", "atus_stats"),
    "sipp": ("sipp_build", "sipp_stats"),
    "shed": ("shed_build", "shed_stats"),
    "cps": ("cps_build",),
    "opentable": ("opentable_build",),
    "google": ("google_build", "google_stats"),
    "merges": ("merge_3d", "merge_5d", "merge_cps"),
}
GROUPS = (
    *(
        Group(
            name,
            tuple(step for stage in stages for step in _STAGES.get(stage, (stage,))),
            f"The module: {', '.join(stages)}",
        )
        for name, stages in _MODULES.items()
    ),
    *(Group(name, steps, ", ".join(steps)) for name, steps in _STAGES.items()),
)
