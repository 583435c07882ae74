"""The one style of every figure: a journal column wide, in colour-blind safe colours."""

import io
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..result import Result

COLUMN = 3.5  # inches
GAP = "% above the optimum"
# Okabe and Ito's palette. Markers and dashes repeat the distinction for print in grey.
COLOURS = {
    "centre": "#D55E00",
    "best": "#0072B2",
    "random": "#777777",
    "cyclic": "#009E73",
    "restarts": "#CC79A7",
}
MARKERS = {"centre": "o", "best": "s", "random": "x", "cyclic": "^", "restarts": "v"}
DASHES = {"centre": "--", "best": "-", "random": ":", "cyclic": "-", "restarts": "-."}
STYLE: dict[Any, Any] = {
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "figure.labelsize": 7,
    "figure.titlesize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "lines.markeredgewidth": 0.7,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


def panels(rows: int = 1, columns: int = 1, height: float = 2.3, **grid: Any) -> tuple[Figure, Any]:
    """A figure in the project's style, and its axes."""
    mpl.rcdefaults()
    mpl.rcParams.update(STYLE)
    figure = Figure(figsize=(COLUMN, height), dpi=220, layout="constrained")
    return figure, figure.subplots(rows, columns, **grid)


def line(name: str) -> dict[str, Any]:
    """How a method or a crunch rule is drawn as a line."""
    return {"color": COLOURS[name], "ls": DASHES[name], "label": name}


def points(name: str) -> dict[str, Any]:
    """How a method or a crunch rule is drawn as points."""
    return {"color": COLOURS[name], "marker": MARKERS[name], "ls": "", "label": name}


def published(rule: str, label: str = "published") -> dict[str, Any]:
    """How the paper's numbers are drawn: hollow diamonds, where ours are filled."""
    return points(rule) | {"marker": "D", "mfc": "white", "label": f"{label}, {rule}"}


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above all the panels, naming each label once."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)


def gap_scale(ax: Axes, which: str) -> None:
    """Make the "x", "y" or "xy" axes logarithmic, but linear below 0.1% so that zero shows."""
    for name in which:
        getattr(ax, f"set_{name}scale")("symlog", linthresh=0.1, linscale=0.5)
        getattr(ax, f"{name}axis").set_major_formatter("{x:g}")


def convergence(
    result: Result, optimum: float | None = None, ax: Axes | None = None, **style: Any
) -> Axes:
    """The lowest cost so far against evaluations; as a gap if the optimum is given."""
    ax = ax or panels()[1]
    when, costs = np.array([*result.improvements, (result.evaluations, result.cost)]).T
    ax.step(when, 100 * (costs / optimum - 1) if optimum else costs, where="post", **style)
    ax.set(xscale="log", xlabel="evaluations", ylabel=GAP if optimum else "lowest cost so far")
    return ax


def export(figure: Figure, extension: str) -> bytes:
    """The figure's file, with no date or version in it, so that a rerun gives the same bytes."""
    unstamped: dict[str, dict[str, Any]] = {
        "png": {"Software": None},
        "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
        "svg": {"Date": None},
    }
    buffer = io.BytesIO()
    figure.savefig(buffer, format=extension, metadata=unstamped[extension])
    return buffer.getvalue()
