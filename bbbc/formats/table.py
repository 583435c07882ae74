"""Tables: a named row per facility and a named column per customer, or the other way round."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ..instance import Instance
from . import remarks
from .figures import are_costs, marks
from .grid import WORDS, Grid, Side
from .labels import CAPACITY, DOUBTFUL, FIXED, NAME, NOT_A_COST, REMARK, TOTAL, WHEN
from .shapes import check_axes, check_kind, check_one_table
from .text import Texts, note

Kept = dict[str, int]  # the rows or the columns that hold costs: their indices by name


def parse(grid: Grid, source: str) -> Instance:
    """The costs in a grid. Notes come last, so that a bad file gets only its error."""
    names = grid.rows.names
    headings = grid.columns.names
    values = grid.rows.values
    headed = any(map(FIXED, headings))
    turned = not headed and any(map(FIXED, names))
    check_one_table(grid)
    notes = check_axes(grid, headings + names if turned else headings)
    check_kind(grid, turned)
    fixed_is_named = headed or turned
    if not fixed_is_named:
        notes.append(_assume_fixed(grid))

    rows, rows_out = _divide(grid.rows, headings, fixed_is_named)
    columns, columns_out = _divide(grid.columns, names, fixed_is_named)
    if left_out := rows_out + columns_out:
        notes.append(f"not costs, and so left out: {', '.join(left_out)}")
    _check_cells(grid, rows, columns)
    if turned:
        values, rows, columns = values.T, columns, rows

    order = list(columns)
    fixed = next(filter(FIXED, order))
    if fixed in order[1:-1]:
        notes.append(f"{order[0]!r:.40}, before the fixed cost, is taken as a customer")
    values = values[list(rows.values())]
    opening = values[:, columns.pop(fixed)]
    service = values[:, list(columns.values())]
    if not service.size:
        raise grid.refusal("the service costs are missing")
    facilities = list(rows)
    customers = list(columns)
    if any(map(FIXED, facilities + customers)):
        raise grid.refusal("more than one row or column is named as the fixed cost")
    notes += _doubts(opening, service, facilities, customers)
    for message in notes:
        note(source, message)
    return Instance(opening, service, facilities=facilities, customers=customers)


def first_costs(grid: Grid) -> int:
    """The first column of numbers that is no capacity."""
    numeric = np.isfinite(grid.columns.values).any(axis=1)
    return int(np.argmax(numeric & [not CAPACITY(name) for name in grid.columns.names]))


def _assume_fixed(grid: Grid) -> str:
    """Rename the first column of numbers as the fixed cost, and return a note that says so."""
    headings = grid.columns.names
    first = first_costs(grid)
    heading = headings[first]
    headings[first] = f"fixed cost ({heading})"
    if marks(heading) or grid.columns.values[first, 0] == WORDS:  # a facility's row, or a title
        raise grid.refusal("the header is missing or unclear")
    return f"no column is headed 'fixed cost', so {heading!r:.40} is taken as it"


def _divide(side: Side, across: Texts, fixed_is_named: bool) -> tuple[Kept, Texts]:
    """The rows (or columns) that should hold costs, and words for those that are left out."""
    no_costs = remarks.find(side, across, fixed_is_named)
    kept: Kept = {}
    left_out = []
    for i, name in enumerate(side.names):
        place = side.place(i)
        if (TOTAL(name) or CAPACITY(name) or i in no_costs) and not FIXED(name):
            if name or not np.isnan(side.values[i]).all():
                left_out.append(f"{name!r:.40} ({place})" if name else place)
        elif not name:
            raise ValueError(f"{place}: the name is empty")
        elif NOT_A_COST(name):
            raise ValueError(f"{place}: {name!r:.40} does not look like a cost; delete or rename")
        elif name in kept:
            raise ValueError(
                f"{place}: the name {name!r:.40} is repeated from {side.place(kept[name])}; a "
                "sheet must hold one table, with each name once"
            )
        else:
            kept[name] = i
    return kept, left_out


def _check_cells(grid: Grid, rows: Kept, columns: Kept) -> None:
    """Refuse a cell that should be a cost and is not, and costs that stand in for the names."""
    values = grid.rows.values
    filled = np.isfinite(values).any(axis=0)
    last = filled.cumsum().argmax()  # the last column with numbers
    wanted = np.array(list(columns.values()), int)
    valid = are_costs(values)[:, wanted]
    for name, i in rows.items():
        if not valid[i].all():
            raise grid.bad_cell(i, wanted[valid[i].argmin()])
        # A row that lacks a cell would pass its total off as a cost.
        if np.isnan(values[i, last]) and not FIXED(name):
            raise grid.bad_cell(i, last)
    worded = any(not (REMARK(x) or CAPACITY(x)) for x in compress(grid.columns.names, ~filled))
    if worded and all(map(marks, rows)) and not NAME(grid.corner):
        raise grid.refusal(f"put the names first, or rename {grid.corner!r:.40} to 'id'")


def _doubts(
    fixed: np.ndarray, service: np.ndarray, facilities: Texts, customers: Texts
) -> Iterator[str]:
    """Notes on facilities and customers that may be something else."""
    if doubtful := [name for name in facilities + customers if DOUBTFUL(name) or WHEN(name)]:
        yield (
            "kept as facilities or customers, though named like a total, capacity, demand, date "
            f"or fixed cost: {', '.join(map(repr, doubtful)):.200}"
        )
    with_fixed = np.vstack([fixed, service.T])
    for names, costs in (facilities, service), (customers, service.T), (customers, with_fixed):
        *others, last = costs
        if len(names) > 2 and last.any() and np.allclose(last, sum(others), atol=0):
            yield f"{names[-1]!r:.40} adds up the others, but is kept; if it is a total, call it so"
