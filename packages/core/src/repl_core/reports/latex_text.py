"""Text as LaTeX that prints it, in a document that loads no font package.

LaTeX's default fonts have no ogonek, horn, hook or stroke, and take one accent on a letter. Such letters are
drawn from parts. (pylatexenc has no Romanian or Vietnamese letters, and its Polish ones need `fontenc`.)
"""

import functools
import re
import unicodedata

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
    "„": ",\\kern-0.1em,",
    "‚": ",",
    "ʻ": "`",
    "ʼ": "'",
    "‐": "-",
    "‑": "-",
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
_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True)
)
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0331": "b"}
_DRAWN_ABOVE = {
    "\u0309": r"\raisebox{1.2ex}{\scalebox{-0.55}[0.55]{c}}",
    "\u030f": r"\reflectbox{\H{}}",
    "\u0311": r"\raisebox{2.8ex}{\scalebox{1}[-1]{\u{}}}",
}
_DRAWN_BELOW = dict(zip("\u0324\u0325\u032d\u032e\u0330", '"r^u~', strict=True))
_ATTACHED = {"\u031b": "replhorn", "\u0328": "replogonek"}
_LETTERS = dict(
    zip("ßẞæÆœŒøØłŁıȷ", ("ss", "SS", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i", "j"), strict=True)
)
_DRAWN_LETTERS = {
    "đ": r"\replstroke{0.2em}{1.25ex}{d}",
    "ħ": r"\replstroke{0.02em}{1.25ex}{h}",
    "ŧ": r"\replstroke{0.02em}{0.5ex}{t}",
    "ɨ": r"\replstroke{0em}{0.5ex}{i}",
    "Ħ": r"\replstroke{0.03em}{1.15ex}{\replstroke{0.38em}{1.15ex}{H}}",
    "Ŧ": r"\replstroke{0.2em}{0.7ex}{T}",
    **dict.fromkeys("ĐÐƉ", r"\replstroke{0.03em}{0.75ex}{D}"),
    **dict.fromkeys("əǝ", r"\rotatebox[origin=c]{180}{e}"),
    "Ə": r"\scalebox{1.5}{\rotatebox[origin=c]{180}{e}}",
    "ɔ": r"\rotatebox[origin=c]{180}{c}",
    "ɛ": r"$\varepsilon$",
    "Ɛ": r"\reflectbox{3}",
    "Ǝ": r"\reflectbox{E}",
    "Ɔ": r"\reflectbox{C}",
    "ĸ": r"\textsc{k}",
    **{
        letter: f"\\UseTextSymbol{{T1}}{{\\{name}}}"
        for letter, name in zip(
            "ðþÞŋŊ«»", ("dh", "th", "TH", "ng", "NG", "guillemotleft", "guillemotright"), strict=True
        )
    },
}
_SYMBOLS = {
    "£": "pounds",
    "§": "S",
    "¶": "P",
    "°": "textdegree",
    "¼": "textonequarter",
    "½": "textonehalf",
    "¾": "textthreequarters",
    "†": "dag",
    "‡": "ddag",
    "¡": "textexclamdown",
    "¿": "textquestiondown",
    "¢": "textcent",
    "¥": "textyen",
    "©": "copyright",
    "®": "textregistered",
    "‰": "textperthousand",
}
_LONGEST_CELL = 1000

# `\replletter{code point}{drawing}` prints the font's own letter under XeLaTeX and LuaLaTeX. Under pdfLaTeX
# it prints the drawing, and tells the PDF which letter that is, for searching and copying.
_MACROS = {
    "replletter": r"#1#2{\leavevmode\ifdefined\Umathcode\iffontchar\font" + '"#1 \\char"#1 ' + r"\else#2\fi"
    r"\else\replmark{/Span<</ActualText<FEFF#1>>>BDC}#2\replmark{EMC}\fi}",
    "replmark": r"#1{\ifdefined\pdfliteral\ifnum\pdfoutput>0 \pdfliteral page{#1}\fi\fi}",
    "replabove": r"#1#2{{\setbox0\hbox{#2}\rlap{\raise\dimexpr\ht0-1.1ex\hbox to\wd0{\hss#1\hss}}\box0}}",
    "replbelow": r"#1#2{{\setbox0\hbox{#2}\rlap{\lower1.8ex\hbox to\wd0{\hss#1\hss}}\box0}}",
    "replogonek": r"#1{\mbox{#1\llap{\makebox[0.3em]{\reflectbox{\c{}}}}}}",
    "replhorn": r"#1{{\setbox0\hbox{#1}\copy0\kern-0.17em"
    r"\smash{\raise\dimexpr\ht0-1.05ex\hbox{\scalebox{0.85}{'}}}\kern-0.03em}}",
    "replstroke": r"#1#2#3{\mbox{\rlap{\kern#1\rule[#2]{0.33em}{0.035em}}#3}}",
}


def escape(text: str) -> str:
    """Make text print as itself, in one pass. The result may need its `definitions`."""
    return "".join(map(_with_accents, _letters(text)))


def definitions(latex: str) -> list[str]:
    """The lines that define the commands of ours in some escaped text."""
    if "\\replletter{" in latex:
        latex += "\\replmark{"
    return [f"\\protected\\def\\{name}{body}%" for name, body in _MACROS.items() if f"\\{name}{{" in latex]


def undrawn(text: str) -> str:
    """As `escape`, with plain letters for those that need `definitions`."""

    def plain(letter: str) -> str:
        name = re.fullmatch(r"LATIN (\w+) LETTER (\w+)( WITH .*)?", unicodedata.name(letter[0], ""))
        return "?" if not name or len(name[2]) > 1 else name[2].lower() if name[1] == "SMALL" else name[2]

    return "".join(plain(x) if definitions(escape(x)) else escape(x) for x in _letters(text))


def _letters(text: str) -> list[str]:
    """The characters, each with the accents that follow it."""
    return re.findall(r"(?s).[\u0300-\u036f]*", unicodedata.normalize("NFC", text[:_LONGEST_CELL]))


@functools.cache
def _with_accents(letter: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    is_latin = (base.isascii() and base.isalpha()) or base in _LETTERS or base in _DRAWN_LETTERS
    if not (is_latin and (marks or base in _DRAWN_LETTERS)) or (drawing := _drawing(base, marks)) is None:
        return "".join(map(_character, letter))
    is_latexs_own = len(marks) == 1 and marks[0] in _ABOVE | _BELOW and drawing.startswith("\\")
    is_latexs_own &= base not in _DRAWN_LETTERS
    if is_latexs_own or len(letter) > 1:  # the latter has no one code point
        return drawing
    return f"\\replletter{{{ord(letter):04X}}}{{{drawing}}}"


def _drawing(base: str, marks: list[str]) -> str | None:
    """The letter under its first accent above, then what hangs on it, then any further accents."""
    if marks == ["\u030c"] and base in "dlLt":  # Czech and Slovak set this caron beside a tall letter
        return f"{base}\\kern-{0.25 if base == 'L' else 0.08}em'\\kern-0.05em{{}}"
    above = [mark for mark in marks if mark in _ABOVE | _DRAWN_ABOVE]
    drawing = _DRAWN_LETTERS.get(base) or (f"\\{_LETTERS[base]}" if base in _LETTERS else base)
    if above and base in "ij":
        drawing = "\\" + base
    for mark in [mark for mark in marks if mark not in above] + above:
        is_bare = "{" not in drawing and "$" not in drawing
        if mark in _ABOVE and is_bare:
            drawing = f"\\{_ABOVE[mark]}{{{drawing}}}"
        elif mark in above:
            accent = _DRAWN_ABOVE.get(mark) or f"\\{_ABOVE[mark]}{{}}"
            drawing = f"\\replabove{{{accent}}}{{{drawing}}}"
        elif command := _BELOW.get(mark) or _ATTACHED.get(mark):
            drawing = f"\\{command}{{{drawing}}}"
        elif mark in _DRAWN_BELOW:
            drawing = f"\\replbelow{{\\{_DRAWN_BELOW[mark]}{{}}}}{{{drawing}}}"
        else:
            return None
    return drawing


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
    kind, parts = unicodedata.decomposition(character), unicodedata.normalize("NFKC", character)
    if shift := re.match("<(super|sub)>", kind):
        return f"\\text{shift[1]}script{{{escape(parts)}}}"
    if kind.startswith("<compat>") and "Umathcode{" not in (spelt := escape(parts)):  # such as ĳ and ǅ
        return spelt
    # Other scripts print under XeLaTeX and LuaLaTeX, given a font. pdfLaTeX prints their code points.
    return f"\\ifdefined\\Umathcode{{{character}}}\\else{{[U+{ord(character):04X}]}}\\fi{{}}"
