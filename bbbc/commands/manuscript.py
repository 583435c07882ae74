"""The executed notebooks of a study, read as the text of the report and the supplement."""

import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import nbformat

from ..study import store
from ..study.settings import Settings

TITLE = "Binary Big Bang-Big Crunch for facility location: an independent replication"
# A new notebook of the study needs a line here, with its title in the supplement.
NOTEBOOKS = {  # the report, in the order of its argument
    "00_method": "Method",
    "01_test_suite": "Table 1",
    **{f"tables/{name}": name.replace("table_", "Table ") for name in store.TABLES},
    "03_readings": "Readings",
    "05_comparison": "Centre against best",
    "explanation": "Explanation",
    "04_beyond_the_paper": "Beyond the paper",
}
STUDY = [*NOTEBOOKS, "02_experiment"]
YOURS = ["your_rule", "your_algorithm"]  # the reader's, which the study only carries
# What is carried from notebooks/. Any other file there may be private, or someone else's.
CARRIED = (".py", ".ipynb", "readme.md", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
UNUSED = {  # the settings that a notebook has no use for
    "00_method": {"runs"},
    "01_test_suite": {"runs", "max_evaluations", "population", "reading", "seed"},
    "03_readings": {"reading"},
}
# A cell's tag says where in the report it goes. An "aside" stays in its notebook.
PARTS = ("abstract", "introduction", "body", "conclusions", "closing", "appendix", "aside")
FEW_FINDINGS = 3  # that the abstract still names, if they are not shown
Notebooks = dict[str, Any]  # by name


class Block(NamedTuple):
    """A Markdown cell or output."""

    text: str
    part: str
    facts: dict[str, Any]  # what `Article.show` attached


def blocks(*notebooks: Any) -> list[Block]:
    found = []
    for cell in (cell for notebook in notebooks for cell in notebook.cells):
        part = next((tag for tag in cell.metadata.get("tags", ()) if tag in PARTS), "body")
        if cell.cell_type == "markdown":
            found.append(Block(cell.source, part, {}))
        for output in cell.get("outputs", ()):
            if text := output.get("data", {}).get("text/markdown"):
                facts = output.metadata.get("bbbc", {})
                found.append(Block(text, "warning" if "abstract" in facts else part, facts))
    return found


def contents(folder: Path, part: str) -> dict[str, bytes]:
    """Every file in a `part` of the folder, by its path from the folder, but no cache or output."""
    paths = [folder / part, *sorted(folder.glob(f"{part}/**/*"))]
    named = {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}
    hidden = re.compile(r"/(\.|__pycache__/|_shipped/|out/)")
    return {name: path.read_bytes() for name, path in named.items() if not hidden.search(name)}


def sources(folder: Path) -> dict[str, bytes]:
    """The notebooks in a folder, with the modules and images beside them."""
    found = contents(folder, "notebooks")
    return {name: data for name, data in found.items() if name.lower().endswith(CARRIED)}


def written(*notebooks: Any) -> dict[str, int]:
    """The files that the notebooks wrote, with their checksums."""
    return dict(
        file for block in blocks(*notebooks) for file in block.facts.get("files", {}).items()
    )


def used(name: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the settings that this notebook uses."""
    return {key: value for key, value in settings.items() if key not in UNUSED.get(name, ())}


def abstract(notebooks: Notebooks) -> list[str]:
    """Warnings about the settings, each notebook's lines, and which other findings are missing."""
    comparison = blocks(notebooks["05_comparison"])
    found = [block.text for block in comparison if block.part == "warning"]
    # The paper's claim comes right after the opening, though the report turns to the tables first.
    every = blocks(*map(notebooks.get, dict.fromkeys(["00_method", "05_comparison", *NOTEBOOKS])))
    found += [block.text for block in every if block.part == "abstract"]
    details = [block.facts for block in every if block.part != "abstract"]
    unshown = [facts["unshown"] for facts in details if "unshown" in facts]
    untested = sum("untested" in facts for facts in details)
    if untested or len(unshown) > FEW_FINDINGS:
        found.append(
            f"> Of the findings in the details, these runs cannot test {untested}, and do not show "
            f"another {len(unshown)}. Each is marked where it would stand."
        )
    elif unshown:
        found.append(f"> In the details, these runs do not show that {'; that '.join(unshown)}.")
    return found


def read(folder: Path) -> Notebooks:
    """The study's notebooks by name. Refuses one that ran under other settings than the tables."""
    settings = store.read_tables(folder)[1]
    notebooks = {name: load((folder / f"notebooks/{name}.ipynb").read_bytes()) for name in STUDY}
    for name, notebook in notebooks.items():
        if fault := _fault(name, notebook, folder, settings):
            raise ValueError(f"notebook {name} {fault}. `bbbc reproduce` executes them all alike.")
    return notebooks


def load(data: bytes) -> Any:
    """A notebook, with its pasted images in its text."""
    notebook = nbformat.reads(data.decode("utf-8-sig"), as_version=4)
    for cell in notebook.cells:
        for name, forms in cell.pop("attachments", {}).items():
            kind, image = next(iter(forms.items()))
            address = f"data:{kind};base64,{''.join(image.split())}"
            for spelling in (name, quote(name)):
                cell.source = cell.source.replace(f"attachment:{spelling}", address)
    return notebook


def _fault(name: str, notebook: Any, folder: Path, settings: Settings) -> str | None:
    for record in filter(None, (block.facts.get("settings") for block in blocks(notebook))):
        for key, value in used(name, vars(Settings.from_record(record))).items():
            if value != getattr(settings, key):
                return f"was executed with {key} = {value}, not {getattr(settings, key)}"
    if not (checksums := written(notebook)):
        return "was not executed to its end"
    if name.startswith("tables/") and f"data/{name}.csv" not in checksums:
        return "was executed with the crunch or l of another table"
    for path, checksum in checksums.items():
        if not (folder / path).is_file() or zlib.crc32((folder / path).read_bytes()) != checksum:
            return f"wrote a {path} that has since been changed or removed"
    return None
