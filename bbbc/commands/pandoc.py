"""Markdown cells through plain pandoc. Each cell is read by itself."""

import json
import subprocess
import warnings
from importlib.resources import files
from pathlib import Path
from typing import Any

Cell = dict[str, Any]


def markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def raw(language: str, code: str) -> Cell:
    return {"cell_type": "raw", "metadata": {"format": language}, "source": code}


def convert(cells: list[Cell], to: str, *options: str) -> str:
    """With the pandoc that pypandoc carries. Left to itself, it would prefer a newer one."""
    notebook = {"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": cells}
    command = [str(files("pypandoc") / "files/pandoc"), "--from=ipynb+footnotes+smart"]
    # A table with a line longer than --columns would get columns of equal width.
    command += [f"--to={to}", "--wrap=none", "--columns=9999", "--eol=lf"]
    command += ["--lua-filter=cells.lua", *options]
    text = json.dumps(notebook).encode()
    done = subprocess.run(command, input=text, capture_output=True, cwd=Path(__file__).parent)
    notes = done.stderr.decode(errors="replace").strip()
    if done.returncode:
        raise RuntimeError(f"pandoc failed: {notes}")
    if notes:
        warnings.warn(notes, stacklevel=1)
    return done.stdout.decode()
