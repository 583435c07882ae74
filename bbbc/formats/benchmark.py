"""The OR-Library and UflLib simple formats: streams of numbers whose rows wrap freely."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from . import text

BLOCK = 20_000  # numbers converted at a time


def words(line: str) -> list[str]:
    return [] if line.lstrip().startswith("#") else line.replace(";", " ").split()


def parse(
    lines: list[str], start: int, decimal: str | None, name: str
) -> tuple[np.ndarray, np.ndarray]:
    """The fixed and the service costs. `start` is the index of the line that gives the size."""

    def rows() -> Iterator[tuple[int, list[str]]]:
        return ((i + 1, words(lines[i])) for i in range(start, len(lines)))

    def stream() -> Iterator[str]:
        return (word for _, row in rows() for word in row)

    def locate(index: int) -> tuple[int, str]:
        return next(islice(((line, word) for line, row in rows() for word in row), index, None))

    size = list(islice(stream(), 2))
    if len(size) < 2 or not all(re.fullmatch(r"0*[1-9]\d{0,30}([.,]0*)?", word) for word in size):
        raise ValueError(
            f"line {start + 1}: expected the numbers of facilities and customers, each at least 1, "
            f"but found {' '.join(size)!r:.40}"
        )
    n, m = (int(re.split("[.,]", word)[0]) for word in size)
    text.check_size(n, m, start + 1)

    commas = any("," in word for word in islice(stream(), BLOCK))
    decimal = decimal or text.decimal_mark(rows(), "," if commas else ".", not commas, name)
    blocks, unread = [], stream()
    while block := list(islice(unread, BLOCK)):
        blocks.append(text.numbers(block, decimal))
    values = np.concatenate(blocks)

    orlib_length, simple_length = 2 + 2 * n + m * (n + 1), 3 + n * (m + 2)
    titled = any(re.match(r"\s*file\s*:", line, re.IGNORECASE) for line in lines[:start])
    # Without its title, a simple file is known by "n m 0" and facility 1, unless it is just as
    # long as an OR-Library file, in which that 0 is a capacity.
    simple = values[2:4].tolist() == [0, 1] and (titled or len(values) != orlib_length)
    length = simple_length if simple else orlib_length
    expected = f"{n} facilities and {m} customers take {length:,} numbers"

    if not simple:
        for i, word in enumerate(islice(stream(), 2, 2 + 2 * n, 2)):
            if word.lower() == "capacity":
                values[2 + 2 * i] = 0
    valid = np.isfinite(values[:length]) & (values[:length] >= 0)
    if not valid.all():
        line, word = locate(int(valid.argmin()))
        raise ValueError(f"line {line}: {text.fault(word, decimal)}")
    if len(values) < length:
        raise ValueError(
            f"line {len(lines)}: the file is cut off: {expected}, and it has {len(values):,}"
        )
    if len(values) > length:
        line, word = locate(length)
        raise ValueError(f"line {line}: surplus data from {word!r:.40} on: {expected}")

    if simple:
        table = values[3:].reshape(n, m + 2)
        misnumbered = np.flatnonzero(table[:, 0] != np.arange(1, n + 1))
        if len(misnumbered):
            line, word = locate(3 + int(misnumbered[0]) * (m + 2))
            raise ValueError(f"line {line}: expected facility {misnumbered[0] + 1}, found {word!r}")
        return table[:, 1], table[:, 2:]
    capacities, fixed = values[2 : 2 + 2 * n].reshape(n, 2).T
    table = values[2 + 2 * n :].reshape(m, n + 1)
    if ((capacities > 0) & (capacities < table[:, 0].sum())).any():  # 0 is a placeholder
        text.note(name, "capacities could bind here, but are ignored: the problem is uncapacitated")
    return fixed, table[:, 1:].T
