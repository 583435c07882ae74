"""Instances by name: where they are kept, how they are fetched, and what is known of them."""

import atexit
import csv
import os
import shutil
import ssl
import tempfile
import warnings
from collections.abc import Iterable
from functools import cache
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

import certifi
from platformdirs import user_cache_path
from tenacity import retry, retry_if_exception, stop_after_attempt, wait_exponential

from . import files
from .formats import detect
from .formats.text import InputNote
from .instance import Instance

PAPER_NAMES = tuple(f"cap{group}{i}" for group in (7, 10, 13) for i in (1, 2, 3, 4))
LARGE_NAMES = ("capa", "capb", "capc")
SOURCES = (
    "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/{name}.txt",
    "https://raw.githubusercontent.com/KanekiYokan/LP-Solution-Optimizer/"
    "2b82fd6be2d2f7a0117cace2a33cb30d164b2b9d/data/beasley-cap/{group}/{name}.txt",
)
HOW_TO_GET = (
    "To use the paper's instances, put cap71.txt to cap134.txt and capa.txt to capc.txt from "
    f"{SOURCES[0].removesuffix('{name}.txt')} in a folder, and set BBBC_DATA to it."
)
TIMEOUT = 10  # seconds of silence from a server
LARGEST_DOWNLOAD = 10_000_000  # bytes; the largest file has 1.2 million
_FAILED: set[str] = set()  # sources, which are then asked last: a silent one is slow to fail


class Entry(NamedTuple):
    name: str
    optimum: float
    fingerprint: str
    shape: tuple[int, ...] = ()


class Unavailable(FileNotFoundError):
    """An instance is neither on disk nor within reach."""


@cache
def catalogue() -> dict[str, Entry]:
    """The OR-Library and M* instances, by lower-case name."""
    lines = Path(__file__).with_name("catalogue.csv").read_text(encoding="utf-8").splitlines()
    return {
        name.lower(): Entry(name, float(optimum), fingerprint, (int(n), int(m)))
        for name, n, m, optimum, fingerprint in csv.reader(lines[1:])
    }


def known_optimum(instance: Instance) -> float | None:
    """The optimum of a catalogued instance, recognised by its costs. For reports only."""
    optima = {entry.fingerprint: entry.optimum for entry in catalogue().values()}
    return optima.get(instance.fingerprint)


def data_folder() -> Path:
    return Path(os.environ.get("BBBC_DATA") or user_cache_path("bbbc")).expanduser()


def load(name: str) -> Instance:
    """An instance by name, in any letter case, such as ``"cap71"`` or ``"generated16a"``.

    An OR-Library file is looked for in ``BBBC_DATA``, and downloaded once if it is not there.
    Either way its costs are checked against a fingerprint.
    """
    key = str(name).strip().lower()
    if key not in catalogue():
        from . import generated  # needs Numba

        if key in generated.NAMES:
            return generated.generate(key)
        raise ValueError(
            f"no instance is called {name!r}; the names are cap71-74, cap101-104, cap131-134, "
            "capa-c, Kcapmo1-5, Kcapmp1-5, and generated16a-d, generated25a-d, generated50a-d"
        )
    entry = catalogue()[key]
    folder = data_folder()
    for path in sorted(folder.glob("*")):
        if path.name.lower() in (f"{key}.txt", key):
            return _checked(path.read_bytes(), str(path), entry)
    return _download(entry, folder)


def missing(names: Iterable[str]) -> Unavailable | None:
    """Why these instances cannot all be had, or None if they can."""
    try:
        for name in names:
            load(name)
    except Unavailable as error:
        return error
    return None


@cache  # by the file's bytes, so a changed file is read again
def _checked(data: bytes, source: str, entry: Entry) -> Instance:
    with warnings.catch_warnings(action="ignore", category=InputNote):
        instance = detect.parse(data, source, format="orlib")  # the fingerprint leaves no doubt
    if instance.fingerprint != entry.fingerprint:
        raise ValueError(
            f"{source}: these are not the costs of {entry.name} (the fingerprint differs); "
            "replace the file, or delete it to have it downloaded again"
        )
    return Instance(instance.fixed_costs, instance.service_costs, entry.name)


def _download(entry: Entry, folder: Path) -> Instance:
    name = entry.name
    absent = f"{name}.txt is not in {folder}"
    if name not in PAPER_NAMES + LARGE_NAMES:
        place = "src/tests/FicheirosTeste/M of https://github.com/riken127/aao-uflp"
        raise Unavailable(f"{absent}. Get it from {place}, and set BBBC_DATA to its folder.")
    offline = os.environ.get("BBBC_OFFLINE", "").lower() not in ("", "0", "false", "no")
    if offline:
        raise Unavailable(f"{absent}, and was not downloaded (BBBC_OFFLINE is set). {HOW_TO_GET}")
    mirror = os.environ.get("BBBC_MIRROR")
    sources = [mirror.rstrip("/") + "/{name}.txt"] if mirror else SOURCES
    group = "a-c" if name in LARGE_NAMES else f"{name[3:-1]}0"
    failures = []
    for source in sorted(sources, key=lambda source: source in _FAILED):
        address = source.format(name=name, group=group)
        try:
            data = _fetch(address, entry)
        except (OSError, HTTPException, ValueError) as error:
            failures.append(f"{address}: {error}")
            _FAILED.add(source)
            continue
        try:
            files.write(folder / f"{name}.txt", data)
        except OSError as error:
            message = f"downloads cannot be kept in {folder} ({error.strerror}); set BBBC_DATA"
            warnings.warn(message, InputNote, stacklevel=1)
            # Until this process ends, it and its notebooks share a temporary folder instead.
            os.environ["BBBC_DATA"] = spare = tempfile.mkdtemp()
            atexit.register(shutil.rmtree, spare, ignore_errors=True)
            files.write(Path(spare, f"{name}.txt"), data)
        return _checked(data, name, entry)
    raise Unavailable(f"{absent}, and was not downloaded ({'; '.join(failures)}). {HOW_TO_GET}")


def _may_pass(error: BaseException) -> bool:
    """Not a missing file, an unknown host or a bad certificate. A wrong body may be a short one."""
    if isinstance(error, HTTPError):
        error.close()  # it holds the connection open
        return error.code == 429 or error.code >= 500
    if isinstance(error, URLError):
        return isinstance(error.reason, ConnectionError | TimeoutError)
    return isinstance(error, Exception)  # anything but Ctrl-C


@retry(
    retry=retry_if_exception(_may_pass),
    stop=stop_after_attempt(4),
    wait=wait_exponential(0.5),
    reraise=True,
)
def _fetch(address: str, entry: Entry) -> bytes:
    trust = ssl.create_default_context()
    trust.load_verify_locations(certifi.where())  # python.org's builds for macOS know no roots
    with urlopen(address, timeout=TIMEOUT, context=trust) as response:
        data = response.read(LARGEST_DOWNLOAD)
    _checked(data, entry.name, entry)
    return data
