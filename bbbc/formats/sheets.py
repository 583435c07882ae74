"""The sheet that holds a workbook's table: the first that is no cover, however bad its cells."""

import re
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

from ..instance import Instance
from . import benchmark, table
from .figures import DISGUISED, ERROR, count_numbers, decimal_mark, marks, number
from .grid import Grid
from .labels import FIXED
from .text import LOOKAHEAD, Setting, Texts, note
from .workbook import Sheet, visible_sheets

_SPOILED = re.compile(f"{DISGUISED.pattern}|{ERROR}")
_DIGIT = re.compile(r"\d")


def parse(data: bytes, decimal: Setting, source: str, orlib: bool) -> Instance:
    sheets = visible_sheets(data)
    sheet = _choose(sheets)
    try:
        typed = ([cell for cell in row if isinstance(cell, str)] for row in sheet.rows)
        mark = decimal or decimal_mark(enumerate(typed, 1), ".", source)
        rows = [
            [cell if isinstance(cell, str) else repr(cell).replace(".", mark) for cell in row]
            for row in sheet.rows
        ]
        if orlib:
            instance = benchmark.parse(list(map(" ".join, rows)), 0, mark, source, orlib)
        else:
            grid = Grid(lambda: enumerate(rows, 1), mark, source)
            if not any(map(FIXED, grid.columns.names + grid.rows.names)):
                for later in sheets:
                    _check_fixed_costs(grid, later)
            instance = table.parse(grid, source)
    except ValueError as error:
        if sheet.alone:
            raise
        raise ValueError(f"sheet {sheet.title!r}, {error}") from None
    if not sheet.alone:
        note(source, f"sheet {sheet.title!r} is read, and the other sheets are left out")
    if sheet.doubtful:
        note(
            source,
            "no spreadsheet program has calculated this workbook, but the 0 saved with these "
            f"formulas is taken as their result: {', '.join(sheet.doubtful):.200}",
        )
    return instance


def _choose(sheets: Iterator[Sheet]) -> Sheet:
    skipped: list[Sheet] = []
    for sheet in sheets:
        head = _head(sheet)
        if _holds_costs(head):
            return next((each for each in skipped if _is_rival(_head(each), head)), sheet)
        skipped.append(sheet)
    if not skipped:
        raise ValueError("the workbook has no visible sheet")
    # None will do, so choose the one whose fault is most worth telling.
    return max(skipped, key=lambda sheet: any(map(count_numbers, _head(sheet))))


def _head(sheet: Sheet) -> list[Texts]:
    return [list(map(str, row)) for row in islice(filter(any, sheet.rows), LOOKAHEAD)]


def _holds_costs(head: list[Texts]) -> bool:
    """Has it a row with two figures, or two rows with a name and two cells that may hide one?"""
    spoiled = 0
    for row in head:
        _, *cells = filter(None, row)
        spoiled += sum(bool(marks(cell) or _SPOILED.match(cell)) for cell in cells) > 1
        if count_numbers(row) > 1 or spoiled > 1:
            return True
    return False


def _is_rival(earlier: list[Texts], later: list[Texts]) -> bool:
    """Is a sheet without costs meant as the table, rather than a later sheet with them?

    It is if it has the fixed costs that the later one lacks, or the same names across and down.
    """
    columns = _columns(earlier)
    if not any(map(FIXED, chain(*later))):
        for line in chain(earlier, columns):
            if any(map(FIXED, line)) and len(list(filter(_DIGIT.search, line))) > 1:
                return True
    header = max(later, key=lambda row: len(list(filter(None, row))))
    names = [next(filter(None, row)) for row in later]
    return any(
        _repeats(earlier, across) and _repeats(columns, down)
        for across, down in [(header, names), (names, header)]
    )


def _check_fixed_costs(grid: Grid, later: Sheet) -> None:
    """Refuse to take the first column for the fixed costs, if a later sheet has other ones."""
    first = table.first_costs(grid)
    heading, *customers = grid.columns.names[first:]
    head = _head(later)
    cells = set(chain(*head))
    if customers and cells.issuperset(customers) and not (heading and heading in cells):
        return  # another scenario, which bears out that this column is no customer
    # The customers have none, which exposes a table that lies the other way round.
    assumed = dict.fromkeys(customers, 0.0)
    assumed |= zip(grid.rows.names, grid.columns.values[first], strict=True)
    for lines in head, _columns(head):
        names = max(lines, key=lambda line: len(assumed.keys() & line), default=[])
        for costs in lines:
            if costs is not names and any(map(FIXED, costs)):
                # A sheet of results may have 0 for a closed facility, and one sum under a name.
                differ = [
                    number(cell, ".") not in (0, assumed[name])
                    for name, cell in zip(names, costs, strict=False)
                    if name in assumed and _DIGIT.search(cell)
                ]
                if sum(differ) > 1:
                    raise grid.refusal(
                        f"no column is headed 'fixed cost', and sheet {later.title!r} has fixed "
                        f"costs that differ from {heading!r:.40}; put all costs on the first sheet"
                    )


def _columns(rows: list[Texts]) -> list[Texts]:
    return list(map(list, zip_longest(*rows, fillvalue="")))


def _repeats(lines: list[Texts], names: Texts) -> bool:
    """Does one of these rows (or columns) hold most of the names?"""
    wanted = set(filter(None, names))
    return any(2 * len(wanted.intersection(line)) > len(wanted) for line in lines)
