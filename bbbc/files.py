"""Writing a file whole or not at all."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def write(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, keeping its permissions, and making its folder if need be."""
    data = content.encode() if isinstance(content, str) else content
    if _is_stream(path):
        with path.open("ab") as stream:
            stream.write(data)
        return
    path = path.resolve()  # through a link
    path.parent.mkdir(parents=True, exist_ok=True)
    with _scratch(path.parent, path) as partial:
        with partial.open("wb") as stream:
            with suppress(OSError):  # there is no old file, or this disk has no permissions
                shutil.copymode(path, partial)
            stream.write(data)
        os.replace(partial, path)


def check_file(path: Path) -> None:
    """Raise now what writing `path` would raise later. It creates nothing."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder")
    if not _is_stream(path):
        nearest = next(filter(Path.exists, path.resolve().parents))
        with _scratch(nearest, path) as trial:
            trial.touch()


def _is_stream(path: Path) -> bool:
    """A pipe, a device, or what the shell has opened, is added to and never replaced."""
    is_named = re.fullmatch(r"/dev/(stdout|stderr|fd/\d+)", path.as_posix())
    return bool(is_named) or (path.exists() and not path.is_file())


@contextmanager
def _scratch(folder: Path, meant: Path) -> Iterator[Path]:
    """A temporary name. An error names the file that was `meant`, which the user knows."""
    path = folder / f".{uuid.uuid4().hex}.part"
    try:
        yield path
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(meant)) from None
    finally:
        with suppress(OSError):
            path.unlink()
