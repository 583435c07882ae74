"""Notebooks through papermill, on this environment's kernel, with no trace of time or place."""

import ast
import copy
import json
import logging
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

START_TIMEOUT = 600  # seconds; a virus scanner can make a first start take minutes
UNREACHABLE = (psutil.Error, OSError)  # the second where /proc hides other users' processes
# Run before each notebook. As in JupyterLab, it can import the modules that lie beside it.
RESET = """import os, sys
os.chdir({folder!r})
sys.path[:] = dict.fromkeys([{modules!r}, *sys.path])
for name, module in list(sys.modules.items()):
    if str(getattr(module, "__dict__", {{}}).get("__file__")).startswith({modules!r}):
        del sys.modules[name]
%reset -f"""


class Kernel(AsyncKernelManager):
    """This very interpreter, whatever `python3` means to the user's Jupyter.

    It serves several notebooks, its variables cleared in between, because importing the libraries
    takes longer than most of them run.
    """

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python")

    def start(self, scratch: Path, cores: int) -> None:
        # The user's IPython profile is kept out. The worker count changes no result, so it
        # reaches joblib through the environment and is not recorded as a parameter.
        own = {"IPYTHONDIR": str(scratch), "LOKY_MAX_CPU_COUNT": str(cores), "TQDM_DISABLE": "1"}
        own["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))  # this copy of bbbc
        if data := os.environ.get("BBBC_DATA"):  # notebooks run in another folder
            own["BBBC_DATA"] = str(Path(data).expanduser().resolve())
        self.connection_file = str(scratch / f"kernel-{id(self)}.json")
        quiet = subprocess.DEVNULL
        run_sync(self.start_kernel)(env=os.environ | own, cwd=scratch, stdout=quiet, stderr=quiet)
        self.process = psutil.Process(self.provisioner.pid)  # type: ignore[union-attr]

    def stop(self) -> None:
        """End it and a sweep's workers. Until then Windows will not delete their folder."""
        logging.getLogger("papermill").setLevel(logging.CRITICAL)  # this death is not news
        workers = []
        with suppress(*UNREACHABLE):  # a kernel that never answered is gone already
            workers = self.process.children(recursive=True)
        run_sync(self.provisioner.kill)()  # type: ignore[union-attr]
        for worker in workers:  # which outlive it on Windows
            with suppress(*UNREACHABLE):
                worker.kill()
        run_sync(self.provisioner.wait)()  # type: ignore[union-attr]
        if psutil.WINDOWS:  # elsewhere an orphan seems alive until it is reaped, perhaps never
            with suppress(*UNREACHABLE):
                psutil.wait_procs(workers, timeout=10)

    def client(self, **settings: Any) -> Any:
        self.last_client = super().client(**settings)
        return self.last_client

    def execute(self, source: Path, target: Path, parameters: dict[str, Any]) -> str:
        """`run`, and write the notebook to `target`. Returns the warnings."""
        notebook, warnings = self.run(source, target, parameters)
        target.write_bytes(as_bytes(notebook))
        return warnings

    def run(self, source: Path, target: Path, parameters: dict[str, Any]) -> tuple[Any, str]:
        """`source` as run beside `target` with the `parameters` it declares, and its warnings."""
        notebook = jupytext.read(source)
        written = copy.deepcopy(notebook)
        target.parent.mkdir(exist_ok=True)
        reset = RESET.format(folder=str(target.parent), modules=str(source.parent))
        notebook.cells.insert(0, nbformat.v4.new_code_cell(reset))
        try:
            for cell in filter(is_parameters, notebook.cells):
                cell.source = set_parameters(cell.source, parameters)
            notebook = papermill.execute_notebook(
                notebook, None, km=self, progress_bar=False, start_timeout=START_TIMEOUT
            )
        except Exception as error:
            kind = getattr(error, "ename", type(error).__name__)
            raise RuntimeError(
                f"notebook {target.stem} (from {source.name}) failed, and no file was changed: "
                f"{kind}: {getattr(error, 'evalue', error)}"
            ) from None
        finally:
            if hasattr(self, "last_client"):  # papermill leaves a borrowed kernel's client open
                self.last_client.stop_channels()
        del notebook.cells[0]
        return notebook, _clean(notebook, written)


def as_bytes(notebook: Any) -> bytes:
    """As nbformat does, but never reordering what the .py shows, since jupytext compares that."""
    stored = json.loads(nbformat.writes(notebook))
    for cell, original in zip(stored["cells"], notebook.cells, strict=True):
        # jupytext keeps its counts of blank lines under lines_to_*, which the .py does not show.
        shown = {key: value for key, value in original.metadata.items() if "lines_to" not in key}
        if json.dumps(shown) != json.dumps(shown, sort_keys=True):
            cell["metadata"] = original.metadata
    return json.dumps(stored, indent=1, ensure_ascii=False).encode() + b"\n"


def is_parameters(cell: Any) -> bool:
    return "parameters" in cell.metadata.get("tags", ())


def set_parameters(source: str, parameters: dict[str, Any]) -> str:
    """Write values into the parameter cell: one that papermill injects is lost on a rerun."""
    lines = source.encode().splitlines(keepends=True)  # `ast` counts columns in bytes
    without_magics = re.sub(r"(?m)^( *)[%!].*", r"\1pass", source)
    for statement in reversed(ast.parse(without_magics).body):
        match statement:
            case ast.Assign([ast.Name(name)], old) | ast.AnnAssign(ast.Name(name), _, old):
                if old and name in parameters and ast.unparse(old) != repr(new := parameters[name]):
                    literal = f"{new:_}" if isinstance(new, int) else json.dumps(new)
                    span = slice(old.lineno - 1, old.end_lineno)
                    before = lines[span][0][: old.col_offset]
                    after = lines[span][-1][old.end_col_offset :]
                    lines[span] = [before + literal.encode() + after]
    return b"".join(lines).decode()


def _clean(notebook: Any, written: Any) -> str:
    """Remove all that differs between two runs. Returns the warnings, which name paths.

    All metadata is the source's, as `written`, or JupyterLab would refuse the pair as out of step.
    """
    notebook.metadata = written.metadata | {"language_info": {"name": "python"}}
    notebook.metadata.get("jupytext", {}).pop("text_representation", None)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = written.cells[number].metadata
    warnings = ""
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), start=1):
        warnings += "".join(each.text for each in cell.outputs if each.get("name") == "stderr")
        cell.outputs = [each for each in cell.outputs if each.get("name") != "stderr"]
        for counted in (cell, *cell.outputs):
            if "execution_count" in counted:
                counted.execution_count = count
    return warnings
