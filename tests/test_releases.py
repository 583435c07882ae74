"""Each release, as git history has it: its notebooks run on this package, with its statistics."""

import pickle
import shutil
import subprocess
import zipfile
from io import BytesIO

import jupytext
import pandas as pd
import pytest
from conftest import ROOT, python
from test_promises import STORED_RUNS

from bbbc.commands.kernel import is_parameters
from bbbc.study import published

SMALL = dict(runs=3, max_evaluations=400, large="", out="results")
# Run by each package in turn. Releases before 0.4.0 pooled a file's settings, which was a fault.
STATISTICS = """
import pathlib, pickle, sys
from bbbc.study import stats, store, tables

release, whole_files, target = sys.argv[1:]
found = {"package": stats.__file__}
for path in sorted(pathlib.Path(release).glob("data/runs/*.csv")):
    runs = store.read(pathlib.Path(release), path.stem).runs
    parts = dict(list(runs.groupby(["method", "crunch", "l", "reading"])))
    for setting, part in (parts | {"all": runs} if whole_files else parts).items():
        for summary in (stats.summarise, tables.results):
            try:
                found[path.stem, setting, summary.__name__] = summary(part)
            except ValueError:
                found[path.stem, setting, summary.__name__] = None
pathlib.Path(target).write_bytes(pickle.dumps(found))
"""


@pytest.fixture(params=STORED_RUNS)
def release(request, tmp_path):
    command = ["git", "archive", "--format=zip", request.param]
    done = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True)
    if not done or done.returncode:
        pytest.skip(f"there is no git history here with the release {request.param}")
    zipfile.ZipFile(BytesIO(done.stdout)).extractall(tmp_path / "release")
    return tmp_path / "release"


def execute(source, **parameters):
    """As papermill would, but in this process, which has today's package loaded."""
    variables = {"__name__": "__main__", "_ih": [""]}
    for cell in jupytext.read(source).cells:
        if cell.cell_type == "code":
            variables["_ih"].append(cell.source)
            exec(compile(cell.source, source.name, "exec"), variables)
        if is_parameters(cell):
            variables |= {
                name: it for name, it in (SMALL | parameters).items() if name in variables
            }


def test_its_notebooks_run_and_what_they_store_passes_verify(release, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    sources = sorted(release.glob("notebooks/*.py"))
    assert len(sources) >= 6
    for source in sources:
        for crunch, l in published.TABLES.values() if "02_" in source.name else [("best", 1)]:
            execute(source, crunch=crunch, l=l)
    status, report, _ = cli("verify", "results")
    assert status == 0, report


def test_its_statistics_of_its_stored_runs_are_todays(release, tmp_path):
    whole_files = "yes" if "def varying" in (release / "bbbc/study/stats.py").read_text() else ""

    def computed_by(home):
        done = python("-c", STATISTICS, release, whole_files, tmp_path / "found", cwd=home)
        assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
        found = pickle.loads((tmp_path / "found").read_bytes())
        assert found.pop("package").startswith(str(home))
        return found

    then, now = computed_by(release), computed_by(ROOT)
    assert then.keys() == now.keys()
    accepted = {case: table for case, table in then.items() if table is not None}
    assert len(accepted) >= 12
    for case, table in accepted.items():
        pd.testing.assert_frame_equal(now[case], table, check_exact=True, obj=str(case))
