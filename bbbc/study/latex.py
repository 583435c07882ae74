"""A table in LaTeX that fits a journal's page, in one column or two.

A wide table spans both columns, and narrows its gaps. One that is wider still, or long, continues
in a further float, and LaTeX shrinks whatever is left over. Only in `table*` may a box hold the
`tabular`: Springer Nature's class allows none in `table`.
"""

import textwrap
from itertools import chain, groupby, product
from math import ceil
from os.path import commonprefix

import numpy as np
import pandas as pd
from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

# In characters. These fit the narrowest classes: a column of elsarticle, and the page of llncs.
COLUMN_WIDTH, PAGE_WIDTH = 48, 100
DIGIT = 4.25  # in points, in 8 pt type
PAGE_LINES = 46
HEADING, CELL = 10, 48  # characters to a line
FLOAT = r"""\begin{%(kind)s}[htbp]
\centering\setlength{\belowcaptionskip}{4pt}
%(title)s
\linespread{1}\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{4pt}
\ifdim\linewidth<%(points)dpt\setlength{\tabcolsep}{2pt}\fi
\catcode`\-=12 %% Czech and Slovak babel make it active, which breaks \cmidrule
%(body)s\end{%(kind)s}
"""
SHRUNK = r"""\ifcsname lx@ldots\endcsname\def\resizebox#1#2{}\fi%% LaTeXML would scale it to nothing
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%%
%s}
"""


# Beyond ASCII, pylatexenc sets Greek and symbols. Other letters are for the document's fonts.
_SPELLINGS = {
    code: text
    for code, text in get_builtin_uni2latex_dict().items()
    if code < 0x80 or 0x370 <= code < 0x400 or code >= 0x2000
}
_MENDED = {
    "[": "{[}",  # after \\ these two would be read as its argument
    "*": "{*}",
    "|": r"\textbar",
    "ΐ": r"$\acute{\ddot\iota}$",
    "ΰ": r"$\acute{\ddot\upsilon}$",
    "ϰ": r"$\kappa$",
}
escape = UnicodeToLatexEncoder(
    conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, _SPELLINGS | str.maketrans(_MENDED))],
    unknown_char_policy="keep",
    unknown_char_warning=False,
).unicode_to_latex


def table(name: str, caption: str, cells: pd.DataFrame, sides: list[str], keys: int) -> str:
    """A table of texts, labelled `tab:name`, each column on its side: "l" or "r".

    The first `keys` columns name the rows, so each part of a wide table repeats them.
    """
    widths = np.array(
        [
            1 + max(map(len, ["", *heading.split(), *chain(*map(_lines, column))]))
            for heading, column in zip(cells, cells.to_numpy().T, strict=True)
        ]
    )
    room = max(PAGE_WIDTH - widths[:keys].sum(), COLUMN_WIDTH)
    parts = np.array_split(np.arange(keys, len(widths)), ceil(widths[keys:].sum() / room) or 1)
    height = max([1, *map(len, map(_lines, cells.to_numpy().flat))])
    # Some classes set a caption no wider than its table.
    rows = max(PAGE_LINES - len(caption) // 15, PAGE_LINES // 2) // height or 1
    is_narrow = widths.sum() <= COLUMN_WIDTH

    text = rf"% Needs \usepackage{{booktabs,graphicx}}. Refer to it as Table~\ref{{tab:{name}}}."
    title = rf"\caption{{{escape(caption)}}}\label{{tab:{name}}}"
    for first, part in product(range(0, len(cells) or 1, rows), parts):
        columns = [*range(keys), *part]
        body = _tabular(cells.iloc[first : first + rows, columns], [sides[at] for at in columns])
        text += "\n" + FLOAT % {
            "kind": "table" if is_narrow else "table*",
            "title": title,
            "points": DIGIT * (widths[columns] + 1).sum(),
            "body": body if is_narrow else SHRUNK % body.rstrip(),
        }
        title = rf"{{\footnotesize\tablename~\ref{{tab:{name}}}, continued.\par\smallskip}}"
    return text


def _grouped(headings: list[str]) -> list[tuple[str, str]]:
    """The words that each heading shares with its neighbours, and the rest of it."""
    split = []
    for _, group in groupby(map(str.split, headings), lambda words: words[:1]):
        members = list(group)
        shared = len(commonprefix(members)) if len(members) > 1 else 0
        split += [(" ".join(words[:shared]), " ".join(words[shared:])) for words in members]
    return split


def _tabular(cells: pd.DataFrame, sides: list[str]) -> str:
    groups, headings = zip(*_grouped(list(cells)), strict=True)
    lower = [_stacked(_lines(each, HEADING), "b", "c") for each in headings]
    style = cells.set_axis(
        [list(map(escape, groups)), lower] if any(groups) else lower, axis=1
    ).style
    style.hide()
    style.format(lambda cell: _stacked(_lines(cell), "t", "l"))
    text = style.to_latex(
        column_format=f"@{{}}{''.join(sides)}@{{}}", hrules=True, multicol_align="c"
    )
    rules = ""
    for word, group in groupby(enumerate(groups, start=1), lambda pair: pair[1]):
        places = [place for place, _ in group]
        if word:
            rules += rf"\cmidrule(lr){{{places[0]}-{places[-1]}}}"
    return text.replace("\\\\\n", f"\\\\{rules}\n", 1)


def _lines(text: str, width: int = CELL) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _stacked(lines: list[str], level: str, side: str) -> str:
    text = r"\\".join(map(escape, lines))
    if len(lines) < 2:
        return text
    return rf"\begin{{tabular}}[{level}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
