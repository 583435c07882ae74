"""Who wrote the study, and where to find it: what CITATION.cff says, and nothing more."""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ..study import folders

FILE = "CITATION.cff"
NULLS = ("", "~", "null", "Null", "NULL")
NAME_PARTS = ("given-names", "name-particle", "family-names", "name-suffix")


class Byline(NamedTuple):
    """All of it is text, never markup."""

    names: list[str]
    affiliations: list[str]  # one for each name, which may be empty
    links: list[str]


class _Loader(yaml.BaseLoader):
    """Leaves every value a text, for to the others the name No is false. A null is left out."""

    def construct_mapping(self, node: Any, deep: bool = False) -> dict:
        node.value = [(key, it) for key, it in node.value if it.value not in NULLS or it.style]
        return super().construct_mapping(node, deep)


def read(results: Path) -> Byline:
    path = folders.own(FILE, results)
    try:
        citation = yaml.load(path.read_bytes(), _Loader)
        if not (authors := citation.get("authors", [])):
            warnings.warn(f"{path} has no `authors`, so the report names none", stacklevel=1)
        affiliations = [_text(author, "affiliation") for author in authors]
        return Byline(list(map(_name, authors)), affiliations, _links(citation))
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{path} cannot be read: {error}") from None
    except (AttributeError, TypeError):
        raise ValueError(
            f"{path} is not in the Citation File Format: `authors` and `identifiers` must be "
            "lists of entries such as `- name: ...`, and each value a text"
        ) from None


def _name(author: dict[str, Any]) -> str:
    person = " ".join(filter(None, (_text(author, part) for part in NAME_PARTS)))
    if name := person or _text(author, "name") or _text(author, "alias"):
        return name
    raise ValueError("an author has neither `family-names` nor `name`")


def _links(citation: dict[str, Any]) -> list[str]:
    """The address of the code, and the DOI."""
    address = _text(citation, "repository-code") or _text(citation, "url")
    listed = [
        _text(it, "value") for it in citation.get("identifiers", []) if it.get("type") == "doi"
    ]
    doi = _text(citation, "doi") or next(iter(listed), "")
    if doi.startswith("10."):
        doi = f"https://doi.org/{doi}"
    return [link for link in (address, doi) if link]


def _text(entry: dict[str, Any], key: str) -> str:
    return " ".join(entry.get(key, "").split())
