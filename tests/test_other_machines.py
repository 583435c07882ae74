"""What Windows and older libraries do differently, simulated."""

import base64
import errno
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest
from conftest import contents
from IPython.display import Image
from jupyter_client.kernelspec import KernelSpec
from test_prose import PNG

from bbbc import files
from bbbc.commands import kernel, pages, prose, reproduce
from bbbc.study import article, folders, plots


def test_a_figure_is_shown_with_its_text_by_an_ipython_without_alt(monkeypatch):
    def image_of_ipython_7(data, width=None, metadata=None):
        return Image(data, width=width, metadata=metadata)

    shown = []
    monkeypatch.setattr(article, "Image", image_of_ipython_7)
    monkeypatch.setattr(article, "display", shown.append)
    article.draw(plots.panels()[0], "Words")
    assert shown[0]._repr_mimebundle_()[1]["image/png"]["alt"] == "Words"


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_stopped_kernel_has_ended_with_workers_outside_its_process_group(tmp_path):
    source = tmp_path / "starts.py"
    source.write_text(
        "# ---\n# jupyter:\n#   kernelspec: {name: python3, display_name: a, language: python}\n"
        "# ---\n\n# %%\nimport subprocess\n"
        "worker = subprocess.Popen(['sleep', '600'], start_new_session=True)\n"
    )
    running = kernel.Kernel()
    running.start(tmp_path, 1)
    process = running.provisioner.process
    try:
        running.execute(source, source.with_suffix(".ipynb"), {})
        (worker,) = running.process.children()
    finally:
        running.stop()
    assert process.returncode is not None
    for _ in range(500):  # a signal takes a moment
        if not is_alive(worker):
            return
        time.sleep(0.01)
    worker.kill()
    pytest.fail("the worker outlived its kernel")


def test_a_kernel_stops_where_other_users_processes_are_hidden(tmp_path, monkeypatch):
    def hidden(*_, **__):
        raise PermissionError(errno.EPERM, "Operation not permitted", "/proc/1/stat")

    running = kernel.Kernel()
    running.start(tmp_path, 1)
    process = running.provisioner.process
    monkeypatch.setattr(psutil.Process, "children", hidden)
    running.stop()
    assert process.returncode is not None


@pytest.mark.parametrize(
    "code, cause",
    [("import time; time.sleep(600)", "didn't respond in 1 seconds"), ("", "Kernel died")],
    ids=["slow", "dead"],
)
def test_a_kernel_that_does_not_start_is_reported(tmp_path, cli, monkeypatch, code, cause):
    spec = KernelSpec(argv=[sys.executable, "-c", code], language="python")
    monkeypatch.setattr(kernel.Kernel, "kernel_spec", spec)
    monkeypatch.setattr(kernel.Kernel, "shutdown_wait_time", 0.1)
    monkeypatch.setattr(kernel, "START_TIMEOUT", 1 if code else 60)
    status, _, error = cli("reproduce", "--quick", "--suite", "generated", "--out", tmp_path)
    assert status == 1 and cause in error.splitlines()[-1] and not contents(tmp_path)


def test_a_staging_folder_that_cannot_be_removed_fails_no_run(quick, tmp_path, cli, monkeypatch):
    def execute(notebooks, *_):
        shutil.copytree(quick, notebooks.parent, dirs_exist_ok=True)
        monkeypatch.setattr(os, "rmdir", in_use)

    def in_use(path, **_):
        raise OSError(errno.EBUSY, "In use by another process", path)

    monkeypatch.setattr(reproduce, "_execute", execute)
    assert cli("reproduce", "--quick", "--suite", "generated", "--out", tmp_path)[0] == 0
    assert list(tmp_path.glob(".staging-*")) and (tmp_path / "docs/report.pdf").exists()


@pytest.fixture
def read_only(tmp_path, monkeypatch):
    """A read-only file, on a system that neither deletes nor writes over such a one."""

    def refusing(act):
        def guarded(*paths, **options):
            if os.path.exists(paths[-1]) and not os.stat(paths[-1]).st_mode & 0o200:
                raise PermissionError(errno.EACCES, "Access is denied", paths[-1])
            return act(*paths, **options)

        return guarded

    (tmp_path / "a").write_text("earlier")
    (tmp_path / "a").chmod(0o444)
    monkeypatch.setattr(os, "unlink", refusing(os.unlink))
    monkeypatch.setattr(os, "replace", refusing(os.replace))
    return tmp_path / "a"


def test_a_read_only_result_is_replaced_without_an_error(read_only):
    files.write_all(read_only.parent, {"a": "new"})
    assert contents(read_only.parent) == {"a": b"new"} and not read_only.stat().st_mode & 0o200


def test_a_read_only_result_is_put_back_after_a_failure(read_only):
    read_only.with_name("b").mkdir()
    with pytest.raises(OSError, match="in the way"):
        files.write_all(read_only.parent, {"a": "new", "b": "new"})
    with pytest.raises(PermissionError, match=f"{read_only}'"):
        files.write(read_only, "new")
    assert contents(read_only.parent) == {"a": b"earlier"}


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_):
        tries.append(path)
        assert len(tries) == 1
        raise PermissionError(errno.EACCES, "Access is denied", path)

    with monkeypatch.context() as windows, pytest.raises(PermissionError, match=tmp_path.name):
        windows.setattr(tempfile, "_os", type(os)("os"))
        vars(tempfile._os).update(vars(os), name="nt", open=denied)
        windows.setattr(os, "open", denied)
        files.check_folder(tmp_path)


def test_a_file_without_a_number_is_not_taken_for_standard_output(tmp_path, monkeypatch, capfd):
    def numberless(look):
        times = {"st_atime_ns": 0, "st_mtime_ns": 0}
        return lambda *given, **named: os.stat_result((look(*given, **named)[0], *[0] * 9), times)

    (tmp_path / "a").write_text("earlier")
    with monkeypatch.context() as drive:
        for name in ("stat", "fstat"):
            drive.setattr(os, name, numberless(getattr(os, name)))
        files.write(tmp_path / "a", "new")
    assert (tmp_path / "a").read_text() == "new" and not capfd.readouterr().out


def test_a_folder_on_another_drive_is_shown_in_full(tmp_path, monkeypatch):
    def across_drives(path):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    monkeypatch.setattr(os.path, "relpath", across_drives)
    assert folders.shown(tmp_path) == f"{tmp_path}{os.sep}"


@pytest.fixture
def lua_after(tmp_path, monkeypatch):
    """Runs some Lua before ours, in a UTF-8 locale."""

    def prepare(code):
        shutil.copytree(prose.HERE, tmp_path / "commands")
        script = tmp_path / "commands/prose.lua"
        script.write_text(f"{code}\n{script.read_text('utf-8')}", "utf-8")
        monkeypatch.setattr(prose, "HERE", script.parent)
        monkeypatch.setenv("LC_ALL", "C.UTF-8")

    return prepare


def test_a_note_keeps_its_letters_where_half_of_one_is_a_space(lua_after, tmp_path):
    """Pandoc's build for Linux knows no locales, so this stands in for Windows' code page."""
    lua_after(
        r"""local gsub = string.gsub
        function string.gsub(text, pattern, ...)
          return gsub(text, pattern == "%s+" and "[%s\160]+" or pattern, ...)
        end
        function os.setlocale(name) if name == "C" then string.gsub = gsub end end"""
    )
    with pytest.warns(UserWarning, match=r"the image voilà\.png is left out"):
        pages.page("a", [prose.markdown("![a](voilà.png)")], [tmp_path])


def test_an_image_is_found_where_lua_cannot_spell_its_name(lua_after, tmp_path):
    lua_after("io.open = function() end")
    folder = Path(tmp_path, "İsmail")
    files.write(folder / "Koç.png", PNG)
    assert base64.b64encode(PNG) in pages.page("a", [prose.markdown("![a](Koç.png)")], [folder])
