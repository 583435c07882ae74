"""`bbbc supplement`: a study's results and the source that reruns them, as one archive."""

import io
import os
import posixpath
import re
import shlex
import tomllib
import warnings
import zipfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, unquote

from PIL import Image

from .. import files
from ..study import folders, store
from . import byline, manuscript, pages, prose, report

HERE = Path(__file__).parent
TEMPLATE = (HERE / "index.md").read_text("utf-8")
CARRIED = (".py", ".ipynb", "readme.md", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
LISTED = {  # in the index, by folder
    "notebooks": ("html", "ipynb"),
    "figures": ("pdf", "png", "eps", "svg"),
    "data/tables": ("html", "md", "csv", "tex"),
    "data/runs": ("csv", "json"),
}
ADDED = """## Added results: {name}

These are not part of the study above.
Any runs can be checked with <code>bbbc verify {path}</code>.

{entries}
"""


def build(folder: Path, out: Path | None = None, add: Sequence[Path] = ()) -> Path:
    """Write the archive. The same results always give the same bytes."""
    if not (folder / "notebooks/00_method.ipynb").exists() and _results(folder):
        raise ValueError(
            f"{folder} holds results, but no whole study. To pack them beside one, run "
            f"`bbbc supplement --add {shlex.quote(str(folder))}` in the study's folder."
        )
    notebooks = manuscript.read(folder, store.read_tables(folder)[1])
    names = list(manuscript.gather(notebooks.values(), "files"))
    names += [f"notebooks/{name}.ipynb" for name in notebooks]
    names += [f"notebooks/{name}.py" for name in notebooks if "/" not in name]
    contents = _project() | _own_files(folder)
    contents |= {name: (folder / name).read_bytes() for name in names}
    contents["tables.tex"] = _all_tables([name for name in names if name.endswith(".tex")])
    added = _added(add, taken=[*contents, "index.html", "README.html"])
    contents |= {f"{top}/{name}": added[top][name] for top in added for name in added[top]}
    contents[report.PATH] = report.pdf(folder, notebooks)

    images = manuscript.image_folders(folder)
    made = _pages(contents, images)
    index = _index(folder, notebooks, [*contents, *made], added)
    made["index.html"] = pages.page("index", index, [folder.resolve(), *images])
    contents = {name: _unlinked(name, made | contents) for name in made} | contents

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"supplement/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    out = out or folder / "supplement.zip"
    files.write(out, buffer.getvalue())
    return out


def _project() -> dict[str, bytes]:
    """The package, and all else that the wheel carries of the repository but the notebooks."""
    hatch = tomllib.loads(folders.shipped("pyproject.toml").read_text("utf-8"))["tool"]["hatch"]
    carried = hatch["build"]["targets"]["wheel"]["force-include"]
    # The package has its own copies of these two, since copying a folder often drops them.
    found = {f".{name}": (HERE / name).read_bytes() for name in ("gitattributes", "gitignore")}
    for name in ["bbbc", *carried]:
        top = folders.shipped(name)
        for path in filter(Path.is_file, [top, *top.rglob("[!.]*")]):
            inner = Path(name, path.relative_to(top))
            if not {"__pycache__", "_shipped", ".ipynb_checkpoints"} & set(inner.parts):
                found[inner.as_posix()] = path.read_bytes()
    return found


def _own_files(folder: Path) -> dict[str, bytes]:
    """The author's byline, and the notebooks, images and modules that lie beside the study's."""
    found = {byline.FILE: folders.own(byline.FILE, folder).read_bytes()}
    beside = manuscript.inputs(folders.own("notebooks", folder))
    for name, data in (beside | manuscript.inputs(folder / "notebooks")).items():
        if not name.lower().endswith(CARRIED):  # it may be private, or someone else's
            warnings.warn(
                f"notebooks/{name} is left out: add it if a notebook reads it", stacklevel=1
            )
        elif name.removesuffix(".py") not in manuscript.STUDY:
            found[f"notebooks/{name}"] = data
    return found


def _results(folder: Path) -> dict[str, bytes]:
    """All in a folder's data/ and figures/, or nothing if none of it is a run, table or figure."""
    paths = [*folder.glob("data/**/*"), *folder.glob("figures/**/*")]
    names = sorted(path.relative_to(folder).as_posix() for path in paths if path.is_file())
    found = {name: (folder / name).read_bytes() for name in names if "/." not in name}
    return found if any(_entries(found, "", part, {}) for part in LISTED) else {}


def _added(add: Sequence[Path], taken: list[str]) -> dict[str, dict[str, bytes]]:
    """A reader's results, by the name of their folder. Some disks ignore its letter case."""
    added: dict[str, dict[str, bytes]] = {}
    for folder in add:
        top = Path(os.path.abspath(folder)).name
        if top.lower() in (name.partition("/")[0].lower() for name in [*taken, *added]):
            raise ValueError(f"cannot add {folder}: the archive has a {top} already. Rename one.")
        added[top] = _results(folder)
        if not added[top]:
            raise ValueError(
                f"cannot add {folder}: it has no results in data/runs, data/tables or figures"
            )
    return added


def _pages(contents: dict[str, bytes], images: list[Path]) -> dict[str, bytes]:
    """A page for each notebook and Markdown file, but for those of the package and its tests."""
    made = {}
    for name, data in contents.items():
        stem, _, kind = name.rpartition(".")
        if kind == "md" and not name.startswith(("bbbc/", "tests/")):
            text = data.decode("utf-8-sig", "replace")
            made[f"{stem}.html"] = pages.page(stem, [prose.markdown(text, name)])
        elif kind == "ipynb":
            try:
                notebook = manuscript.load(stem.removeprefix("notebooks/"), data)
                made[f"{stem}.html"] = pages.page(stem, pages.cells(notebook), images)
            except Exception as error:  # a reader's notebook may be in any state
                warnings.warn(f"{name} goes along without a page: {error}", stacklevel=1)
    return made


def _index(
    folder: Path,
    notebooks: manuscript.Notebooks,
    names: list[str],
    added: dict[str, dict[str, bytes]],
) -> list[prose.Cell]:
    """The title, the byline and the abstract, and then `index.md`, filled in."""
    captions = manuscript.gather(notebooks.values(), "captions")
    stored = store.read(folder, "table_2")
    flags = {"suite": stored.settings.suite} | stored.settings.protocol
    guide = TEMPLATE.format(
        caption=captions["figures/centre_or_best"],
        settings=stored.settings,
        instances=", ".join(stored.settings.instances),
        versions=", ".join(map(" ".join, stored.versions.items())),
        flags=" ".join(f"--{k.replace('_', '-')} {shlex.quote(str(v))}" for k, v in flags.items()),
        **{Path(part).name: _entries(names, "", part, captions) for part in LISTED},
        added="\n".join(_section(top, results, names) for top, results in added.items()),
    )
    return [
        prose.markdown(f"# {manuscript.TITLE}\n\n{_byline(folder)}", byline.FILE),
        *(block.cell() for block in manuscript.abstract(notebooks)),
        prose.markdown(guide, "the supplement's index"),
    ]


def _entries(names: Collection[str], top: str, part: str, captions: Mapping[str, str]) -> str:
    """A line for each item in this part of the folder `top`, with a link to each of its files."""
    kinds = LISTED[part]
    start = re.escape(f"{top}{part}/")
    stems = re.findall(rf"(?m)^({start}.*)\.(?!html)(?:{'|'.join(kinds)})$", "\n".join(names))
    lines = []
    for stem in dict.fromkeys(stems):
        present = (kind for kind in kinds if f"{stem}.{kind}" in names)
        links = ", ".join(f'[{kind}]({quote(stem)}.{kind} "the file itself")' for kind in present)
        name = _literal(posixpath.basename(stem))
        lines.append(f"- <code>{name}</code> ({links}) {captions.get(stem.removeprefix(top), '')}")
    return "\n".join(lines)


def _section(top: str, results: dict[str, bytes], names: list[str]) -> str:
    """An added folder has no notebook to give its captions, so they come from its files."""
    captions = {}
    for name, data in results.items():
        stem, kind = posixpath.splitext(name)
        if kind == ".md" and data.startswith(b"*"):
            captions[stem] = data.decode(errors="replace").splitlines()[0]
        elif kind == ".png":
            with suppress(OSError, KeyError):  # not a PNG, or one that has no caption
                captions[stem] = f"*{_literal(Image.open(io.BytesIO(data)).info['Description'])}*"
    shown = {
        posixpath.splitext(it)[0] for it in results if it.startswith(("figures", "data/tables"))
    }
    for stem in sorted(shown - captions.keys()):
        warnings.warn(
            f"{top}/{stem} has no caption: save it with Article to give it one", stacklevel=1
        )
    lists = {Path(part).name.title(): _entries(names, f"{top}/", part, captions) for part in LISTED}
    entries = "\n\n".join(f"### {title}\n\n{lines}" for title, lines in lists.items() if lines)
    return ADDED.format(name=_literal(top), path=_literal(shlex.quote(top)), entries=entries)


def _literal(text: str) -> str:
    """Markdown that shows this text as it is."""
    return re.sub(r"[^\w ]|_", lambda mark: f"&#{ord(mark[0])};", text.strip())


def _byline(folder: Path) -> str:
    names, affiliations, links = byline.read(folder)
    lines = [
        _literal(", ".join(filter(None, pair))) for pair in zip(names, affiliations, strict=True)
    ]
    lines += [f"[{link}](<{link}>)" for link in map(_literal, links)]
    return "<br>".join(lines)


def _unlinked(page: str, contents: dict[str, bytes]) -> bytes:
    """A page without its links to what is not carried, such as what an older study lacks."""

    def kept(link: re.Match) -> str:
        if posixpath.normpath(posixpath.join(page, "..", unquote(link["to"]))) in contents:
            return link[0]
        return "" if link["menu"] else link["text"]

    pattern = r'(?P<menu> \| )?<a href="(?P<to>[^":#]+)(#[^"]*)?">(?P<text>.*?)</a>'
    return re.sub(pattern, kept, contents[page].decode()).encode()


def _all_tables(names: list[str]) -> bytes:
    """Tables 1-7 come first, so that LaTeX numbers them as the paper does."""
    leading = "_main.tex" if "data/tables/table_2_main.tex" in names else "_side_by_side.tex"
    first = sorted(name for name in names if name.endswith(("/table_1.tex", leading)))
    rest = sorted(set(names) - set(first))
    inputs = "".join(f"\\input{{{name}}}\\clearpage\n" for name in first + rest)
    return (
        "\\documentclass{article}\n\\usepackage[margin=1.5cm]{geometry}\n\\usepackage{booktabs,graphicx}\n"
        f"\\begin{{document}}\n{inputs}\\end{{document}}\n"
    ).encode()
