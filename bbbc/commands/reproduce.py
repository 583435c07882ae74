"""`bbbc reproduce`: execute copies of the study's notebooks, keeping the results if all succeed."""

import re
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import joblib

from .. import checks, files, library
from ..study import folders, published, store
from ..study.settings import QUICK, Settings
from . import byline, execution, manuscript, report

TABLES = {
    f"tables/table_{number}": {"crunch": crunch, "l": l}
    for number, (crunch, l) in published.TABLES.items()
}
# The notebooks of a stage run side by side, and read the runs that earlier stages have stored.
STAGES = [
    [*TABLES],
    ["03_readings", "explanation", "00_method", "01_test_suite"],
    ["05_comparison", "04_beyond_the_paper"],
]


def run(out: str = "", quick: bool = False, jobs: int = -1, **given: Any) -> None:
    """Regenerate everything. `given` are `Settings`."""
    jobs = checks.jobs(jobs)
    settings = Settings.checked(**(QUICK if quick else {}) | given)
    large = () if quick else settings.added(library.LARGE_NAMES)
    if error := library.missing(large):
        _tell(f"Leaving out capa, capb and capc: {error}")
        large = ()
    destination = folders.destination(out, settings.label({"large": large}))
    for name in manuscript.NOTEBOOKS:
        used = manuscript.used(name, asdict(settings) | {"large": large})
        folders.refuse_other_settings(destination, Path(name).name, used)
    files.check_file(destination / report.PATH)
    byline.read(destination)  # a fault in it is better found now

    _tell(f"{settings.suite} instances, {settings}; writing to {folders.shown(destination)}")
    yours = [name for name in manuscript.YOURS if any(destination.glob(f"notebooks/{name}.*"))]
    made = regenerate(settings, large, jobs)
    made = {name: data for name, data in made.items() if Path(name).stem not in yours}
    if out and not any(destination.glob("data/*/*.json")):  # so bbbc has never written there
        for name in filter(lambda name: (destination / name).exists(), [*made, report.PATH]):
            raise ValueError(
                f"{destination / name} is not from bbbc: move it, or choose another out"
            )
    for name, data in made.items():
        files.write(destination / name, data)
    try:
        report.build(destination)
    except (ValueError, RuntimeError) as error:  # no fault in the prose is worth the runs
        (destination / report.PATH).unlink(missing_ok=True)
        raise RuntimeError(f"the results are saved, but not their report: {error}") from None
    print(f"Done: see {folders.shown(destination)}\n{against_committed(made, settings)}")


def regenerate(
    settings: Settings, large: Sequence[str], jobs: int, yours: Sequence[str] = ()
) -> dict[str, bytes]:
    """The files of a study's folder, by path. Of the reader's notebooks, `yours` are executed."""
    # Every parameter of every notebook, so that none is left to an edited cell.
    parameters = settings.protocol | {
        "suite": "generated" if settings.generated else "auto",
        "instances": "",
        "large": ",".join(large),
        "study": settings.label({}),
        "out": "",
    }
    cores = joblib.effective_n_jobs(jobs)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, "study")
        sources, copies = folders.checkout() / "notebooks", folder / "notebooks"
        pairs = [name for name in [*manuscript.STUDY, *yours] if name not in TABLES]
        execution.prepare(sources, copies, pairs)

        def execute(name: str) -> None:
            source = copies / ("02_experiment.ipynb" if name in TABLES else f"{name}.ipynb")
            given = (
                ({}, {}) if name in yours else (parameters | TABLES.get(name, {}), {"out": ".."})
            )
            notebook, warnings = execution.execute(source, *given, cores)
            if name == "tables/table_2":  # which 02_experiment makes with its own parameters
                execution.save(notebook, source)
            execution.save(notebook, copies / f"{name}.ipynb")
            _tell(f"{warnings}executed {name}")

        for stage in [*STAGES, yours]:
            joblib.Parallel(min(cores, 2), prefer="threads")(map(joblib.delayed(execute), stage))
        made = manuscript.contents(folder, "data") | manuscript.contents(folder, "figures")
        return made | manuscript.sources(folder)


def against_committed(made: dict[str, bytes], settings: Settings) -> str:
    """Whether the runs and tables that were `made` are those of the checkout, and which are not."""
    checkout = folders.checkout()
    if not (checkout / "data/runs/table_2.json").exists():
        return "There are no committed results here to compare these with."
    if store.read(checkout, "table_2").settings != settings:
        return "The committed results have other settings, so these are not compared with them."
    # Not a run file's record, which names the libraries, nor the pages that a supplement adds.
    compared = re.compile(r"data/(runs|tables)/.*\.(csv|md|tex)")
    changed = made.items() ^ manuscript.contents(checkout, "data").items()
    differing = {name for name, _ in changed if compared.fullmatch(name)}
    if differing:
        return "\n  ".join(["These do not equal the committed ones:", *sorted(differing)])
    return "The runs and tables equal the committed ones."


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
