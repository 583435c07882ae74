"""Bytes to lines and rows, however they were saved; and the limits of all formats."""

import bz2
import csv
import re
import zlib
from itertools import chain

from bs4 import UnicodeDammit

from .figures import Rows, Setting, decimal_mark, marks

MAX_CELLS = 50_000_000  # facilities x customers; about 7000 x 7000
MAX_BYTES = 1_000_000_000  # once unpacked: room for each cost to be written in full
HEAD = 50_000  # characters from which the format is recognised


class InputNote(UserWarning):
    """What was left out of a file that was read."""


def check_size(n: int, m: int) -> None:
    if n * m > MAX_CELLS:
        raise ValueError(f"{n} x {m} is over the limit of {MAX_CELLS:,} costs; make it smaller")


def check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise ValueError(f"unpacked, it is over the limit of {MAX_BYTES:,} bytes; make it smaller")


def unpack(data: bytes) -> bytes:
    """The content of a gzip or bzip2 file; any other file as it is."""
    if not data.startswith((b"\x1f\x8b", b"BZh")):
        return data
    content = bytearray()
    # Stream by stream, since `bz2.open` takes a damaged later stream for padding.
    try:
        while data:
            # 31 is zlib's code for a gzip header.
            stream = bz2.BZ2Decompressor() if data.startswith(b"BZ") else zlib.decompressobj(31)
            content += stream.decompress(data, MAX_BYTES + 1)
            check_bytes(len(content))
            if not stream.eof:
                raise OSError
            data = stream.unused_data.lstrip(b"\0\x1a\r\n")
    except (OSError, zlib.error):
        raise ValueError("the compressed file is cut off or damaged; get a new copy") from None
    return bytes(content)


def decode(data: bytes, encoding: Setting) -> str:
    """The text of a file, with plain line ends."""
    try:
        text = (
            data.decode(encoding)
            if encoding
            else UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"]).unicode_markup or ""
        )
    except (LookupError, UnicodeError) as error:
        raise ValueError(f"{error}; give another --encoding") from None
    text = text.strip("\ufeff\x1a\0")
    if "\0" in text:
        raise ValueError(
            "line 1: the file has NUL bytes; unpack an archive, save an old or locked workbook as "
            ".xlsx, and for a text delete them or give its --encoding"
        )
    if re.match(r"(?is)\s*<(\?xml|!--)|.{0,4000}<(!doctype|html|head|body|table)[\s>]", text):
        raise ValueError("line 1: this is a saved web page; download the raw data file instead")
    return re.sub("\r\n?", "\n", text)


def rows_of(text: str, decimal: Setting) -> tuple[Rows, str]:
    """The cells of a delimited text, and the decimal mark that they are written with."""
    sample = (text[:HEAD] + text[-HEAD:]).splitlines()  # a wide header may fill the head

    def digits(delimiter: str) -> int:
        """How much is left whole as numbers. A wrong delimiter breaks them up."""
        cells = chain(*csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
        return sum(map(len, filter(marks, cells)))

    delimiter = max(",;\t|", key=digits)
    text = text.rstrip(",;\t\n")  # a spreadsheet may end with a million empty rows
    n = text.count("\n")
    check_size(n, text.count(delimiter) // (n + 1) - 1)  # counting is quick, and splitting is not
    rows: Rows = []
    try:
        rows += csv.reader(
            text.splitlines(True), delimiter=delimiter, skipinitialspace=True, strict=True
        )
    except csv.Error:
        raise ValueError(f"line {len(rows) + 1}: a quote is not closed; delete it") from None
    return rows, decimal or decimal_mark(rows, trust_point=delimiter == ",")
