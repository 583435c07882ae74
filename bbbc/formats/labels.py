"""What the name of a row or a column means, judged by its words.

A name is a label if it is a keyword with nothing around it but qualifiers and a unit. So
`maxCapacity` and `Annual demand (t)` are labels, and `Capacity Partners` is not.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

# A word ends at punctuation, at a digit, and at a capital in camelCase.
_WORD = re.compile(r"[(\[/#]|:(?=.)|\d+|[^\W\d_]+?(?:(?<=\w[a-z])(?=[A-Z])|(?![^\W\d_]))")

_QUALIFIER = (
    "max|maximum|min|minimum|total|average|avg|mean|overall|grand|sub|net|gross|peak|annual"
    "|annuali[sz]ed|yearly|quarterly|monthly|weekly|daily|hourly|expected|estimated|est|forecast"
    "|forecasted|projected|planned|actual|current|available|installed|remaining|required|storage"
    "|production|throughput|handling|operating|service|transport|shipping|delivery|20[0-4][0-9]"
)
_CURRENCY = "eur|usd|gbp"
# These come only in front: `Depot supply` is a label, but `Supply Depot` is a place.
_OWNER = "site|facility|depot|warehouse|plant|factory|dc|hub|customer|client|row|column"
_MEASURE = (
    "units?|qty|quantity|volume|amount|value|limit|pcs|pieces|items|orders|cases|pallets|t|tons?"
    "|tonnes?|kg|lbs?|lit(re|er)s|m [23²³]|m[²³]|sqm|sq ?ft|teu|[kmg]wh?|hours?|shift|day|week"
    f"|month|year|yr|pa|p a|thousands?|millions?|000s?|k?({_CURRENCY})|euros?|dollars?|try|tl"
    "|chf|cad|aud|jpy|cny|inr"
)
_UNIT = rf"( ?[(\[].*| ?({_CURRENCY})|(^| )in .*)?"


def tidy(cell: str) -> str:
    """The name in a cell, on one line."""
    cell = re.sub(r"(?i)_x00([01][0-9a-f]|20)_", " ", cell)  # Excel's escapes for white space
    return " ".join(unicodedata.normalize("NFC", cell).split())


@lru_cache(maxsize=2**16)  # each name takes many tests
def _words(name: str) -> str:
    return " ".join(_WORD.findall(name))


def _called(keywords: str) -> Callable:
    """A test for a name whose words are these, in any letter case, with or without a unit."""
    pattern = re.compile(f"(?i)(?:{keywords}){_UNIT}")
    return lambda name: pattern.fullmatch(_words(name))


def _qualified(keywords: str) -> Callable:
    """`_called` for a quantity, which people qualify."""
    return _called(
        f"(({_QUALIFIER}|{_OWNER}|{_CURRENCY}) ?)*({keywords})"
        f"( (:|{_QUALIFIER}|{_MEASURE}))*( (/|per|of) .*)?"
    )


FIXED = _qualified(
    rf"fixed|(fixed|opening|set ?up)( ({_QUALIFIER}|{_OWNER}))* ?(costs?|charges?)\b.*"
    "|costs? (fixed|of opening|to open)"
)
CAPACITY = _qualified("capacity|capacities|supply|max ?cap")
TOTAL = _qualified(f"(totals?|sum|average|avg|mean)(( ({_QUALIFIER}))* ?costs?)?")
NOT_A_COST = _qualified("demands?|lat|latitude|lon|longitude")
# One of those keywords among other words. Only the file's owner knows what such a name means.
DOUBTFUL = _called(
    r".*\b(fixed|opening|set ?up|cap|capacit(y|ies)|supply|(sub)?totals?|sum|average|demands?)\b.*"
)

REMARK = _called("|remarks?|comments?|units?|currency|(note|source)s?( :.*)?|(.* )?(date|updated)")
WHEN = _called(
    r".*\b(dates?|(date)?time(stamp)?$|updated|modified|created|opened|expiry|since|until)\b.*"
    r"|\w+ed (at|on)|opens|closes|start|end|built|founded|established|deadline|due|expir(es|ation)"
    r"|(contract|lease|planned) (start|end)s?|(valid|available|effective) (from|to)|go ?live"
    r"|(last|next) (audit|check|delivery|inspection|order|review|service|update|visit)(ed)?"
)
CODE = _called(r"(\w+ )*(id|no|number|index|#|zip|(post)?code)")
NAME = _called(r"|(\w+ )*(id|no|number|index|#|name)|site|facility|depot|warehouse|plant")
AXIS = _called("(?:coord |point )?(x|y|lat|lo?ng?|easting|northing)(itude| ?coord.*| ?pos| k?m)?")
CUSTOMER = _called("(customer|client|destination|(?-i:[Tt]o))s? ?(id|name)?")  # TO is a place
ROUTE_COST = _called("((transport|shipping|service|route|unit) )?cost|distance")
