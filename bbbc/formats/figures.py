"""Cells to numbers, with either decimal mark."""

import re
from collections.abc import Iterable
from contextlib import suppress
from math import isnan, nan

import numpy as np

from .text import Row, Texts, note, recognise

# A workbook's dates come with a time of day. In a CSV, a small cost shows as a day soon after 1900.
_EARLY = r"(\d\d?[-/.]){2}190\d|190\d([-/.]\d\d?){2}"
DATE = rf"(.* )?\d+:\d\d:\d\d(\.\d+)?|{_EARLY}"
# How a cell starts that hides a figure: as a formula, or as a day too early to be meant.
DISGUISED = re.compile(rf"=(?!TODAY|NOW|HYPERLINK)[-+(' ]*[\w$]|{_EARLY}")
ERROR = r"#(N/A|[A-Z/0]+[!?])"
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(?=[{decimal}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '’\xa0\u202f]\d{{3}})+)"
        rf"([{decimal}]\d*)?([eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_FAULTS = {
    "$": "the cell is empty, or the row is cut off",
    "=": "{} is a formula with no saved result; recalculate and save, or paste the values",
    "#VALUE!": "{} is a formula's error, or a large number formatted as a date",
    ERROR: "{} is a formula's error",
    f"({DATE})$": "{} is formatted as a date or a time; format costs as numbers, or delete it",
    r"\W*[-\u2212]\W*\d": "{} is negative",
    r"\W*\d[\d\s'’]*[.,][\d.,eE+-]*\W*$": "{} does not use the file's decimal mark; see --decimal",
}


def number(cell: str, decimal: str) -> float:
    """The value of a cell, which may group its thousands; NaN if it is not a number."""
    if cell.strip("0123456789eE+-") != decimal and not cell.isdecimal():  # most are that plain
        cell = cell.strip(" \t\n\xa0\u2009\u202f\u3000$€£₺¥").replace("\u2212", "-")
        if not _NUMBER[decimal].fullmatch(cell):
            return nan
        cell = re.sub(rf"[^\deE+\-{decimal}]", "", cell)
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return nan


def numbers(cells: Texts, decimal: str) -> np.ndarray:
    """`number` for many cells, quickly if all are plain. The word `inf` may be infinite."""
    joined = "".join(cells)
    other_mark = "," if decimal == "." else "."
    if other_mark not in joined and "_" not in joined:  # Python would read 6_0 as 60
        plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        with suppress(ValueError):
            return np.array(plain, float)
    return np.array([number(cell, decimal) for cell in cells])


def marks(cell: str) -> Texts:
    """The decimal marks under which the cell is a number; none if it is not one."""
    return [mark for mark in ".," if not isnan(number(cell, mark))]


def count_numbers(cells: Iterable[str]) -> int:
    """How many of the cells are numbers."""
    return len(list(filter(marks, cells)))


def decimal_mark(rows: Iterable[Row], usual: str, source: str, sure: bool = False) -> str:
    """The mark of the first number that can be read only one way.

    If all can be read both ways, like 1.234, the `usual` mark for this kind of file is taken as
    the decimal one, with a note unless that is `sure`. The other mark is refused.
    """
    doubtful: dict = {}  # the first such cell with each mark
    for line, cells in rows:
        for cell in [cell for cell in cells if "." in cell or "," in cell]:
            fits = marks(cell)
            if len(fits) == 1:
                return fits[0]
            if fits:
                doubtful.setdefault(usual in cell, (line, cell))
    for line, cell in doubtful.values():
        doubt = (
            f"line {line}: {cell!r} could mean {number(cell, '.'):g} or {number(cell, ','):g} "
            "(settle it with --decimal point or --decimal comma)"
        )
        if usual not in cell:
            raise ValueError(doubt)
        if not sure:
            note(source, f"{doubt}, and is read as {number(cell, usual):g}")
    return usual


def are_costs(values: np.ndarray) -> np.ndarray:
    return np.isfinite(values) & (values >= 0)


def fault(cell: str) -> str:
    """Why this cell is not a cost."""
    cause = recognise(cell.strip(), _FAULTS) or "{} is not a finite number"
    return cause.format(f"{cell!r:.40}")
