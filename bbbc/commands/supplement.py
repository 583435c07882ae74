"""`bbbc supplement`: the results of a folder as one archive to attach to a submission."""

import html
import io
import posixpath
import zipfile
from pathlib import Path

from .. import files
from ..study import published, store
from ..study.tables import GENERATED
from . import pages

NOTEBOOKS = {
    "notebooks/00_method": "Method",
    "notebooks/01_test_suite": "Table 1",
    **{f"notebooks/tables/table_{number}": f"Table {number}" for number in published.TABLES},
    "notebooks/02_experiment": "Experiment",
    "notebooks/03_readings": "Readings",
    "notebooks/04_beyond_the_paper": "Beyond the paper",
    "notebooks/05_comparison": "Centre against best",
}
ATTACHMENTS = {
    "Tables (LaTeX with booktabs, CSV, Markdown)": "data/tables/[!.]*",
    "Figures": "figures/*.pdf",
    "Runs, with their settings, fingerprints and versions": "data/runs/[!.]*",
    "Convergence": "data/convergence/*.csv",
    "Pinned libraries and licence": "requirements.txt LICENSE",
}


def build(folder: Path, out: Path | None = None) -> Path:
    """Write the archive. The same results always give the same bytes."""
    settings = store.read_tables(folder)[1]
    bodies = {name: pages.notebook(folder / f"{name}.ipynb") for name in NOTEBOOKS}
    docs = {f"docs/{path.stem}": path for path in sorted(folder.glob("docs/*.md"))}
    bodies |= {name: pages.markdown(path.read_text("utf-8")) for name, path in docs.items()}

    index = [
        "# Binary Big Bang-Big Crunch for facility location: supplement",
        f"> **{GENERATED}**" if settings.generated else "",
        "An independent replication of İ. Koç, *Big Bang-Big Crunch Optimization Algorithm for "
        "Solving the Uncapacitated Facility Location Problem* (2016). The paper's author did not "
        "write or endorse it. The links above lead through the executed notebooks; the last one "
        "ends with the conclusions.",
        f"**Settings:** {settings}, on {', '.join(settings.instances)}.",
        "**Versions:** "
        + ", ".join(map(" ".join, store.read(folder, "table_2").versions.items()))
        + ". In this folder, `bbbc verify` repeats every stored run.",
        "[tables.tex](tables.tex) compiles all the tables with `pdflatex`.",
    ]
    if docs:
        index += ["## Manual", " · ".join(f"[{p.stem}]({name}.html)" for name, p in docs.items())]
    contents: dict[str, str | bytes] = {}
    listing = ""
    for heading, patterns in ATTACHMENTS.items():
        paths = sorted(path for pattern in patterns.split() for path in folder.glob(pattern))
        names = [path.relative_to(folder).as_posix() for path in paths]
        contents |= {name: path.read_bytes() for name, path in zip(names, paths, strict=True)}
        if names:
            links = " · ".join(_link(name, posixpath.basename(name)) for name in names)
            listing += f"<h2>{heading}</h2><p>{links}</p>"
    bodies["index"] = pages.markdown("\n\n".join(index)) + listing
    contents["tables.tex"] = _all_tables([name for name in contents if name.endswith(".tex")])
    for name, body in bodies.items():
        root = "../" * name.count("/")
        links = " · ".join(
            _link(f"{root}{target}.html", title)
            for target, title in {"index": "Contents", **NOTEBOOKS}.items()
            if target != "notebooks/02_experiment"  # the same as Table 2
        )
        contents[f"{name}.html"] = pages.page(f"bbbc: {NOTEBOOKS.get(name, name)}", links, body)

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zipfile.ZipInfo(f"supplement/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    out = out or folder / "supplement.zip"
    files.write(out, buffer.getvalue())
    return out


def _link(target: str, text: str) -> str:
    return f'<a href="{html.escape(target)}">{html.escape(text)}</a>'


def _all_tables(names: list[str]) -> str:
    """Tables 1-7 come first, so that LaTeX numbers them as the paper does."""
    first = [f"data/tables/table_{number}.tex" for number in (1, *published.TABLES)]
    ordered = sorted(names, key=lambda name: (name not in first, name))
    inputs = "".join(f"\\input{{{name}}}\\clearpage\n" for name in ordered)
    return (
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{booktabs}\n"
        f"\\begin{{document}}\n{inputs}\\end{{document}}\n"
    )
