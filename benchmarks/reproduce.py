"""The time of `bbbc reproduce` here, against that of another commit, with compiled code cached."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import show, timed

ROOT = Path(__file__).parents[1]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("commit")
commit = parser.parse_args().commit


def reproduce(checkout: Path, out: Path, *options: str) -> float:
    command = [sys.executable, "-m", "bbbc", "reproduce", "--out", str(out), *options]
    env = os.environ | {"PYTHONPATH": str(checkout)}
    return timed(subprocess.run, command, cwd=out.parent, env=env, check=True)[0]


with tempfile.TemporaryDirectory() as folder:
    other, out = Path(folder, "other"), Path(folder, "results")
    subprocess.run(["git", "clone", "--quiet", ROOT, other], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=other, check=True)
    out.mkdir()
    for checkout in (other, ROOT):
        reproduce(checkout, out / f"quick {checkout.name}", "--quick")  # compiles
    # Ours runs before and after, in case the machine's speed drifts.
    before, theirs, after = (reproduce(each, out / each.name) for each in (ROOT, other, ROOT))
ours = (before + after) / 2
show([{"here s": ours, f"{commit} s": theirs, "ratio": ours / theirs}], "bbbc reproduce.")
