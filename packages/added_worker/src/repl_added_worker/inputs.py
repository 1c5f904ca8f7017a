"""The input files, and where to get them."""

from repl_added_worker.model.names import SAMPLES
from repl_core import Download, Input, any_table

_REPOSITORY = "CForg/Archive-of-Empirical-Dynamic-Programming-Research"
_COMMIT = "0522a00a6a3e1bfa2453de9b6485d432016589ed"
_FOLDER = "articles/Garcia-PerezRendon2020"
_ARCHIVE = f"The authors' replication files, https://github.com/{_REPOSITORY}, folder {_FOLDER}"
_AUTHORS_TERMS = "Free to download. The repository states no licence; cite the paper."
_SIPP_SOURCE = (
    "US Census Bureau, Survey of Income and Program Participation, 1996 panel, as distributed by the NBER "
    "(https://data.nber.org/data/survey-of-income-and-program-participation-sipp-data.html). "
    f"Copies are in https://github.com/{_REPOSITORY}, folder {_FOLDER}/Data_Stata"
)
_SIPP_TERMS = "Public-use data of the US government; no application is needed."

# The four panels are in the same folder, but their checksums are not known.
_CHECKSUMS: dict[str, str | None] = {
    "para_1hct.out": "687b84c71008b7a7e14952ae6b5dbf629ad9cc69b04258ce799d69341d3701ee",
    "para_2hct.out": "d626db503b29e2169fbba61bbdeb5ce4d514f4854d5501f67ebf26b1170fe181",
    "para_1uct.out": "d57fb22736d1a8087ff8f7ac11ffa2e463f4db4230f74ae5c4084d324da3f949",
    "para_2uct.out": "d3fc87f22637750357e47379748ecb444b4619f3f8eae6367203c01ac9e25e37",
    "para_1hca.out": "433f42c860b894e24157055d68ca1870043b625736eb19d1e338c2ba19e67b3b",
    "orpar_1hct.out": "69ba2cb14270e582885b6b589a41df4e2db45bcb0ab20ea1b7a1acce35b6b828",
    "orpar_2hct.out": "69ba2cb14270e582885b6b589a41df4e2db45bcb0ab20ea1b7a1acce35b6b828",
    "orpar_1uct.out": "69ba2cb14270e582885b6b589a41df4e2db45bcb0ab20ea1b7a1acce35b6b828",
    "orpar_2uct.out": "69ba2cb14270e582885b6b589a41df4e2db45bcb0ab20ea1b7a1acce35b6b828",
    "orpar_1hca.out": "a01362a3df605a092035f0f4fd1f764fbef0010bf6605adfa6a892422a8222ce",
    "sippmomx_1hc.out": "2e89165e64920adfa15e726ce16130edd99530307041ffab064a62b73ef8da27",
    "sippmomx_2hc.out": "1a990a1a7f9359378600207460f46c5bf70b401fab8e7298148c21e0e42e2a7d",
    "sippmomx_1uc.out": "d484e9d957230e58f49c2fc87a50e28615b9622f0ba5b0bdcf9a5f80becb55ef",
    "sippmomx_2uc.out": "8b77823ab3db951e1ee56a103f79df42c30820638b37af3ca10553f123c90e26",
    **{f"jsdata_{sample}.out": None for sample in SAMPLES},
}


def _downloads(prefix: str) -> tuple[Download, ...]:
    folder = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/{_FOLDER}/Estim_Fortran"
    named = (name for name in _CHECKSUMS if name.startswith(prefix))
    return tuple(Download(f"{folder}/{name}", name, _CHECKSUMS[name]) for name in named)


def _as_saved(stem: str) -> tuple[str, ...]:
    """The authors' name for a file, and those that it gets when saved again."""
    return tuple(f"{stem}.{suffix}" for suffix in ("out", "txt", "csv", "tsv", "xlsx", "xls"))


# The first pattern of each is the example that messages show.
INPUTS = (
    Input(
        "parameter_files",
        ("para_1hct.out", *_as_saved("para_[12][hu]c[ta]")),
        "The published estimates: one file for each sample, and para_1hca.out for the model without wealth",
        f"{_ARCHIVE}/Estim_Fortran",
        _AUTHORS_TERMS,
        many=True,
        downloads=_downloads("para_"),
        real_in_example=True,
    ),
    Input(
        "order_files",
        ("orpar_1hct.out", *_as_saved("orpar_[12][hu]c[ta]")),
        "Which parameters the authors last left free; read only for free=file",
        f"{_ARCHIVE}/Estim_Fortran",
        _AUTHORS_TERMS,
        many=True,
        downloads=_downloads("orpar_"),
    ),
    Input(
        "moment_files",
        ("sippmomx_1hc.out", *_as_saved("sippmomx_[12][hu]c")),
        "The authors' moments of each sample of the 1996 SIPP, with bootstrap variances",
        f"{_ARCHIVE}/Estim_Fortran",
        _AUTHORS_TERMS,
        many=True,
        downloads=_downloads("sippmomx_"),
    ),
    Input(
        "panel_files",
        ("jsdata_1hc.out", "jsdat[ax]_[12][hu]c.out", *any_table("jsdat[ax]_[12][hu]c")),
        "Couple panels, one row for each couple and month: the authors' four samples, or your own",
        f"{_ARCHIVE}/Estim_Fortran",
        f"{_AUTHORS_TERMS} They derive from the public-use SIPP.",
        many=True,
        downloads=_downloads("jsdata_"),
    ),
    Input(
        "core_waves",
        ("sipp96l1.dat", "sipp96l[2-9].dat", "sipp96l1[0-2].dat"),
        "The SIPP's twelve core waves, to build the panels anew",
        _SIPP_SOURCE,
        _SIPP_TERMS,
        many=True,
    ),
    Input(
        "topical_modules",
        ("sipp96t3.dat", "sipp96t[1-9].dat", "sipp96t1[0-2].dat"),
        "The SIPP's topical modules; 3, 6, 9 and 12 hold wealth",
        _SIPP_SOURCE,
        _SIPP_TERMS,
        many=True,
    ),
    Input(
        "dictionaries",
        ("sip96l1.dct", "sip96[lt][1-9].dct", "sip96[lt]1[0-2].dct"),
        "Stata dictionaries of the SIPP files: one of any core wave, and that of each module",
        _SIPP_SOURCE,
        "By Jean Roth of the NBER, under the GNU General Public License.",
        many=True,
    ),
    Input(
        "price_file",
        any_table("cpi"),
        "Consumer prices (year, month, cpi; 1982-84 = 100), to replace the built-in CPI-U",
        "US Bureau of Labor Statistics",
        "Public domain.",
    ),
)
