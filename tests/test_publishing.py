"""Neither earlier results, nor new runs, nor an author's edits are lost."""

import os
import shutil
import subprocess
import sys
import warnings

import jupytext
import nbformat
import pytest
from conftest import ROOT, contents, edit
from jupytext.cli import jupytext as command

from bbbc import files
from bbbc.commands import edits, manuscript, reproduce
from bbbc.commands.kernel import Kernel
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
        left_out = shutil.ignore_patterns("*.py", "docs", "your_rule.*")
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


def edit_earlier(path, old, new):
    """As if a pull had touched every other file since."""
    edit(path, old, new)
    os.utime(path, (0, 0))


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


def test_a_copy_of_a_result_under_notebooks_does_not_hold_it_back(out, quick, checkout, cli):
    names = ["figures/table_2.png", "data/tables/ranking.csv"]
    results = {name: (quick / name).read_bytes() for name in names}
    files.write_all(checkout / "notebooks", results)
    assert cli(*QUICK)[0] == 0
    assert contents(out).items() >= results.items()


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
    edit_earlier(checkout / f"notebooks/{name}.ipynb", old, new)
    status, _, error = cli(*QUICK, "--out", "elsewhere")
    assert status == 1 and f"{os.path.basename(name)}.ipynb has edits" in error
    assert not (checkout / "elsewhere").exists()


def test_every_edit_to_an_output_notebook_is_kept(out, cli):
    assert cli(*QUICK)[0] == 0
    for word in ("First", "Second"):
        path = out / "notebooks/00_method.ipynb"
        edit_earlier(path, '"source": [', f'"source": ["# {word}\\n",')
        assert cli(*QUICK)[0] == 0
    second, first = sorted(out.rglob("*.bak"))
    assert first.name == "00_method.ipynb.bak" and b"# First" in first.read_bytes()
    assert b"# Second" in second.read_bytes()


CHANGES = {
    "text": lambda cells: cells[0].update(source="Mine"),
    "added": lambda cells: cells.append(nbformat.v4.new_code_cell("mine = 1")),
    "removed": lambda cells: cells.pop(0),
    "moved": lambda cells: cells.reverse(),
    "repeated": lambda cells: cells.append(cells[0].copy()),
    "tag": lambda cells: cells[0].metadata.update(tags=["appendix"]),
    "slide": lambda cells: cells[0].metadata.update(slideshow={"slide_type": "skip"}),
    "locked": lambda cells: cells[0].metadata.update(editable=False),
    "parameter": lambda cells: cells[1].update(source=cells[1].source + "\nalpha = 2"),
}


def change(path, how):
    notebook = jupytext.read(path)
    CHANGES[how](notebook.cells)
    for cell in notebook.cells:
        cell.id = str(id(cell))
    jupytext.write(notebook, path)


@pytest.mark.parametrize("how", CHANGES)
@pytest.mark.parametrize("changed", [["ipynb"], ["py"], ["ipynb", "py"]], ids="+".join)
def test_edits_are_told_by_content_whatever_else_a_pull_has_changed(checkout, how, changed):
    notebooks = checkout / "notebooks"
    for kind in changed:
        change(notebooks / f"01_test_suite.{kind}", how)
    os.utime(notebooks / f"01_test_suite.{changed[0]}", (0, 0))
    if how != "repeated":  # of which an edit to the .py would hide nothing
        edit(notebooks / "01_test_suite.py", "The next table describes", "The next table lists")
    unsynced = [path.name for path in edits.unsynced(notebooks)]
    assert unsynced == ["01_test_suite.ipynb"] * (changed == ["ipynb"])


def test_a_parameter_that_reproduce_sets_is_no_edit(checkout):
    edit(checkout / "notebooks/03_readings.ipynb", "int = 30", "int = 4")
    assert not list(edits.unsynced(checkout / "notebooks"))


def test_syncing_is_not_advised_for_a_notebook_that_has_lost_its_pairing(checkout):
    change(checkout / "notebooks/01_test_suite.ipynb", "text")
    edit(checkout / "notebooks/01_test_suite.ipynb", '"formats"', '"other"')
    with pytest.raises(ValueError, match="copy them into the .py"):
        edits.refuse_unsynced(checkout / "notebooks")


def test_a_notebooks_byline_survives_execution(checkout, tmp_path_factory):
    executed = tmp_path_factory.mktemp("executed")
    source = checkout / "notebooks/00_method.ipynb"
    shutil.copytree(checkout / "notebooks", executed, dirs_exist_ok=True)
    edit(source, '"kernelspec"', '"authors": [{"name": "Me"}], "kernelspec"')
    edits.finish(checkout / "notebooks", executed, in_checkout=True)
    assert jupytext.read(executed / source.name).metadata.authors == [{"name": "Me"}]


def test_syncing_is_advised_only_where_it_loses_nothing(checkout):
    notebooks = checkout / "notebooks"
    change(notebooks / "01_test_suite.ipynb", "text")
    with pytest.raises(ValueError, match="save 01_test_suite.ipynb again and run `jupytext --sync"):
        edits.refuse_unsynced(notebooks)
    change(notebooks / "01_test_suite.py", "added")
    with pytest.raises(ValueError, match="Either file may be the newer.*copy them into the .py"):
        edits.refuse_unsynced(notebooks)


def test_a_notebook_without_a_record_is_kept_rather_than_refused(out, cli):
    assert cli(*QUICK)[0] == 0
    for folder in (out.parent, out):
        edit(folder / "notebooks/00_method.ipynb", '"executed"', '"other"')
        edit(folder / "notebooks/00_method.ipynb", "A firm has", "My firm has")
    status, _, error = cli(*QUICK)
    assert status == 0 and "note: 00_method.ipynb differs from notebooks" in error
    assert b"My firm" in (out / "notebooks/00_method.ipynb.bak").read_bytes()


AUTHORS_CELLS = """
# %% A title
import my_package.inner
from my_module import WORD

print(WORD, my_package.inner.WORD, open("word.txt").read())

# %% editable=true slideshow={"slide_type": ""} tags=[]
1

# %% [markdown] editable=false raw_mimetype="" mine={"a": 1}
# Text
"""


def test_an_authors_modules_files_and_metadata_survive_execution(checkout, tmp_path_factory):
    sources = checkout / "notebooks"
    header = (sources / "01_test_suite.py").read_text("utf-8").partition("\n# %%")[0]
    files.write(sources / "01_test_suite.py", header + AUTHORS_CELLS)
    files.write(sources / "my_module.py", "WORD = 'one'")
    files.write(sources / "my_package/inner.py", "WORD = 'two'")
    files.write(sources / "word.txt", "three")
    (sources / "01_test_suite.ipynb").unlink()
    before = contents(checkout)
    staging = tmp_path_factory.mktemp("staging")
    copied = manuscript.inputs(sources)
    files.write_all(staging / "notebooks", copied)
    kernel = Kernel()
    kernel.start(tmp_path_factory.mktemp("scratch"), 1)
    try:
        source = staging / "notebooks/01_test_suite.py"
        kernel.execute(source, source.with_suffix(".ipynb"), {})
    finally:
        kernel.stop()
    edits.finish(sources, staging / "notebooks", in_checkout=True)
    with warnings.catch_warnings(action="error", category=UserWarning):
        reproduce._publish(staging, checkout, copied, {})
    assert contents(checkout).keys() - before.keys() == {"notebooks/01_test_suite.ipynb"}
    os.utime(sources / source.name, (0, 0))
    manager = jupytext.TextFileContentsManager(root_dir=str(checkout))
    opened = manager.get("notebooks/01_test_suite.ipynb")
    assert opened["content"].cells[0].outputs[0].text == "one two three\n"
    assert command(["--sync", "--quiet", str(sources / "01_test_suite.ipynb")]) == 0
    # Jupytext itself never writes an empty list of tags.
    name = "notebooks/01_test_suite.py"
    before[name] = before[name].replace(b" tags=[]", b"")
    assert contents(checkout).items() >= before.items()


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/dev/stderr", "/dev/fd/3", "log"])
def test_a_stream_that_the_shell_opened_is_added_to(tmp_path, name):
    (tmp_path / "log").write_text("earlier\n")
    code = f"from bbbc import files; files.write(files.Path({name!r}), 'new')"
    number = {"/dev/stderr": 2, "/dev/fd/3": 3}.get(name, 1)
    shell = f'"$0" -c "$1" {number}>> log'
    subprocess.run(["sh", "-c", shell, sys.executable, code], cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_text() == "earlier\nnew"


@pytest.mark.parametrize("mode", [0o600, 0o440, 0o775])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode):
    path = tmp_path / "private"
    path.touch()
    path.chmod(mode)
    files.write(path, "one")
    assert path.stat().st_mode & 0o777 == mode
    files.write_all(tmp_path, {"private": "two"})
    assert (path.stat().st_mode & 0o777, path.read_text()) == (mode, "two")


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
