"""Bytes to lines, and cells to numbers, however the file was saved."""

import codecs
import re
import warnings
from collections.abc import Iterable

import numpy as np

MAX_CELLS = 50_000_000  # facilities x customers; about 7000 x 7000

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF, not an instance",
}
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(?=[{decimal}]?\d)(\d*|[1-9]\d{{0,2}}([{group} '’\xa0\u202f]\d{{3}})+)"
        rf"([{decimal}]\d*)?([eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_DECORATION = " \t\xa0\u202f$€£₺¥"


class InputNote(UserWarning):
    """Something about a file that was read, but that its owner should know."""


def note(name: str, message: str) -> None:
    warnings.warn(f"{name}: {message}", InputNote, stacklevel=5)


def lines_of(data: bytes, encoding: str | None, name: str) -> list[str]:
    """Decode a file and split it at any kind of line end."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(f"line 1: this is {what}")
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked(data)
    if codec.startswith(("utf-16", "utf-32")) and len(data) % 2:
        data = data.removesuffix(b"\x1a")
    try:
        text = data.decode(codec)
    except LookupError:
        raise ValueError(f"--encoding: there is no text encoding called {codec!r}") from None
    except UnicodeDecodeError as error:
        if marked or encoding or codec != "utf-8":
            raise ValueError(
                f"byte {error.start}: not valid {codec}; the file is cut off or damaged, "
                "or needs another --encoding"
            ) from None
        if not data.decode("utf-8", errors="ignore").isascii():
            line = data.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"line {line}: not UTF-8, though parts of the file could be; name its code page "
                "with --encoding, or retype that line"
            ) from None
        text, codec = data.decode("cp1252", errors="replace"), "cp1252"
    text = text.lstrip("\ufeff").rstrip("\x1a\x00 \t\r\n")
    if not text:
        raise ValueError("line 1: the file is empty")
    if "\x00" in text:
        raise ValueError("line 1: this is not a text file, or it needs an --encoding")
    if re.search(r"^\s*<(\?xml|!--)|<(!doctype|html|head|body|table)[\s>]", text[:4000], re.I):
        raise ValueError("line 1: this is a saved web page; download the raw data file instead")
    if codec == "cp1252" and not encoding:
        note(
            name,
            "not UTF-8, so read as Windows-1252. The costs are unaffected; if names look wrong, "
            "give the code page with --encoding (cp1254 for Turkish, for example)",
        )
    return re.split(r"\r\r\n|\r\n|[\r\n\x85\u2028]", text)


def _unmarked(data: bytes) -> str:
    """Digits in UTF-16 leave every other byte zero."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def number(cell: str, decimal: str) -> float:
    """The value of a cell, which may group its thousands; NaN if it is not a number."""
    cell = cell.strip(_DECORATION).replace("\u2212", "-")
    if not _NUMBER[decimal].fullmatch(cell):
        return np.nan
    return float(re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", "."))


def is_number(cell: str) -> bool:
    return not (np.isnan(number(cell, ".")) and np.isnan(number(cell, ",")))


def numbers(cells: list[str], decimal: str) -> np.ndarray:
    """`number` for many cells, quickly when they are all plain."""
    joined = "".join(cells)
    if "_" not in joined and ("," if decimal == "." else ".") not in joined:
        try:
            return np.array(
                cells if decimal == "." else [c.replace(",", ".") for c in cells], float
            )
        except ValueError:
            pass
    return np.array([number(cell, decimal) for cell in cells])


def decimal_mark(rows: Iterable[tuple[int, list[str]]], usual: str, sure: bool, name: str) -> str:
    """The mark of the first number that can be read only one way.

    If all can be read both ways, like 1.234, the `usual` mark for this kind of file is taken as
    the decimal one, with a note unless that is `sure`. The other mark is refused.
    """
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cells in rows:
        for cell in cells:
            if "." in cell or "," in cell:
                fits = [mark for mark in ".," if not np.isnan(number(cell, mark))]
                if len(fits) == 1:
                    return fits[0]
                if fits:
                    doubtful.setdefault("." if "." in cell else ",", (line, cell.strip()))
    for mark in sorted(doubtful, key=lambda mark: mark == usual):
        line, cell = doubtful[mark]
        doubt = f"line {line}: {cell!r} could mean {number(cell, '.'):g} or {number(cell, ','):g}"
        remedy = "name the decimal mark with --decimal point or --decimal comma"
        if mark != usual:
            raise ValueError(f"{doubt}; {remedy}")
        if not sure:
            note(name, f"{doubt}, and is read as {number(cell, usual):g}; to be sure, {remedy}")
    return usual


def fault(cell: str, decimal: str) -> str:
    """Why this cell is not a cost."""
    cell = cell.strip()
    if not cell:
        return "the cell is empty"
    if number(cell, decimal) < 0:
        return f"{cell!r:.40} is negative"
    if is_number(cell) and np.isnan(number(cell, decimal)):
        return f"{cell!r:.40} does not use the decimal mark {decimal!r}; see --decimal"
    return f"{cell!r:.40} is not a finite number"


def check_size(n: int, m: int, line: int) -> None:
    if n * m > MAX_CELLS:
        raise ValueError(
            f"line {line}: {n} facilities x {m} customers is over the limit of "
            f"{MAX_CELLS:,} service costs"
        )
