"""The sheet that holds a workbook's table: the first that is no cover, however bad its cells."""

import re
from collections.abc import Sequence
from itertools import chain, islice, zip_longest

from ..instance import Instance
from . import benchmark, table
from .figures import DISGUISED, ERROR, count_numbers, decimal_mark, marks
from .grid import Grid
from .labels import FIXED
from .text import LOOKAHEAD, Setting, Texts, note
from .workbook import Sheet, visible_sheets

_SPOILED = re.compile(f"{DISGUISED.pattern}|{ERROR}")
_DIGIT = re.compile(r"\d")


def parse(data: bytes, decimal: Setting, source: str, orlib: bool) -> Instance:
    sheet = _choose(data)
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
            instance = table.parse(Grid(lambda: enumerate(rows, 1), mark, source), source)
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


def _choose(data: bytes) -> Sheet:
    skipped: list[Sheet] = []
    for sheet in visible_sheets(data):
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
    columns = list(zip_longest(*earlier, fillvalue=""))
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


def _repeats(lines: Sequence[Sequence[str]], names: Texts) -> bool:
    """Does one of these rows (or columns) hold most of the names?"""
    wanted = set(filter(None, names))
    return any(2 * len(wanted.intersection(line)) > len(wanted) for line in lines)
