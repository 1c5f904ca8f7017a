"""The input files, and where to get them."""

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

_CHECKSUMS = {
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
}
# We have no copy of the panels or the core waves, and know them by their object names in the repository.
GIT_BLOBS = {
    "jsdata_1hc.out": "d2de9e0075b73423972960609325877bbeb7aef4",
    "jsdata_2hc.out": "22a3cba53478d191f007f440795f3414dd120a9f",
    "jsdata_1uc.out": "e25651ae112d552fe93a807a4828bb7c93608ac7",
    "jsdata_2uc.out": "02a2bacd3ab425593fe108e4cf8dfe8eb43ae0fd",
    "sipp96l1.zip": "376ad2263d84717415c21b2faba374f33e98a704",
    "sipp96l2.zip": "ee95313788c66cb204fbd65e5dc34f1c9dc6799a",
    "sipp96l3.zip": "9719da0b86c03b6ab9ba4fb867bb1e99b85aeea4",
    "sipp96l4.zip": "ca87f7043aac53f6ed55a7278d972c92471b7caa",
    "sipp96l5.zip": "fdb511eff12829afd4c8768775c3c43ab5a947ea",
    "sipp96l6.zip": "eca1ea6fb366c983df2608da2511c3ac1d9dd562",
    "sipp96l7.zip": "937b2082896d221af6168e7482e05fb9e5439e1c",
    "sipp96l8.zip": "d68029ded4026b35680b17a0f61d050127ef92c6",
    "sipp96l9.zip": "f9fe8b8150d256b259d760f8ed512466daac202e",
    "sipp96l10.zip": "02d7e8104014efca4b7cdf646c27b1c12bbbd621",
    "sipp96l11.zip": "ddf5fb08e84bf2ebee16b2c28117fd57cb557fab",
    "sipp96l12.zip": "f33b38ff2958bbaed2f98b371c202564f985cb0b",
    "sipp96t1.zip": "5fc7f7c3e6b6701143b9b332ddd12f701b5b68f0",
    "sipp96t2.zip": "c170bcf606fddb2c845472c874be54e9f90ef0ba",
    "sipp96t3.zip": "da3816a3aa0b80268a93ff9c826f295b41366057",
    "sipp96t4.zip": "1a04820b4bff1123a742a4bcbc2db5c7100be259",
    "sipp96t5.zip": "ad98e8ab49ed958cd778f88e99a482a35e2e4e1b",
    "sipp96t6.zip": "60dbfb3903bd7e6abc649470d59d21fb846dd52d",
    "sipp96t7.zip": "4efeac0c6b16fea50fb17d66fabe0e23b445627d",
    "sipp96t8.zip": "7e3b22539153e12dff2a5179dd51db97d491267c",
    "sipp96t9.zip": "c2237ceddc4b9f5fd11e56058f103d07d00b1677",
    "sipp96t10.zip": "432799a684c4319508a0c88df5338427191fcb4c",
    "sipp96t11.zip": "1351194944e4dc7a7f6fe2cf2e037067cafdc814",
    "sipp96t12.zip": "2254cd3f9962037367f5eee9fa391f05201b10ca",
}
_DICTIONARIES = ("sip96l1.dct", *(f"sip96t{wave}.dct" for wave in (1, 3, 6, 8, 9, 12)))
_UNREAD = tuple(f"sipp96t{wave}.zip" for wave in (2, 4, 5, 7, 10, 11))  # modules that the paper does not use


def _downloads(prefix: str) -> tuple[Download, ...]:
    """The SIPP's archives are large, and the panels hold all that the paper needs of them."""
    is_survey = prefix.startswith(("sipp96", "sip96"))
    folder = f"https://raw.githubusercontent.com/{_REPOSITORY}/{_COMMIT}/{_FOLDER}/"
    folder += "Data_Stata" if is_survey else "Estim_Fortran"
    return tuple(
        Download(
            f"{folder}/{name}", name, _CHECKSUMS.get(name), git_blob=GIT_BLOBS.get(name), on_request=is_survey
        )
        for name in (*_CHECKSUMS, *GIT_BLOBS, *_DICTIONARIES)
        if name.startswith(prefix) and name not in _UNREAD
    )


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
        called="the parameter files",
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
        called="an order file",
    ),
    Input(
        "moment_files",
        ("sippmomx_1hc.out", *_as_saved("sippmomx_[12][hu]c")),
        "The authors' moments of each sample of the 1996 SIPP, with bootstrap variances",
        f"{_ARCHIVE}/Estim_Fortran",
        _AUTHORS_TERMS,
        many=True,
        downloads=_downloads("sippmomx_"),
        called="a moment file",
    ),
    Input(
        "panel_files",
        ("jsdata_1hc.out", "jsdat[ax]_[12][hu]c.out", *any_table("jsdat[ax]_[12][hu]c")),
        "Couple panels, one row for each couple and month: the authors' four samples, or your own",
        f"{_ARCHIVE}/Estim_Fortran",
        f"{_AUTHORS_TERMS} They derive from the public-use SIPP.",
        many=True,
        downloads=_downloads("jsdata_"),
        called="a couple panel",
        own=True,
    ),
    Input(
        "core_waves",
        ("sipp96l1.dat", "sipp96l[2-9].dat", "sipp96l1[0-2].dat"),
        "The SIPP's twelve core waves, to build the panels anew",
        _SIPP_SOURCE,
        _SIPP_TERMS,
        many=True,
        downloads=_downloads("sipp96l"),
        called="the SIPP's core waves",
    ),
    Input(
        "topical_modules",
        ("sipp96t3.dat", "sipp96t[1-9].dat", "sipp96t1[0-2].dat"),
        "The SIPP's topical modules; 3, 6, 9 and 12 hold wealth",
        _SIPP_SOURCE,
        _SIPP_TERMS,
        many=True,
        downloads=_downloads("sipp96t"),
        called="the SIPP's topical modules",
    ),
    Input(
        "dictionaries",
        ("sip96l1.dct", "sip96[lt][1-9].dct", "sip96[lt]1[0-2].dct"),
        "Stata dictionaries of the SIPP files: one of any core wave, and that of each module",
        _SIPP_SOURCE,
        "By Jean Roth of the NBER, under the GNU General Public License.",
        many=True,
        downloads=_downloads("sip96"),
        called="the SIPP's dictionaries",
    ),
    Input(
        "price_file",
        any_table("cpi"),
        "Consumer prices (year, month, cpi; 1982-84 = 100), to replace the built-in CPI-U",
        "US Bureau of Labor Statistics",
        "Public domain.",
        called="a price index",
    ),
)
