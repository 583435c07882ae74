"""The visible sheets of an Excel workbook, as rows of cells."""

import re
import warnings
from collections.abc import Iterator
from datetime import time
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import ZipFile

from openpyxl import load_workbook

from .labels import tidy
from .text import check_bytes

Cell = str | float  # a fraction stays a float, since its decimal mark is not in doubt


class Sheet(NamedTuple):
    title: str
    rows: list[list[Cell]]
    alone: bool  # the workbook has no other sheet
    doubtful: list[str]  # the addresses of formulas whose saved 0 may not be a result


def visible_sheets(data: bytes) -> Iterator[Sheet]:
    """Each sheet is read only when it is asked for."""
    file = BytesIO(data)
    try:
        archive = ZipFile(file)
        check_bytes(sum(part.file_size for part in archive.infolist()))
        if b"purl.oclc.org/ooxml" in archive.read("_rels/.rels"):
            raise ValueError("it is Strict Open XML; save it as an ordinary Excel Workbook")
        # Programs that do not calculate ask the next one to. openpyxl reports this of every file.
        settings = (archive.read(part) for part in archive.namelist() if "workbook.xml" in part)
        uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', b"".join(settings)))
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = load_workbook(file, read_only=True)
            results = load_workbook(file, read_only=True, data_only=True)
        for page in book:
            if page.sheet_state == "visible":
                with warnings.catch_warnings(action="ignore"):
                    sheet = _sheet(page, results[page.title], uncalculated)
                yield sheet
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        cause = str(error).partition("\n")[0]
        raise ValueError(f"cannot be read as an .xlsx workbook ({cause})") from None


def _sheet(page: Any, results: Any, uncalculated: bool) -> Sheet:
    """A formula stands for its saved result if that can be believed, and else for itself."""
    rows = []
    formulas = set()
    for row in _rows(page):
        rows.append([_cell(cell.value) for cell in row])
        formulas |= {cell.coordinate for cell in row if cell.data_type == "f"}
    saved = []
    if formulas:
        filled = (cell for row in _rows(results) for cell in row if _is_saved(cell))
        saved = [cell for cell in filled if cell.coordinate in formulas]
    # Programs that do not calculate save nothing, or 0, for a formula. As a date, 0 is midnight.
    zeros = [cell for cell in saved if cell.value in (0, time())]
    sure = [cell for cell in saved if cell.value not in (0, time(), None)]
    if not sure or (uncalculated and len(zeros) > len(sure)):
        saved = sure
        zeros = []
    for cell in saved:
        rows[cell.row - 1][cell.column - 1] = _cell(cell.value)
    doubtful = [cell.coordinate for cell in zeros if uncalculated]
    return Sheet(page.title, rows, len(page.parent.sheetnames) == 1, doubtful)


def _is_saved(cell: Any) -> bool:
    return cell.value is not None or cell.data_type == "str"  # the result "" shows only by its type


def _rows(page: Any) -> Iterator[tuple]:
    page.reset_dimensions()  # the size that a sheet declares can be too small
    size = 0
    for row in page.rows:
        size += len(str([cell.value for cell in row]))  # a text is stored once, however often used
        check_bytes(size)
        yield row


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else value
    value = getattr(value, "text", value)  # an array formula is an object
    return "" if value is None else tidy(str(value))
