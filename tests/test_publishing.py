"""Neither earlier results, nor new runs, nor an author's edits are lost."""

import os
import shutil

import nbformat
import pytest
from conftest import ROOT, contents, edit
from jupytext.cli import jupytext as command

from bbbc import files
from bbbc.commands import reproduce
from bbbc.study.article import Article
from bbbc.study.settings import Settings

QUICK = ("reproduce", "--quick", "--suite", "generated")


def tree(folder):
    return contents(folder), sorted(folder.rglob("*"))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    (tmp_path / "pyproject.toml").touch()
    for source in tmp_path.glob("notebooks/*.py"):
        source.touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def out(checkout, quick, monkeypatch):
    """Holds earlier results. Executing the notebooks is replaced by copying `quick`."""

    def execute(notebooks, *_):
        left_out = shutil.ignore_patterns("*.py", "docs")
        shutil.copytree(quick, notebooks.parent, dirs_exist_ok=True, ignore=left_out)

    monkeypatch.setattr(reproduce, "_execute", execute)
    for name in ("data/runs/table_2.csv", "docs/report.pdf", "figures/table_2.png"):
        files.write(checkout / "out" / name, "earlier")
    return checkout / "out"


def refuse_to_move(monkeypatch, name):
    """As the system does with a colleague's file in a shared folder."""
    replace = os.replace

    def guarded(source, target):
        if name in (os.path.basename(source), os.path.basename(target)):
            raise PermissionError(1, "Operation not permitted", source)
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)
    monkeypatch.setattr("pathlib.Path.replace", lambda path, to: guarded(path, to) or to)


def edit_later(path, old, new):
    edit(path, old, new)
    later = path.stat().st_mtime + 10
    os.utime(path, (later, later))


def test_a_file_that_cannot_be_replaced_is_named_and_nothing_changes(out, cli, monkeypatch):
    refuse_to_move(monkeypatch, "table_2.png")
    files.write(out / "notebooks/00_method.py", "my edit")
    before = tree(out)
    status, _, error = cli(*QUICK)
    assert status == 1 and f"{out / 'figures/table_2.png'}: Operation not permitted" in error
    assert ".staging" not in error and tree(out) == before


def test_a_colleagues_report_is_found_before_the_work(out, cli, monkeypatch):
    refuse_to_move(monkeypatch, "report.pdf")
    monkeypatch.delattr(reproduce, "_execute")
    before = tree(out)
    status, _, error = cli(*QUICK)
    assert status == 1 and str(out / "docs/report.pdf") in error and tree(out) == before


def test_a_report_that_cannot_be_set_costs_no_runs(out, quick, cli, monkeypatch):
    monkeypatch.setattr(reproduce.report, "TEMPLATE", "#panic()\n")
    status, _, error = cli(*QUICK)
    assert status == 1 and "report.pdf is still that of the earlier results" in error
    assert "bbbc report out" in error
    assert contents(out / "data") == contents(quick / "data")


def test_a_notebook_saves_all_of_its_files_or_none(tmp_path):
    files.write(tmp_path / "data/a.csv", "earlier")
    (tmp_path / "figures/c.png").mkdir(parents=True)
    before = tree(tmp_path)
    article = Article(Settings(), tmp_path)
    article.files = dict.fromkeys(["data/a.csv", "data/new/b.csv", "figures/c.png"], "new")
    with pytest.raises(OSError, match="c.png"):
        article.save()
    assert tree(tmp_path) == before


@pytest.mark.parametrize("obstacle", ["a", "a/b/figures", "a/b/data"])
def test_a_notebook_that_cannot_write_says_so_at_once(tmp_path, obstacle):
    files.write(tmp_path / obstacle, "a file")
    before = tree(tmp_path)
    with pytest.raises(ValueError, match="cannot write to .*another out"):
        Article(Settings(), tmp_path / "a/b")
    Article(Settings(), tmp_path / "c/d")
    assert tree(tmp_path) == before


@pytest.mark.parametrize("name", ["00_method", "tables/table_3"])
@pytest.mark.parametrize("old, new", [('"source": [', '"source": ["# Mine\\n",'), ("{", "<<<")])
def test_an_edit_to_an_ipynb_alone_is_refused_with_out(checkout, cli, name, old, new):
    edit_later(checkout / f"notebooks/{name}.ipynb", old, new)
    status, _, error = cli(*QUICK, "--out", "elsewhere")
    assert status == 1 and f"{os.path.basename(name)}.ipynb has edits" in error
    assert not (checkout / "elsewhere").exists()


def test_an_edit_to_an_output_notebook_is_kept(out, cli):
    assert cli(*QUICK)[0] == 0
    edit_later(out / "notebooks/00_method.ipynb", '"source": [', '"source": ["# Mine\\n",')
    assert cli(*QUICK)[0] == 0
    (kept,) = out.rglob("*.bak")
    assert kept.name == "00_method.ipynb.bak" and b"# Mine" in kept.read_bytes()


def test_a_pasted_image_outlives_the_execution_of_the_py(checkout, out, cli):
    path = checkout / "notebooks/00_method.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells[0].attachments = pasted = {"image.png": {"image/png": "AAAA"}}
    nbformat.write(notebook, path)
    assert cli(*QUICK)[0] == 0
    assert nbformat.read(out / "notebooks/00_method.ipynb", 4).cells[0].attachments == pasted


@pytest.mark.parametrize("older", ["py", "ipynb"])
def test_syncing_a_fresh_clone_changes_nothing(checkout, older):
    sources = sorted(checkout.glob("notebooks/*.py"))
    for source in sources:
        os.utime(source.with_suffix(f".{older}"), (0, 0))
    before = contents(checkout)
    assert command(["--sync", "--quiet", *map(str, sources)]) == 0
    assert contents(checkout) == before
