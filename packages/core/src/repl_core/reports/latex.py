"""Write a table as LaTeX in which no text can be a command."""

import re
import textwrap
import unicodedata

from repl_core.reports.grid import Grid, Row

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # Brackets and stars are braced because the command that ends the row above would take them.
    **{character: "{" + character + "}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "€": r"\texteuro{}",
    "…": r"\ldots{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
}
_GREEK = {letter: unicodedata.name(letter).split()[-1] for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
_MATHEMATICS = {
    "−": "-",
    "×": r"\times",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "≠": r"\neq",
    "∞": r"\infty",
    "→": r"\rightarrow",
    "·": r"\cdot",
    "√": r"\surd",
    "′": "'",
    "ℓ": r"\ell",
    **{
        letter: "\\" + (name.title() if letter.isupper() else name.lower()).replace("amda", "ambda")
        for letter, name in _GREEK.items()
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LETTERS = {
    "ß": "ss",
    "æ": "ae",
    "Æ": "AE",
    "œ": "oe",
    "Œ": "OE",
    "ø": "o",
    "Ø": "O",
    "ł": "l",
    "Ł": "L",
    "ı": "i",
}
_SYMBOLS = {"£": "pounds", "§": "S", "°": "textdegree", "½": "textonehalf", "†": "dag", "‡": "ddag"}
_LONG_FROM_ROWS = 42
_CHARACTERS_IN_A_CM = 5.4
_WRAP_FROM_CHARACTERS = 45
_LONGEST_CELL = 1000

# `\@nodocument` is `\relax` only inside a document, which tells being input from being compiled alone.
_ALONE = r"\expandafter\ifx\csname @nodocument\endcsname\relax\else"


def escape(text: str) -> str:
    """Make text print as itself, in one pass."""
    return "".join(map(_character, unicodedata.normalize("NFC", text[:_LONGEST_CELL])))


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if " " <= character <= "~":
        return character
    if character in _MATHEMATICS:
        return f"${_MATHEMATICS[character]}${{}}"
    if command := _LETTERS.get(character) or _SYMBOLS.get(character):
        return f"\\{command}{{}}"
    if character.isspace() or unicodedata.category(character)[0] == "C":
        return " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if shift := re.match("<(super|sub)>", unicodedata.decomposition(character)):
        return f"\\text{shift[1]}script{{{escape(unicodedata.normalize('NFKC', character))}}}"
    # Other scripts print under XeLaTeX and LuaLaTeX, given a font. pdfLaTeX prints their code points.
    return f"\\ifdefined\\Umathcode{{{character}}}\\else{{[U+{ord(character):04X}]}}\\fi{{}}"


def table_as_latex(name: str, caption: str, grid: Grid) -> str:
    widths = _widths(grid)
    is_text = [True] * len(grid.stub_names) + grid.is_text
    columns = "".join(
        ("p{0.34\\linewidth}" if width > _WRAP_FROM_CHARACTERS else "l") if text else "r"
        for text, width in zip(is_text, widths, strict=True)
    )
    head = ["\\toprule", *_header_lines(grid), "\\midrule"]
    body = [_row_line(row, len(widths), first=at == 0) for at, row in enumerate(grid.rows)]
    for at, row in enumerate(grid.rows):
        if row.kind == "error":  # no page break above it
            body[at - 1] += "*"
    if any(cell.endswith("*") for row in grid.rows for cell in row.cells[-1:]):
        columns += "@{\\hspace{1.5em}}"  # room for the last column's stars
    # The paper's own number is part of the caption, so LaTeX adds none.
    title = f"\\textbf{{{escape(caption)}}}"
    notes = " ".join(map(escape, grid.notes))
    characters = sum(min(width, _WRAP_FROM_CHARACTERS) + 2 for width in widths)
    if len(body) >= _LONG_FROM_ROWS:
        lines = _long_table(columns, title, [_widest_row(grid), *head], body, notes, characters)
    else:
        lines = _float(columns or "l", title, head, body, notes)
    paper_width = min(max(21, 4 + characters / _CHARACTERS_IN_A_CM), 200)
    return "\n".join(
        [
            f"% {name}: compile alone, or \\input in a document with booktabs, graphicx and longtable.",
            "\\def\\replclose{}",
            _ALONE,
            "  \\documentclass{article}",
            f"  \\usepackage[margin=2cm,paperwidth={paper_width:.0f}cm,paperheight=29.7cm]{{geometry}}",
            "  \\usepackage{booktabs,graphicx,longtable}\\pagestyle{empty}",
            "  \\def\\replclose{\\end{document}}\\begin{document}",
            "\\fi",
            *lines,
            "\\replclose\n",
        ]
    )


def _float(columns: str, title: str, head: list[str], body: list[str], notes: str) -> list[str]:
    return [
        "\\begin{table}[htbp]\\centering",
        f"{title}\\par\\medskip",
        "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%",
        f"\\begin{{tabular}}{{{columns}}}",
        *head,
        *body,
        "\\bottomrule",
        "\\end{tabular}}",
        *([f"\\par\\medskip\\parbox{{0.9\\linewidth}}{{\\footnotesize {notes}}}"] if notes else []),
        "\\end{table}",
    ]


def _long_table(
    columns: str, title: str, head: list[str], body: list[str], notes: str, characters: int
) -> list[str]:
    return [
        f"\\begin{{center}}{title}\\end{{center}}\\nopagebreak",
        "{\\footnotesize" if characters > 85 else "{\\small",
        f"\\begin{{longtable}}{{{columns}}}",
        *head,
        "\\endhead",
        *body,
        "\\bottomrule",
        "\\end{longtable}}",
        *([f"\\noindent{{\\footnotesize {notes}\\par}}"] if notes else []),
    ]


def _widths(grid: Grid) -> list[int]:
    """The characters that each column needs, with long headings wrapped."""
    names = [*grid.stub_names, *(text for text, _ in grid.header[-1])]
    rows = [[*row.stubs, *row.cells] for row in grid.rows if row.kind != "panel"]
    headings = [max(map(len, _wrapped(name)), default=0) for name in names]
    return [max([heading, *(len(row[at]) for row in rows)]) for at, heading in enumerate(headings)]


def _widest_row(grid: Grid) -> str:
    """An unprinted row that lines a long table's header up with its body in one pass of LaTeX."""
    rows = [[*row.stubs, *row.cells] for row in grid.rows if row.kind != "panel"]
    widest = (max((cell.rstrip("*") for cell in column), key=len) for column in zip(*rows, strict=True))
    return " & ".join(map(escape, widest)) + " \\kill"


def _wrapped(heading: str) -> list[str]:
    return textwrap.wrap(heading, 14, break_long_words=False, break_on_hyphens=False)


def _header_lines(grid: Grid) -> list[str]:
    lines, stubs = [], len(grid.stub_names)
    for level in grid.header[:-1]:
        cells, rules, start = [""] * stubs, [], stubs + 1
        for text, span in level:
            cells.append(f"\\multicolumn{{{span}}}{{c}}{{{escape(text)}}}")
            rules += [f"\\cmidrule(lr){{{start}-{start + span - 1}}}"] if text else []
            start += span
        lines += [" & ".join(cells) + " \\\\", "".join(rules)]
    headings = [
        _stacked(text, "l" if left else "r")
        for (text, _), left in zip(grid.header[-1], grid.is_text, strict=True)
    ]
    return [*filter(None, lines), " & ".join([*map(escape, grid.stub_names), *headings]) + " \\\\"]


def _stacked(heading: str, align: str) -> str:
    if len(lines := _wrapped(heading)) < 2:
        return escape(heading)
    stack = " \\\\ ".join(map(escape, lines))
    return f"\\begin{{tabular}}[b]{{@{{}}{align}@{{}}}}{stack}\\end{{tabular}}"


def _row_line(row: Row, width: int, first: bool) -> str:
    if row.kind == "panel":
        space = "" if first else "\\addlinespace\n"
        return f"{space}\\multicolumn{{{width}}}{{l}}{{\\textit{{{escape(row.stubs[0])}}}}} \\\\*"
    cells = [
        re.sub(r"(\{\*\})+$", lambda stars: f"\\rlap{{$^{{{'*' * (len(stars[0]) // 3)}}}$}}", escape(cell))
        for cell in row.cells
    ]
    # The braces keep a leading parenthesis from being read as an option of the rule above.
    return "{}" * first + " & ".join([*map(escape, row.stubs), *cells]) + " \\\\"
