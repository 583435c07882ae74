"""`make` in a checkout that a reader is working in."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import jupytext
import pytest
from conftest import ROOT, contents, edit, python
from jupytext.cli import jupytext as command

from bbbc.commands import reproduce
from bbbc.study import folders

QUICK = ("reproduce", "--quick", "--suite", "generated", "--jobs", 1)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    (tmp_path / "pyproject.toml").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def make(checkout, quick, cli, monkeypatch):
    """Only 01_test_suite is executed, and `meanwhile` after it. The rest is taken from `quick`."""
    execute = reproduce._execute
    monkeypatch.setattr(reproduce, "STAGES", [["01_test_suite"]])

    def run(destination=checkout, meanwhile=lambda: None):
        def execute_one(notebooks, *arguments):
            left_out = shutil.ignore_patterns("*.py", "your_rule.*")
            shutil.copytree(quick, notebooks.parent, dirs_exist_ok=True, ignore=left_out)
            execute(notebooks, *arguments)
            meanwhile()

        with monkeypatch.context() as patch:
            patch.setattr(reproduce, "_execute", execute_one)
            # Quick results may not go into a checkout, but the paper's would take too long.
            patch.setattr(folders, "destination", lambda *_: destination)
            status, _, error = cli(*QUICK)
        assert status == 0, error
        return error

    return run


def sources_of(notebook):
    return "\n".join(cell.source for cell in notebook.cells)


def assert_jupytext_keeps(words, checkout):
    manager = jupytext.TextFileContentsManager(root_dir=str(checkout))
    assert words in sources_of(manager.get("notebooks/01_test_suite.ipynb")["content"])
    assert command(["--sync", "--quiet", "notebooks/01_test_suite.py"]) == 0
    for kind in ("py", "ipynb"):
        notebook = jupytext.read(checkout / f"notebooks/01_test_suite.{kind}")
        assert words in sources_of(notebook) and "formats" in notebook.metadata.jupytext


def test_the_readers_notebooks_are_neither_executed_nor_rewritten(checkout, make):
    notebooks = checkout / "notebooks"
    edit(notebooks / "your_rule.py", "def my_rule(", "def my_rule((")
    edit(notebooks / "your_rule.ipynb", "int = 30", "int = 4")
    (notebooks / "mine.ipynb").write_text("half saved")
    own = [*notebooks.glob("your_rule.*"), notebooks / "mine.ipynb"]
    before = [(path.read_bytes(), path.stat().st_mtime_ns) for path in own]
    assert "your_rule" not in make() + make(checkout / "out")
    assert [(path.read_bytes(), path.stat().st_mtime_ns) for path in own] == before
    for path in own:
        assert (checkout / "out/notebooks" / path.name).read_bytes() == path.read_bytes()


def test_without_a_checkout_your_rule_is_given_once(quick, checkout, make, monkeypatch):
    shipped = quick.parent / "site/bbbc"
    monkeypatch.setattr(folders, "PACKAGE", shipped)
    (checkout / "pyproject.toml").unlink()
    make(checkout / "out")
    for path in ROOT.glob("notebooks/your_rule.*"):
        assert (checkout / "out/notebooks" / path.name).read_bytes() == path.read_bytes()
    (checkout / "out/notebooks/your_rule.py").write_text("mine")
    make(checkout / "out")
    assert (checkout / "out/notebooks/your_rule.py").read_text() == "mine"


@pytest.mark.parametrize("saved", [["py"], ["ipynb", "py"]], ids=["editor", "JupyterLab"])
def test_an_edit_during_the_run_survives_and_is_pointed_out(checkout, make, saved):
    def meanwhile():
        for kind in saved:
            edit(checkout / f"notebooks/01_test_suite.{kind}", "Every later result", "My result")

    assert "01_test_suite.py was edited during the run" in make(meanwhile=meanwhile)
    assert_jupytext_keeps("My result", checkout)


def test_an_image_pasted_during_the_run_is_kept(checkout, make):
    path = checkout / "notebooks/01_test_suite.ipynb"

    def paste():
        notebook = jupytext.read(path)
        cell = jupytext.reads("![](attachment:a.png)", "md").cells[0]
        cell.attachments = {"a.png": {"image/png": "AAAA"}}
        notebook.cells.append(cell)
        for each in (path, path.with_suffix(".py")):  # as JupyterLab saves a pair
            jupytext.write(notebook, each)

    assert "kept as notebooks/01_test_suite.ipynb.bak" in make(meanwhile=paste)
    (backup,) = checkout.rglob("*.bak")
    assert b'"image/png": "AAAA"' in backup.read_bytes()


def refresh(checkout, code):
    """`make your_rule` on a notebook of one cell. Returns its files before, and the outcome."""
    header = (ROOT / "notebooks/your_rule.py").read_text("utf-8").partition("\n# %%")[0]
    notebook = jupytext.reads(
        f"{header}\n# %%\n{code}\n\n# %% [markdown]\n# Old words", "py:percent"
    )
    for path in checkout.glob("notebooks/your_rule.*"):
        jupytext.write(notebook, path)
    before = contents(checkout)
    return before, python(ROOT / "scripts/refresh.py", "notebooks/your_rule.ipynb", cwd=checkout)


@pytest.mark.parametrize("kind", ["ipynb", "py"])
def test_an_edit_to_your_rule_during_its_refresh_survives(checkout, kind):
    code = (
        f"import pathlib\npath = pathlib.Path('your_rule.{kind}')\n"
        "path.write_text(path.read_text().replace('Old ' + 'words', 'New ' + 'words'))"
    )
    _, done = refresh(checkout, code)
    assert done.returncode == 0 and "is kept as" in done.stderr
    assert command(["--sync", "--quiet", "notebooks/your_rule.py"]) == 0
    kept = "your_rule.ipynb.bak" if kind == "ipynb" else "your_rule.py"
    assert "New words" in (checkout / "notebooks" / kept).read_text("utf-8")


def test_a_full_disk_leaves_your_rule_whole(checkout):
    code = (  # from now on, the script that is waiting for this cell can write only small files
        "import os, resource\nresource.prlimit(os.getppid(), resource.RLIMIT_FSIZE, (99, 99))"
    )
    before, done = refresh(checkout, code)
    assert done.returncode == 1 and "No file was changed" in done.stderr
    assert contents(checkout) == before


def test_a_pair_with_other_parameters_stays_a_pair_and_keeps_them(checkout, make):
    edit(checkout / "notebooks/01_test_suite.py", 'out: str = ""', 'out: str = "mine"')
    assert "01_test_suite.py is kept as you left it" in make()
    assert_jupytext_keeps('out: str = "mine"', checkout)


SIGNALLED = """
import os, signal, sys
from bbbc import files

number, write = int(sys.argv[1]), files.write
signal.signal(number, signal.SIG_DFL)
files.write = lambda *given, **named: os.kill(os.getpid(), number) or write(*given, **named)
files.write_all(files.Path(), {"a": "new", "b": "new"})
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_waits_until_the_files_are_in_place(tmp_path, name):
    number = getattr(signal, name)
    for file in "ab":
        (tmp_path / file).write_text("earlier")
    assert python("-c", SIGNALLED, int(number), cwd=tmp_path).returncode == -number
    assert contents(tmp_path) == {"a": b"new", "b": b"new"}


@pytest.mark.parametrize("hangup, status", [("SIG_DFL", 130), ("SIG_IGN", 0)], ids=["", "nohup"])
def test_a_closed_terminal_ends_a_command_as_ctrl_c_does(tmp_path, hangup, status):
    code = (
        f"import signal, sys; from bbbc import cli; signal.signal(signal.SIGHUP, signal.{hangup})\n"
        "cli._run = lambda **_: signal.raise_signal(signal.SIGHUP) or 0\n"
        "sys.exit(cli.main(['report']))"
    )
    assert python("-c", code, cwd=tmp_path).returncode == status


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize("target", ["all", "quick", "verify", "report", "supplement"])
def test_make_passes_its_args_on(target):
    environment = {"PATH": os.environ["PATH"]}  # not the flags of a `make` that runs this test
    words = ["make", "--dry-run", target, "ARGS=--mine 1"]
    done = subprocess.run(words, cwd=ROOT, env=environment, capture_output=True, text=True)
    last = done.stdout.splitlines()[-1]
    assert Path(last.split()[0]).name == "bbbc" and last.endswith("--mine 1")
