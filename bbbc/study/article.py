"""A notebook's plumbing: show each finding, table and figure, and save the files at the end."""

import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict
from functools import partial
from itertools import dropwhile
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

from .. import files, library
from ..instance import Instance
from . import captions, folders, plots, store, tables
from .parameters import Parameters
from .retired import KeepsPlaces
from .settings import Settings
from .tables import GENERATED

FEW_RUNS = 10
WRITTEN_FOR = (
    "The findings were written for the paper's protocol: its twelve instances, and 30 runs of "
    "80,000 evaluations with a population of 40. Runs under another protocol may fail to show one "
    "without refuting it."
)


def say(text: str) -> None:
    """Show a paragraph that was computed from the results."""
    display(Markdown(text))


def draw(figure: Figure, description: str) -> bytes:
    """Show a figure, and return it as a PNG file."""
    figure.set_label(description)
    png = plots.export(figure, "png")
    # IPython 7, which Colab has, knows no `alt=`.
    display(Image(png, width=round(125 * figure.get_figwidth()), metadata={"alt": description}))
    return png


def listing(names: Iterable[object]) -> str:
    """``"a, b and c"``, or ``"none"``."""
    *most, last = [str(name) for name in names] or ["none"]
    return f"{', '.join(most)} and {last}" if most else last


def beside_chance(fit: Any) -> str:
    """`stats.agreement` in words."""
    word = "beyond" if fit["RMS t"] > fit["chance to"] else "no more than"
    chance = f"{fit['chance from']:.2f}–{fit['chance to']:.2f}"
    return f"{fit['RMS t']:.2f}, {word} what chance gives ({chance})"


def _warnings(settings: Settings) -> Iterator[str]:
    if settings.generated:
        yield (
            f"**{GENERATED}** No run on them is compared with the paper, and none says anything "
            f"about it. {WRITTEN_FOR} {library.HOW_TO_GET}"
        )
    elif not settings.as_in_paper:
        changed = [f"`{k}={v}`" for k, v in vars(settings).items() if v != getattr(Settings, k)]
        yield f"**These are not the default settings:** {listing(changed)}. {WRITTEN_FOR}"
    if settings.runs < FEW_RUNS:
        yield (
            f"**With {settings.runs} runs a cell, tests have little or no power.** A tie or an "
            "unrejected test below means only that the runs are too few."
        )


class Article(KeepsPlaces):
    """Collects a notebook's files. Nothing is written before `save`, so a failure loses nothing.

    `standard` is false if a parameter outside `settings` is not the committed one. Given the
    notebook's `globals()` as `variables`, it refuses to go on once one of the `parameters`, which
    are names with spaces between, has changed.
    """

    def __init__(
        self,
        settings: Settings,
        out: str | Path | None,
        standard: bool = True,
        variables: dict[str, Any] | None = None,
        parameters: str = "",
    ) -> None:
        self.settings = settings
        self.folder = folders.destination(out, settings.as_in_paper and standard)
        folders.check_writable(self.folder)
        self.parameters = Parameters(variables or {}, settings, parameters)
        self.files: dict[str, str | bytes] = {}
        self.captions: dict[str, str] = {}
        self.outdated: set[str] = set()
        self.own_rules: list[str] = []  # the crunch rules in the latest runs that are not ours
        self.conditions = captions.departures(settings)  # which end every caption
        if own := self.parameters.own:
            self.conditions += (
                f" Parameters: {listing(map(captions.parameter, own, own.values()))}."
            )
        for warning in _warnings(settings):
            self.show(f"> {warning}", abstract=True)

    def show(self, text: str, place: Any = None, **facts: Any) -> None:
        """`say`, with the settings and `facts` attached for the report and the supplement.

        Only earlier notebooks pass a `place`: see retired.py.
        """
        self.parameters.check()
        facts["settings"] = asdict(self.settings)
        output = place.update if place else display
        output(Markdown(text), metadata={"bbbc": facts})

    def finding(self, holds: Any, claim: str, evidence: str = "", testable: bool = True) -> None:
        """State a claim and its evidence if it `holds`, or else say that these runs do not show it.

        Write `claim` as it would follow "that", without a full stop. It is not `testable` if it
        rests on numbers, such as the paper's, that were made under another protocol.
        """
        if not testable:
            text = f"> These runs are not comparable with the paper's, so cannot test that {claim}."
            self.show(text, untested=claim)
        elif holds:
            self.show(f"**{claim[0].upper()}{claim[1:]}.** {evidence}")
        else:
            self.show(f"> These runs do not show that {claim}.", unshown=claim)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        formats: Mapping[str, str] | None = None,
        shown: bool = True,
        sources: Collection[str] = (),
        in_csv: pd.DataFrame | None = None,
    ) -> None:
        """Show a table, and keep it as CSV, Markdown and LaTeX.

        The files travel alone, so their caption also credits the `sources`: "published", and the
        readings. `in_csv` is the whole table, where `frame` leaves some of it out.
        """
        self.parameters.check()
        caption += self.conditions
        render = partial(tables.render, formats=formats, generated=self.settings.generated)
        credit = f" {captions.credit(sources, self.own_rules)}" if len(sources) else ""
        texts = render(frame, caption + credit, name=name)
        if in_csv is not None:
            texts["csv"] = render(in_csv, caption)["csv"]
        self.files |= {f"data/tables/{name}.{kind}": text for kind, text in texts.items()}
        self.captions[f"data/tables/{name}"] = texts["md"].partition("\n")[0]
        if shown:
            self.show(render(frame, caption)["md"], table=name)

    def figure(self, name: str, figure: Figure, caption: str, of_these_runs: bool = True) -> None:
        self.parameters.check()
        if of_these_runs:
            caption += self.conditions
        if self.settings.generated and of_these_runs:
            caption = f"{GENERATED} {caption}"
            figure.text(1.0, 0.5, GENERATED, rotation=90, ha="right", va="center", size=6)
            figure.set_layout_engine("constrained", rect=(0, 0, 0.96, 1))
        png = draw(figure, caption)
        figure.set_layout_engine(None)  # keep that layout: working it out is slow
        self.files[f"figures/{name}.png"] = png
        self.files[f"figures/{name}.pdf"] = plots.export(figure, "pdf")
        self.captions[f"figures/{name}"] = f"*{caption}*"
        self.show(f"*{caption}*", figure=name)

    def runs(self, name: str, runs: pd.DataFrame, instances: Iterable[Instance]) -> None:
        """Refuses runs that were not made with these settings, or not for a table of this name."""
        stored = store.Stored.of(runs, self.settings, instances, self.parameters.own)
        if fault := next(stored.faults(name), None):
            raise ValueError(f"{name} is not saved: {fault}. Run every cell again.")
        texts, path = stored.files(name), f"data/runs/{name}.csv"
        if self.files.get(path, texts[path]) != texts[path]:  # as when a crunch rule was edited
            for later in list(dropwhile(path.__ne__, self.files)):
                self.outdated.add(later)
                del self.files[later]
        self.files |= texts
        self.own_rules = sorted(set(runs.crunch) - {"centre", "best"})

    def save(self) -> None:
        self.parameters.check()
        if left := self.outdated - self.files.keys():
            raise ValueError(
                f"the runs have changed since {min(left)} was made, so nothing is saved. "
                "Run every cell after them again."
            )
        files.write_all(self.folder, self.files)
        sums = {path: zlib.crc32((self.folder / path).read_bytes()) for path in self.files}
        where = f"`{folders.shown(self.folder)}`"
        if self.folder == folders.home():
            where = "the folder that holds `notebooks/`"
        self.show(f"Wrote {len(sums)} files in {where}.", files=sums, captions=self.captions)
