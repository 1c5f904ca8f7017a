"""The files that a run looks for. Its market comes from matches.csv, else the survey, else the matrices."""

from repl_core import Download, Input, any_table

_REPOSITORY = (
    "Alex-Vickery/"
    "The-role-of-own-group-density-local-social-norms-for-ethnic-marital-sorting-Evidence-from-the-UK"
)
_COMMIT = "8ddaae62763730fb9ba0358a60942d3c04f05dac"
_KEYS = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/stata/qualpath"
_KEY_FILES = {
    "qualkey93_96.dta": "b1acc78bcf2f41c253cf32b48072a6061e13325a522f139ee6876e79d0145728",
    "qualkey96plus.dta": "c4f71822e1717b254d4df011aac60c50a9aaaabfe658eec6baade1b7f319b0d4",
    "qualkey04.dta": "6222a8a55e70c0ebe3505c0787a60d3088f08a84169e7387eaed5d4e7110f532",
    "qualkey05plus.dta": "db2d2a138509ad22aec5b02288496ebdfb597b2869bf98fe8a534c38c1adbebc",
    "qualkey08plus.dta": "fd914da6c6c4457339806935e3a64210091d8a1ec44f1e22bebe63be9da4cfd7",
    "qualkey11plus.dta": "a0c9d598ed013d0a3c013b2ccb8cfa45dc04068eda18452c6310c1900bc390aa",
    "qualkey15plus.dta": "d81a318906484ba689aad85ae6dd1014c9723769ce27a2ebcb24c36406774b38",
}
_MADE_FROM_THE_SURVEY = (
    "Made from the survey by the target {}, or by the authors' Stata code. They publish none"
)
_SURVEY_TABULATIONS = "Tabulations of the Labour Force Survey: whoever made them is bound by its licence"
_WAVES = ("lfsp_??[0-9][0-9]*", "qlfs??[0-9][0-9]", "qlfs??[0-9][0-9]_*", "qlfs[0-9][0-9]")
_FUTURE_FOLDER = "predfuturesorting"


def _numbered(*stems: str) -> tuple[str, ...]:
    return tuple(
        f"{stem}[0-9]*.{suffix}" for suffix in ("txt", "csv", "tsv", "xlsx", "xls", "dta") for stem in stems
    )


INPUTS = (
    Input(
        "matches_file",
        any_table("matches"),
        about="Your own market: households, or counts of them (columns man, woman; region, count, weight)",
        source="Your own data",
        terms="Those of your data",
        called="your own market",
        own=True,
    ),
    Input(
        "basis_file",
        any_table("basis"),
        about="Optional: terms in which the surplus is linear (columns man, woman, and one for each term)",
        source="Your own choice",
        terms="No restrictions",
        called="your terms of the surplus",
    ),
    Input(
        "wave_files",
        tuple(f"{stem}.{suffix}" for suffix in ("dta", "sav", "tab") for stem in _WAVES),
        about="Quarterly Labour Force Survey, 1996-2015, for Stata, SPSS or tab-delimited: any waves, named "
        "as the archive does (lfsp_jm15_eul, qlfsjm00) or as the authors do (qlfsjm03, or qlfs05 for a year)",
        called="the Labour Force Survey's waves",
        source="UK Data Service, series 2000026: "
        "https://beta.ukdataservice.ac.uk/datacatalogue/series/series?id=2000026",
        terms="Licensed, and may not be passed on. Register with the UK Data Service, accept its licence and "
        "order each quarter from the series' page",
        many=True,
    ),
    Input(
        "key_files",
        ("qualkey*.dta",),
        about="Optional: keys to each period's qualification codes. The package has a copy",
        source=f"The authors' repository, https://github.com/{_REPOSITORY}, folder stata/qualpath",
        terms="MIT licence",
        many=True,
        downloads=tuple(Download(f"{_KEYS}/{name}", name, sha256) for name, sha256 in _KEY_FILES.items()),
    ),
    Input(
        "ethnicity_file",
        ("eth01q1.dta",),
        about="Optional: the ethnicity of 2001Q1's respondents, used only with lfs_rules=repaired",
        source=f"The authors' repository, https://github.com/{_REPOSITORY}, folder stata/tempdata",
        terms="It holds records of survey respondents: use it under the survey's licence",
    ),
    Input(
        "matrix_files",
        _numbered("cnt_prereg", "Qual_prereg", "[MF]_pre", "[so]_[mf]"),
        about="The estimation cohorts in the authors' layout: eight matrices for each of 11 regions",
        source=_MADE_FROM_THE_SURVEY.format("matrices"),
        terms=_SURVEY_TABULATIONS,
        many=True,
        outside=_FUTURE_FOLDER,
        called="the authors' matrices",
    ),
    Input(
        "future_files",
        _numbered("cnt_prereg", "Qual_prereg"),
        about="The future cohorts in the authors' layout: two matrices for each region",
        source=_MADE_FROM_THE_SURVEY.format("future"),
        terms=_SURVEY_TABULATIONS,
        many=True,
        inside=_FUTURE_FOLDER,
        called="the future cohorts' matrices",
    ),
    Input(
        "parameters_file",
        any_table("parameters"),
        about="Optional: parameters at which to solve the market (columns key, value)",
        source="Your own choice, or a run's data/spec3_parameters.csv",
        called="parameters to solve at",
        terms="No restrictions",
    ),
)
