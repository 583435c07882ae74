"""Rows of cells to a header, and a grid of values under it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from statistics import mode
from typing import NamedTuple

import numpy as np

from .figures import DATE, count_numbers, decimal_mark, fault, marks, numbers
from .labels import FIXED, tidy
from .text import LOOKAHEAD, Row, Setting, Texts, check_size

LAYOUT = "a header, then one row per facility: name, fixed cost, and a cost per customer"
MISSING, WORDS = np.inf, -np.inf  # the values of cells that hold no number; an empty one is NaN
Rows = Callable[[], Iterable[Row]]  # a text is split anew each time, to save memory

# What stands where a cost belongs: a placeholder, a formula or its error, a number with a unit,
# or a number shown as a date.
_NO_COST = re.compile(
    r"(?i)(n.?a\.?|tb[acd]|nan|inf|none|null|x|closed|[-–—?.]+|[=#].*|\W*\d[\d., ]*\D*)"
    rf"[ _]*([(\[].*|in .*|[€$£:]|eur|usd|gbp)?|{DATE}"
)


class Side(NamedTuple):
    """The rows of a table, or its columns: most rules are the same for both."""

    names: Texts
    values: np.ndarray  # a row for each name
    positions: Sequence  # the number of each in the file
    counted_as: str
    stand_ins: dict[int, dict[int, str]]  # the text of each MISSING value, by its two indices

    def place(self, i: int) -> str:
        return f"{self.counted_as} {self.positions[i]}"

    def stand_ins_among(self, i: int, wanted: np.ndarray) -> Texts:
        return [cell for j, cell in self.stand_ins[i].items() if wanted[j]]


class Grid:
    """A table: its `rows`, its `columns`, the `corner` between their names, and what is `above`."""

    def __init__(self, rows: Rows, decimal: Setting, source: str, delimiter: str = "\t") -> None:
        head = list(islice(filled(rows()), LOOKAHEAD))
        top, header, margin = _header(head)
        self.corner, *headings = map(tidy, header[margin:])
        self._body = partial(_body, rows, delimiter, top, margin, len(header))
        usual = "," if delimiter == ";" else "."
        figures = ((line, cells) for line, _, cells in self._body())
        decimal = decimal or decimal_mark(figures, usual, source, sure=delimiter == ",")
        self.top = top
        self.above = [cells for line, cells in head if line < top]
        names = []
        positions = []
        values = []
        across: dict = defaultdict(dict)
        down: dict = defaultdict(dict)
        for i, (line, name, cells) in enumerate(self._body()):
            names.append(tidy(name))
            positions.append(line)
            values.append(_values(cells, decimal))
            for j in np.flatnonzero(values[i] == MISSING):
                across[i][j] = down[j][i] = cells[j].strip()
        if not names:
            raise self.refusal("the file is cut off, or the names are not in its first column")
        self.rows = Side(names, np.array(values), positions, "line", across)
        columns = range(margin + 2, len(header) + 1)
        self.columns = Side(headings, self.rows.values.T, columns, f"line {top}, column", down)

    def refusal(self, cause: str) -> ValueError:
        """The error for a fault of the whole table."""
        return ValueError(f"line {self.top}: {cause}; expected {LAYOUT}")

    def bad_cell(self, i: int, j: int) -> ValueError:
        """The error for a value that should be a cost."""
        line, _, cells = next(islice(self._body(), i, None))
        return ValueError(f"line {line}, column {self.columns.names[j]!r:.40}: {fault(cells[j])}")


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold anything but a comment, without their trailing empty cells."""
    for line, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
        if cells and not (len(cells) == 1 and cells[0].startswith("#")):
            yield line, cells


def _header(head: list[Row]) -> tuple[int, Texts, int]:
    """The header's line and cells, and the number of empty columns to the left of the table."""
    wide = [(line, cells) for line, cells in head if len(cells) > 2 and any(cells[:-1])]
    if not wide:
        cause = "not an OR-Library or UflLib file, nor a table"
        if any(count_numbers(cells[1:]) for _, cells in head):
            cause = "there are only two columns, so the service costs are missing"
        raise ValueError(f"line 1: {cause}; expected {LAYOUT}")
    margin = min(cells.index(next(filter(str.strip, cells))) for _, cells in wide)
    width = mode(len(cells) for _, cells in reversed(wide[-3:]))  # on a tie, the last row's
    top, header = next(row for row in wide if len(row[1]) >= width)  # a title is narrower
    # A title or a remark may mention fixed costs too: take the last mention above their figures.
    column = 0
    for line, cells in wide:
        if 0 < column < len(cells) <= len(header) and marks(cells[column]):
            break
        if marked := [i for i in range(margin + 1, len(cells)) if FIXED(tidy(cells[i]))]:
            top = line
            header = cells
            column = marked[0]
    return top, header, margin


def _body(rows: Rows, delimiter: str, top: int, margin: int, width: int) -> Iterator[tuple]:
    """The line, the name and the cells of each row under the header, all as wide as it."""
    below = (row for row in filled(rows()) if row[0] > top)
    for count, (line, row) in enumerate(below, 1):
        if len(row) > width or "".join(row[:margin]).strip():
            raise ValueError(
                f"line {line}: surplus cells stand outside the header's columns; a sheet must "
                "hold one table"
            )
        name, *cells = row[margin:] + [""] * (width - len(row))
        if delimiter in name and "\n" in name:
            raise ValueError(f"line {line}: a quote is never closed")
        check_size(count, len(cells) - 1, line)
        yield line, name, cells


def _values(cells: Texts, decimal: str) -> np.ndarray:
    values = numbers(cells, decimal)
    for j in np.flatnonzero(~np.isfinite(values)):
        if cell := cells[j].strip():
            values[j] = MISSING if _NO_COST.fullmatch(cell) else WORDS
    return values
