"""A notebook's own experiments: read from a study's folder or made, and saved with its article."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from .. import library
from ..reading import Reading
from . import stats, store
from .article import Article, say
from .settings import Settings


@dataclass(frozen=True)
class Experiments:
    """`folder` is where the study's runs are stored."""

    article: Article
    folder: Path

    def runs(
        self, name: str, readings: Mapping[str, str], settings: Settings, ls: tuple = (1,)
    ) -> pd.DataFrame:
        """The runs of centre and best under each reading, with its key as their `source`."""
        keys = {str(Reading.parse(reading)): key for key, reading in readings.items()}
        stored = store.recall(self.folder, name, settings, list(keys), ("centre", "best"), ls)
        self.article.files |= stored.files(name)
        return stored.gaps().assign(source=stored.runs.reading.map(keys))

    def cells(
        self, name: str, readings: Mapping[str, str], settings: Settings, ls: tuple = (1,)
    ) -> pd.DataFrame:
        """A summary of the gaps of those `runs`, laid out as by `published.beside`."""
        runs = self.runs(name, readings, settings, ls)
        return stats.summarise(runs, ["source", *stats.CELL], "gap")

    def measured(
        self, name: str, measure: Callable[[Settings], pd.DataFrame], settings: Settings
    ) -> pd.DataFrame:
        """What `measure` gives. Without the instance files, what it gave when it was stored."""
        path = f"data/measured/{name}.csv"
        # Four decimals come back from the file as they went in.
        table = store.measured(self.folder, path, settings, lambda: measure(settings).round(4))
        if library.missing(settings.instances):
            say(
                f"> Without the instance files, this is the stored `{path}`: edits do not reach it."
            )
        self.article.files[path] = table.to_csv(index=False, lineterminator="\n")
        return table
