"""A table in LaTeX that fits a journal's page, in one column or two, and stays legible.

A wide table spans both columns, wraps its text, narrows its gaps, and at last is set in parts, one
under another. A long one continues in a further float. LaTeX shrinks what is still too wide.

Only in `table*` may a box hold the `tabular`: Springer Nature's class allows none in `table`.
"""

import re
import textwrap
from collections import defaultdict
from itertools import groupby, zip_longest
from typing import NamedTuple

# Widths are in digits. At 7 pt these fit the narrowest classes: a column of elsarticle, and the
# page of article or llncs.
COLUMN_WIDTH = 55
PAGE_WIDTH = 91
DIGIT = 4.25  # in points, in 8 pt type
PAGE_LINES = 50
SMALLER = r"\fontsize{7}{8.5}\selectfont"
SHRINK = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
UNBOXED = r"\ifcsname lx@ldots\endcsname\def\resizebox#1#2{}\fi% LaTeXML would scale it to nothing"

_SYMBOLS = (  # that pdflatex knows only in a formula
    r"±\pm ×\times ≤\le ≥\ge ≠\ne ≈\approx ∞\infty ∈\in √\surd ∆\Delta "
    r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda "
    r"μ\mu ν\nu ξ\xi οo π\pi ρ\rho σ\sigma τ\tau υ\upsilon φ\phi χ\chi ψ\psi ω\omega "
    r"ς\varsigma ϵ\epsilon ϑ\vartheta ϰ\kappa ϕ\phi ϖ\varpi ϱ\varrho "
    r"Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega "
    r"ά\acute\alpha έ\acute\varepsilon ή\acute\eta ί\acute\iota ό\acute{o} ύ\acute\upsilon "
    r"ώ\acute\omega ϊ\ddot\iota ϋ\ddot\upsilon ΐ\acute{\ddot\iota} ΰ\acute{\ddot\upsilon} "
    r"Ά{}'\mathrm{A} Έ{}'\mathrm{E} Ή{}'\mathrm{H} Ί{}'\mathrm{I} Ό{}'\mathrm{O} Ύ{}'\Upsilon "
    r"Ώ{}'\Omega Ϊ\ddot{\mathrm{I}} Ϋ\ddot\Upsilon"
)
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{symbol[0]: f"${symbol[1:]}$" for symbol in _SYMBOLS.split()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),  # Greek, in Latin's shapes
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
}


class Column(NamedTuple):
    heading: str
    side: str  # l or r
    cells: list[str]


Part = list[Column]


def table(name: str, caption: str, columns: Part, keys: int) -> str:
    """Labelled `tab:name`. The first `keys` columns name the rows, so each part repeats them."""
    for characters in (80, 60, 45, 35, 28, 22, 16):
        wrapped = [_wrapped(column, characters) for column in columns]
        if _width(wrapped) <= PAGE_WIDTH:
            break
    tight = _width(wrapped, gap=1) <= PAGE_WIDTH < _width(wrapped)
    parts = [wrapped] if tight else _parts(wrapped[:keys], wrapped[keys:])
    is_narrow = len(parts) == 1 and _width(wrapped, gap=1) <= COLUMN_WIDTH
    kind = "table" if is_narrow else "table*"
    style = r"\linespread{1}\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{4pt}"
    if is_narrow or tight:  # the page decides whether that is needed
        squeeze = r"\setlength{\tabcolsep}{2pt}" + (SMALLER if is_narrow else "")
        style += f"\n\\ifdim\\linewidth<{DIGIT * _width(wrapped):.0f}pt{squeeze}\\fi"
    if not is_narrow:
        style += f"\n{UNBOXED}"
    title = rf"\caption{{{_escape(caption)}}}\label{{tab:{name}}}"
    lines = [rf"% Needs \usepackage{{booktabs,graphicx}}. Refer to it as Table~\ref{{tab:{name}}}."]
    # Some classes set a caption no wider than its table.
    for rows in _pages(parts, PAGE_LINES - len(caption) / min(45, 1 + 0.8 * _width(wrapped))):
        bodies = [_tabular(part, rows) for part in parts]
        lines += [
            rf"\begin{{{kind}}}[htbp]",
            r"\centering\setlength{\belowcaptionskip}{4pt}",
            title,
            style,
            "\\par\\medskip\n".join(it if is_narrow else f"{SHRINK}{{%\n{it}}}" for it in bodies),
            rf"\end{{{kind}}}",
        ]
        title = rf"{{\footnotesize\tablename~\ref{{tab:{name}}}, continued.\par\smallskip}}"
    return "\n".join(lines) + "\n"


def rows(text: str) -> list[str]:
    """What a table says, row by row, however this release or an earlier one has laid it out."""

    def cells(block: str) -> list[list[str]]:
        return [line.split("&") for line in block.splitlines() if "&" in line]

    def spread(group: re.Match) -> str:
        return "&".join([group[2]] * int(group[1]))

    text = re.sub(r"\\multicolumn{(\d+)}{c}{(.*?)}", spread, text)
    text = re.sub(r"\\shortstack\[.]|\\\\|[{}]", " ", text)
    found: dict[str, list[str]] = defaultdict(list)
    for head, body in re.findall(r"\\toprule(.*?)\\midrule(.*?)\n\\end tabular", text, re.DOTALL):
        headings = list(map(" ".join, zip_longest(*cells(head), fillvalue="")))
        for row in cells(body):
            key, *others = map(" ".join, zip_longest(headings, row, fillvalue="nothing"))
            found[" ".join(key.split())] += others
    return [" ".join("; ".join([key, *others]).split()) for key, others in found.items()]


def _wrapped(column: Column, characters: int) -> Column:
    return column._replace(cells=["\n".join(_wrap(cell, characters)) for cell in column.cells])


def _wrap(text: str, characters: int) -> list[str]:
    return textwrap.wrap(text, characters, break_long_words=False)


def _groups(columns: Part) -> list[Part]:
    """Neighbours whose headings begin with the same word, as in the report."""
    return [list(group) for _, group in groupby(columns, lambda it: it.heading.partition(" ")[0])]


def _headings(columns: Part) -> list[list[str]]:
    """The lines over each column, without the word that its group shares."""
    return [
        _wrap(column.heading.partition(" ")[2] if len(group) > 1 else column.heading, 10)
        for group in _groups(columns)
        for column in group
    ]


def _width(columns: Part, gap: float = 2) -> float:
    def digits(line: str) -> float:
        narrow = len(re.findall(r"[ ,.:;fijlt]", line))
        wide = len(re.findall(r"[A-Zmw%±−×]", line))
        return len(line) + 0.4 * (wide - narrow)

    width = -gap
    for group in _groups(columns):
        lines = [
            [*it, *"\n".join(column.cells).split("\n")]
            for it, column in zip(_headings(group), group, strict=True)
        ]
        below = sum(gap + max(map(digits, each)) for each in lines)
        width += max(below, gap + digits(group[0].heading.partition(" ")[0]))
    return width


def _parts(keys: Part, others: Part) -> list[Part]:
    """A group stays in one part, unless it is too wide by itself."""
    pieces = []
    for group in _groups(others):
        pieces += [group] if _width(keys + group) <= PAGE_WIDTH else [[each] for each in group]
    parts = [keys]
    for piece in pieces:
        if parts[-1] != keys and _width(parts[-1] + piece) > PAGE_WIDTH:
            parts.append(keys)
        parts[-1] = parts[-1] + piece
    return parts


def _pages(parts: list[Part], lines: float) -> list[list[int]]:
    """The numbers of the rows in each float."""
    lines -= sum(3 + max(map(len, _headings(part))) for part in parts)
    pages: list[list[int]] = [[]]
    used = 0
    for row in range(len(parts[0][0].cells)):
        height = sum(1 + max(column.cells[row].count("\n") for column in part) for part in parts)
        if used and used + height > lines:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return pages


def _tabular(part: Part, rows: list[int]) -> str:
    sides = "".join(column.side for column in part)
    lines = [
        rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}",
        r"\toprule",
        *_group_headings(part),
        " & ".join(map(_heading, _headings(part), sides)) + r" \\",
        r"\midrule",
        *(" & ".join(_cell(column.cells[row]) for column in part) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines)


def _group_headings(part: Part) -> list[str]:
    cells = []
    rules = ""
    last = 0
    for group in _groups(part):
        word = _escape(group[0].heading.partition(" ")[0])
        first, last = last + 1, last + len(group)
        if first < last and word:
            cells.append(rf"\multicolumn{{{len(group)}}}{{c}}{{{word}}}")
            rules += rf"\cmidrule({'lr' if last < len(part) else 'l'}){{{first}-{last}}}"
        else:
            cells += [""] * len(group)
    return [" & ".join(cells) + r" \\", rules] if rules else []


def _heading(lines: list[str], side: str) -> str:
    text = r"\\".join(map(_escape, lines))
    return rf"\shortstack[{side}]{{{text}}}" if len(lines) > 1 else text


def _cell(text: str) -> str:
    """A cell's further lines are indented, so that they do not pass for rows."""
    lines = _escape(text).replace("\n", r"\\\enspace ")
    return rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{lines}\end{{tabular}}" if "\n" in text else lines


def _escape(text: str) -> str:
    return text.translate(str.maketrans(_ESCAPES))
