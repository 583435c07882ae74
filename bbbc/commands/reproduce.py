"""`bbbc reproduce`: execute every notebook, and replace the results only if all succeed."""

import os
import shutil
import sys
import tempfile
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

import joblib
import jupytext
from tqdm import tqdm

from .. import checks, files, library
from ..study import folders, published
from ..study.settings import Settings
from .execution import Kernel

QUICK: dict[str, Any] = {"runs": 3, "max_evaluations": 2_000}
COMPARISON = "05_comparison"  # reads what the six tables store

Plan = list[tuple[str, str, dict[str, Any]]]  # source, where it goes, parameters


def reproduce(out: str | None = None, quick: bool = False, jobs: int = -1, **given: Any) -> Path:
    """Regenerate everything, and return the folder that holds it. `given` are `Settings`."""
    jobs = checks.jobs(jobs)
    settings = Settings.checked(**(QUICK if quick else {}) | given)
    defaults = asdict(Settings())
    parameters = {key: value for key, value in asdict(settings).items() if value != defaults[key]}
    if "instances" in parameters:
        parameters["instances"] = ",".join(settings.instances)
    if settings.generated:
        why = "" if given.get("suite") == "generated" else "The OR-Library files are not here. "
        _tell(f"{why}Running on generated instances, which say nothing about the paper.")
        _tell(library.HOW_TO_GET)
    elif quick:
        parameters["large"] = ""
    elif error := library.missing(library.LARGE_NAMES):
        _tell(f"Leaving out capa, capb and capc: {error}")
        parameters["large"] = ""
    destination = folders.destination(out, as_in_paper=not parameters)
    in_checkout = folders.is_checkout(destination)
    checkouts = filter(folders.is_checkout, [destination, folders.home() or destination])
    sources = next((each / "notebooks" for each in checkouts), folders.shipped("notebooks"))
    if in_checkout:
        _refuse_unsynced(sources)

    _tell(f"{settings}; writing to {os.path.relpath(destination)}{os.sep}")
    destination.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=destination) as temporary:
        staging, scratch = Path(temporary, "results"), Path(temporary, "scratch")
        (staging / "notebooks").mkdir(parents=True)
        scratch.mkdir()
        for source in sources.glob("*.py"):
            shutil.copyfile(source, staging / "notebooks" / source.name)
        _execute(_plan(parameters), staging / "notebooks", scratch, jobs)
        _publish(staging, destination, in_checkout)
    return destination


def _publish(staging: Path, destination: Path, in_checkout: bool) -> None:
    with files.uninterrupted():
        for path in sorted(filter(Path.is_file, staging.rglob("*"))):
            target = destination / path.relative_to(staging)
            if path.suffix == ".py" and in_checkout:
                continue
            if (
                path.suffix == ".py"
                and target.exists()
                and target.read_bytes() != path.read_bytes()
            ):
                os.replace(target, target.with_suffix(".py.bak"))  # it may hold a reader's edits
                _tell(f"{target.name} was not the current source; it is kept as {target.name}.bak")
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(path, target)


def _plan(parameters: dict[str, Any]) -> Plan:
    """The two long notebooks start early, so that the short ones run beside them."""

    def step(source: str, target: str = "", **own: Any) -> tuple[str, str, dict[str, Any]]:
        out = {"out": "../.." if target else ".."} if parameters else {}
        return source, target or source, own | parameters | out

    tables = [
        step("02_experiment", f"tables/table_{number}", crunch=crunch, l=l)
        for number, (crunch, l) in published.TABLES.items()
    ]
    rest = ("03_readings", COMPARISON, "00_method", "01_test_suite", "02_experiment")
    return [step("04_beyond_the_paper"), *tables, *map(step, rest)]


def _execute(plan: Plan, notebooks: Path, scratch: Path, jobs: int) -> None:
    """Two notebooks at a time, so that one's plotting overlaps the other's runs."""
    cores = joblib.effective_n_jobs(jobs)
    idle = [Kernel() for _ in range(min(2, cores))]
    running: dict[Future[str], tuple[Kernel, str, str]] = {}
    layout = "{bar:20} {n}/{total} notebooks [{elapsed}] {desc}"
    with ExitStack() as stack:
        bar = stack.enter_context(tqdm(total=len(plan), disable=None, bar_format=layout))
        pool = stack.enter_context(ThreadPoolExecutor(len(idle)))
        for kernel in idle:
            kernel.start(scratch, cores)
            stack.callback(kernel.stop)
        while plan or running:
            writing = any(source == "02_experiment" for _, source, _ in running.values())
            if plan and idle and not (plan[0][0] == COMPARISON and writing):
                kernel, (source, target, parameters) = idle.pop(), plan.pop(0)
                paths = notebooks / f"{source}.py", notebooks / f"{target}.ipynb"
                running[pool.submit(kernel.execute, *paths, parameters)] = kernel, source, target
                continue
            bar.set_description_str(", ".join(target for *_, target in running.values()))
            for done in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                kernel, _, target = running.pop(done)
                bar.write(f"{done.result()}executed {target}", file=sys.stderr)
                bar.update()
                idle.append(kernel)


def _refuse_unsynced(notebooks: Path) -> None:
    """The .py files are what is executed, so an edit made only to an .ipynb would be lost."""
    for source in notebooks.glob("*.py"):
        twin = source.with_suffix(".ipynb")
        if twin.exists() and twin.stat().st_mtime > source.stat().st_mtime:
            cells = [[cell.source for cell in jupytext.read(path).cells] for path in (source, twin)]
            if cells[0] != cells[1]:
                raise ValueError(
                    f"{twin.name} has edits that {source.name} lacks. Keep them with "
                    f"`jupytext --sync notebooks/{twin.name}`, or drop them by deleting that file."
                )


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
