"""Who wrote the study, and where to find it: what CITATION.cff says, and nothing more."""

import re
from pathlib import Path
from typing import Any

import yaml

from ..study import folders

FILE = "CITATION.cff"
NAME_PARTS = ("given-names", "name-particle", "family-names", "name-suffix")


def path(results: Path) -> Path:
    own = [results / FILE, folders.checkout(results) / FILE]
    return next(filter(Path.exists, own), folders.shipped(FILE))


def read(results: Path) -> tuple[list[str], str]:
    """The authors' names; and in Markdown, a line for each author, the address and the DOI."""
    try:
        citation = yaml.safe_load(path(results).read_bytes())
        authors = citation["authors"]
        names = list(map(_name, authors))
        places = [author.get("affiliation") for author in authors]
        lines = [", ".join(filter(None, pair)) for pair in zip(names, places, strict=True)]
        listed = [it["value"] for it in citation.get("identifiers") or () if it["type"] == "doi"]
        doi = citation.get("doi") or next(iter(listed), "")
        address = citation.get("repository-code") or citation.get("url")
        links = filter(None, [address, re.sub(r"^10\.", "https://doi.org/10.", doi)])
        return names, "  \n".join([*map(literal, lines), *(f"<{link}>" for link in links)])
    except (yaml.YAMLError, AttributeError, KeyError, TypeError) as error:
        raise ValueError(
            f"{path(results)} needs a list of `authors`, each with `family-names` or a `name`, and "
            f"quotes around a value such as No or 2016 ({type(error).__name__}: {error})"
        ) from None


def literal(text: str) -> str:
    """Markdown that shows this text as it is, on one line."""
    return re.sub(r"[^\w ]|_", lambda mark: f"&#{ord(mark[0])};", " ".join(text.split()))


def _name(author: dict[str, Any]) -> str:
    parts = [author[part] for part in NAME_PARTS if author.get(part) is not None]
    return " ".join(parts or [author.get("name") or author["alias"]])
