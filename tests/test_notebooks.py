import json
import os
import shutil
import sys

import jupytext
import papermill
import pytest
from conftest import ROOT, contents, needs_orlib, python

from bbbc.study import folders, store

SOURCES = sorted(ROOT.glob("notebooks/*.py"))
EXECUTED = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/tables/*.ipynb")])
SMALL = {"runs": 2, "max_evaluations": 300}


def bare_papermill(name, cwd, **parameters):
    options = [word for pair in parameters.items() for word in ("-p", *pair)]
    notebook = ROOT / f"notebooks/{name}.ipynb"
    own_kernel = dict(JUPYTER_PATH=f"{sys.prefix}/share/jupyter")
    return python("-m", "papermill", notebook, "done.ipynb", *options, cwd=cwd, **own_kernel)


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    (tmp_path / "pyproject.toml").touch()
    return tmp_path


@pytest.mark.parametrize("path", EXECUTED, ids=lambda path: path.stem)
def test_each_committed_notebook_is_its_source_executed(path):
    source = (
        ROOT / "notebooks/02_experiment.py" if "table_" in path.name else path.with_suffix(".py")
    )
    cells = jupytext.read(path).cells
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    own = [cell.source for cell in cells if cell.metadata.get("tags") != ["injected-parameters"]]
    assert own == [cell.source for cell in jupytext.read(source).cells]


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_jupyterlab_opens_a_notebook_that_is_newer_than_its_source(source, checkout):
    os.utime(checkout / "notebooks" / source.name, (0, 0))  # as after `make`
    manager = jupytext.TextFileContentsManager(root_dir=str(checkout))
    cells = manager.get(f"notebooks/{source.stem}.ipynb")["content"].cells
    assert any(cell.get("outputs") for cell in cells)


def test_papermill_can_explain_every_parameter():
    assert (len(SOURCES), len(EXECUTED)) == (6, 12)
    for source in SOURCES:
        parameters = papermill.inspect_notebook(source.with_suffix(".ipynb"))
        (cell,) = [c for c in jupytext.read(source).cells if c.metadata.get("tags")]
        assert len(parameters) == len(cell.source.splitlines())
        assert all(each["help"] for each in parameters.values())


def test_generated_output_is_labelled_and_never_meets_the_paper(quick):
    made = contents(quick)
    committed = {f"{part}/{name}" for part in ("data", "figures") for name in contents(ROOT / part)}
    # The same names under any settings, so that no file of an earlier study is left behind.
    assert {name for name in committed if "published" not in name} <= set(made)
    for name, data in made.items():
        assert str(quick).encode() not in data and str(ROOT).encode() not in data
        if name.startswith("data/") or name.endswith(".ipynb"):
            assert b"generated" in data.lower(), name
        if name.startswith("data/"):
            assert b"published" not in data.lower(), name


def test_a_second_run_gives_the_same_bytes_with_one_worker(quick, tmp_path):
    arguments = ["reproduce", "--quick", "--suite", "generated", "--jobs", 1, "--out", "again"]
    (tmp_path / "again/notebooks").mkdir(parents=True)
    (tmp_path / "again/notebooks/00_method.py").write_text("my edit")
    assert python("-m", "bbbc", *arguments, cwd=tmp_path).returncode == 0
    first, second = contents(quick), contents(tmp_path / "again")
    assert second.pop("notebooks/00_method.py.bak") == b"my edit"
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


def test_a_failure_names_its_notebook_and_changes_nothing(checkout):
    with (checkout / "notebooks/02_experiment.py").open("a") as source:
        source.write("\n# %%\nraise KeyError('late')\n")
    (checkout / "out/data/runs").mkdir(parents=True)
    (checkout / "out/data/runs/table_2.csv").write_text("earlier")
    before = contents(checkout)
    done = python("-m", "bbbc", "reproduce", "--quick", cwd=checkout)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "table_2 (02_experiment) failed" in done.stderr and "late" in done.stderr
    assert contents(checkout) == before


def test_only_the_papers_settings_write_to_a_checkout(checkout, monkeypatch, cli):
    monkeypatch.chdir(checkout / "notebooks")
    assert folders.destination("", as_in_paper=True) == checkout
    assert folders.destination("", as_in_paper=False) == checkout / "out"
    status, _, error = cli("reproduce", "--seed", 1, "--out", "..")
    assert status == 1 and "committed results" in error


@needs_orlib
def test_an_edit_to_an_ipynb_alone_is_not_lost(checkout, monkeypatch, cli):
    path = checkout / "notebooks/00_method.ipynb"
    path.write_text(path.read_text("utf-8").replace("A firm has", "My firm has"), "utf-8")
    monkeypatch.chdir(checkout)
    status, _, error = cli("reproduce")
    assert status == 1 and "jupytext --sync" in error


def test_bare_papermill_takes_scalars(tmp_path):
    names = "Generated25b, generated16a"
    done = bare_papermill(
        "02_experiment", tmp_path, crunch="center", l=2.5, instances=names, **SMALL
    )
    assert done.returncode == 0, done.stderr
    runs = store.read(tmp_path / "out", "centre_l2.5").runs
    assert runs.instance.tolist() == ["generated16a"] * 2 + ["generated25b"] * 2


@needs_orlib
@pytest.mark.parametrize("name", [source.stem for source in SOURCES])
def test_each_notebook_runs_alone_on_one_real_instance(name, tmp_path):
    done = bare_papermill(name, tmp_path, instances="cap72", large="cap101", **SMALL)
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("out/data/tables/*.tex"))


def test_runs_with_different_settings_are_not_analysed_together(quick, tmp_path):
    shutil.copytree(quick / "data", tmp_path / "data")
    path = tmp_path / "data/runs/table_6.json"
    record = json.loads(path.read_text())
    record["settings"]["seed"] = 9
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match="table_6.*seed is 9 there, and 0 in table_2"):
        store.read_tables(tmp_path)
