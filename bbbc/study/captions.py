"""The words that let a caption stand alone, in someone else's paper."""

from collections.abc import Collection, Iterable

from ..reading import Reading
from .settings import Settings

READINGS = {
    "constant": "was fitted to the paper's tables, and ignores l",
    "literal": "takes the paper's equations with a standard normal r, and was not fitted",
    "reconstructed": "is a looser fit that lets l act, and misses the paper's tables as a whole",
}
PROTOCOL = {"runs": "runs", "max_evaluations": "evaluations", "population": "individuals"}
LONGEST_VALUE = 60  # characters


def reading(name: str) -> str:
    """What a reading is, in words that follow its name."""
    fields = vars(Reading.parse(name)).items()
    changes = {
        base: [f"{k}={v}".lower() for k, v in fields if v != getattr(Reading.parse(base), k)]
        for base in READINGS
    }
    base = min(changes, key=lambda each: len(changes[each]))  # a stored name may start elsewhere
    if not changes[base]:
        return READINGS[base]
    return f"is a variant, with {' '.join(changes[base])}, of {base}, which {READINGS[base]}"


def credit(sources: Iterable[str], rules: Collection[str] = ()) -> str:
    """Whose numbers these are. A source is "published" or a reading, and `rules` are a reader's."""
    sources = list(dict.fromkeys(sources))
    whose = "This is from bbbc, an independent replication of Koç (2016)."
    if "published" in sources:
        sources.remove("published")
        rest = "the rest from runs with" if rules else "the rest from"
        whose = f"Published numbers are from Koç (2016), {rest} bbbc, an independent replication."
    elif rules:
        whose = "The runs were made with bbbc, an independent replication of Koç (2016)."
    readings = [f"Its {name} reading {reading(name)}." for name in sources]
    own = [f"The rule {name} is not part of bbbc or of that paper." for name in rules]
    return " ".join([whose, *readings, *own])


def parameter(name: str, value: object) -> str:
    """With its value, if that fits on a short line."""
    is_short = len(str(value)) <= LONGEST_VALUE and "\n" not in str(value)
    return f"{name} = {value}" if is_short else f"{name} (too long to print)"


def departures(settings: Settings) -> str:
    """What sets a study apart from the committed one; nothing if it is that one."""
    changes = [
        f"{getattr(settings, name):,} {noun} instead of {getattr(Settings, name):,}"
        for name, noun in PROTOCOL.items()
        if getattr(settings, name) != getattr(Settings, name)
    ]
    if settings.instances != Settings.instances and not settings.generated:
        changes.append(f"{'/'.join(settings.instances)} instead of its twelve instances")
    words = (
        f" This study departs from the paper's protocol: {', '.join(changes)}." if changes else ""
    )
    return f"{words} The seed is {settings.seed}." if settings.seed else words
