"""Only a notebook's .py is executed. What a reader has put only in its .ipynb must not be lost.

A file's time says nothing after a pull or a download. So each .ipynb records the cells that were
executed, and is compared with that record and with its .py.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
from jupytext.combine import map_outputs_to_inputs

from ..study import folders
from ..study.parameters import USUAL
from .kernel import is_parameters, set_parameters, write
from .manuscript import EXTRAS, NOTEBOOKS, OWN_TO_EXTRAS


def unsynced(notebooks: Path) -> Iterator[Path]:
    """Each .ipynb in this folder that may have edits which its source lacks."""
    for name in ["02_experiment", *NOTEBOOKS, *EXTRAS]:
        path = notebooks / f"{name}.ipynb"
        if path.exists() and _source(notebooks, path).exists():
            notebook = _read(path)
            source = _prints(jupytext.read(_source(notebooks, path)), path)
            now = notebook and _prints(notebook, path)
            if not notebook or _has_edits(now, _executed(notebook) or source, source):
                yield path


def refuse_unsynced(notebooks: Path) -> None:
    for path in unsynced(notebooks):
        notebook = _read(path)
        if notebook and not _executed(notebook):
            continue  # from before version 0.4: either file may be the edited one, so both are kept
        source = _source(notebooks, path)
        shown = folders.shown(notebooks) + source.name
        keep = "Copy them there"  # syncing would undo the changes in the .py
        is_pair = notebook and path.parent == notebooks
        if is_pair and _executed(notebook) == _prints(jupytext.read(source), path):
            keep = f"To keep them, save {path.name} again and run `jupytext --sync {shown}`"
        raise ValueError(
            f"{path.name} has edits that {shown} lacks. {keep}, "
            f"or drop them by deleting {path.name}."
        )


def finish(sources: Path, executed: Path) -> None:
    """Record the cells. Pasted images and a byline are not in a .py, but in the last .ipynb."""
    for path in executed.rglob("*.ipynb"):
        notebook = jupytext.read(path)
        notebook.metadata["bbbc"] = {"executed": " ".join(_prints(notebook, path))}
        if earlier := _read(sources / _source(executed, path).with_suffix(".ipynb").name):
            for key in sorted({"authors", "title"} & earlier.metadata.keys()):
                notebook.metadata.setdefault(key, earlier.metadata[key])
            matches = map_outputs_to_inputs(notebook.cells, earlier.cells)
            for cell, match in zip(notebook.cells, matches, strict=True):
                if match is not None and earlier.cells[match].get("attachments"):
                    cell.attachments = earlier.cells[match].attachments
        write(notebook, path)


def _has_edits(now: list[str], executed: list[str], source: list[str]) -> bool:
    """Whether cells were changed, added, removed or moved, and the source has not followed."""
    added = set(now) - set(executed) - set(source)
    shared = set(executed) & set(source)
    kept, *others = ([cell for cell in each if cell in shared] for each in (now, executed, source))
    return bool(added) or kept not in others


def _prints(notebook: Any, path: Path) -> list[str]:
    """A checksum of what a reader may have written in each cell."""
    replaced = set(USUAL.split()) - (OWN_TO_EXTRAS if path.stem in EXTRAS else set())
    prints = []
    for cell in notebook.cells:
        text = cell.source.strip()
        if is_parameters(cell):  # `bbbc reproduce` sets these values, so they are no edits
            text = set_parameters(text, dict.fromkeys(replaced, ""))
        tags = cell.metadata.get("tags", [])
        slide = cell.metadata.get("slideshow", {}).get("slide_type", "")
        written = [cell.cell_type, text, tags, cell.metadata.get("title", ""), slide]
        written.append(cell.metadata.get("editable", True))
        if text and "injected-parameters" not in tags:
            prints.append(f"{zlib.crc32(ascii(written).encode()):08x}")
    return prints


def _executed(notebook: Any) -> list[str]:
    return notebook.metadata.get("bbbc", {}).get("executed", "").split()


def _source(notebooks: Path, path: Path) -> Path:
    return path.with_suffix(".py") if path.parent == notebooks else notebooks / "02_experiment.py"


def _read(path: Path) -> Any:
    """None if it is absent, or damaged as a merge may leave it."""
    try:
        return jupytext.read(path)
    except (FileNotFoundError, ValueError):
        return None
