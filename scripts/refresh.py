"""Execute a notebook in place, leaving no time or path in it, so that it can be committed."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import joblib
import jupytext

from bbbc import files
from bbbc.commands import edits
from bbbc.commands.kernel import Kernel, as_bytes

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("notebook", type=Path, help="an .ipynb")
notebook = parser.parse_args().notebook.resolve()

warnings.showwarning = lambda message, *_: print(f"note: {message}", file=sys.stderr)
before = edits.snapshot(notebook.parent, [notebook.name])
pair = [path for path in (notebook, notebook.with_suffix(".py")) if path.exists()]
if not pair:
    parser.error(f"{notebook} is missing")
if len({tuple(cell.source for cell in jupytext.read(path).cells) for path in pair}) > 1:
    sys.exit(
        f"{notebook.name} and its .py differ. Run `jupytext --sync` on them to keep the one saved "
        "last, or delete the .ipynb to keep the .py."
    )
with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
    kernel = Kernel()
    kernel.start(Path(scratch), joblib.cpu_count())
    try:
        executed, notes = kernel.run(pair[0], notebook, {})
        print(notes, end="", file=sys.stderr)
        with files.uninterrupted():
            edits.replace(notebook.parent, {notebook.name: as_bytes(executed)}, before)
            edits.keep_sources_ahead(notebook.parent, [notebook.stem])
    except RuntimeError as error:
        sys.exit(str(error))
    finally:
        kernel.stop()
