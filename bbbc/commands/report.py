"""`bbbc report`: the executed notebooks, without their code, as one PDF. `report.typ` sets it."""

import json
import re
import warnings
from functools import cache
from itertools import count, product
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import typst

from .. import files
from ..study import store
from . import byline, manuscript, prose
from .manuscript import Block, Notebooks

PATH = "docs/report.pdf"
PLACE = "// place: "  # prose.lua starts each cell so
TEMPLATE = Path(__file__).with_suffix(".typ").read_text("utf-8")
OPENINGS = {  # of the parts that follow the abstract
    "introduction": "= Introduction",
    "body": "",
    "conclusions": "",
    "closing": "",
    "appendix": "#show: appendix",
}


def build(folder: Path) -> Path:
    """Write the report of the results in `folder`."""
    files.write(folder / PATH, pdf(folder, manuscript.read(folder, store.read_tables(folder)[1])))
    return folder / PATH


def pdf(folder: Path, notebooks: Notebooks) -> bytes:
    """With no date and only Typst's own fonts, the same notebooks give the same bytes."""
    abstract = [block.cell() for block in manuscript.abstract(notebooks)]
    cells = _call(f'opening("{manuscript.TITLE}")', abstract)
    blocks = _numbered(_arranged(notebooks))
    for part, opening in OPENINGS.items():
        cells.append(prose.typst(opening))
        for block in blocks:
            if block.part == part:
                cells += _cells(block)
    credits = json.dumps(byline.read(folder)._asdict(), ensure_ascii=False)
    # Without "smart", quotes stay as they were read. Typst would set one after a digit as a prime.
    source = TEMPLATE + prose.convert(cells, "typst-smart", manuscript.image_folders(folder))
    _warn_of_missing_glyphs(f"{PLACE}{byline.FILE}\n{credits}\n{source}")
    try:
        return _compile(source, root=str(folder), sys_inputs={"byline": credits})
    except typst.TypstError as error:
        # The last line that it names is in a cell, even if the first is in the template.
        line = max(map(int, re.findall(r"\.typ:(\d+):", error.diagnostic)), default=0)
        place = _last_place("\n".join(source.split("\n")[:line]))
        raise ValueError(f"{place} cannot be set: {error}") from None


def _compile(source: str, **options: Any) -> bytes:
    return typst.compile(source.encode(), ignore_system_fonts=True, **options)  # type: ignore


def _last_place(source: str) -> str:
    return ["the report", *re.findall(f"{PLACE}(.+)", source)][-1]


def _warn_of_missing_glyphs(source: str) -> None:
    for found in re.finditer(r"[^\0-ſ]", source):  # beyond the Latin alphabets
        if not _has_glyph(found[0]):
            place = _last_place(source[: found.start()])
            warnings.warn(f"{place}: the report's fonts lack {found[0]}", stacklevel=1)


@cache
def _has_glyph(character: str) -> bool:
    """Typst draws an empty box in silence, unless it is asked for PDF/A, which needs a date."""
    dated = "#set document(date: datetime(year: 2000, month: 1, day: 1))"
    try:
        return bool(_compile(f"{dated}\n{character}", pdf_standards=["a-2b"]))
    except typst.TypstError:
        return False


def _arranged(notebooks: Notebooks) -> list[Block]:
    """Part by part. What the six tables' notebooks share is said once."""
    once = {}
    for name in filter(notebooks.get, manuscript.NOTEBOOKS):
        for number, block in enumerate(manuscript.blocks(notebooks[name])):
            if "files" not in block.facts:
                once[block.text if name.startswith("tables/") else f"{name} {number}"] = block
    return [block for part in OPENINGS for block in once.values() if block.part == part]


def _numbered(blocks: list[Block]) -> list[Block]:
    """Label each figure and table, and put its label where the prose says "the next figure"."""
    done: list[Block] = []
    numbers = count(1)
    alphabet = ascii_uppercase.replace("I", "")  # which would pass for Table 1
    letters = map("".join, product(["", *alphabet], alphabet))
    for block in blocks:
        if name := block.facts.get("figure"):
            kind = "figure"
            label = f"Figure\xa0{next(numbers)}"
        elif name := block.facts.get("table"):
            papers = re.match(r"table_(\d)", name)  # these keep their numbers, and ours get letters
            kind = "table"
            label = f"Table\xa0{papers[1] if papers else next(letters)}"
        else:
            done.append(block)
            continue
        done = [it._replace(text=re.sub(rf"[Tt]he\snext\s{kind}", label, it.text)) for it in done]
        call = f'captioned-{kind}("{label}", "{name}")'
        done.append(block._replace(facts=block.facts | {"call": call}))
    return done


def _cells(block: Block) -> list[prose.Cell]:
    if "call" not in block.facts:
        return [block.cell()]
    caption, _, rows = block.text.partition("\n\n|")
    contents = caption[1:-1], rows and f"|{rows}"
    return _call(block.facts["call"], *([block._replace(text=text).cell()] for text in contents))


def _call(function: str, *contents: list[prose.Cell]) -> list[prose.Cell]:
    """Hand Markdown cells to a function of the template."""
    cells = [prose.typst(f"#{function}[")]
    for content in contents:
        cells += [*content, prose.typst("][")]
    return [*cells[:-1], prose.typst("]")]
