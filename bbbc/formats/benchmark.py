"""The OR-Library and UflLib simple formats: streams of numbers whose rows wrap freely."""

import re
from itertools import islice

import numpy as np

from ..instance import Instance
from . import layouts
from .figures import are_costs, decimal_mark, fault, numbers
from .text import Setting, Texts, check_size, note, stream, words

BLOCK = 20_000  # words converted at a time


def parse(lines: Texts, start: int, decimal: Setting, source: str, orlib: bool) -> Instance:
    """The instance whose size stands on the line with index `start`."""
    titled = re.search(r"(?im)^\s*file\s*:", "\n".join(lines[:start]))
    lines = [""] * start + lines[start:]  # without the title, but numbered as before
    n, m = _size(lines, start + 1)
    decimal = decimal or _decimal_mark(lines, source)
    unread = stream(lines)
    blocks = iter(lambda: list(islice(unread, BLOCK)), [])
    values = np.concatenate([numbers(block, decimal) for block in blocks])
    length = 2 + 2 * n + m * (n + 1)
    # Without its title, a simple file is known by "n m 0" and facility 1, unless it is just as
    # long as an OR-Library file, in which that 0 is a capacity.
    if not orlib and list(values[2:4]) == [0, 1] and (titled or len(values) != length):
        _check_values(lines, values, 3 + n * (m + 2))
        return _simple(lines, values[3:].reshape(n, -1))

    facilities, customers = np.split(values[2:], [2 * n])
    for i, word in enumerate(islice(stream(lines), 2, 2 + 2 * n, 2)):
        if word.lower() == "capacity":  # OR-Library's largest files leave the number open
            facilities[2 * i] = 0
    if not orlib:
        layouts.check(lines, customers, n, m, f"line {start + 1}", source)
    _check_values(lines, values, length)
    return _orlib(facilities, customers.reshape(m, -1).T, source)


def _locate(lines: Texts, index: int) -> tuple[int, str]:
    """The number of the line on which a word stands, and the word."""
    placed = ((i, word) for i, line in enumerate(lines, 1) for word in words(line))
    return next(islice(placed, index, None))


def _size(lines: Texts, line: int) -> tuple[int, int]:
    found = " ".join(islice(stream(lines), 2))
    size = re.fullmatch(r"0*([1-9]\d{0,30})(?:[.,]0*)? 0*([1-9]\d{0,30})(?:[.,]0*)?", found)
    if not size:
        raise ValueError(
            f"line {line}: expected the numbers of facilities and customers, each at least 1, "
            f"but found {found!r:.40}"
        )
    n, m = map(int, size.groups())
    check_size(n, m, line)
    return n, m


def _decimal_mark(lines: Texts, source: str) -> str:
    usual = "," if "," in "".join(islice(stream(lines), BLOCK)) else "."
    return decimal_mark(enumerate(map(words, lines), 1), usual, source, sure=usual == ".")


def _check_values(lines: Texts, values: np.ndarray, length: int) -> None:
    """Refuse anything but `length` numbers that could be costs."""
    valid = are_costs(values[:length])
    if not valid.all():
        line, word = _locate(lines, int(valid.argmin()))
        raise ValueError(f"line {line}: {fault(word)}")
    if len(values) != length:
        line, _ = _locate(lines, min(length, len(values) - 1))
        cause = "the file is cut off" if len(values) < length else "surplus data"
        raise ValueError(f"line {line}: {cause}: expected {length:,} numbers, not {len(values):,}")


def _orlib(facilities: np.ndarray, customers: np.ndarray, source: str) -> Instance:
    """From pairs of capacity and fixed cost, and a row of demands above the service costs."""
    if any(0 < capacity < customers[0].sum() for capacity in facilities[::2]):  # 0: not given
        note(source, "capacities could bind here, but are ignored: the problem is uncapacitated")
    return Instance(facilities[1::2], customers[1:])


def _simple(lines: Texts, rows: np.ndarray) -> Instance:
    for i, row in enumerate(rows):
        if row[0] != i + 1:
            line, word = _locate(lines, 3 + i * len(row))
            raise ValueError(f"line {line}: expected facility {i + 1}, found {word!r}")
    return Instance(rows[:, 1], rows[:, 2:])
