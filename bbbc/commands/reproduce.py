"""`bbbc reproduce`: execute the study's notebooks, and replace the results only if all succeed."""

import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import joblib
from tqdm import tqdm

from .. import checks, files, library
from ..study import folders, published
from ..study.settings import SUITES, Settings
from . import byline, edits, manuscript, report
from .kernel import Kernel

QUICK: dict[str, Any] = {"runs": 3, "max_evaluations": 2_000}
# With its own parameters 02_experiment makes Table 2, so that table's notebook is a copy of it.
TABLES = {
    "02_experiment" if number == 2 else f"tables/table_{number}": {"crunch": crunch, "l": l}
    for number, (crunch, l) in published.TABLES.items()
}
# The notebooks of a stage run side by side, and read the runs that the first stage has stored.
# Others would make the runs of 03_readings afresh if they came too soon. The explanation is long,
# and the report's first notebooks are short: they go last, so that no kernel waits for long.
EARLY = ["03_readings", "explanation"]
OTHERS = [name for name in manuscript.NOTEBOOKS if "/" not in name]
STAGES = [[*TABLES], list(dict.fromkeys([*EARLY, *reversed(OTHERS)]))]


def reproduce(out: str | None = None, quick: bool = False, jobs: int = -1, **given: Any) -> Path:
    """Regenerate everything, and return the folder that holds it. `given` are `Settings`."""
    jobs = checks.jobs(jobs)
    settings = Settings.checked(**(QUICK if quick else {}) | given)
    large = () if quick or settings.generated else library.LARGE_NAMES
    if settings.generated:
        _tell("Running on generated instances, which say nothing about the paper.")
    elif error := library.missing(large):
        _tell(f"Leaving out capa, capb and capc: {error}")
        large = ()
    destination = folders.destination(out, settings.as_in_paper and bool(large))
    in_checkout = folders.is_checkout(destination)
    sources = folders.own("notebooks", destination if in_checkout else Path.cwd())
    before = edits.snapshot(destination, (f"notebooks/{name}.ipynb" for name in manuscript.STUDY))
    edits.refuse_unsynced(sources)
    byline.read(destination)  # a fault in it is better found now
    folders.check_writable(destination)
    files.check_folder(destination / "notebooks/tables")
    files.check_file(destination / report.PATH)

    _tell(f"{settings}; writing to {folders.shown(destination)}")
    destination.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(
        prefix=folders.STAGING, dir=destination, ignore_cleanup_errors=True
    ) as scratch:
        staging = Path(scratch, "results")
        copied = manuscript.inputs(sources)
        if folders.PACKAGE in sources.parents and any(destination.glob("notebooks/your_rule.*")):
            # Without a checkout, that is where the reader keeps it.
            copied = {name: data for name, data in copied.items() if "your_rule" not in name}
        files.write_all(staging / "notebooks", copied)
        _execute(staging / "notebooks", _parameters(settings, large), Path(scratch), jobs)
        edits.finish(sources, staging / "notebooks", in_checkout)
        notebooks = manuscript.read(staging, settings)  # catches settings made in a later cell
        try:
            files.write(staging / report.PATH, report.pdf(staging, notebooks))
        except Exception as error:  # no fault in the prose is worth the runs
            _publish(staging, destination, copied, before)
            raise RuntimeError(f"{error}\n{_without_report(destination)}") from None
        _publish(staging, destination, copied, before)
    for name, data in manuscript.inputs(sources).items():
        if name.removesuffix(".py") in manuscript.STUDY and data != copied.get(name):
            _tell(f"{name} was edited during the run: the results are from before that edit")
    return destination


def _parameters(settings: Settings, large: tuple[str, ...]) -> dict[str, Any]:
    """Every parameter of every notebook, so that none is left to an edited cell."""
    whole_suite = settings.instances == SUITES[settings.suite]
    return settings.protocol | {
        "suite": "generated" if settings.generated else "auto",
        "instances": "" if whole_suite else ",".join(settings.instances),
        "large": ",".join(large),
        "study": "" if settings.as_in_paper else settings.study,
        "out": "",
    }


def _execute(notebooks: Path, parameters: dict[str, Any], scratch: Path, jobs: int) -> None:
    def run(kernel: Kernel, names: Iterator[str]) -> None:
        for name in names:
            source = notebooks / ("02_experiment.py" if name in TABLES else f"{name}.py")
            own = parameters | TABLES.get(name, {})
            warnings = kernel.execute(source, notebooks / f"{name}.ipynb", own)
            bar.write(f"{warnings}executed {name}", file=sys.stderr)
            bar.update()

    present = manuscript.names(notebooks)
    cores = joblib.effective_n_jobs(jobs)
    kernels = [Kernel() for _ in range(min(cores, 2))]
    with ExitStack() as stack:
        bar = stack.enter_context(tqdm(total=len(present) - 1, disable=None, unit="notebook"))
        pool = stack.enter_context(ThreadPoolExecutor())
        for kernel in kernels:
            kernel.start(scratch, cores - len(kernels) + 1)  # the other kernel is busy too
            stack.callback(kernel.stop)
        for stage in STAGES:
            # Each kernel takes the next notebook when it is free.
            waiting = iter([name for name in stage if name in present])
            for done in as_completed([pool.submit(run, kernel, waiting) for kernel in kernels]):
                done.result()
    shutil.copy(notebooks / "02_experiment.ipynb", notebooks / "tables/table_2.ipynb")


def _publish(
    staging: Path, destination: Path, copied: dict[str, bytes], before: Mapping[str, bytes | None]
) -> None:
    """The run began with the `copied` files of notebooks/, and the destination's as `before`."""
    inputs = {f"notebooks/{name}": data for name, data in copied.items()}
    expected = dict(before)
    for path in edits.unsynced(destination / "notebooks"):
        expected[path.relative_to(destination).as_posix()] = None  # so that it is kept
    contents = {}
    for path in sorted(filter(Path.is_file, staging.rglob("*"))):
        name = path.relative_to(staging).as_posix()
        data = path.read_bytes()
        if data != inputs.get(name) and "__pycache__" not in name:
            contents[name] = data
        elif name.endswith((".py", ".ipynb")) and not folders.is_checkout(destination):
            contents[name] = expected[name] = data  # an output folder gets copies
    with files.uninterrupted():
        edits.replace(destination, contents, expected)
        edits.keep_sources_ahead(destination / "notebooks")


def _without_report(destination: Path) -> str:
    where = folders.shown(destination)
    is_stale = (destination / report.PATH).exists()
    outcome = "is still that of the earlier results" if is_stale else "is missing"
    return (
        f"The new results and notebooks are saved in {where}, but {report.PATH} {outcome}. "
        "Mend the cause and run `bbbc reproduce` again; or, for a Markdown cell, mend it in the "
        f".ipynb there too and run `bbbc report {where}`."
    )


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
