import os
import subprocess
import sys

import pytest
from conftest import contents, python

from bbbc import files
from bbbc.study import folders


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/dev/stderr", "/dev/fd/3"])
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
    assert (path.stat().st_mode & 0o777, path.read_text()) == (mode, "one")


def test_a_full_disk_leaves_the_old_file_whole_and_names_it(tmp_path):
    (tmp_path / "a").write_text("earlier")
    code = (
        "import resource; from bbbc import files\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))\n"
        "files.write(files.Path('a'), 'x' * 999)"
    )
    done = python("-c", code, cwd=tmp_path)
    assert f"File too large: '{tmp_path / 'a'}'" in done.stderr
    assert contents(tmp_path) == {"a": b"earlier"}


def test_a_check_creates_nothing_and_finds_what_is_in_the_way(tmp_path):
    files.check_file(tmp_path / "new/folder/a")
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file/a"):
        with pytest.raises(OSError, match=path.name):
            files.check_file(path)


def test_a_folder_on_another_drive_is_shown_in_full(tmp_path, monkeypatch):
    def across_drives(path):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    monkeypatch.setattr(os.path, "relpath", across_drives)
    assert folders.shown(tmp_path) == f"{tmp_path}{os.sep}"
