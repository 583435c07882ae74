"""What the benchmarks share."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import bbbc
from bbbc.study.tables import render


def timed(work: Callable[..., Any], *arguments: Any, **settings: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = work(*arguments, **settings)
    return time.perf_counter() - start, answer


def extra_instances() -> list[bbbc.Instance]:
    """The instance files named on the command line, such as the M* set."""
    parser = argparse.ArgumentParser()
    parser.add_argument("files", nargs="*", type=Path, help="more instances, such as Kcapmo1.txt")
    return [bbbc.read(path) for path in parser.parse_args().files]


def show(rows: list[dict[str, Any]], caption: str, **formats: str) -> None:
    print(render(pd.DataFrame(rows), caption, formats)["md"], flush=True)
