"""What was released keeps working. Each folder in released/ was written by that commit."""

import inspect
import json
import pkgutil

import pandas as pd
import papermill
import pytest
from conftest import ROOT

import bbbc
from bbbc.experiment import OPTIONS, run_seed

RELEASED = ROOT / "tests/released"
STORED_RUNS = {"691cd41": 18, "94350b6": 88, "e68c28e": 80}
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
    assert cli("verify", RELEASED / commit)[:2] == (0, f"{count} runs checked; mismatches: 0\n")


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
