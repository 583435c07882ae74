"""Only a notebook's .py is executed. What a reader has put only in its .ipynb must not be lost.

A file's time says nothing after a pull or a download. So each .ipynb records the cells that were
executed, and is compared with that record and with its .py.
"""

import os
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

import jupytext
from jupytext.combine import map_outputs_to_inputs

from .. import files
from ..study import folders
from ..study.parameters import USUAL
from .kernel import as_bytes, is_parameters, set_parameters
from .manuscript import STUDY

PORTABLE_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def unsynced(notebooks: Path) -> Iterator[Path]:
    """Each .ipynb of the study in this folder that may have edits which its source lacks."""
    for path, source in _with_sources(notebooks):
        notebook = _read(path)
        written = _prints(jupytext.read(source))
        if not notebook or _has_edits(_prints(notebook), _executed(notebook) or written, written):
            yield path


def refuse_unsynced(notebooks: Path) -> None:
    for path in unsynced(notebooks):
        notebook = _read(path)
        source = _source(path)
        shown = folders.shown(notebooks) + source.name
        if notebook and not _executed(notebook):  # as before version 0.4, so both files are kept
            warnings.warn(f"{path.name} differs from {shown}, which is what runs", stacklevel=1)
            continue
        keep = "copy them into the .py"
        if notebook and _is_paired(notebook) and _executed(notebook) == _prints(_read(source)):
            keep = f"save {path.name} again and run `jupytext --sync {shown}`"
        raise ValueError(
            f"{path.name} has edits that {shown} lacks. Either file may be the newer, as after a "
            f"pull, so compare them. If the edits are to stay, {keep}; if not, delete {path.name}."
        )


def finish(sources: Path, executed: Path, in_checkout: bool) -> None:
    """Record the cells. Pasted images and a byline are not in a .py, but in the last .ipynb."""
    for path, source in _with_sources(executed):
        notebook = jupytext.read(path)
        is_table = path.stem != source.stem
        if is_table or not (in_checkout or _in_step(path)):  # the .py would hide its parameters
            notebook.metadata.pop("jupytext", None)
            notebook.metadata["kernelspec"] = PORTABLE_KERNEL
        if earlier := _read(sources / f"{source.stem}.ipynb"):
            for key in sorted({"authors", "title"} & earlier.metadata.keys()):
                notebook.metadata.setdefault(key, earlier.metadata[key])
            matches = map_outputs_to_inputs(notebook.cells, earlier.cells)
            for cell, match in zip(notebook.cells, matches, strict=True):
                if match is not None and earlier.cells[match].get("attachments"):
                    cell.attachments = earlier.cells[match].attachments
        if is_table:  # it lies a folder below the notebooks that it links to
            for cell in notebook.cells:
                cell.source = re.sub(r"]\((?=\w+\.ipynb)", "](../", cell.source)
        notebook.metadata["bbbc"] = {"executed": " ".join(_prints(notebook))}
        path.write_bytes(as_bytes(notebook))


def snapshot(folder: Path, names: Iterable[str]) -> dict[str, bytes | None]:
    """These files as they are now, or None where there is none."""
    paths = {name: folder / name for name in names}
    return {name: path.read_bytes() if path.is_file() else None for name, path in paths.items()}


def replace(folder: Path, contents: dict[str, bytes], before: Mapping[str, bytes | None]) -> None:
    """Write all or nothing. A file named in `before` that is no longer so is kept as a .bak."""
    now = snapshot(folder, [name for name in contents if name in before])
    changed = {name: data for name, data in now.items() if data not in (None, before[name])}
    backups = {_backup_name(folder, name): data or b"" for name, data in changed.items()}
    try:
        files.write_all(folder, backups | contents)
    except OSError as error:
        raise RuntimeError(
            f"cannot replace {error.filename}: {error.strerror}. No file was changed."
        ) from None
    for name, backup in zip(changed, backups, strict=True):
        warnings.warn(f"{name} was not what ran; it is kept as {backup}", stacklevel=1)


def keep_sources_ahead(notebooks: Path, names: Iterable[str] = STUDY) -> None:
    """Jupytext believes the newer file of a pair, so a .py that is not what ran must be that."""
    for path, source in _with_sources(notebooks, names):
        if _is_paired(jupytext.read(path)) and not _in_step(path):
            os.utime(path, (source.stat().st_mtime - 2,) * 2)  # some disks count in steps of 2 s
            warnings.warn(
                f"{source.name} is kept as you left it, but is not what {path.name} ran. The two "
                "agree again after a run with its own parameters, and no edit meanwhile",
                stacklevel=1,
            )


def _backup_name(folder: Path, name: str) -> str:
    """Never that of an earlier backup."""
    names = chain([f"{name}.bak"], (f"{name}.{number}.bak" for number in count(2)))
    return next(each for each in names if not (folder / each).exists())


def _with_sources(notebooks: Path, names: Iterable[str] = STUDY) -> Iterator[tuple[Path, Path]]:
    for name in names:
        path = notebooks / f"{name}.ipynb"
        if path.exists() and _source(path).exists():
            yield path, _source(path)


def _is_paired(notebook: Any) -> bool:
    return "formats" in notebook.metadata.get("jupytext", {})


def _in_step(path: Path) -> bool:
    texts = {jupytext.writes(jupytext.read(each), "py:percent") for each in (path, _source(path))}
    return len(texts) == 1


def _has_edits(now: list[str], executed: list[str], source: list[str]) -> bool:
    """Whether cells were changed, added, removed or moved, and the source has not followed."""
    added = set(now) - set(executed) - set(source)
    shared = set(executed) & set(source)
    kept, *others = ([cell for cell in each if cell in shared] for each in (now, executed, source))
    return bool(added) or kept not in others


def _prints(notebook: Any) -> list[str]:
    """A checksum of what a reader may have written in each cell."""
    prints = []
    for cell in notebook.cells:
        text = cell.source.strip()
        if is_parameters(cell):  # `bbbc reproduce` sets these values, so they are no edits
            with suppress(SyntaxError):  # which its execution will report
                text = set_parameters(text, dict.fromkeys(USUAL.split(), ""))
        tags = cell.metadata.get("tags", [])
        slide = cell.metadata.get("slideshow", {}).get("slide_type", "")
        written = [cell.cell_type, text, tags, cell.metadata.get("title", ""), slide]
        written.append(cell.metadata.get("editable", True))
        if text and "injected-parameters" not in tags:
            prints.append(f"{zlib.crc32(ascii(written).encode()):08x}")
    return prints


def _executed(notebook: Any) -> list[str]:
    return notebook.metadata.get("bbbc", {}).get("executed", "").split()


def _source(path: Path) -> Path:
    is_table = path.name.startswith("table_")
    return path.parents[1] / "02_experiment.py" if is_table else path.with_suffix(".py")


def _read(path: Path) -> Any:
    """None if it is absent, or damaged as a merge may leave it."""
    try:
        return jupytext.read(path)
    except (FileNotFoundError, ValueError):
        return None
