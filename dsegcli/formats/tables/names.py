"""What column names mean."""

import re

_SOURCE = "source|src|from|pre|origin|sender"
_TARGET = "target|tgt|trg|dst|dest|destination|to|post|receiver|recipient"
_FILLER = "(?:ids?|idx|node|vertex|name|label|root|pt|body|neuron|cell|synaptic|skeleton)*"
_WEIGHT = re.compile("(edge|arc|link)?(weights?|wt|wgt)|w")
_INDEX = re.compile(r"|unnamed\d*|index|idx|id|edge(id)?|row(id|names?)?|no|x|1")
# These say that a row is a header, but fields differ on which way such arcs point.
_PAIRS = {"parent child", "head tail", "start end", "citing cited", "caller callee", "u v", "i j"}
_PAIRS |= {"importer imported", "follower followee", "winner loser", "predecessor successor"}


def squashed(name: str) -> str:
    """Drop letter case, punctuation, and units in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", name.casefold()))


def find_ends(names: list[str], loosely: bool) -> tuple[int, int] | None:
    """Return the columns named as source and target. Loosely, `source_gene` will do."""
    source, target = (_find(names, words, loosely) for words in (_SOURCE, _TARGET))
    return None if source is None or target is None or source == target else (source, target)


def _find(names: list[str], words: str, loosely: bool) -> int | None:
    for pattern in (words, f"{_FILLER}(?:{words}){_FILLER}"):
        for column, name in enumerate(names):
            if len(name) < 60 and re.fullmatch(pattern, squashed(name)):
                return column
    starts = (re.match(rf"(?i:{words})([\W_]|[A-Z])", name) for name in names)
    return next((column for column, start in enumerate(starts) if start and loosely), None)


def find_weight(names: list[str]) -> int | None:
    found = [column for column, name in enumerate(names) if _WEIGHT.fullmatch(squashed(name))]
    return max(found, key=lambda column: "weight" in squashed(names[column]), default=None)


def find_name(names: list[str], wanted: str) -> int | None:
    for normalise in (str, str.casefold, lambda name: squashed(name) or name):
        known = [normalise(name) for name in names]
        if normalise(wanted) in known:
            return known.index(normalise(wanted))
    return None


def is_index(name: str) -> bool:
    return _INDEX.fullmatch(squashed(name)) is not None


def is_usual_pair(first: str, second: str, labels: set[str]) -> bool:
    """Whether two names are like `parent child` or `node1 node2`, and unlike any of the labels."""
    first, second = squashed(first), squashed(second)
    if f"{first} {second}" in _PAIRS or f"{second} {first}" in _PAIRS:
        return len(first) > 1 or all(len(label) > 1 for label in labels)
    stem = first[:-1]
    numbered = stem.isalpha() and stem == second[:-1] and first[-1] + second[-1] in ("12", "ab")
    return numbered and not any(squashed(label).startswith(stem) for label in labels)
