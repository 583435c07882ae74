"""`read`: an instance from a file, in whichever format it turns out to be."""

import re
from dataclasses import replace
from itertools import islice, pairwise
from os import PathLike
from pathlib import Path

from .. import checks
from ..instance import Instance
from . import benchmark, delimited, packed, table, text
from .figures import marks
from .text import LOOKAHEAD, Setting, Texts, words

DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read(
    path: str | PathLike[str],
    *,
    encoding: Setting = None,
    decimal: Setting = None,
    format: Setting = None,
) -> Instance:
    """Read an OR-Library, UflLib simple, CSV or .xlsx file, which may be gzip or bzip2 compressed.

    The format is recognised from the content, unless ``format="orlib"`` insists on OR-Library's.
    `encoding` is the code page of a file that is not Unicode, such as ``"cp1254"``. `decimal` is
    ``"point"`` or ``"comma"``, for a file whose numbers could be read either way.
    A bad file raises ValueError, with one line that names the file, the place and the cause.
    """
    return parse(Path(path).read_bytes(), str(path), encoding, decimal, format)


def parse(
    data: bytes,
    source: str,
    encoding: Setting = None,
    decimal: Setting = None,
    format: Setting = None,
) -> Instance:
    """`read` for bytes that came from `source`."""
    if decimal is not None:
        decimal = DECIMALS[checks.one_of("decimal", decimal, DECIMALS)]
    if format is not None:
        checks.one_of("format", format, ["orlib"])
    try:
        data = packed.unpack(data)
        if data.startswith(b"PK\x03\x04"):
            from . import sheets  # openpyxl is slow to import

            instance = sheets.parse(data, decimal, source, orlib=bool(format))
        else:
            lines = text.lines_of(data, encoding, source)
            start = _size_line(lines)
            if start is None and not format:
                instance = table.parse(delimited.grid_of(lines, decimal, source), source)
            else:
                instance = benchmark.parse(lines, start or 0, decimal, source, orlib=bool(format))
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    return replace(instance, name=Path(re.sub(r"(?i)\.(gz|bz2)$", "", source)).stem)


def _size_line(lines: Texts) -> int | None:
    """The index of the line that starts a benchmark file's numbers; None for a table."""
    filled = ((i, line) for i, line in enumerate(lines) if words(line))
    # The last line is followed by a made-up one, so that it is looked at too.
    for (i, line), (_, following) in pairwise([*islice(filled, LOOKAHEAD), (0, "0")]):
        # A lone number above text is a title, such as a year.
        first, second, *_ = words(line) + words(following)
        if re.fullmatch(r"-?\d+([.,]0*)?", first) and marks(second):
            return i
        if any(_heads_a_table(line, following, mark) for mark in delimited.DELIMITERS):
            return None
    return None


def _heads_a_table(line: str, following: str, delimiter: str) -> bool:
    header, row = (each.rstrip(delimiter + " ").split(delimiter) for each in (line, following))
    return len(header) > 2 and len(row) > 2 and any(marks(cell.strip('"')) for cell in row)
