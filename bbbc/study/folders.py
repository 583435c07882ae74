"""Where results go, so that only the paper's settings ever write over the committed ones."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def shipped(relative: str) -> Path:
    """A folder of the repository that the wheel carries too."""
    inside = PACKAGE / "_shipped" / relative
    return inside if inside.is_dir() else PACKAGE.parent / relative


def has_notebooks(folder: Path) -> bool:
    return (folder / "notebooks" / "02_experiment.py").is_file()


def is_checkout(folder: Path) -> bool:
    return has_notebooks(folder) and (folder / "pyproject.toml").is_file()


def home() -> Path | None:
    """The checkout, or the output of `bbbc reproduce`, that the current folder lies in."""
    return next(filter(has_notebooks, [Path.cwd(), *Path.cwd().parents]), None)


def destination(out: str | Path | None, as_in_paper: bool) -> Path:
    """The folder to write to: `out` if given, else home for the paper's settings, else out/."""
    if out is None or out == "":
        root = home()
        return root if root and as_in_paper else (root or Path.cwd()) / "out"
    folder = Path(str(out)).expanduser().resolve()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"out must be a folder, but {out} is a file")
    if is_checkout(folder) and not as_in_paper:
        raise ValueError(
            f"{out} holds the committed results, which only the paper's settings may replace; "
            "choose another folder"
        )
    return folder


def origin(out: str | Path | None) -> Path:
    """The folder to read stored runs from: `out` if given, else home, out/ or this checkout."""
    if out is not None and out != "":
        return Path(str(out)).expanduser().resolve()
    here = [Path.cwd(), Path.cwd() / "out", PACKAGE.parent]
    return home() or next((folder for folder in here if (folder / "data/runs").is_dir()), here[1])
