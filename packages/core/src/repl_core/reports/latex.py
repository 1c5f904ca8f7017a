"""Write a table as LaTeX in which no text can be a command."""

import re
import textwrap

from repl_core.reports.grid import Grid, Row
from repl_core.reports.latex_text import definitions, escape, undrawn

_LONG_FROM_ROWS = 42
_CHARACTERS_IN_A_CM = 5.4
_WRAP_FROM_CHARACTERS = 45

# `\@nodocument` is `\relax` only inside a document, which tells being input from being compiled alone.
_ALONE = r"\expandafter\ifx\csname @nodocument\endcsname\relax\else"


def table_as_latex(name: str, caption: str, grid: Grid, captioned: bool = False) -> str:
    """A file that compiles alone or can be input, with `caption` as a bold heading.

    `captioned` makes it a table of one's own paper instead, to be pasted or input. LaTeX then numbers it,
    so `caption` should lack the replicated paper's number. Its label is `tab:NAME`.
    """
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
    notes = " ".join(map(escape, grid.notes))
    characters = sum(min(width, _WRAP_FROM_CHARACTERS) + 2 for width in widths)
    if len(body) >= _LONG_FROM_ROWS:
        title = (
            _caption(name, caption)
            if captioned
            else f"\\caption*{{\\normalsize\\textbf{{{escape(caption)}}}}}"
        )
        heads = [_widest_row(grid), title + " \\\\", *head, "\\endfirsthead", *head, "\\endhead"]
        lines = _long_table(columns, heads, body, notes, characters, captioned)
    else:
        title = _caption(name, caption) if captioned else f"\\textbf{{{escape(caption)}}}\\par"
        lines = _float(columns or "l", title, head, body, notes)
    lines = [*definitions("".join(lines)), *lines]
    if captioned:
        return "\n".join([f"% {name}: needs the packages booktabs, graphicx and longtable.", *lines, ""])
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


def _caption(name: str, title: str) -> str:
    # The list of tables is read before this table's definitions.
    short = f"[{undrawn(title)}]" if definitions(escape(title)) else ""
    return f"\\caption{short}{{{escape(title)}}}\\label{{tab:{name}}}"


def _float(columns: str, title: str, head: list[str], body: list[str], notes: str) -> list[str]:
    return [
        "\\begin{table}[htbp]\\centering",
        f"{title}\\medskip",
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
    columns: str, heads: list[str], body: list[str], notes: str, characters: int, is_numbered: bool
) -> list[str]:
    """The title is a row of the first head, so that no page break or waiting float parts it from the body."""
    return [
        ("{\\footnotesize" if characters > 85 else "{\\small") + "\\setlength{\\LTcapwidth}{\\linewidth}",
        f"\\begin{{longtable}}{{{columns}}}",
        *heads,
        *body,
        "\\bottomrule",
        "\\end{longtable}}"
        + ("" if is_numbered else "\\addtocounter{table}{-1}"),  # it takes a number anyway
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
