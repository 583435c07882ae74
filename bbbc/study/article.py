"""A notebook's plumbing: show each table and figure, label it, and save them all at the end."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

from .. import files, library
from ..instance import Instance
from . import folders, plots, store, tables
from .settings import Settings
from .tables import GENERATED

FEW_RUNS = 10


def say(text: str) -> None:
    """Show a paragraph that was computed from the results."""
    display(Markdown(text))


def listing(names: Iterable[object]) -> str:
    """``"a, b and c"``, or ``"none"``."""
    *most, last = [str(name) for name in names] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


class Article:
    """Collects a notebook's files. Nothing is written before `save`, so a failure loses nothing.

    `standard` is false if a parameter outside `settings` is not the committed one.
    """

    def __init__(self, settings: Settings, out: str | Path | None, standard: bool = True) -> None:
        self.settings = settings
        self.folder = folders.destination(out, settings.as_in_paper and standard)
        self.files: dict[str, str | bytes] = {}
        if settings.generated:
            say(
                f"> **{GENERATED}** No result below is compared with the paper, and none says "
                f"anything about it. {library.HOW_TO_GET}"
            )
        elif not settings.as_in_paper:
            say(
                f"> **These are not the default settings:** {settings}, on "
                f"{listing(settings.instances)}. The paper made 30 runs of 80,000 evaluations "
                "with a population of 40. On another budget, our numbers are not expected to "
                "agree with its own."
            )
        if settings.runs < FEW_RUNS:
            say(
                f"> **With {settings.runs} runs a cell, tests have little or no power.** A tie or "
                "an unrejected test below means only that the runs are too few."
            )

    def table(
        self, name: str, frame: pd.DataFrame, caption: str, formats: Mapping[str, str] | None = None
    ) -> None:
        texts = tables.render(frame, caption, formats, self.settings.generated)
        self.files |= {f"data/tables/{name}.{kind}": text for kind, text in texts.items()}
        say(texts["md"])

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        if self.settings.generated:
            figure.text(1.0, 0.5, GENERATED, rotation=90, ha="right", va="center", color="0.3")
            figure.set_layout_engine("constrained", rect=(0, 0, 0.96, 1))
        png = plots.export(figure, "png")
        self.files[f"figures/{name}.png"] = png
        self.files[f"figures/{name}.pdf"] = plots.export(figure, "pdf")
        display(Image(png, width=520, alt=caption))
        say(f"*{GENERATED} {caption}*" if self.settings.generated else f"*{caption}*")

    def runs(self, name: str, runs: pd.DataFrame, instances: Iterable[Instance]) -> None:
        self.files |= store.encode(name, runs, self.settings, instances)

    def save(self) -> None:
        with files.uninterrupted():
            for path, content in self.files.items():
                files.write(self.folder / path, content)
