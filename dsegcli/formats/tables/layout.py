"""Which columns of a table hold what."""

import re
from dataclasses import dataclass

from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.header import Header, counts_up
from dsegcli.formats.tables.names import find_ends, find_name, find_weight, is_index, squashed
from dsegcli.formats.tables.sample import Sample
from dsegcli.formats.tables.weights import could_be_weight, is_number
from dsegcli.formats.text.delimiters import BLANKS
from dsegcli.formats.unsupported import undirected

_KONECT = re.compile(r"%\s*(asym|sym|bip)\s+(\w+)\s*")
_SAYS_UNDIRECTED = re.compile(r"[#%\s]*undirected\b", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]:""")
_UNIX_TIME = re.compile(r"(1\d{9}|[6-9]\d{8})(\d{3})?")  # 1989 to 2033, in s or ms
READ_ANYWAY = "pass --format edges to read each line as one arc"


@dataclass
class Layout:
    """Columns count from 0. Rows must have from `fewest` to `most` fields."""

    source: int
    target: int
    weight: int | None
    attribute: str | None  # the key of the weight, if its column holds dictionaries
    weights_from: str | None
    fewest: int
    most: float
    undirected_flag: tuple[int, bytes] | None  # a column, and what it has for an undirected edge


def find_layout(source: Source, sample: Sample, header: Header, options: ReadOptions) -> Layout:
    declared = _declared_weights(source, sample, options)
    names = header.names
    width = len(names) or max(sample.width, 2)
    body = range(header.body, len(sample.rows))
    filled = [c for c in range(width) if any(sample.column(c, header.body)) or not body]
    free = _without_index(source, sample, header, filled)

    def given(option: str, value: str | None) -> int | None:
        return None if value is None else _given_column(source, header, width, option, value)

    tail, head = given("--source", options.source), given("--target", options.target)
    attributes = sample.dialect.attributes and all(
        cell.startswith("{") for cell in sample.column(2, header.body) or [""]
    )
    weight = None if attributes else given("--weight", options.weight)
    named = find_ends(names, loosely=True) or ()
    tail = tail if tail is not None else _first_free((*named[:1], *free), (head, weight))
    head = head if head is not None else _first_free((*named[1:], *free), (tail, weight))
    if len({tail, head, weight}) < 3:
        raise source.error(header.line, "--source, --target and --weight must be different columns")
    if find_weight(names) in (tail, head) and not (options.source or options.target):
        problem = "the header has no source or no target column beside the weights"
        raise source.error(header.line, f"{problem}; name them with --source and --target")
    others = [c for c in free if c not in (tail, head)]
    attribute = (options.weight or "weight") if attributes and not options.unweighted else None
    if attributes:
        weight, others = (2 if attribute else None), []
        _name_unused_attributes(source, sample, header, attribute)
    elif weight is None and not options.unweighted:
        weight = _usual_weight(source, sample, header, others, declared)
    if unused := [_title(names, c) for c in others if c != weight]:
        hint = "; --weight takes one as the weights" if weight is None else ""
        source.notice(None, f"left unused: {', '.join(unused[:20])}{hint}")
    needed = max(tail, head, weight or 0) + 1
    # Where blanks separate, a missing or extra field may have shifted all the others.
    relaxed = options.format == "edges" or declared is not None
    exact = not relaxed and (sample.dialect.delimiter == BLANKS or not names)
    weights_from = None if weight is None else _title(names, weight)
    return Layout(
        tail,
        head,
        weight,
        attribute,
        f"the attribute {attribute!r}" if attribute else weights_from,
        max(needed, filled[-1] + 1 if exact and filled else 0),
        float("inf") if relaxed else width,
        None if options.format == "edges" else _undirected_flag(names),
    )


def _first_free(preferred: tuple[int, ...], taken: tuple[int | None, ...]) -> int:
    return next(column for column in (*preferred, 0, 1, 2) if column not in taken)


def _title(names: list[str], column: int) -> str:
    return (
        f"column {names[column]!r}" if any(names[column : column + 1]) else f"column {column + 1}"
    )


def _declared_weights(source: Source, sample: Sample, options: ReadOptions) -> bool | None:
    """Return whether a KONECT header declares weights, and refuse what says it is undirected."""
    declared = None
    for line, comment in sample.comments:
        konect = _KONECT.fullmatch(comment)
        if options.format != "edges" and (
            _SAYS_UNDIRECTED.match(comment) or (konect and konect[1] != "asym")
        ):
            raise source.error(line, undirected(f"it says {comment[:40].strip()!r}", READ_ANYWAY))
        if konect:
            declared = konect[2] not in ("unweighted", "dynamic")
    return declared


def _given_column(source: Source, header: Header, width: int, option: str, value: str) -> int:
    number = int(value) if value.isdecimal() and len(value) < 10 else 0
    column = number - 1 if 1 <= number <= width else find_name(header.names, value)
    if column is None:
        listed = ", ".join(map(repr, header.names[:20])) or f"1 to {width}, and have no names"
        raise source.error(header.line, f"{option} {value}: no such column; they are {listed}")
    return column


def _without_index(source: Source, sample: Sample, header: Header, columns: list[int]) -> list[int]:
    """Drop the row numbers that pandas, R and spreadsheets put first."""
    while header.names and len(columns) > 2 and is_index(header.names[columns[0]]):
        cells = sample.column(columns[0], header.body)
        if squashed(header.names[columns[0]]) and not counts_up(cells):
            break
        columns = columns[1:]
    if header.names or len(columns) < 3 or len(sample.rows) - header.body < 2:
        return columns
    first, second, third = (sample.column(c, header.body) for c in columns[:3])
    if counts_up(first) and not any(map(is_number, second + third)):
        source.notice(None, "column 1 is taken as row numbers; --source 1 --target 2 changes that")
        return columns[1:]
    return columns


def _usual_weight(
    source: Source, sample: Sample, header: Header, others: list[int], declared: bool | None
) -> int | None:
    if header.names:
        named = find_weight(header.names)
        if named is not None:
            return named
    if not others or declared is not None:
        return others[0] if others and declared else None
    column = others[0]
    unnamed = not header.names or counts_up([name for name in header.names if name])
    cells = sample.column(column, header.body)
    if len(others) > 1 or not unnamed or 2 * sum(map(could_be_weight, cells)) < len(cells):
        return None
    if cells and all(map(_UNIX_TIME.fullmatch, cells)):
        problem = f"column {column + 1} is taken as weights, but looks like timestamps"
        source.warn(None, f"{problem}; --unweighted ignores it")
    return column


def _name_unused_attributes(
    source: Source, sample: Sample, header: Header, used: str | None
) -> None:
    keys = {key for cell in sample.column(2, header.body) for key in _ATTRIBUTE.findall(cell)}
    if unused := sorted(key for key in keys if key.lower() != (used or "").lower()):
        source.notice(None, f"attributes left unused: {', '.join(map(repr, unused[:20]))}")


def _undirected_flag(names: list[str]) -> tuple[int, bytes] | None:
    """Gephi and Cytoscape mark each edge."""
    for name, value in (("type", b"undirected"), ("directed", b"false")):
        if (column := find_name(names, name)) is not None:
            return column, value
    return None
