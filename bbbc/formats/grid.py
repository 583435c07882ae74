"""Lines of delimited text to a header, and a grid of values under it."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from statistics import mode
from typing import NamedTuple

import numpy as np

from .figures import DATE, count_numbers, decimal_mark, fault, marks, numbers
from .labels import FIXED, tidy
from .text import LOOKAHEAD, Row, Setting, Texts, check_size

LAYOUT = "a header, then one row per facility: name, fixed cost, and a cost per customer"
DELIMITERS = "\t;,|"
MISSING, WORDS = np.inf, -np.inf  # the values of cells that hold no number; an empty one is NaN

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

    def place(self, i: int) -> str:
        return f"{self.counted_as} {self.positions[i]}"


class Grid:
    """A table: its `rows`, its `columns`, the `corner` between their names, and what is `above`."""

    def __init__(self, lines: Texts, decimal: Setting, source: str) -> None:
        delimiter = max(DELIMITERS, key=partial(_score, lines))
        head = list(islice(_rows(lines, delimiter), LOOKAHEAD))
        top, header, margin = _header(head)
        self.corner, *headings = map(tidy, header[margin:])
        # The rows are split anew each time: a list of all cells would take too much memory.
        self._body = partial(_body, lines, delimiter, top, margin, len(header))
        usual = "," if delimiter == ";" else "."
        figures = ((line, cells) for line, _, cells in self._body())
        decimal = decimal or decimal_mark(figures, usual, source, sure=delimiter == ",")
        self.top = top
        self.above = [cells for line, cells in head if line < top]
        names = []
        positions = []
        values = []
        for line, name, cells in self._body():
            names.append(tidy(name))
            positions.append(line)
            values.append(_values(cells, decimal))
        if not names:
            raise self.refusal("the file is cut off, or the names are not in its first column")
        self.rows = Side(names, np.array(values), positions, "line")
        columns = range(margin + 2, len(header) + 1)
        self.columns = Side(headings, self.rows.values.T, columns, f"line {top}, column")

    def refusal(self, cause: str) -> ValueError:
        """The error for a fault of the whole table."""
        return ValueError(f"line {self.top}: {cause}; expected {LAYOUT}")

    def bad_cell(self, i: int, j: int) -> ValueError:
        """The error for a value that should be a cost."""
        line, _, cells = next(islice(self._body(), i, None))
        return ValueError(f"line {line}, column {self.columns.names[j]!r:.40}: {fault(cells[j])}")


def _score(lines: Texts, delimiter: str) -> tuple:
    """How many of the first rows a delimiter splits into a table's, into three, and into two."""
    head = [line[:2000] for line in islice(filter(str.strip, lines), LOOKAHEAD)]
    split = [cells for _, cells in _rows(head, delimiter) if len(cells) > 1]
    wide = [any(map(marks, cells)) for cells in split if len(cells) > 2]
    return sum(wide), len(wide), len(split)


def _rows(lines: Texts, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, without their trailing empty cells."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            if cells and not (len(cells) == 1 and cells[0].startswith("#")):
                yield reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: a quote is never closed? ({error})") from None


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


def _body(lines: Texts, delimiter: str, top: int, margin: int, width: int) -> Iterator[tuple]:
    """The line, the name and the cells of each row under the header, all as wide as it."""
    below = (row for row in _rows(lines, delimiter) if row[0] > top)
    for count, (line, row) in enumerate(below, 1):
        if len(row) > width or "".join(row[:margin]).strip():
            raise ValueError(
                f"line {line}: surplus cells stand outside the header's columns; a sheet must "
                "hold one table"
            )
        name, *cells = row[margin:] + [""] * (width - len(row))
        if delimiter in name and (breaks := name.count("\n")):
            raise ValueError(f"line {line - breaks}: a quote is never closed")
        check_size(count, len(cells) - 1, line)
        yield line, name, cells


def _values(cells: Texts, decimal: str) -> np.ndarray:
    values = numbers(cells, decimal)
    for j in np.flatnonzero(~np.isfinite(values)):
        if cell := cells[j].strip():
            values[j] = MISSING if _NO_COST.fullmatch(cell) else WORDS
    return values
