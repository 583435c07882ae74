"""Tables of other kinds, refused for what they seem to be."""

from itertools import pairwise

import numpy as np

from .figures import count_numbers
from .grid import WORDS, Grid, Side
from .labels import AXIS, CAPACITY, CODE, CUSTOMER, FIXED, ROUTE_COST, TOTAL
from .text import Texts


def check_one_table(grid: Grid) -> None:
    """Refuse a second table above the first, below it or beside it."""
    # Titles and settings have fewer figures than a row of costs, and give no row a value.
    names = set(filter(None, grid.rows.names))
    customers = max(2, np.isfinite(grid.rows.values).any(axis=0).sum() - 1)
    alike = [count_numbers(row) >= customers or bool(names & set(row[:-1])) for row in grid.above]
    if sum(alike) > 1:
        raise grid.refusal("another table stands above this one, but a sheet must hold one table")
    _check_gaps(grid.columns)
    _check_gaps(grid.rows)


def _check_gaps(side: Side) -> None:
    """A second table shows as figures, a gap, and then names for all the costs that follow."""
    numeric = np.isfinite(side.values)
    numeric[[bool(TOTAL(name) or CAPACITY(name)) for name in side.names]] = False
    for before, i in pairwise(np.flatnonzero(~np.isnan(side.values).all(axis=1)).tolist()):
        if side.positions[i] - side.positions[before] > 1 and numeric[:i].any():
            names = side.values[i, numeric[i:].any(axis=0)]
            if WORDS in names and np.isinf(names).all():
                raise ValueError(
                    f"{side.place(i)}: a second table starts here, but a sheet must hold one table"
                )


def check_kind(grid: Grid, turned: bool) -> None:
    """Refuse a list of routes, and a table whose names are not where they belong."""
    headings = [name for name in grid.columns.names if name and not CAPACITY(name)]
    named = list(filter(None, grid.rows.names))
    routes = any(map(CUSTOMER, headings[:-1])) or any(map(ROUTE_COST, headings[2:]))
    # Names repeat in a second table too, but that has a header: a row with no figures.
    unbroken = np.isfinite(grid.rows.values).any(axis=1).all()
    if routes or (unbroken and len(named) > max(2, 1.5 * len(set(named)))):
        raise grid.refusal("this seems to have one route a row")
    if turned and count_numbers(headings) and grid.corner and not CUSTOMER(grid.corner):
        raise grid.refusal("the header is missing, or should start with 'customer'")
    if FIXED(grid.corner):
        raise grid.refusal("the header is missing, or its first column is not the names")
    if any(map(FIXED, headings[1:-1])) and CODE(headings[0]):
        raise grid.refusal(f"{headings[0]!r} stands between the names and costs; delete it")


def check_axes(grid: Grid, names: Texts) -> Texts:
    """Refuse coordinates among the names. Textbooks' customers x, y and z only get a note."""
    axes = {match[1].lower(): repr(name) for name in names if (match := AXIS(name))}
    if len(axes) < 2:
        return []
    doubt = f"{' and '.join(axes.values())} seem to be coordinates, not costs"
    if not set("xyz") <= set(map(str.lower, names)):
        raise grid.refusal(doubt)
    return [f"{doubt}, but are taken as customers, like 'z'"]
