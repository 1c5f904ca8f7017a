"""Tell a file's format from its name, and check that its first bytes agree."""

import re
from typing import Literal

from repl_core.errors import InputError
from repl_core.readers.datafile import DataFile

Kind = Literal["text", "stata", "spss", "sas", "xport", "workbook", "parquet", "dictionary"]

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
    refuse_placeholder(str(file), head)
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
