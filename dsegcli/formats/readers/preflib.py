"""PrefLib's ballots. The arc a -> b weighs the voters who rank a strictly above b."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from dsegcli.formats.attributed.records import MAX_MULTIPLIED, whole_text
from dsegcli.formats.builder import Builder
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.text.strings import from_texts

MAX_COMPARISONS = 1_000_000_000
_PAIRS_AT_ONCE = 1 << 22
_FACT = re.compile(r"#\s*(NUMBER ALTERNATIVES|NUMBER VOTERS|ALTERNATIVE NAME (\d{1,9}))\s*:(.*)")
_GROUP = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*+)?\})"
_BALLOT = re.compile(rf"(\d{{1,15}})[:,]({_GROUP}(?:,{_GROUP})*+)?,?", re.ASCII)


class _Ballot(NamedTuple):
    voters: int
    alternatives: list[int]
    places: list[int]  # equal for a tie


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    if options.names_columns:
        raise source.error(None, "ballots have no columns to choose")
    lines = [line.strip() for line in whole_text(source, options).split("\n")]
    size, voters, names = _take_old_header(lines) or _facts(lines)
    ballots = [
        _ballot(source, number, line)
        for number, line in enumerate(lines, 1)
        if line and line[0] != "#"
    ]
    counted = sum(ballot.voters for ballot in ballots)
    if voters not in (None, counted):
        problem = f"the file declares {voters} voters but holds {counted}"
        raise source.error(None, f"{problem}; it may be cut short")
    seen = {*names, *(a for ballot in ballots for a in ballot.alternatives)}
    first = 0 if 0 in seen else 1
    size = max(seen, default=0) + 1 - first if size is None else size
    if max(seen, default=0) >= first + size:
        raise source.error(None, f"the file declares {size} alternatives, but has {max(seen)}")
    builder = Builder(source, options)
    comparisons = sum(len(b.places) * (len(b.places) - 1) // 2 for b in ballots)
    arcs = min(comparisons, size * (size - 1))
    if comparisons > MAX_COMPARISONS or arcs > MAX_MULTIPLIED:
        limits = f"{MAX_COMPARISONS:,} comparisons and {MAX_MULTIPLIED:,} arcs"
        raise source.error(
            None, f"the ballots multiply beyond the limits of {limits}; shorten them"
        )
    builder.check_size(None, size, arcs)
    pairs, weights = _count_pairs(ballots, first, size)
    builder.add(*np.divmod(pairs, max(1, size)), weights)
    labels = [names.get(a, "") for a in range(first, first + size)]
    if options.ids or not all(labels) or len(set(labels)) < size:
        labels = list(map(str, range(first, first + size)))
    return builder.finish(from_texts(labels), None if options.unweighted else "the ballots")


def _facts(lines: list[str]) -> tuple[int | None, int | None, dict[int, str]]:
    """Return the numbers of alternatives and of voters, and the alternatives' names."""
    facts = [match for line in lines if (match := _FACT.fullmatch(line))]
    counts = {f[1]: int(f[3]) for f in facts if re.fullmatch(r"\s*[0-9]{1,30}", f[3])}
    names = {int(fact[2]): fact[3].strip() for fact in facts if fact[2]}
    return counts.get("NUMBER ALTERNATIVES"), counts.get("NUMBER VOTERS"), names


def _take_old_header(lines: list[str]) -> tuple[int, int, dict[int, str]] | None:
    """Before 2022 the facts came bare: a count, a line for each name, and the voters."""
    if not re.fullmatch("[0-9]{1,9}", lines[0]) or len(lines) < int(lines[0]) + 2:
        return None
    size = int(lines[0])
    named = [re.fullmatch("([0-9]{1,9}),(.*)", line) for line in lines[1 : size + 1]]
    totals = re.fullmatch("[0-9]+,([0-9]{1,30}),[0-9]+", lines[size + 1])
    if not totals or not all(named):
        return None
    lines[: size + 2] = [""] * (size + 2)
    return size, int(totals[1]), {int(match[1]): match[2].strip() for match in named if match}


def _ballot(source: Source, number: int, line: str) -> _Ballot:
    match = _BALLOT.fullmatch(re.sub(r"\s*([:,{}])\s*", r"\1", " ".join(line.split())))
    if not match:
        raise source.error(number, "a ballot is a count and a ranking, such as `3: 2,{1,4},3`")
    groups = [re.findall(r"\d+", group) for group in re.findall(r"\{.*?\}|\d+", match[2] or "")]
    alternatives = [int(alternative) for group in groups for alternative in group]
    if len(set(alternatives)) < len(alternatives):
        raise source.error(number, "this ballot ranks an alternative twice; correct it")
    places = [place for place, group in enumerate(groups) for _ in group]
    return _Ballot(int(match[1]), alternatives, places)


def _count_pairs(ballots: list[_Ballot], first: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each ordered pair as winner * size + loser, and its voters."""
    by_length = defaultdict(list)
    for ballot in ballots:
        by_length[len(ballot.places) * (ballot.voters > 0)].append(ballot)
    keys, counts = [np.empty(0, np.int64)], [np.empty(0)]
    held = 0
    for length, group in by_length.items():
        above, below = np.triu_indices(length, 1)
        step = max(1, _PAIRS_AT_ONCE // max(1, above.size))
        for at in range(0, len(group) * (length > 1), step):
            voters, ranked, places = map(np.array, zip(*group[at : at + step], strict=True))
            strict = places[:, above] < places[:, below]
            keys.append(((ranked[:, above] - first) * size + ranked[:, below] - first)[strict])
            counts.append(np.broadcast_to(voters[:, None], strict.shape)[strict])
            held += keys[-1].size
            if held > max(_PAIRS_AT_ONCE, keys[0].size):
                keys, counts = ([array] for array in _summed(keys, counts, size))
                held = 0
    return _summed(keys, counts, size)


def _summed(
    keys: list[np.ndarray], counts: list[np.ndarray], size: int
) -> tuple[np.ndarray, np.ndarray]:
    every, weights = np.concatenate(keys), np.concatenate(counts)
    if size**2 <= 4 * every.size:
        sums = np.bincount(every, weights)
        return np.flatnonzero(sums), sums[sums > 0].astype(float)
    distinct, which = np.unique(every, return_inverse=True)
    return distinct, np.bincount(which, weights, distinct.size).astype(float)
