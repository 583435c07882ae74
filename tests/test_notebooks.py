import itertools
import json
import os
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from shutil import ignore_patterns

import jupytext
import papermill
import pytest
from conftest import ROOT, contents, edit, needs_orlib, python

from bbbc.commands import edits, manuscript, reproduce
from bbbc.commands.kernel import is_parameters, set_parameters
from bbbc.study import folders, published, store
from bbbc.study.parameters import USUAL
from bbbc.study.settings import Settings

SOURCES = sorted(ROOT.glob("notebooks/*.py"))
EXECUTED = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/tables/*.ipynb")])
SMALL = {"runs": 2, "max_evaluations": 300}


def bare_papermill(name, cwd, home=ROOT, **parameters):
    options = [word for pair in parameters.items() for word in ("-p", *pair)]
    notebook = home / f"notebooks/{name}.ipynb"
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
    outputs = [output.data for cell in cells for output in cell.get("outputs", ())]
    assert all(len(output["text/plain"]) < 200 for output in outputs)  # no stray dump
    crunch, l = published.TABLES[int(path.stem[-1]) if "table_" in path.name else 2]
    expected = [
        cell.source.replace('str = "centre"', f'str = "{crunch}"').replace(
            "float = 1", f"float = {l}"
        )
        for cell in jupytext.read(source).cells
    ]
    assert [cell.source.replace("](../", "](") for cell in cells] == expected


def test_the_index_and_the_next_links_give_one_order():
    index = (ROOT / "notebooks/README.md").read_text("utf-8")
    order = re.findall(r"^\d\. \[\w+]\((.*?)\)", index, re.MULTILINE)
    assert order == [source.with_suffix(".ipynb").name for source in SOURCES]
    for name, following in itertools.pairwise(order):
        assert f"]({following})" in jupytext.read(ROOT / "notebooks" / name).cells[-1].source


@pytest.mark.parametrize("path", EXECUTED, ids=lambda path: path.stem)
def test_each_figure_and_table_is_introduced(path):
    awaited = set()
    for text, _, facts in manuscript.blocks(jupytext.read(path)):
        awaited |= set(re.findall(r"[Tt]he\snext\s(figure|table)", text))
        for kind in {"figure", "table"} & set(facts):
            awaited.remove(kind)
    assert not awaited


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_a_notebook_opens_with_its_question_and_answer(source):
    cells = itertools.takewhile(lambda cell: cell.cell_type != "code", jupytext.read(source).cells)
    assert re.search(r"\*\*[^*]+\?\*\*\s+\w", "\n".join(cell.source for cell in cells))


@pytest.mark.parametrize("path", EXECUTED, ids=lambda path: path.stem)
def test_a_notebook_says_how_to_get_bbbc_before_it_imports_it(path):
    cells = itertools.takewhile(lambda cell: cell.cell_type != "code", jupytext.read(path).cells)
    assert "`pip install .`" in "\n".join(cell.source for cell in cells)


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_jupyterlab_opens_a_notebook_that_is_newer_than_its_source(source, checkout):
    os.utime(checkout / "notebooks" / source.name, (0, 0))  # as after `make`
    manager = jupytext.TextFileContentsManager(root_dir=str(checkout))
    cells = manager.get(f"notebooks/{source.stem}.ipynb")["content"].cells
    assert any(cell.get("outputs") for cell in cells)


def test_papermill_can_explain_every_parameter():
    registered = {*manuscript.STUDY, "your_rule"}
    assert {ROOT / f"notebooks/{name}.ipynb" for name in registered} == set(EXECUTED)
    assert len(SOURCES) == len(EXECUTED) - len(published.TABLES)
    for source in SOURCES:
        parameters = papermill.inspect_notebook(source.with_suffix(".ipynb"))
        (cell,) = filter(is_parameters, jupytext.read(source).cells)
        assert len(parameters) == len(cell.source.splitlines())
        assert all(each["help"] for each in parameters.values())
        usual = " ".join(name for name in parameters if name in USUAL.split())
        assert f'"{usual}"' in source.read_text("utf-8")  # the set-up guards them all


def test_generated_output_is_labelled_and_never_meets_the_paper(quick):
    made = contents(quick)
    committed = {f"{part}/{name}" for part in ("data", "figures") for name in contents(ROOT / part)}
    # The same names under any settings, so that no file of an earlier study is left behind.
    assert {name for name in committed if not re.search("published|screen/", name)} <= set(made)
    for name, data in made.items():
        assert str(quick).encode() not in data and str(ROOT).encode() not in data
        if "screen" in name:  # stored, and of the paper's instances
            continue
        if name.startswith("data/") or name.endswith(".ipynb"):
            assert b"generated" in data.lower(), name
        if name.startswith("data/"):
            assert b"published" not in data.lower(), name


def test_a_failure_names_its_notebook_and_changes_nothing(checkout):
    with (checkout / "notebooks/02_experiment.py").open("a") as source:
        source.write("\n# %%\nraise KeyError('late')\n")
    (checkout / "out/data/runs").mkdir(parents=True)
    (checkout / "out/data/runs/table_2.csv").write_text("earlier")
    before = contents(checkout)
    done = python("-m", "bbbc", "reproduce", "--quick", cwd=checkout)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "(from 02_experiment.py) failed" in done.stderr and "late" in done.stderr
    assert contents(checkout) == before


@pytest.mark.parametrize(
    "cell, expected",
    [
        ("seed = 7  # mine\nout: str = 'a # b'", 'seed = 0  # mine\nout: str = ""'),
        ("out: str = (\n    'Koç'  # ç\n)\nseed = 1", 'out: str = (\n    ""  # ç\n)\nseed = 0'),
        ("out = str(\n    1,\n); ç = 1; seed = 2 * 5", 'out = ""; ç = 1; seed = 0'),
        ("%env A=1\nseed = 1\nseeds = 2\nout: str", "%env A=1\nseed = 0\nseeds = 2\nout: str"),
        ("note = '''\nseed = 1\n'''\nout = ''", "note = '''\nseed = 1\n'''\nout = ''"),
    ],
)
def test_a_parameter_is_set_however_it_is_written(cell, expected):
    assert set_parameters(cell, {"seed": 0, "out": ""}) == expected


@pytest.mark.parametrize("columns", [79, 88])
def test_parameters_are_set_after_a_formatter(checkout, columns):
    formatter = ["-m", "ruff", "format", "--isolated", "--line-length", columns]
    assert python(*formatter, *checkout.glob("notebooks/*.py"), cwd=checkout).returncode == 0
    assert not list(edits.unsynced(checkout / "notebooks"))
    wrapped = 0
    for source in checkout.glob("notebooks/*.py"):
        (cell,) = filter(is_parameters, jupytext.read(source).cells)
        wrapped += "= (\n" in cell.source
        exec(cell.source, {}, defaults := {})
        defaults.pop("__annotations__", None)
        assert set_parameters(cell.source, defaults) == cell.source  # so the pair stays in step
        wanted = {name: 2 * value for name, value in defaults.items()} | {"out": "a"}
        exec(set_parameters(cell.source, wanted), {}, found := {})
        assert found.items() >= wanted.items()
    assert wrapped


def test_a_setting_made_in_a_later_cell_is_refused(quick, checkout, monkeypatch, cli):
    """Only the edited notebook is executed; the others are taken from `quick`."""
    edit(checkout / "notebooks/00_method.py", "chosen = dict(", "seed = 7\nchosen = dict(")
    execute = reproduce._execute

    def execute_one(notebooks, *arguments):
        shutil.copytree(quick, notebooks.parent, dirs_exist_ok=True, ignore=ignore_patterns("*.py"))
        execute(notebooks, *arguments)

    monkeypatch.setattr(reproduce, "_execute", execute_one)
    monkeypatch.setattr(reproduce, "STAGES", [["00_method"]])
    monkeypatch.chdir(checkout)
    status, _, error = cli("reproduce", "--quick", "--suite", "generated", "--jobs", 1)
    assert status == 1 and "00_method was executed with seed = 7, not 0" in error
    assert not contents(checkout / "out")


def test_a_tables_notebook_stays_that_table_and_says_where_it_wrote(tmp_path):
    done = bare_papermill("tables/table_6", tmp_path, instances="generated16a", out="t6", **SMALL)
    assert done.returncode == 0, done.stderr
    assert set(store.read(tmp_path / "t6", "table_6").runs[["crunch", "l"]].iloc[0]) == {"best", 2}
    assert f" in `t6{os.sep}`" in (tmp_path / "done.ipynb").read_text("utf-8").replace("\\\\", "\\")


@pytest.mark.parametrize(
    "name, absent, remade",
    [
        ("tables/table_6", [], ["data/*/table_6*"]),
        ("05_comparison", ["*_constant.*", "literal.*"], ["data/*/sign.*", "data/*/ranking.*"]),
        ("explanation", ["*_constant.*"], ["data/measured/*", "data/*/reversal.*"]),
    ],
)
def test_an_output_notebook_repeats_its_study_in_the_project(name, absent, remade, quick, tmp_path):
    """It makes whatever runs the folder lacks, and writes back the files that are its own."""
    project = tmp_path / "a/b/project"
    shutil.copytree(ROOT / "notebooks", project / "notebooks")
    shutil.copytree(ROOT / "data", project / "data")
    shutil.copytree(quick, project / "out")
    (project / "pyproject.toml").touch()
    for pattern in absent:
        for path in project.glob(f"out/data/runs/{pattern}"):
            path.unlink()
    before = contents(tmp_path)
    for pattern in remade:
        for path in list(project.glob(f"out/{pattern}")):
            path.unlink()
    done = bare_papermill(name, project, project / "out")
    assert done.returncode == 0, done.stderr
    assert f" in `out{os.sep}" in (project / "done.ipynb").read_text("utf-8")
    (project / "done.ipynb").unlink()
    assert contents(tmp_path) == before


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
@pytest.mark.parametrize("source", [*SOURCES[:-3], SOURCES[-1]], ids=lambda path: path.stem)
def test_each_notebook_runs_alone_on_one_real_instance(source, tmp_path, monkeypatch):
    """With papermill's injected parameters, but in this process, which has the libraries loaded."""
    monkeypatch.chdir(tmp_path)
    given = dict(instances="cap72", large="cap101", **SMALL)
    ready = papermill.execute_notebook(source.with_suffix(".ipynb"), None, given, prepare_only=True)
    exec("\n".join(cell.source for cell in ready.cells if cell.cell_type == "code"), {})
    assert "cap73" not in "".join(map(Path.read_text, tmp_path.glob("out/data/*/*.csv")))
    assert list(tmp_path.glob("out/data/tables/*.tex"))


@pytest.mark.parametrize(
    "name, expected",
    [
        ("05_comparison", {"figures/convergence.png", "data/runs/others.csv"}),
        ("explanation", {"figures/freezing.png", "data/measured/trials.csv"}),
    ],
)
def test_a_notebook_runs_from_what_is_stored_without_the_instances(
    name, expected, tmp_path, monkeypatch
):
    monkeypatch.setenv("BBBC_DATA", str(tmp_path / "none"))
    done = bare_papermill(name, tmp_path)
    assert done.returncode == 0, done.stderr
    made = contents(tmp_path / "out")
    assert expected <= set(made)
    assert [name for name, data in made.items() if data != (ROOT / name).read_bytes()] == []


def test_convergence_is_the_same_stored_or_made_afresh(quick, tmp_path):
    settings = store.read_tables(quick)[1]
    assert store.progress(quick, settings).equals(store.progress(tmp_path, settings))


def test_what_was_measured_on_other_instances_does_not_stand_in(tmp_path, monkeypatch):
    monkeypatch.setenv("BBBC_DATA", str(tmp_path / "none"))
    stored = Settings(runs=10, max_evaluations=20_000, reading="constant")
    assert len(store.measured(ROOT, "data/measured/trials.csv", stored, None))
    with pytest.raises(FileNotFoundError, match="cap71"):
        store.measured(
            ROOT, "data/measured/trials.csv", replace(stored, instances=("cap71",)), None
        )


def test_runs_with_different_settings_are_not_analysed_together(quick, tmp_path):
    shutil.copytree(quick / "data", tmp_path / "data")
    path = tmp_path / "data/runs/table_6.json"
    record = json.loads(path.read_text())
    record["settings"]["seed"] = 9
    path.write_text(json.dumps(record))
    with pytest.raises(ValueError, match="table_6.*seed is 9 there, and 0 in table_2"):
        store.read_tables(tmp_path)
