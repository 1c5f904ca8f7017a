"""Parse a Stata dictionary (`.dct`), whether it is for `infile` or for `infix`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from repl_core.errors import InputError
from repl_core.readers import limits
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.fixed_width import Dictionary, Field
from repl_core.readers.text import read_text

_QUOTED = r"""`".*"'|"[^"\n]*\""""
_COMMENT = re.compile(rf"{_QUOTED}|^[ \t]*\*.*|(?<!\S)//.*|/\*(?s:.*?)(?:\*/|\Z)", re.M)
_OPENING = re.compile(
    rf"^[ \t]*(?:(infile|infix)\s+)?dictionary(?:\s+using\s+({_QUOTED}|[^\s{{]+))?\s*\{{", re.M
)
_TYPE = r"(?:(?P<type>byte|int|long|float|double|str[0-9]*|strL)\s+)?"
_DIRECTIVE = re.compile(
    r"_(column|skip|lines|line|newline|lrecl|first[lineof]*)\b(?:\s*\(\s*([0-9]{1,9})\s*\))?\s*"
)
_FIELD = re.compile(
    rf"{_TYPE}(?P<name>[^\W\d]\w*)(?:\s*:\s*\w+)?"
    r"(?:\s*%(?P<width>[0-9]{1,6})?(?:\.(?P<decimals>[0-9]{1,2}))?(?P<format>[fgesS]))?"
    # The last kind of label has plain quotes inside, as some publishers write it.
    r"""(?:\s*(?:`"(?P<compound>.*?)"'|"(?P<label>[^"]*)"(?=\s*$|\s*\}|\s+_)|"(?P<loose>.*)"))?"""
    r"(?:\s+|$|(?=\}))"
)
_INFIX_DIRECTIVE = re.compile(r"(?:([0-9]{1,9})\s*(lines?\b|first\w*|:)|/)\s*")
_INFIX_FIELD = re.compile(
    rf"{_TYPE}(?P<names>[^\W\d]\w*(?:(?:\s+|\s*-\s*)[^\W\d]\w*)*)\s+(?:(?P<line>[0-9]{{1,9}})\s*:\s*)?"
    r"(?P<first>[0-9]{1,9})(?:\s*-\s*(?P<last>[0-9]{1,9}))?(?:\s+|$|(?=[}/]))"
)


def read_dictionary(file: DataFile) -> Dictionary:
    return parse_dictionary(read_text(file), str(file))


def parse_dictionary(text: str, where: str) -> Dictionary:
    text = _COMMENT.sub(lambda found: found[0] if found[0][0] in '`"' else "\n" * found[0].count("\n"), text)
    if not (opening := _OPENING.search(text)):
        raise InputError(f"{where}: is not a Stata dictionary: it has no line 'dictionary {{'.")
    state = _State()
    take = state.take_infix if opening[1] == "infix" else state.take_infile
    lines = text[opening.end() :].split("\n")
    first = text.count("\n", 0, opening.end()) + 1
    for at, line in enumerate(lines):
        number, line = first + at, line.strip()
        while line and not line.startswith(("}", "*")):
            line = take(line, f"{where}, line {number}")
        if line.startswith("}"):
            using = opening[2] and re.sub(r"""^`?"|"'?$""", "", opening[2])
            is_inline = not using and any(map(str.strip, lines[at + 1 :]))
            return state.finished(using, number if is_inline else 0, where)
    raise InputError(f"{where}: the dictionary has no closing brace. The file is cut short.")


@dataclass
class _State:
    """The variables so far, and the line and column of a record at which Stata would stand."""

    fields: list[Field] = field(default_factory=list)
    line: int = 0
    column: int = 0
    follows: bool = False
    furthest_line: int = 0
    lines: int | None = None
    skipped: int = 0
    record_length: int | None = None

    def take_infile(self, text: str, where: str) -> str:
        """Act on the directive or variable that `text` begins with, and return the rest."""
        if found := _DIRECTIVE.match(text):
            if found[2] is None and found[1] not in ("skip", "newline"):
                raise InputError(f"{where}: _{found[1]} needs a number in brackets.")
            self._obey(found[1], int(found[2] or 1), where)
        elif (found := _FIELD.match(text)) and int(found["width"] or 1):
            is_text = found["format"] in ("s", "S") or (found["type"] or "").startswith("str")
            width = int(found["width"]) if found["width"] else None
            label = found["compound"] or found["label"] or found["loose"] or ""
            self._add(found["name"], width, is_text, int(found["decimals"] or 0), label, where)
        else:
            raise InputError(
                f"{where}: cannot read '{text[:80]}'. Expected, say, _column(1) int year %4f \"Year\"."
            )
        return text[found.end() :]

    def take_infix(self, text: str, where: str) -> str:
        if found := _INFIX_DIRECTIVE.match(text):
            name = {":": "line", "line": "lines", None: "newline"}.get(found[2], found[2])
            self._obey(name, int(found[1] or 1), where)
            return text[found.end() :]
        if not (found := _INFIX_FIELD.match(text)):
            raise InputError(f"{where}: cannot read '{text[:80]}'. Expected, say, int year 1-4.")
        if found["line"]:
            self._obey("line", int(found["line"]), where)
        names, first = list(_names(found["names"], where)), int(found["first"])
        width, spare = divmod(int(found["last"] or first) - first + 1, len(names))
        if width < 1 or spare:
            raise InputError(f"{where}: the columns of '{found[0].strip()[:80]}' do not fit its variables.")
        self._obey("column", first, where)
        for name in names:
            self._add(name, width, (found["type"] or "").startswith("str"), 0, "", where)
        return text[found.end() :]

    def _obey(self, directive: str, value: int, where: str) -> None:
        if value > limits.LINE_BYTES or (not value and directive not in ("skip", "newline")):
            raise InputError(f"{where}: lines and columns count from 1, up to {limits.LINE_BYTES:,}.")
        match directive:
            case "column":
                self.column, self.follows = value - 1, False
            case "skip":
                self.column += value
            case "line" | "newline":
                self.line = value - 1 if directive == "line" else self.line + value
                self.column, self.follows = 0, False
                self.furthest_line = max(self.furthest_line, self.line)
            case "lines":
                self.lines = value
            case "lrecl":
                self.record_length = value
            case _:
                self.skipped = value - 1

    def _add(
        self, name: str, width: int | None, is_text: bool, decimals: int, label: str, where: str
    ) -> None:
        if self.column + (width or 0) > limits.LINE_BYTES:
            raise InputError(f"{where}: columns count from 1, up to the limit of {limits.LINE_BYTES:,}.")
        self.fields.append(Field(name, self.column, width, is_text, decimals, label, self.line, self.follows))
        self.follows = self.follows or width is None
        self.column = 0 if self.follows else self.column + (width or 0)

    def finished(self, using: str | None, own_lines: int, where: str) -> Dictionary:
        if not self.fields:
            raise InputError(f"{where}: the dictionary has no variables.")
        lines = self.lines or self.furthest_line + 1
        if not max(entry.line for entry in self.fields) < lines <= limits.LINES_IN_A_RECORD:
            raise InputError(
                f"{where}: a record has {lines:,} line(s). They must cover every variable's line, and be at "
                f"most {limits.LINES_IN_A_RECORD:,}."
            )
        skipped = own_lines + self.skipped
        found = Dictionary(self.fields, using, skipped, lines, self.record_length, is_inline=own_lines > 0)
        if self.record_length and found.width > self.record_length:
            raise InputError(f"{where}: a variable ends at column {found.width:,}, past its _lrecl.")
        return found


def _names(varlist: str, where: str) -> Iterator[str]:
    """Spell out a list such as `id q1-q5`."""
    for word in re.sub(r"\s*-\s*", "-", varlist).split():
        if "-" not in word:
            yield word
        elif (span := re.fullmatch(r"(\w+?)([0-9]{1,5})-\1([0-9]{1,5})", word)) and int(span[2]) <= int(
            span[3]
        ):
            yield from (f"{span[1]}{number}" for number in range(int(span[2]), int(span[3]) + 1))
        else:
            raise InputError(f"{where}: cannot read the variables '{word[:80]}'. Expected, say, q1-q5.")
