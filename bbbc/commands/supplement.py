"""`bbbc supplement`: a study's folder, its source and an index, as one archive that reruns."""

import io
import json
import re
import shlex
import tomllib
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from os.path import abspath, getmtime
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from PIL import Image

from .. import files
from ..study import folders, store
from . import byline, manuscript, pages, pandoc, report
from .byline import literal

HERE = Path(__file__).parent
LISTED = {  # in the index: each folder, and the files of one item in it
    "notebooks": ("ipynb", "html"),
    "figures": ("pdf", "png"),
    "data/tables": ("md", "html", "csv", "tex"),
    "data/runs": ("csv", "json"),
}
# In the folders of the source, any other file may be a reader's own, and private.
SOURCE = re.compile(
    r"[^/]*|.*\.py|docs/.*|notebooks/README.md|benchmarks/requirements.txt|examples/depots.csv"
    r"|data/published/table_\d.csv|data/screen/(readings.csv|record.json)"
    r"|tests/(colab.txt|prose.txt|inputs/.*|released/.*)"
)
ADDED = """## Added results: {name}

These are not part of the study above. `bbbc verify` checks any runs in their folder.

{entries}
"""
ALL_TABLES = r"""\documentclass{article}
\usepackage[margin=1.5cm]{geometry}
\usepackage{booktabs,graphicx}
\begin{document}
%s\end{document}
"""


def run(folder: Path, out: Path = Path("supplement.zip"), add: Sequence[Path] = ()) -> None:
    """Write the archive. The same results always give the same bytes."""
    if not folders.is_study(folder):
        raise ValueError(
            f"{folder} holds no whole study: name one, such as out/quick. To pack its results, run "
            f"`bbbc supplement --add {shlex.quote(str(folder))}` in the study's folder."
        )
    notebooks = manuscript.read(folder)
    results = list(manuscript.written(*notebooks.values()))
    contents = _project() | _notebooks(folder)
    _note_left_out(folder, manuscript.contents(folder, "notebooks").keys() - contents)
    contents |= {name: (folder / name).read_bytes() for name in results}
    contents[byline.FILE] = byline.path(folder).read_bytes()
    contents[report.PATH] = report.pdf(folder, notebooks)
    # Tables 1-7 come first, so that LaTeX numbers them as the paper does.
    in_order = sorted(results, key=lambda name: ("/table_" not in name, name))
    inputs = [f"\\input{{{name}}}\\clearpage\n" for name in in_order if name.endswith(".tex")]
    contents["tables.tex"] = (ALL_TABLES % "".join(inputs)).encode()

    tops = [Path(abspath(each)).name for each in add]
    for top, each in zip(tops, add, strict=True):
        if top.lower() in {name.partition("/")[0].lower() for name in contents}:
            raise ValueError(f"cannot add {each}: the archive has a {top} already. Rename one.")
        contents |= {f"{top}/{name}": data for name, data in _results(each).items()}
    contents |= dict(_pages(contents))
    contents["index.html"] = pages.page("index", _index(folder, notebooks, contents, tops))

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"supplement/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    files.write(out, buffer.getvalue())
    print(f"Wrote {out}, of the study in {folders.shown(folder)}")


def _project() -> dict[str, bytes]:
    """The package, and all else that the wheel carries of the repository."""
    hatch = tomllib.loads(folders.shipped("pyproject.toml").read_text("utf-8"))["tool"]["hatch"]
    # The package has its own copies of these two, since copying a folder often drops them.
    found = {f".{name}": (HERE / name).read_bytes() for name in ("gitattributes", "gitignore")}
    for name in hatch["build"]["targets"]["wheel"]["force-include"]:
        found |= manuscript.contents(folders.shipped("pyproject.toml").parent, name)
    found = {name: data for name, data in found.items() if SOURCE.fullmatch(name)}
    return found | manuscript.contents(folders.PACKAGE.parent, "bbbc")


def _notebooks(folder: Path) -> dict[str, bytes]:
    """The study's notebooks as they ran, and the reader's files as they were last saved."""
    found = manuscript.sources(folder)
    checkout = folders.checkout(folder)
    if checkout.is_relative_to(folders.PACKAGE):  # there is none
        return found
    latest = manuscript.sources(checkout)
    for name in found | latest:
        if name.removeprefix("notebooks/").rpartition(".")[0] in manuscript.STUDY:
            continue
        if name not in latest:
            if folder.resolve().is_relative_to(checkout):  # a copy of what has since been deleted
                del found[name]
        elif name not in found or getmtime(checkout / name) > getmtime(folder / name):
            found[name] = latest[name]
    return found


def _results(folder: Path) -> dict[str, bytes]:
    """The runs, tables and figures that bbbc wrote in a folder. Any other file may be private."""
    found = manuscript.contents(folder, "data") | manuscript.contents(folder, "figures")
    ours = set()
    for name, data in found.items():
        stem = PurePosixPath(name).stem
        if name == f"data/runs/{stem}.json":
            with suppress(ValueError):
                store.read(folder, stem)
                ours |= {name, f"data/runs/{stem}.csv", f"data/convergence/{stem}.csv"}
        elif name == f"data/tables/{stem}.md" and f"data/tables/{stem}.tex" in found:
            if _caption(name, data):
                ours |= {f"data/tables/{stem}.{kind}" for kind in ("md", "csv", "tex")}
        elif name == f"figures/{stem}.png" and _caption(name, data):
            ours |= {name, f"figures/{stem}.pdf"}
    if not ours:
        raise ValueError(f"cannot add {folder}: it has no runs, tables or figures that bbbc wrote")
    _note_left_out(folder, {name for name in found.keys() - ours if "data/settings/" not in name})
    return {name: found[name] for name in found.keys() & ours}


def _caption(name: str, data: bytes) -> str:
    """In Markdown: the one that bbbc put in a table's .md or a figure's .png, if any."""
    if name.endswith(".md") and data.startswith(b"*"):
        return data.decode(errors="replace").splitlines()[0]
    with suppress(OSError, KeyError):  # not an image, or not ours
        image = Image.open(io.BytesIO(data))
        if "Software" not in image.info:
            return f"*{literal(image.info['Description'])}*"
    return ""


def _note_left_out(folder: Path, names: set[str]) -> None:
    if names:
        warnings.warn(f"left out of {folder}: {', '.join(sorted(names))}", stacklevel=1)


def _pages(contents: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
    """A page for each notebook and Markdown file, but for those of the package and its tests."""
    for name, data in contents.items():
        stem, _, kind = name.rpartition(".")
        if kind == "md" and not name.startswith(("bbbc/", "tests/")):
            text = data.decode("utf-8-sig", "replace")
            yield f"{stem}.html", pages.page(stem, [pandoc.markdown(text)])
        elif kind == "ipynb":
            try:
                yield f"{stem}.html", pages.page(stem, list(pages.cells(manuscript.load(data))))
            except Exception as error:  # a reader's notebook may be in any state
                warnings.warn(f"{name} goes along without a page: {error}", stacklevel=1)


def _index(
    folder: Path, notebooks: manuscript.Notebooks, contents: Mapping[str, bytes], tops: list[str]
) -> list[pandoc.Cell]:
    """`index.md`, filled in."""
    stored = store.read(folder, "table_2")
    flags = {"suite": stored.settings.suite} | stored.settings.protocol
    words = [f"--{name.replace('_', '-')} {shlex.quote(str(it))}" for name, it in flags.items()]
    if not json.loads(contents["data/settings/05_comparison.json"])["settings"]["large"]:
        words.append("--quick")  # which leaves out capa, capb and capc
    added = [
        ADDED.format(name=literal(top), entries=_entries(contents, f"{top}/", level=3))
        for top in tops
    ]
    figure = "figures/centre_or_best.png"
    text = (HERE / "index.md").read_text("utf-8")
    text = text.format(
        title=manuscript.TITLE,
        byline=byline.read(folder)[1],
        abstract="\n\n".join(manuscript.abstract(notebooks)),
        caption=_caption(figure, contents[figure]),
        settings=stored.settings,
        instances=", ".join(stored.settings.instances),
        versions=", ".join(map(" ".join, stored.versions.items())),
        flags=" ".join(words),
        entries=_entries(contents, "", level=2),
        added="\n".join(added),
    )
    return [pandoc.markdown(text)]


def _entries(contents: Mapping[str, bytes], top: str, level: int) -> str:
    """A line for each item in the folder `top`, with its caption and a link to each file."""
    lines = []
    for part, kinds in LISTED.items():
        start, end = f"{top}{part}/", f".{kinds[0]}"
        stems = [
            it.removesuffix(end) for it in contents if it.startswith(start) and it.endswith(end)
        ]
        if stems:
            lines.append(f"\n{'#' * level} {PurePosixPath(part).name.title()}\n")
        for stem in sorted(stems):
            names = {kind: f"{stem}.{kind}" for kind in kinds if f"{stem}.{kind}" in contents}
            links = ", ".join(f'[{kind}]({quote(it)} "{kind}")' for kind, it in names.items())
            caption = "".join(_caption(it, contents[it]) for it in names.values())
            lines.append(f"- **{literal(stem.removeprefix(start))}** ({links}) {caption}")
    return "\n".join(lines)
