"""Know a text file again after Windows, git or an editor has changed its line ends."""

import codecs
import hashlib

from repl_core.readers.datafile import DataFile

_LARGEST_BYTES = 2**27  # nobody re-saves more, and each form costs a pass over the file


def checksums_of_other_forms(file: DataFile) -> set[str]:
    """The SHA-256 of a text with each kind of line end, with or without a last one and a byte-order mark."""
    if b"\0" in file.head(4096) or len(content := file.head(_LARGEST_BYTES + 1)) > _LARGEST_BYTES:
        return set()
    lines, found = content.removeprefix(codecs.BOM_UTF8).splitlines(), set()
    for end in (b"\n", b"\r\n", b"\r"):
        text = end.join(lines)
        for mark in (b"", codecs.BOM_UTF8):
            digest = hashlib.sha256(mark)
            for part in (text, end):
                digest.update(part)
                found.add(digest.hexdigest())
    return found
