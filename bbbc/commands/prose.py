"""Markdown as JupyterLab reads it, through pandoc. The report and the pages share this reading."""

import json
import os
import re
import subprocess
import warnings
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
Cell = dict[str, Any]

# Code and escapes come first in these patterns, so that nothing is found inside them.
_FENCED = r"(?P<fence>```+|~~~+)[^`\n]*\n(?s:.*?)(?:(?P=fence)|\Z)"
_SOME_TEXT = r"(?:\\.|[^\\\n]|\n(?!\s*\n))+?"  # within one paragraph
_MATHS = re.compile(
    rf"""{_FENCED} | (?P<ticks>`+)(?:.|\n(?!\n))+?(?P=ticks)
    | \$\$ (?P<display>(?s:.+?)) \$\$
    | \\\\\[ (?P<bracketed>{_SOME_TEXT}) \\\\\]
    | (?P<environment> \\begin\{{(?P<name>[a-zA-Z*]+)\}} (?s:.*?) \\end\{{(?P=name)\}} )
    | \$ (?P<inline>(?:\\.|[^\\\n$]|\n(?!\s*\n))+) \$(?!\d)
    | (?P<slashes>\\\\?)\( (?P<parenthesised>{_SOME_TEXT}) (?P=slashes)\)
    | \\. """,
    re.VERBOSE,
)
_TEXT_OVER_TABLE = re.compile(
    rf"""{_FENCED} | ^[^|\n]+\n
    (?= (?P<margin>[ >]*) .*\|.*\n  # the headings
        (?=.*\|) (?=.*-) [ >|:-]+$ )  # the rule under them
    """,
    re.VERBOSE | re.MULTILINE,
)


def markdown(text: str, place: str = "") -> Cell:
    """A cell for `convert`. A warning about it names this `place`."""
    return {"cell_type": "markdown", "metadata": {"place": place}, "source": for_pandoc(text)}


def typst(code: str) -> Cell:
    return {"cell_type": "raw", "metadata": {"format": "typst"}, "source": code}


def for_pandoc(text: str) -> str:
    """Respell what JupyterLab reads and CommonMark does not."""
    return _TEXT_OVER_TABLE.sub(_with_blank_line, _MATHS.sub(_between_dollars, text))


def _with_blank_line(found: re.Match) -> str:
    return found[0] if found["fence"] else f"{found[0]}{found['margin']}\n"


def _between_dollars(found: re.Match) -> str:
    """On one line, since a line of a formula may look like a list or a heading."""
    displayed = found["display"] or found["bracketed"] or found["environment"]
    formula = displayed or found["inline"] or found["parenthesised"]
    if not formula:
        return found[0]
    line = found.string[: found.start()].rpartition("\n")[2].lstrip()
    if line.startswith(">"):
        formula = re.sub(r"\n[ >]*", "\n", formula)
    if line.startswith("|"):  # a bar would end the table's cell
        formula = formula.replace(r"\|", r"\Vert ").replace("|", r"\|")
    formula = re.sub(r"(?<!\\)(%.*\n|\\\s+$)", " ", formula)  # comments, and a last "\ "
    formula = " ".join(formula.split())
    return f"$${formula}$$" if displayed else f"${formula}$"


def convert(cells: list[Cell], to: str, images: Sequence[Path] = (), *options: str) -> str:
    """With the pandoc that pypandoc carries. Left to itself, it would prefer a newer one.

    `images` are the folders that an image's path may count from.
    """
    notebook = {"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": cells}
    command = [
        str(files("pypandoc") / "files/pandoc"),
        "--from=ipynb+raw_markdown",
        "--ipynb-output=all",
        f"--to={to}",
        "--wrap=none",
        "--quiet",
        f"--lua-filter={HERE / 'prose.lua'}",
        f"--metadata=images:{os.pathsep.join(map(str, images))}",
        *options,
    ]
    done = subprocess.run(command, input=json.dumps(notebook).encode(), capture_output=True)
    if done.returncode:
        raise RuntimeError(f"pandoc failed: {done.stderr.decode()}")
    for note in done.stderr.decode().splitlines():
        warnings.warn(note, stacklevel=1)
    return done.stdout.decode()
