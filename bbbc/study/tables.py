"""The paper's layout of results, and any table as CSV, Markdown and LaTeX."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import chain
from numbers import Number
from typing import Any

import pandas as pd

from . import latex, published
from .stats import refuse_unequal_budgets, summarise, varying

GENERATED = "Generated instances, not the paper's."
RESULT_FORMATS = dict.fromkeys(("mean", "std", "best", "worst"), ".3f")
Table = tuple[pd.DataFrame, dict[str, str]]  # with its formats


def results_name(crunch: str, l: float) -> str:
    """``table_2`` to ``table_7``, or ``best_l4`` for a setting that the paper did not try."""
    numbered: dict = {cell: f"table_{number}" for number, cell in published.TABLES.items()}
    return numbered.get((crunch, l), f"{crunch}_l{l:.15g}")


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


def with_published(runs: pd.DataFrame) -> Table:
    """The `results` of one rule and one l, and then the published ones, if the paper has them."""
    table = results(runs)
    if (printed := published.like(runs)) is not None:
        table = table.join(printed[list(RESULT_FORMATS)].add_prefix("published "))
    return table, dict.fromkeys(table, ".3f")


def side_by_side(*runs: pd.DataFrame) -> Table:
    """The paper's four columns, as published and for each set of runs; and their formats.

    A heading names the settings in which the runs differ, or else their reading.
    """
    every = pd.concat(runs)
    keys = varying(every) or ["reading" if "reading" in every else "method"]
    refuse_unequal_budgets(every, keys)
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
    columns = {
        f"{statistic} {name}": table[statistic]
        for statistic in RESULT_FORMATS
        for name, table in (theirs | ours).items()
    }
    return pd.DataFrame(columns), dict.fromkeys(columns, ".0f")


def _heading(setting: dict[str, Any]) -> str:
    return " ".join(it if isinstance(it, str) else f"{key} = {it:g}" for key, it in setting.items())


def render(
    frame: pd.DataFrame,
    caption: str,
    formats: Mapping[str, str] | None = None,
    generated: bool = False,
    name: str = "table",
    in_csv: pd.DataFrame | None = None,
) -> dict[str, str]:
    """The text of a table by file extension. Floats have two decimals unless `formats` says.

    LaTeX knows it as `tab:name`. People read the `frame.attrs["headings"]` of a column, if it has
    one, in place of its name.
    """
    flat, specs = _flattened(frame, formats or {})
    headings = frame.attrs.get("headings", {})
    shown = pd.DataFrame(
        [list(map(_shown, row, specs)) for row in flat.itertuples(index=False)],
        columns=[headings.get(key, _capitalised(key)) for key in flat],
    )
    sides = ["r" if dtype.kind in "iuf" else "l" for dtype in flat.dtypes]
    if in_csv is not None:
        flat, specs = _flattened(in_csv, formats or {})
    rows = [flat.columns, *flat.itertuples(index=False)]
    stored = pd.DataFrame(list(map(_stored, row, specs)) for row in rows)
    if generated:  # a CSV has no caption to carry the label, so it gets a column
        caption = f"{GENERATED} {caption}"
        stored["suite"] = ["suite"] + ["generated"] * len(flat)
    rule = ["---:" if side == "r" else ":---" for side in sides]
    lines = [f"| {' | '.join(map(as_markdown, row))} |\n" for row in [shown, rule, *shown.values]]
    return {
        "csv": stored.to_csv(header=False, index=False, lineterminator="\n"),
        "md": f"*{as_markdown(caption)}*\n\n{''.join(lines)}",
        "tex": latex.table(name, caption, shown, sides, frame.index.nlevels),
    }


def as_markdown(text: str) -> str:
    """Markdown that shows this text as it is."""
    return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text.replace("&", "&amp;").replace("<", "&lt;"))


def _flattened(frame: pd.DataFrame, formats: Mapping) -> tuple[pd.DataFrame, list[str]]:
    """With its index as columns, and a plain name for each; and the format of each."""
    frame = pd.DataFrame(frame)  # a Series will do
    is_numbering = frame.index.names == [None] and frame.index.dtype.kind == "i"
    frame = frame.reset_index(drop=is_numbering, allow_duplicates=True)
    # `groupby().agg()` names a column in several parts.
    names = [
        " ".join(map(str, key)).strip() if isinstance(key, tuple) else str(key) for key in frame
    ]
    specs = [
        formats.get(key, formats.get(name, ".2f" if dtype.kind == "f" else ""))
        for key, name, dtype in zip(frame, names, frame.dtypes, strict=True)
    ]
    return frame.set_axis(names, axis=1), specs


def _capitalised(heading: str) -> str:
    """But not a symbol such as l or η, nor a name such as bPSO, whose meaning that would change."""
    return re.sub(r"^[a-z](?=[a-z]+\b)", lambda first: first[0].upper(), heading)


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
