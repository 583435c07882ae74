"""What was released keeps working. Each folder in released/ was written by that commit."""

import inspect
import json
import pkgutil
import re
from unittest.mock import Mock

import pandas as pd
import papermill
import pytest
from conftest import ROOT

import bbbc
from bbbc.methods import plain
from bbbc.methods.options import Options
from bbbc.study import convergence, plots, retired, screen, stats
from bbbc.study.article import Article
from bbbc.study.settings import Settings
from bbbc.sweeps import OPTIONS, run_seed

RELEASED = ROOT / "tests/released"
STORED_RUNS = {
    "691cd41": 18,
    "94350b6": 88,
    "e68c28e": 80,
    "f9cc54a": 40,
    "5c7d92c": 20,
    "7daeae9": 20,
}
RUNS = pd.concat(
    pd.read_csv(RELEASED / commit / "runs.csv", converters={"cost": float})
    for commit in STORED_RUNS
).assign(target=None)


def entries(file):
    return [
        pytest.param(name, value, id=f"{commit}-{name}")
        for commit in STORED_RUNS
        for name, value in json.loads((RELEASED / commit / file).read_text()).items()
    ]


@pytest.mark.parametrize("row", RUNS.to_dict("records"), ids=lambda row: row["method"])
def test_a_released_run_repeats_exactly(row):
    instance = bbbc.load(row["instance"])
    key = row["method"], row["crunch"], row["l"], row["run"]
    assert run_seed(0, instance.fingerprint, *key) == row["seed"]
    assert str(bbbc.Reading.parse(row["reading"])) == row["reading"]
    result = bbbc.solve(instance, seed=row["seed"], **{name: row[name] for name in OPTIONS})
    assert (result.cost, " ".join(map(str, result.open))) == (row["cost"], row["open"])
    assert (result.evaluations, result.improvements[-1][0]) == (row["evaluations"], row["found_at"])


def test_the_defaults_are_the_released_ones():
    query = "method == 'paper' and reading == 'reconstructed' and crunch == 'best' and l == 1"
    row = RUNS.query(query).iloc[-1]
    result = bbbc.solve(bbbc.load(row.instance), seed=row.seed)
    assert (result.cost, result.evaluations) == (row.cost, row.evaluations)


@pytest.mark.parametrize("commit, count", STORED_RUNS.items())
def test_a_released_data_folder_passes_verify(cli, commit, count):
    status, report, _ = cli("verify", RELEASED / commit)
    assert (status, report.splitlines()[-1]) == (0, f"{count} runs checked; mismatches: 0")


@pytest.mark.parametrize("name, arguments", entries("names.json"))
def test_a_name_that_the_released_notebooks_use_takes_its_released_arguments(name, arguments):
    found = pkgutil.resolve_name(name)
    if not arguments:
        return  # a module or a constant, which `resolve_name` has found
    parameters = inspect.signature(found).parameters
    assert set(arguments) <= set(parameters)
    ordered = [key for key, each in parameters.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
    kept = [key for key in arguments if key in ordered]
    assert ordered[: len(kept)] == kept
    added = [each for key, each in parameters.items() if key not in arguments]
    assert all(each.default is not each.empty for each in added)


@pytest.mark.parametrize("notebook, defaults", entries("parameters.json"))
def test_notebook_parameters_keep_their_defaults(notebook, defaults):
    found = papermill.inspect_notebook(ROOT / f"notebooks/{notebook}.ipynb")
    assert {name: found[name]["default"] for name in defaults} == defaults


# What only earlier notebooks use. The retired statistics are in test_stats.py and test_levels.py.


def test_the_retired_plots_draw():
    figure, parts = plots.by_size(pd.Series({"a": 25, "b": 16, "c": 25}), height=2)
    panels = [(ax.get_title("left"), list(names)) for ax, names in parts]
    assert panels == [("16 facilities", ["b"]), ("25 facilities", ["a", "c"])]
    ax = figure.axes[0]
    (drawn,) = ax.plot([10, 100], [1, 2], **plots.published("best"))
    assert (drawn.get_label(), drawn.get_markerfacecolor()) == ("published, best", "white")
    plots.evaluations_axis(ax, 8000)
    assert (ax.get_xscale(), ax.get_xlim()) == ("log", (10, 10_000))
    assert plots.export(figure, "png").startswith(b"\x89PNG")


def test_the_retired_caveat_quotes_the_survey():
    centre = {"RMS t": 2, "chance from": 0.5, "chance to": 1.5}
    record = {"constant": {"against published": [1, 1.25, 9], "pooled": {"centre": centre}}}
    assert re.search(r"3 other seeds.* 1\.25\..* 2\.00, beyond", screen.caveat(record))


def test_a_kept_place_takes_a_later_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(retired, "display", display := Mock())
    article = Article(Settings(), tmp_path)
    article.show("Yes.", article.keep_place())
    assert display.call_args.kwargs == {"display_id": True}
    assert display.return_value.update.call_args.args[0].data == "Yes."


def test_the_retired_checkpoints_and_populations():
    assert convergence.checkpoints(Settings(max_evaluations=200)) == [40, 80, 160, 200]
    options, seen = Options.checked(max_evaluations=120), []
    plain.search(lambda bits: bits.sum(axis=1), 5, options, seen)
    assert len(seen) == 2 and (seen[0] == plain.first_population(5, options)).all()


def test_nothing_of_today_uses_what_is_retired():
    assert not hasattr(stats, "by_size")
    members = inspect.getmembers(retired, inspect.isfunction)
    names = "|".join(name for name, each in members if each.__module__ == retired.__name__)
    for path in [*ROOT.glob("notebooks/*.py"), *ROOT.glob("bbbc/**/*.py")]:
        used = re.findall(
            rf"\b(?:stats|plots|screen|convergence)\.(?:{names})\b", path.read_text("utf-8")
        )
        assert not used, path.name
