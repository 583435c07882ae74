"""Rows and columns of words or dates, told from costs that are disguised as such.

A spreadsheet stores a date as a number of days since 1900, so either can be shown as the other.
"""

import re

import numpy as np

from .figures import DATE, DISGUISED
from .grid import WORDS, Side
from .labels import CAPACITY, FIXED, REMARK, TOTAL, WHEN
from .text import Texts

_DATE = re.compile(rf"{DATE}|\d\d?\.\d\d?\.\d{{4}}")
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")
_WORDY = re.compile(r"\D{3,}(20\d\d)?")  # unlike `C` or `Shop 3`, which can only be names


def find(side: Side, across: Texts, fixed_is_named: bool) -> set[int]:
    """The rows (or columns) with words or real dates, and no figure, where others have costs."""
    numeric = np.isfinite(side.values)
    costs = np.array([not (TOTAL(name) or CAPACITY(name)) for name in across])
    if numeric[:, costs].any():  # or else all are formulas, say
        costs &= numeric.any(axis=0)
    figured = numeric.any(axis=1, where=costs)
    found = set()
    for i in np.flatnonzero(~figured).tolist():
        name = side.names[i]
        cells = side.stand_ins_among(i, costs)
        dates = list(filter(_DATE.fullmatch, cells))
        if REMARK(name):
            found.add(i)
        elif any(map(DISGUISED.match, cells)):
            continue
        elif WORDS in side.values[i, costs] or (dates and WHEN(name)):
            found.add(i)
        elif dates and _WORDY.fullmatch(name):
            service = [j for j in np.flatnonzero(figured) if _is_plain(side.names[j])]
            # In front of all figures, they might be a fixed cost under another name.
            apart = service and (i > service[-1] or (i < service[0] and fixed_is_named))
            if apart and _out_of_scale(dates, side.values[np.ix_(service, costs)]):
                found.add(i)
    return found


def _is_plain(name: str) -> bool:
    return not (FIXED(name) or TOTAL(name) or CAPACITY(name))


def _out_of_scale(dates: Texts, figures: np.ndarray) -> bool:
    """Do the dates reach 1950, and are they as numbers a factor of ten away from every figure?"""
    days = [365 * (int(year) - 1900) for year in _YEAR.findall(" ".join(dates))]
    if len(days) < len(dates) or max(days) < 365 * 50:
        return False
    return not np.any((figures > min(days) / 10) & (figures < max(days) * 10))
