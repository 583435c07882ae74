"""Notebooks and Markdown as HTML pages that need no network and no script."""

import re
from collections.abc import Iterator
from typing import Any

from ..study.tables import as_markdown
from . import manuscript, pandoc

TITLES = {
    "index": "Findings",
    **{f"notebooks/{name}": title for name, title in manuscript.NOTEBOOKS.items()},
}
# A link to a notebook or to Markdown leads to its page, unless it has a title.
TO_SOURCE = re.compile(r'(<a href="[^":#]+)\.(?:md|ipynb)((?:#[^"]*)?">)')


def page(name: str, cells: list[pandoc.Cell]) -> bytes:
    """The page that will lie at this path."""
    root = "../" * name.count("/")
    links = " | ".join(f'<a href="{root}{to}.html">{title}</a>' for to, title in TITLES.items())
    options = ["--mathml", "--template=page.html", f"--variable=navigation:{links}"]
    html = pandoc.convert(
        cells, "html5", *options, f"--metadata=pagetitle:{TITLES.get(name, name)}"
    )
    return TO_SOURCE.sub(r"\1.html\2", html).encode()


def cells(notebook: Any) -> Iterator[pandoc.Cell]:
    """A notebook's cells for `page`, with the code folded away."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            yield pandoc.raw("html5", "<details><summary>Code</summary>")
            yield pandoc.markdown(_fenced(cell.source, "python"))
            yield pandoc.raw("html5", "</details>")
            yield from map(pandoc.markdown, map(_shown, cell.outputs))
        else:
            yield pandoc.markdown(cell.source)


def _shown(output: Any) -> str:
    """An output as Markdown."""
    forms = output.get("data", {})
    if "image/png" in forms:
        words = as_markdown(output.metadata.get("image/png", {}).get("alt", ""))
        return f"![{words}](data:image/png;base64,{''.join(forms['image/png'].split())})"
    plain = forms.get("text/plain") or output.get("text") or output.get("evalue", "")
    return forms.get("text/markdown") or _fenced(plain)


def _fenced(text: str, language: str = "") -> str:
    return f"~~~~~~~~{language}\n{text}\n~~~~~~~~"
