"""Whatever cells a reader skips or reruns, nothing is saved under settings that did not make it."""

import shutil

import jupytext
import pytest
from conftest import ROOT, contents

from bbbc.study import article, plots, store

SMALL = dict(instances="generated16a,generated25a", runs=2, max_evaluations=200, out="mine")


class Reader:
    """Someone at a notebook. Its code cells start with the parameters, and then the set-up."""

    def __init__(self, name, **parameters):
        cells = jupytext.read(ROOT / f"notebooks/{name}.py").cells
        self.cells = [cell.source for cell in cells if cell.cell_type == "code"]
        self.variables = {"__name__": "__main__"}
        self.run([0])
        self.variables |= {k: v for k, v in (SMALL | parameters).items() if k in self.variables}

    def run(self, numbers):
        for number in numbers:
            exec(self.cells[number], self.variables)

    def run_from(self, first, skipping=None):
        self.run(number for number in range(first, len(self.cells)) if number != skipping)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plots, "export", lambda figure, extension: b"drawing takes too long")
    monkeypatch.setattr(article, "display", lambda *shown, **how: None)
    return tmp_path / "mine"


@pytest.mark.parametrize(
    "name, change",
    [
        ("00_method", {"seed": 1}),
        ("01_test_suite", {"instances": "generated16b"}),
        ("02_experiment", {"crunch": "best"}),
        ("02_experiment", {"l": 2}),
        ("03_readings", {"seed": 1}),
        ("04_beyond_the_paper", {"reading": "literal"}),
    ],
)
def test_going_on_below_the_set_up_is_refused(folder, name, change):
    reader = Reader(name)
    reader.run_from(1)
    before = contents(folder)
    reader.variables |= change
    for first in range(2, len(reader.cells)):
        with pytest.raises(ValueError, match="Run every cell again"):
            reader.run_from(first)
    assert contents(folder) == before


@pytest.mark.parametrize(
    "name, change",
    [
        ("01_test_suite", {"instances": "generated16b"}),
        ("02_experiment", {"crunch": "best"}),
        ("02_experiment", {"seed": 1}),
        ("04_beyond_the_paper", {"seed": 1}),
    ],
)
def test_a_skipped_cell_never_lends_its_earlier_result(folder, name, change):
    Reader(name, **change).run_from(1)
    right = contents(folder)
    reader = Reader(name, out="first")
    reader.run_from(1)
    refused = 0
    for skipped in range(2, len(reader.cells) - 1):
        again = Reader(name)
        again.variables = reader.variables | change | {"out": f"without {skipped}"}
        try:
            again.run_from(1, skipping=skipped)
        except NameError:
            refused += 1
        assert contents(folder.with_name(f"without {skipped}")).items() <= right.items()
    assert refused


@pytest.mark.parametrize("name", ["05_comparison", "explanation"])
def test_the_notebooks_that_read_a_study_are_guarded_too(name, quick):
    reader = Reader(name, out=str(quick))
    reader.run([1])
    reader.variables["out"] = "mine"
    with pytest.raises(ValueError, match="out has changed"):
        reader.run([reader.cells.index("article.save()")])


@pytest.mark.parametrize(
    "definition",
    [
        "def made(on=settings): return on.seed",
        "made = functools.partial(getattr, settings, 'seed')",
        "made = settings.sweep",
        "class made: seed = settings.seed",
        "made = settings.seed",
        "made = str(settings)",
        "_made = [settings]",
        "made = settings.runs / 2",
        "made = None",
    ],
)
def test_nothing_that_a_skipped_cell_made_outlives_its_parameters(definition):
    reader = Reader("02_experiment")
    reader.run([1])
    imported = {}
    for variables in (imported, reader.variables):
        exec("import functools, os.path as paths", variables)
        exec("from math import pi, tau as turn, sin, cos as cosine", variables)
        exec("from numpy import newaxis; from bbbc.library import TIMEOUT, SOURCES", variables)
    exec(definition, reader.variables)
    reader.variables["seed"] = 1
    reader.run([1])
    assert not {"made", "_made"} & set(reader.variables)
    assert {"made", "_made"} & set(reader.variables["earlier"])
    assert set(imported) <= set(reader.variables)


def test_a_quick_study_never_lends_its_runs_to_another(quick, tmp_path):
    for name in ("first", "second"):
        shutil.copytree(quick / "data", tmp_path / name / "data")
    reader = Reader("05_comparison", out="first")
    reader.run_from(1)
    reader.variables["out"] = "second"
    skipped = next(i for i, cell in enumerate(reader.cells) if "\nchanged =" in cell)
    with pytest.raises(NameError, match="changed"):
        reader.run_from(1, skipping=skipped)
    assert not (tmp_path / "second/figures").exists()


@pytest.mark.parametrize("named", [True, False], ids=["today's", "a released copy"])
def test_a_readers_own_variable_is_no_parameter(folder, named):
    reader = Reader("01_test_suite")
    if named:
        reader.variables["runs"] = "even from before the set-up"
    else:
        reader.cells[1] = reader.cells[1].replace(', parameters="suite instances out"', "")
        assert "parameters" not in reader.cells[1]
    for instance in ("generated16a", "generated16a", "generated16b"):
        reader.variables["instances"] = instance
        reader.run([1])
        reader.variables["runs"] = [instance]
        reader.run_from(2)
    assert "generated16b" in (folder / "data/tables/table_1.csv").read_text()


def test_runs_of_another_rule_are_not_saved_as_the_table(folder):
    reader = Reader("02_experiment")
    reader.cells = [cell.replace("crunch=rule", "crunch='best'") for cell in reader.cells]
    with pytest.raises(ValueError, match="the rule or the l of another table"):
        reader.run_from(1)
    assert not folder.exists()


def test_verify_checks_a_lone_tables_rule(folder, cli):
    Reader("02_experiment", crunch="best").run_from(1)
    assert cli("verify", folder)[0] == 0
    for path in list(folder.rglob("table_5*")):
        path.rename(path.with_name(path.name.replace("table_5", "table_2")))
    status, report, _ = cli("verify", folder)
    assert status == 1 and "the rule or the l of another table" in report
    assert set(store.read(folder, "table_2").runs.crunch) == {"best"}


def test_an_edited_rule_is_never_saved_beside_the_earlier_ones_tables(folder):
    reader = Reader("your_rule")
    reader.run_from(1)
    before = contents(folder)
    rule, last = 2, len(reader.cells) - 1
    reader.run([rule, last])  # the same rule again
    written = reader.cells[rule]
    for skipped in range(rule + 1, last):
        reader.cells[rule] = written.replace("[:top]", f"[-{skipped}:]")
        with pytest.raises(ValueError, match="the runs have changed since"):
            reader.run_from(rule, skipping=skipped)
        assert contents(folder) == before
    reader.run_from(rule)
    assert contents(folder)["data/tables/your_rule.csv"] != before["data/tables/your_rule.csv"]


def test_a_renamed_import_of_a_plain_value_survives_new_parameters():
    reader = Reader("01_test_suite")
    reader.run([1])
    cell = "from os import (\n  sep as S,\n)\nclose = True  # as close as that"
    reader.variables["_ih"] = [cell]  # IPython's history
    exec(cell, reader.variables)
    reader.variables["instances"] = "generated16b"
    reader.run([1])
    assert "S" in reader.variables and "close" not in reader.variables
