"""A table as CSV, Markdown and LaTeX."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import chain
from numbers import Number
from typing import Any

import pandas as pd

from . import latex, published
from .stats import summarise, varying, warn_of_budgets

GENERATED = "Generated instances, not the paper's."
RESULT_FORMATS = dict.fromkeys(("mean", "std", "best", "worst"), ".3f")


def results_name(crunch: str, l: float) -> str:
    """``table_2`` to ``table_7``, or ``best_l4`` for a setting that the paper did not try."""
    numbered: dict = {cell: f"table_{number}" for number, cell in published.TABLES.items()}
    return numbered.get((crunch, l), f"{crunch}_l{l:.15g}")


def results_title(crunch: str, l: float) -> str:
    """A table's setting, in words."""
    return f"{'Centre of mass' if crunch == 'centre' else 'Best individual'}, l = {l:g}"


def results_stem(name: str) -> str | None:
    """The `results_name` in the name of a table's file; None if the file holds something else."""
    match = re.fullmatch(r"(table_[2-7]|(centre|best)_l[\d.e+-]+)(_constant)?", name)
    return match[1] if match else None


def results(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean, Std, Best and Worst, as in Tables 2-7. Each rule or setting has rows of its own."""
    keys = varying(runs)
    grouped = runs.sort_values(
        keys, key=lambda column: column.factorize(use_na_sentinel=False)[0], kind="stable"
    )
    return summarise(grouped, [*keys, "instance"]).drop(columns="n")


def side_by_side(*runs: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The paper's four columns, as published and for each set of runs; and their formats.

    A heading names the settings in which the runs differ, or else their reading.
    """
    every = pd.concat(runs)
    keys = varying(every) or ["reading" if "reading" in every else "method"]
    warn_of_budgets(every, keys)
    theirs: dict[str, pd.DataFrame] = {}
    ours: dict[str, pd.DataFrame] = {}
    groups = (
        it.reindex(columns=every.columns).groupby(keys, sort=False, dropna=False) for it in runs
    )
    for values, part in chain(*groups):
        setting = {key: it for key, it in zip(keys, values, strict=True) if pd.notna(it)}
        name = _heading(setting) or f"no {keys[0]}"
        summary = results(part)
        if not ours.setdefault(name, summary).equals(summary):
            raise ValueError(f"two different sets of runs would both be headed {name!r}")
        if (printed := published.like(part)) is not None:
            cell = {key: value for key, value in setting.items() if key in ("crunch", "l")}
            theirs[f"published {_heading(cell)}".strip()] = printed
    sources = theirs | ours
    columns = {
        f"{statistic} {name}": table[statistic]
        for statistic in RESULT_FORMATS
        for name, table in sources.items()
    }
    return pd.DataFrame(columns), dict.fromkeys(columns, ".0f")


def _heading(setting: dict[str, Any]) -> str:
    # A reading with changes has too long a name.
    if " " in setting.get("reading", ""):
        setting = setting | {"reading": "variant"}
    return " ".join(it if isinstance(it, str) else f"{key} = {it:g}" for key, it in setting.items())


def leading(runs: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """`side_by_side` for one set of runs, after each instance's optimum."""
    table, _ = side_by_side(runs)
    table.insert(0, "optimum", runs.groupby("instance").optimum.first())
    return table, dict.fromkeys(table, ".0f")


def render(
    frame: pd.DataFrame,
    caption: str,
    formats: Mapping[str, str] | None = None,
    generated: bool = False,
    name: str = "table",
) -> dict[str, str]:
    """The text of a table by file extension. Floats have two decimals unless `formats` says.

    LaTeX knows it as `tab:name`.
    """
    frame = pd.DataFrame(frame)  # a Series will do
    keys = frame.index.nlevels
    is_numbering = frame.index.names == [None] and frame.index.dtype.kind == "i"
    frame = frame.reset_index(drop=is_numbering, allow_duplicates=True)
    # `groupby().agg()` names a column in several parts.
    names = [
        " ".join(map(str, key)).strip() if isinstance(key, tuple) else str(key) for key in frame
    ]
    given = formats or {}
    specs = [
        given.get(key, given.get(text, ".2f" if dtype.kind == "f" else ""))
        for key, text, dtype in zip(frame, names, frame.dtypes, strict=True)
    ]
    numeric = [dtype.kind in "iuf" for dtype in frame.dtypes]
    # A symbol such as l or η, or a name such as bPSO, would change its meaning with a capital.
    header = [re.sub(r"^[a-z]\B(?!\S*[A-Z])", lambda first: first[0].upper(), key) for key in names]
    rows = [list(map(_shown, row, specs)) for row in frame.itertuples(index=False)]
    stored = pd.DataFrame(
        list(map(_stored, row, specs)) for row in [names, *frame.itertuples(index=False)]
    )
    if generated:  # a CSV has no caption to carry the label, so it gets a column
        caption = f"{GENERATED} {caption}"
        stored["suite"] = ["suite"] + ["generated"] * len(rows)
    columns = [
        latex.Column(heading, "r" if numeric[at] else "l", [row[at] for row in rows])
        for at, heading in enumerate(header)
    ]
    return {
        "csv": stored.to_csv(header=False, index=False, lineterminator="\n"),
        "md": _markdown(caption, header, rows, numeric),
        "tex": latex.table(name, caption, columns, keys),
    }


def _shown(value: Any, spec: str) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Number) and not isinstance(value, bool):
        return format(value, ("z," if isinstance(value, float) else ",") + spec).replace("-", "−")
    if isinstance(value, date):
        return format(value, spec).removesuffix(" 00:00:00")
    return " ".join(str(value).split())


def _stored(value: Any, spec: str) -> str:
    if isinstance(value, Number):
        return _shown(value, spec).replace(",", "").replace("−", "-")
    text = value if isinstance(value, str) else _shown(value, spec)
    # A spreadsheet would take these beginnings for a formula.
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text


def _markdown(caption: str, header: list[str], rows: list[list[str]], numeric: list[bool]) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text.replace("&", "&amp;").replace("<", "&lt;"))

    rule = ["---:" if right else ":---" for right in numeric]
    lines = ["| " + " | ".join(map(escape, row)) + " |" for row in [header, rule, *rows]]
    return f"*{escape(caption)}*\n\n" + "\n".join(lines) + "\n"
