"""Notebooks and Markdown as HTML pages that need no network, no script and no other file."""

import html
import re
from pathlib import Path
from typing import Any

import nbformat
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

STYLE = """
body { max-width: 54rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.55 Georgia, serif; }
nav, h1, h2, h3, table { font-family: system-ui, sans-serif; line-height: 1.3; }
nav { font-size: .85rem; border-bottom: 1px solid #ccc; padding-bottom: .6rem; }
pre { font-size: .78rem; line-height: 1.35; padding: .6rem; white-space: pre-wrap; }
table { border-collapse: collapse; font-size: .82rem; display: block; overflow-x: auto; }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; vertical-align: top; }
th { border-bottom: 2px solid #333; vertical-align: bottom; }
img { display: block; max-width: 100%; margin: 1rem auto; }
blockquote { margin: 1rem 0; padding: .1rem 1rem; border-left: 4px solid #D55E00; }
math[display=block] { margin: 1rem 0; overflow-x: auto; overflow-y: hidden; padding: .2rem; }
""" + HtmlFormatter().get_style_defs(".highlight")


def markdown(text: str) -> str:
    """Equations become MathML, which browsers draw themselves. Raw HTML stays text."""

    def mathml(latex: str, how: dict[str, Any]) -> str:
        return convert(latex, display="block" if how["display_mode"] else "inline")

    renderer = MarkdownIt("commonmark", {"html": False}).enable("table")
    body = renderer.use(dollarmath_plugin, renderer=mathml).render(text)
    return re.sub(r'(href="[^":]*)\.(ipynb|md)(?=["#])', r"\1.html", body)


def notebook(path: Path) -> str:
    parts = []
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            parts.append(highlight(cell.source, PythonLexer(), HtmlFormatter()))
            parts += map(_output, cell.outputs)
        else:
            parts.append(markdown(cell.source))
    return "\n".join(parts)


def page(title: str, navigation: str, body: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title><style>{STYLE}</style></head>\n"
        f"<body><nav>{navigation}</nav>\n{body}</body></html>\n"
    )


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        shown = output.metadata.get("image/png", {})
        alt, width = html.escape(shown.get("alt", "figure")), int(shown.get("width", 520))
        return f'<img alt="{alt}" width="{width}" src="data:image/png;base64,{data["image/png"]}">'
    if "text/markdown" in data:
        return markdown(data["text/markdown"])
    return f"<pre>{html.escape(output.get('text') or data.get('text/plain', ''))}</pre>"
