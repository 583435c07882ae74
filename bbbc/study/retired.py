"""Only for readers' copies of earlier notebooks. Today's call none of it, so skip this file.

`Article` inherits `keep_place` from here. Every other name is still found in the module that it
came from, through `retired_names`.
"""

import statistics
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy
from IPython.display import Markdown, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .plots import GAP, Facets, Style, facets, instance_ticks, legend, pale, points
from .settings import Settings
from .stats import ALPHA, RESAMPLES, TAILS, _critical_t


class KeepsPlaces:
    """A base of `Article`."""

    def keep_place(self) -> Any:
        """Room for an answer that is known only further down: pass it to `show`."""
        return display(Markdown("*The answer appears here once all has run.*"), display_id=True)


# Once in stats.py.


def margin(std: ArrayLike, n: int) -> np.ndarray:
    """Half the width of the 95% interval for a mean of n values."""
    return _critical_t(n - 1) * np.asarray(std) / np.sqrt(n)


def std_ratio(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The deviation of a over that of b, along the last axis; 1 if neither varies."""
    top, bottom = (each.std(axis=-1, ddof=1).round(9) for each in (a, b))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(top == bottom, 1.0, top / bottom)


def interval(effect: Callable[..., np.ndarray], *samples: ArrayLike) -> np.ndarray:
    """The 95% percentile bootstrap interval of an effect size that works along the last axis."""
    rng = np.random.default_rng(0)
    drawn = [rng.choice(each, (RESAMPLES, len(each))) for each in map(np.asarray, samples)]
    return np.quantile(effect(*drawn), TAILS, method="inverted_cdf")


def friedman(means: pd.DataFrame) -> tuple[pd.Series, float, float]:
    """The columns' mean ranks over the rows, Friedman's p, and Nemenyi's critical difference."""
    rows, columns = means.shape
    varied = (means.nunique(axis=1) > 1).any()
    p = scipy.stats.friedmanchisquare(*means.to_numpy().T).pvalue if varied else 1.0
    q = scipy.stats.studentized_range.ppf(1 - ALPHA, columns, np.inf)
    return means.rank(axis=1).mean(), p, q * np.sqrt(columns * (columns + 1) / (12 * rows))


# Once in plots.py.


def by_size(facilities: Any, height: float, **grid: Any) -> Facets:
    """A page-wide figure: a panel for each size in this Series, with its instances' names."""
    titles = facilities.sort_values(kind="stable").map("{} facilities".format).to_frame("size")
    figure, parts = facets(titles, "size", height, **grid)
    return figure, [(ax, part.index) for ax, part in parts]


def dots(table: Any, by: str, height: float, label: str = GAP) -> Figure:
    """The `mean` of each `crunch` rule on each `instance`, with one `source` beside another."""
    figure, parts = facets(table.reset_index(), by, height)
    for ax, part in parts:
        column, names = part.instance.factorize()
        place, sources = part.source.factorize()
        part = part.assign(x=column + 0.72 * (place - place.mean()) / len(sources))
        for (source, rule), each in part.groupby(["source", "crunch"], sort=False):
            # The paper's are hollow, those of the reading that fits them solid, and others pale.
            style: Style = points(rule, part.crunch) | {"ms": 4, "label": f"{source}, {rule}"}
            faces = {"published": "white", "constant": None, "literal": pale(style["color"])}
            style["mfc"] = faces.get(source, "0.7")
            ax.errorbar(each.x, each["mean"], each.get("margin"), elinewidth=0.7, **style)
        instance_ticks(ax, names)
        ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    figure.supylabel(label)
    legend(figure, len(sources))
    return figure


def published(rule: str, label: str = "published") -> Style:
    """How the paper's numbers are drawn: hollow diamonds, where ours are filled."""
    return points(rule) | {"marker": "D", "mfc": "white", "label": f"{label}, {rule}"}


def evaluations_axis(ax: Axes, budget: int) -> None:
    """A logarithmic x axis with a label at every power of ten."""
    ax.set(xscale="log", xlabel="evaluations", xticks=10.0 ** np.arange(1, 19))
    ax.set_xlim(min(10, budget / 2), 1.25 * budget)


# Once in screen.py.


def caveat(record: dict[str, Any]) -> str:
    """What must be said beside any one score of the constant reading."""
    from .article import beside_chance  # which imports this module

    scores = record["constant"]["against published"]
    centre = record["constant"]["pooled"]["centre"]
    return (
        f"Over {len(scores)} other seeds, *constant* has a median RMS t of "
        f"{statistics.median(scores):.2f}. On a sharper test, which pools the three tables of a "
        f"rule, the centre of mass scores {beside_chance(centre)}."
    )


# Once in convergence.py.


def checkpoints(settings: Settings) -> list[int]:
    return settings.checkpoints
