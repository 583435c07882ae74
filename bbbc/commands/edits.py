"""Only a notebook's .py is executed. What a reader has put only in its .ipynb must not be lost."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
from jupytext.combine import map_outputs_to_inputs

from ..study import folders
from .kernel import write

PARAMETERS = {"parameters", "injected-parameters"}


def unsynced(notebooks: Path) -> Iterator[Path]:
    """Each .ipynb in this folder that has edits which its source lacks."""
    for path in sorted([*notebooks.glob("*.ipynb"), *notebooks.glob("tables/*.ipynb")]):
        source = _source(notebooks, path)
        newer = source.exists() and path.stat().st_mtime > source.stat().st_mtime
        if newer and _text(path) != _text(source):
            yield path


def refuse_unsynced(notebooks: Path) -> None:
    for path in unsynced(notebooks):
        source = folders.shown(notebooks) + _source(notebooks, path).name
        keep = f"Keep them with `jupytext --sync {source}`"
        if path.parent != notebooks:  # a table's notebook is a copy, not one of a pair
            keep = "Make them there"
        raise ValueError(
            f"{path.name} has edits that {source} lacks. {keep}, "
            f"or drop them by deleting {path.name}."
        )


def keep_attachments(sources: Path, executed: Path) -> None:
    """A .py cannot hold a pasted image, so it passes from the earlier .ipynb to the new one."""
    for path in executed.rglob("*.ipynb"):
        twin = sources / _source(executed, path).with_suffix(".ipynb").name
        if not twin.exists() or b'"attachments"' not in twin.read_bytes():
            continue
        earlier = _cells(twin)
        notebook = jupytext.read(path)
        matches = map_outputs_to_inputs(notebook.cells, earlier)
        for cell, match in zip(notebook.cells, matches, strict=True):
            if match is not None and earlier[match].get("attachments"):
                cell.attachments = earlier[match].attachments
        write(notebook, path)


def _source(notebooks: Path, path: Path) -> Path:
    return path.with_suffix(".py") if path.parent == notebooks else notebooks / "02_experiment.py"


def _text(path: Path) -> list[tuple[str, list[str]]]:
    """Without the parameters, which `bbbc reproduce` and papermill set."""
    cells = [(cell.source, cell.metadata.get("tags", [])) for cell in _cells(path)]
    return [(text, tags) for text, tags in cells if not PARAMETERS.intersection(tags)]


def _cells(path: Path) -> list[Any]:
    """A damaged notebook, as a merge may leave it, has none, and so counts as edited."""
    try:
        return jupytext.read(path).cells
    except ValueError:
        return []
