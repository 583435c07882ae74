"""CSV: one row per facility, with its name, its fixed cost and one column per customer."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

import numpy as np

from . import text

DELIMITERS = "\t;,|"
LOOKAHEAD = 50  # rows in which the header must come
LAYOUT = "a header, then one row per facility: name, fixed cost, and a cost per customer"
_UNIT = r"[ _]*([(\[].*|in .*|[€$£]|eur|usd|gbp)?"
_FIXED = re.compile(r"fixed|(fixed|opening|set-?up)[ _-]?(costs?|charges?)\b.*|fixed" + _UNIT, re.I)
_CAPACITY = re.compile(r"capacit(y|ies)" + _UNIT, re.I)
# Rows and columns that sheets often carry, and that would pass for a facility or a customer.
_NOT_DATA = re.compile(
    r"((grand |sub)?totals?( costs?)?|sum|average|mean|demands?|lat(itude)?|lon(gitude)?)" + _UNIT,
    re.I,
)

Row = tuple[int, list[str]]  # a line number and its cells


def rows(lines: list[str], delimiter: str) -> Iterator[Row]:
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


def parse(
    lines: list[str], decimal: str | None, name: str
) -> tuple[np.ndarray, np.ndarray, list[str], list[str]]:
    """The fixed costs, the service costs, and the names of the facilities and the customers."""
    delimiter = _delimiter(lines)
    header_line, header, margin = _header(list(islice(rows(lines, delimiter), LOOKAHEAD)))
    header = [_label(cell) for cell in header[margin:]]

    def body() -> Iterator[Row]:
        return (row for row in rows(lines, delimiter) if row[0] > header_line)

    # An unnamed column is a spacer if it is empty all the way down, and a mistake if not.
    spacers = {i for i, label in enumerate(header) if not label}
    for _, cells in body() if spacers - {0} else ():
        spacers -= {i for i in spacers if "".join(cells[margin + i : margin + i + 1]).strip()}
    fixed_column, columns = _columns(header, spacers, header_line, name)
    customers: dict[str, str] = {}
    for column in columns:
        _add_name(customers, header[column], f"line {header_line}, column {margin + column + 1}")
    decimal = decimal or text.decimal_mark(
        ((line, cells[margin + 1 :]) for line, cells in body()),
        "," if delimiter == ";" else ".",
        delimiter == ",",
        name,
    )

    facilities: dict[str, str] = {}
    wanted = [fixed_column, *columns]
    table: list[np.ndarray] = []
    for line, cells in body():
        text.check_size(len(table) + 1, len(columns), line)
        if "".join(cells[:margin]).strip():
            raise ValueError(f"line {line}: there is data to the left of the table")
        cells = cells[margin:]
        if len(cells) > len(header):
            raise ValueError(
                f"line {line}: surplus cells: the row has {len(cells)}, the header {len(header)}"
            )
        if len(cells) < len(header):
            raise ValueError(
                f"line {line}, column {header[len(cells)]!r:.40}: the cell is empty, or the row is "
                f"cut off: it has {len(cells)} cells, the header {len(header)}"
            )
        if "\n" in cells[0] and delimiter in cells[0]:
            raise ValueError(f"line {line - cells[0].count(chr(10))}: a quote is never closed")
        _add_name(facilities, _label(cells[0]), f"line {line}")
        values = text.numbers([cells[column] for column in wanted], decimal)
        valid = np.isfinite(values) & (values >= 0)
        if not valid.all():
            column = wanted[valid.argmin()]
            cause = text.fault(cells[column], decimal)
            raise ValueError(f"line {line}, column {header[column]!r:.40}: {cause}")
        table.append(values)
    if not table:
        raise ValueError(f"line {header_line}: the file is cut off: no facility follows the header")
    costs = np.array(table)
    return costs[:, 0], costs[:, 1:], list(facilities), list(customers)


def _delimiter(lines: list[str]) -> str:
    """The one that yields most numbers in rows as wide as the row above."""

    def score(delimiter: str) -> tuple[int, int]:
        head = [line[:2000] for line in islice(filter(str.strip, lines), LOOKAHEAD)]
        split = [cells[:20] for _, cells in rows(head, delimiter)]
        data = [cells for cells in split if len(cells) > 2 and any(map(text.is_number, cells))]
        headers = [cells for cells in split if len(cells) > 2]
        return len(data), len(headers)

    return max(DELIMITERS, key=score)


def _header(head: list[Row]) -> tuple[int, list[str], int]:
    """The header's line and cells, and the number of empty columns to the left of the table."""
    wide = [(line, cells) for line, cells in head if sum(map(bool, cells)) >= 2 and len(cells) >= 3]
    if not wide:
        raise ValueError(
            f"line {head[0][0] if head else 1}: not an OR-Library or UflLib file, "
            f"nor a CSV with {LAYOUT}"
        )
    margin = min(next(i for i, cell in enumerate(cells) if cell.strip()) for _, cells in wide)
    for line, cells in reversed(wide):  # the last, because a title may mention fixed costs too
        if any(_FIXED.fullmatch(_label(cell)) for cell in cells[margin + 1 :]):
            return line, cells, margin
    above: list[Row] = []
    width = len(wide[-1][1])
    for line, cells in wide:
        if text.is_number(next(filter(str.strip, cells[margin + 1 :]), "")) and (
            above or len(cells) >= width
        ):
            width = len(cells)
            break
        above.append((line, cells))
    if not above:
        raise ValueError(f"line {wide[0][0]}: the header is missing; expected {LAYOUT}")
    # A title is narrower than the table. Taking the first full row, not the last, means that a
    # facility with a faulty fixed cost is reported instead of being mistaken for the header.
    line, cells = next((row for row in above if len(row[1]) >= width), above[-1])
    return line, cells, margin


def _columns(header: list[str], spacers: set[int], line: int, name: str) -> tuple[int, list[int]]:
    """The column of the fixed cost, and those of the customers."""
    if _FIXED.fullmatch(header[0]):
        raise ValueError(f"line {line}: the first column must name the facilities")
    filled = [i for i in range(1, len(header)) if i not in spacers]
    columns = [i for i in filled if not _CAPACITY.fullmatch(header[i])]
    if len(columns) < 2:
        raise ValueError(f"line {line}: there is no customer column; expected {LAYOUT}")
    if len(columns) < len(filled):
        text.note(name, "the capacity column is ignored: the problem is uncapacitated")
    fixed = next((i for i in columns if _FIXED.fullmatch(header[i])), None)
    if fixed is None:
        fixed = columns[0]
        text.note(
            name, f"no column is headed 'fixed cost', so {header[fixed]!r:.40} is taken as it"
        )
    elif columns[0] < fixed < columns[-1]:
        raise ValueError(
            f"line {line}: {header[columns[0]]!r:.40} stands between the names and the fixed cost; "
            "delete that column, or move it to the end if it is a customer"
        )
    return fixed, [i for i in columns if i != fixed]


def _label(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", cell).split())


def _add_name(places: dict[str, str], label: str, place: str) -> None:
    if not label:
        raise ValueError(f"{place}: the name is empty")
    if _NOT_DATA.fullmatch(label) or _FIXED.fullmatch(label):
        raise ValueError(
            f"{place}: {label!r:.40} does not look like a facility or a customer; "
            f"delete or rename it. Expected {LAYOUT}"
        )
    if label in places:
        raise ValueError(f"{place}: the name {label!r:.40} is repeated from {places[label]}")
    places[label] = place
