"""Tell a file's format from its name, and check that its first bytes agree."""

import re
from typing import Literal

from repl_core.errors import InputError
from repl_core.readers.datafile import DataFile

Kind = Literal["text", "stata", "spss", "sas", "xport", "workbook", "parquet", "dictionary", "ipums"]

_BY_SUFFIX: dict[str, Kind] = {
    ".dta": "stata",
    ".sav": "spss",
    ".zsav": "spss",
    ".sas7bdat": "sas",
    ".xpt": "xport",
    ".xls": "workbook",
    ".xlsx": "workbook",
    ".xlsm": "workbook",
    ".ods": "workbook",
    ".parquet": "parquet",
    ".dct": "dictionary",
}
READ = frozenset({*_BY_SUFFIX, ".csv", ".tsv", ".tab", ".txt", ".dat"})
_AS_CSV = "Save it as CSV."
# For each extension, what the file is and what to do.
UNREAD = {
    suffix: (what, advice)
    for suffixes, what, advice in [
        (".rds", "an R object", 'In R: write.csv(readRDS("x.rds"), "x.csv", row.names = FALSE).'),
        (".rdata .rda", "an R workspace", "In R: load() it, and save the table with write.csv()."),
        (".fst .qs .qs2", "an R table", "In R: save it with write.csv()."),
        (".por", "an SPSS portable file", "In SPSS or PSPP: save it as .sav."),
        (".mat", "a MATLAB file", "In MATLAB or Octave: save the table or matrix as CSV."),
        (".numbers", "an Apple Numbers document", "In Numbers: export it to Excel or CSV."),
        (".gsheet", "a link to a Google sheet", "Download the sheet as .xlsx or CSV."),
        (".xlsb", "an Excel binary workbook", "In Excel: save it as .xlsx."),
        (".dtas", "a set of Stata frames", "In Stata: save the frame as .dta."),
        (".sd2 .sd7 .ssd .ssd01 .stc .cport", "an old or CPORT SAS file", "In SAS: save it as .sas7bdat."),
        (".feather .arrow", "an Arrow file", "Save it as Parquet or CSV."),
        (".pkl .pickle", "a Python pickle", "Save it as Parquet or CSV."),
        (".npy .npz", "a NumPy array", _AS_CSV),
        (".h5 .hdf5 .nc .jld .jld2", "an HDF5 or NetCDF file", _AS_CSV),
        (".json .jsonl", "a JSON document", "Save the table as CSV."),
        (".wf1 .wf2", "an EViews workfile", _AS_CSV),
        (".gdt .gdtb", "a gretl file", _AS_CSV),
        (".jmp", "a JMP table", _AS_CSV),
        (".dbf .mdb .accdb .sqlite .duckdb", "a database", "Export the table as CSV."),
        (".7z .rar .tar .tgz .bz2 .xz .zst .z", "an archive other than zip or gzip", "Unpack it first."),
    ]
    for suffix in suffixes.split()
}
_UNREAD_SIGNATURES = {
    ".rds": rb"X\n\x00\x00\x00[\x02\x03]",
    ".rdata": rb"RD[XAB][23]\n",
    ".mat": rb"MATLAB \d\.\d MAT-file",
    ".por": rb"(?s).{0,200}SPSS PORT FILE",
    ".cport": rb"\*\*COMPRESSED\*\* ",
    ".arrow": rb"ARROW1\x00",
    ".npy": rb"\x93NUMPY",
    ".h5": rb"\x89HDF",
    ".sqlite": rb"SQLite format 3\x00",
    ".7z": rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY&SY|\x28\xb5\x2f\xfd",
}
_SIGNATURES = [
    ("stata", "a Stata file (.dta)", rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01"),
    ("spss", "an SPSS file (.sav)", rb"\$FL[23]"),
    ("sas", "a SAS file (.sas7bdat)", rb"\x00{12}\xc2\xea\x81\x60"),
    ("xport", "a SAS transport file (.xpt)", rb"HEADER RECORD\*{7}"),
    ("workbook", "an Excel workbook (.xls)", rb"\xd0\xcf\x11\xe0"),
    ("workbook", "an Excel workbook (.xlsx) or a zip archive", rb"PK\x03\x04"),
    ("parquet", "a Parquet file (.parquet)", rb"PAR1[\x00-\x1f]"),
    ("other", "a gzip archive (.gz)", rb"\x1f\x8b"),
    ("other", "a PDF document", rb"%PDF-"),
    ("other", "a rich-text document", rb"\{\\rtf"),
]
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<(!doctype|!--|html|head|body|\?xml|h1|title)\b|\{\s*\"\w+\"\s*:"
    rb"|[45]\d\d:? (not found|forbidden|unauthorized|bad gateway|service unavailable|internal server))",
    re.IGNORECASE,
)


def kind_of(file: DataFile) -> Kind:
    """Return the file's format; refuse a file that is empty or is not what its name says."""
    named = _BY_SUFFIX.get(file.suffix, "text")
    head = file.head(512)
    if unread := unread_format(file):
        raise InputError(f"{file}: {unread}")
    if file.suffix == ".xml" and _is_codebook(file):
        return "dictionary"
    if file.suffix == ".xml" and b"<Workbook" in head:
        raise InputError(
            f"{file}: is an Excel 2003 XML workbook, which repl does not read. Save it as .xlsx."
        )
    refuse_placeholder(str(file), head)
    if file.suffix == ".dat" and _is_ipums_extract(file, head):
        return "ipums"
    found, description = next(
        ((kind, words) for kind, words, start in _SIGNATURES if re.match(start, head)), ("text", "")
    )
    if found == named or (found, named) == ("text", "dictionary"):
        return named
    if description:
        raise InputError(
            f"{file}: is {description}, not what '{file.suffix}' says. "
            "Give it its true extension, or save it again in the format of its name."
        )
    raise InputError(
        f"{file}: does not begin as a '{file.suffix}' file does. It is another format under that name "
        "(text is named .csv), or it is damaged."
    )


def unread_format(file: DataFile) -> str | None:
    """If a file's name or first bytes show a format that we do not read, say which, and what to do."""
    try:
        head = file.head(512)
    except InputError:
        head = b"\x00"
    suffix = next((name for name, start in _UNREAD_SIGNATURES.items() if re.match(start, head)), None)
    if suffix is None and file.suffix == ".mat" and b"\x00" not in head:
        return None  # MATLAB's -ascii matrices are plain text
    if (suffix := file.suffix if file.suffix in UNREAD else suffix) is None:
        return None
    what, advice = UNREAD[suffix]
    named = f" ({suffix})" if suffix == file.suffix else " under another extension"
    return f"is {what}{named}, a format that repl does not read. {advice}"


def codebook_beside(file: DataFile) -> DataFile | None:
    """Find the IPUMS codebook of a `.dat` file: the `.xml` of its name, or else one that names it."""
    if file.suffix != ".dat":
        return None
    candidates = [other for other in file.neighbours() if other.suffix == ".xml"]
    stem = re.sub(r" ?\(\d+\)$", "", file.stem)  # as a browser names a second download
    names_it = re.compile(rb"fileName>\s*%b\.dat(\.gz)?\s*<" % re.escape(stem.encode(errors="replace")), re.I)
    for other in sorted(candidates, key=lambda other: other.stem != file.stem):
        if _is_codebook(other) and (other.stem == file.stem or names_it.search(other.head(2**20))):
            return other
    return None


def _is_codebook(file: DataFile) -> bool:
    try:
        return re.search(rb"<(\w+:)?codeBook\b", file.head(4096).replace(b"\0", b"")) is not None
    except InputError:
        return False


def _is_ipums_extract(file: DataFile, head: bytes) -> bool:
    first_line = head.splitlines()[0]
    if re.search(rb"[,;\t|]", first_line) and re.match(rb"\W*[A-Za-z_]{2}", first_line):
        return False  # a header
    if codebook_beside(file):
        return True
    if re.fullmatch(r"[a-z]+_\d{5}", file.stem) and re.match(rb"[A-Z]?\d{4}", first_line):
        raise InputError(
            f"{file}: is an IPUMS extract, but its codebook {file.stem}.xml is not beside it, or is not a "
            "codebook. Save the link 'DDI' of the extract's page into the same folder."
        )
    return False


def refuse_placeholder(where: str, head: bytes) -> None:
    """Refuse what a failed download leaves in place of data."""
    if not head:
        raise InputError(f"{where}: the file is empty. Download or save it again.")
    if _WEB_PAGE.match(head):
        raise InputError(
            f"{where}: is a web page or a server's error message, not data. Download the file itself again."
        )
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{where}: is a Git LFS pointer, not the data. Get the file with `git lfs pull`.")
