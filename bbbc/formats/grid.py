"""Rows of cells to a header, and a grid of values under it."""

import re
from collections.abc import Callable, Iterable
from itertools import chain, compress, islice, zip_longest
from typing import NamedTuple

import numpy as np

from .figures import Mask, Rows, Texts, marks, numbers
from .labels import tidy
from .text import check_size

LAYOUT = (
    "a sheet must hold one table: a header, then one row per facility (not one route a row) with "
    "its name, its fixed cost, and a cost per customer"
)
# A group for each, however it is written. The first is for thousands of any.
_CURRENCIES = r"(k€|k\$|kEUR|kUSD)|(€|EUR\b)|(\$|USD\b)|(£|GBP\b)|(₺)|(¥)|(CHF\b)"


class Side(NamedTuple):
    """The rows of a table, or its columns: the same rules hold for both."""

    names: Texts
    places: Texts  # the name and the line or column of each, for messages
    cells: np.ndarray  # a row for each name
    values: np.ndarray  # not finite where the cell is no number
    figured: Mask  # has it any number at all?

    def called(self, label: Callable) -> Mask:
        return np.fromiter(map(label, self.names), bool)

    def mentions(self, chosen: Mask) -> str:
        return ", ".join(compress(self.places, chosen))


def sides(rows: Rows, is_fixed: Callable, decimal: str) -> tuple:
    """The rows and the columns of a table, its header's line, and the corner of that header."""
    filled = {line: row for line, row in enumerate(rows, 1) if any(row)}
    # The header comes within the first 50 filled rows.
    top = max(islice(filled, 50), key=lambda i: _as_header(filled[i], is_fixed), default=1)
    if len(list(filter(marks, chain(*rows[: top - 1])))) > 2:  # more than a title or a setting has
        raise ValueError(
            f"line {top}: figures stand above this header, but a sheet must hold one table; "
            "delete them, or give every column a heading"
        )
    lines = [line for line in filled if line > top]
    if not lines:
        raise ValueError(f"line {top}: the table is empty or cut off; {LAYOUT}")
    body = [filled[line] for line in [top, *lines]]
    check_size(len(lines), max(map(len, body)) - 2)
    words = set(re.findall(r"[^\d',. ]+", str(body)))  # few, and so quick to search
    if len({unit.lastindex for unit in re.finditer(_CURRENCIES, str(words))}) > 1:
        raise ValueError(f"line {top}: this table mixes currencies or their thousands; use one")

    cells = np.array(list(zip_longest(*body, fillvalue="")), object).T
    columns = np.flatnonzero((cells != "").any(axis=0))
    cells = cells[:, columns]
    values = np.array([numbers(row, decimal) for row in cells[1:, 1:]])
    return (
        _side(cells, "line", lines, values),
        _side(cells.T, "column", columns[1:] + 1, values.T),
        top,
        tidy(cells[0, 0]),
    )


def _side(cells: np.ndarray, kind: str, indices: Iterable, values: np.ndarray) -> Side:
    names = list(map(tidy, cells[1:, 0]))
    places = [f"{name!r:.40} ({kind} {i})" for name, i in zip(names, indices, strict=True)]
    return Side(names, places, cells[1:, 1:], values, np.isfinite(values).any(axis=1))


def _as_header(cells: Texts, is_fixed: Callable) -> tuple:
    """The header names the fixed cost after its corner, or else is the first row of full width."""
    filled = np.flatnonzero(cells)
    return any(is_fixed(tidy(cells[j])) for j in filled[1:] if cells[j][0].isalpha()), filled[-1]
