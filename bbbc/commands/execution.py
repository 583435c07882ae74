"""Notebooks through papermill, on this environment's kernel, with no trace of time or place."""

import logging
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

KEPT = ("tags", "lines_to_next_cell", "lines_to_end_of_cell_marker")
PORTABLE_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class NotebookFailed(RuntimeError):
    """A notebook stopped on an error."""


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
        if data := os.environ.get("BBBC_DATA"):  # notebooks run in another folder
            own["BBBC_DATA"] = str(Path(data).expanduser().resolve())
        self.connection_file = str(scratch / f"kernel-{id(self)}.json")
        quiet = subprocess.DEVNULL
        run_sync(self.start_kernel)(env=os.environ | own, stdout=quiet, stderr=quiet)

    def stop(self) -> None:
        logging.getLogger("papermill").setLevel(logging.CRITICAL)  # this death is not news
        self.provisioner.process.kill()  # type: ignore[union-attr]

    def client(self, **settings: Any) -> Any:
        self.last_client = super().client(**settings)
        return self.last_client

    def execute(self, source: Path, target: Path, parameters: dict[str, Any]) -> str:
        """Run `source` into `target` with the `parameters` that it declares; return warnings."""
        notebook = jupytext.read(source)
        cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
        declared = {line.partition(":")[0] for cell in cells for line in cell.source.splitlines()}
        parameters = {name: value for name, value in parameters.items() if name in declared}
        target.parent.mkdir(exist_ok=True)
        reset = f"import os\nos.chdir({str(target.parent)!r})\n%reset -f"
        notebook.cells.insert(0, nbformat.v4.new_code_cell(reset))
        try:
            notebook = papermill.execute_notebook(
                notebook, None, parameters, km=self, progress_bar=False
            )
        except Exception as error:
            cause = getattr(error, "ename", type(error).__name__), getattr(error, "evalue", error)
            origin = "" if source.stem == target.stem else f" ({source.stem})"
            raise NotebookFailed(
                f"notebook {target.stem}{origin} failed, and no file was changed: "
                f"{cause[0]}: {cause[1]}"
            ) from None
        finally:
            if hasattr(self, "last_client"):  # papermill leaves a borrowed kernel's client open
                self.last_client.stop_channels()
        del notebook.cells[0]
        warnings = _clean(notebook)
        if not parameters:  # with a cell injected, it is no longer its source's twin
            notebook.metadata["jupytext"] = {"formats": "ipynb,py:percent"}
        target.write_bytes(nbformat.writes(notebook).encode() + b"\n")
        return warnings


def _clean(notebook: nbformat.NotebookNode) -> str:
    """Remove all that differs between two runs. Returns the warnings, which name paths."""
    notebook.metadata = {"kernelspec": PORTABLE_KERNEL, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        # Without the source's blank lines, JupyterLab would refuse the pair as out of step.
        cell.metadata = {key: cell.metadata[key] for key in KEPT if cell.metadata.get(key)}
    warnings = ""
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), start=1):
        warnings += "".join(each.text for each in cell.outputs if each.get("name") == "stderr")
        cell.outputs = [each for each in cell.outputs if each.get("name") != "stderr"]
        for counted in (cell, *cell.outputs):
            if "execution_count" in counted:
                counted.execution_count = count
    return warnings
