"""Lines of delimited text to rows of cells."""

import csv
from collections.abc import Iterator
from functools import partial
from itertools import islice

from .figures import marks
from .grid import Grid, filled
from .text import LOOKAHEAD, Row, Setting, Texts

DELIMITERS = "\t;,|"


def grid_of(lines: Texts, decimal: Setting, source: str) -> Grid:
    """The table, under the delimiter that splits it best."""
    delimiter = max(DELIMITERS, key=partial(_score, lines))
    return Grid(partial(_rows, lines, delimiter), decimal, source, delimiter)


def _score(lines: Texts, delimiter: str) -> tuple:
    """How many of the first rows a delimiter splits into a table's, into three, and into two."""
    head = [line[:2000] for line in islice(filter(str.strip, lines), LOOKAHEAD)]
    split = [cells for _, cells in filled(_rows(head, delimiter)) if len(cells) > 1]
    wide = [any(map(marks, cells)) for cells in split if len(cells) > 2]
    return sum(wide), len(wide), len(split)


def _rows(lines: Texts, delimiter: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1  # a row may take several lines
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: a quote is never closed? ({error})") from None
