"""The arcs or the matches of a table that is held column by column."""

import itertools
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.builder import Builder, linked_rows, number_filled
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.rows import ArcRows
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.tables.arcs.selection import Selection
from dsegcli.formats.tables.evidence.table import Table
from dsegcli.formats.tables.roles.declarations import undirected_flag
from dsegcli.formats.tables.roles.layout import find_layout
from dsegcli.formats.tables.roles.matches import Match
from dsegcli.formats.tables.rows.columns import Columnar, Labels, Values, as_written
from dsegcli.formats.text.labels import LabelNumbers, number_integers
from dsegcli.formats.text.numbers import format_numbers, rounding_among
from dsegcli.formats.text.strings import StringArray, equal_to, interleaved
from dsegcli.formats.unsupported import undirected
from dsegcli.formats.weights import WeightReader

_BLOCK = 1 << 14  # rows; their bytes stay in the cache while they are numbered


def read_rows(
    table: Table, columns: Columnar, match: Match | None, options: ReadOptions
) -> tuple[LabelledGraph, Labels]:
    """Return the graph, in which numbers may stand for the labels, and the labels as held."""
    messages, builder = table.messages, Builder(table.messages, options, columns.in_batches)
    layout = find_layout(table, match, options, table.third_is_weight or None, fixed=False)
    conditions = [table.find("where", each.column) for each in options.where]
    selection, chosen = Selection(table, layout.match, conditions, options), layout.ends[:2]
    marked = options.format != "edges" and undirected_flag(table.names)
    texts = WeightReader(messages, options.decimal, options.absolute)
    labels: Labels = []

    def add(column: Callable[[int], Values], ends: list[Values], places: np.ndarray) -> np.ndarray:
        """Add the rows at these places, and return the places of those that are arcs."""
        nonlocal labels
        which: np.ndarray | slice = slice(None)
        results = weights = None
        if not selection.is_idle:
            which, results = selection.choose(lambda c: column(c).strings(), places + 1)
        if marked and equal_to(column(marked[0]).take(which).strings(), marked[1], True).size:
            evidence = f"{table.names[marked[0]]} is {marked[1].decode()}"
            raise messages.error(None, undirected(evidence))
        for end, number in enumerate(chosen):
            ends[end] = _exact_ids(messages, ends[end].take(which), table.title(number))
        if columns.in_batches:
            spelled = interleaved(ends[0].strings(), ends[1].strings())
            tails, heads, linked = linked_rows(number_filled(spelled, builder.numbers), builder)
        else:
            tails, heads, linked, labels = number_values(ends[0], ends[1], builder)
        ends.clear()
        places = places[which][linked]
        if layout.weight is not None:
            values, title = (
                column(layout.weight).take(which).take(linked),
                table.title(layout.weight),
            )
            weights = _weights(messages, values, places, title, texts, options)
        return places[
            selection.add(builder, (tails, heads, weights), results and results.take(linked))
        ]

    if columns.in_batches:
        used = {*chosen, *selection.columns, layout.weight, marked[0] if marked else None}
        first = 0
        for batch in columns.batches(sorted(c for c in used if c is not None)):
            places = np.arange(first, first := first + batch[chosen[0]].size)
            add(batch.__getitem__, [batch[c] for c in chosen], places)
        labels = builder.numbers.labels(in_file=builder.spilled)
    else:
        places = add(columns.column, columns.together(chosen), np.arange(columns.rows))
    selection.conclude(builder)
    spelled = labels if isinstance(labels, StringArray) else format_numbers(np.arange(len(labels)))
    labelled = builder.finish(spelled, layout.weights_from(options), layout.columns)
    labelled.format = "matches" if layout.turns_rows else None
    if options.all_columns is not False:
        kept = layout.columns_to_keep(len(columns.names), layout.turns_rows)
        cells = {c: columns.column(c).strings().take(places) for c in kept}
        labelled.rows = ArcRows(columns.names, chosen, layout.weight, cells, layout.turns_rows)
    if not options.partial:
        layout.check_overlap(labelled.graph)
    return labelled, labelled.labels if isinstance(labels, StringArray) else labels


def _exact_ids(messages: Messages, values: Values, title: str) -> Values:
    """Turn whole floats into integers, unless they are too large to have been kept exactly."""
    data = values.data
    if isinstance(data, list) and float in set(map(type, data)):
        _exact_ids(messages, Values(np.array([x for x in data if type(x) is float])), title)
    if not (isinstance(data, np.ndarray) and data.dtype.kind == "f"):
        return values
    data = data if values.missing is None else np.where(values.missing, 0, data).astype(data.dtype)
    if (np.abs(data) >= 2.0 ** (np.finfo(data.dtype).nmant + 1)).any():
        problem = f"the ids in {title} are floats, too large to be exact, so they may be rounded"
        raise messages.error(None, f"{problem}; load them as integers or as text")
    whole = (data == np.floor(data)).all()
    return Values(data.astype(np.int64) if whole else data.tolist(), values.missing)


def number_values(
    sources: Values, targets: Values, builder: Builder
) -> tuple[np.ndarray, np.ndarray, np.ndarray | slice, Labels]:
    """Return each arc's source and target, the rows that are arcs, and the labels."""
    first, second = sources.data, targets.data
    if isinstance(first, StringArray) and isinstance(second, StringArray):
        return _number_strings(first, second, builder)
    if (kind := _common_integers(first, second)) is not None:
        return _number_integers(sources, targets, kind, builder)
    ends = list(
        itertools.chain.from_iterable(zip(sources.objects(), targets.objects(), strict=True))
    )
    vertices, labels = number_objects(ends, ())
    return *linked_rows(vertices, builder), labels


def _number_strings(
    sources: StringArray, targets: StringArray, builder: Builder
) -> tuple[np.ndarray, np.ndarray, np.ndarray | slice, Labels]:
    table, vertices = LabelNumbers(), np.empty(2 * sources.size, np.int32)
    for first in range(0, sources.size, _BLOCK):
        rows = slice(first, first + _BLOCK)
        ends = interleaved(sources.take(rows), targets.take(rows))
        vertices[2 * first : 2 * rows.stop] = number_filled(ends, table)
    return *linked_rows(vertices, builder), table.labels()


def number_objects(
    ends: list[Hashable], known: Sequence[Hashable]
) -> tuple[np.ndarray, list[Hashable]]:
    """Number labels after those known, in the order of first appearance. None gets -1."""
    try:
        distinct = dict.fromkeys(itertools.chain(known, ends))
    except TypeError:
        example = next(end for end in ends if not _is_hashable(end))
        problem = f"{str(example)[:40]} cannot be a label"
        raise InputError(f"{problem}; if it lists vertices, give each a row of its own") from None
    distinct.pop(None, None)
    number: dict[Hashable, int] = dict(zip(distinct, itertools.count(), strict=False))
    number[None] = -1
    return np.fromiter(map(number.__getitem__, ends), np.int32, len(ends)), list(distinct)


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _common_integers(first: Labels, second: Labels) -> type[np.integer] | None:
    if not (isinstance(first, np.ndarray) and isinstance(second, np.ndarray)):
        return None
    if not {first.dtype.kind, second.dtype.kind} <= {"i", "u"}:
        return None
    if np.uint64 not in (first.dtype, second.dtype):
        return np.int64
    return np.uint64 if min(first.min(initial=0), second.min(initial=0)) >= 0 else None


def _number_integers(
    sources: Values, targets: Values, kind: type[np.integer], builder: Builder
) -> tuple[np.ndarray, np.ndarray, np.ndarray | slice, Labels]:
    ends = np.empty(2 * len(sources.data), kind)
    ends[::2], ends[1::2] = sources.data, targets.data
    if sources.missing is None and targets.missing is None:
        vertices, labels = number_integers(ends.view(np.int64))
        return vertices[::2], vertices[1::2], slice(None), labels.view(kind)
    present, vertices = np.ones(ends.size, np.bool_), np.full(ends.size, -1, np.int32)
    for place, values in enumerate((sources, targets)):
        present[place::2] = True if values.missing is None else ~values.missing
    vertices[present], labels = number_integers(ends[present].view(np.int64))
    return *linked_rows(vertices, builder), labels.view(kind)


def _weights(
    messages: Messages,
    values: Values,
    places: np.ndarray,
    title: str,
    texts: WeightReader,
    options: ReadOptions,
) -> np.ndarray:
    if not isinstance(values.data, np.ndarray):
        return texts.read(values.strings(), places + 1)
    weights = as_written(values.data)
    weights[slice(0) if values.missing is None else values.missing] = np.nan
    for warning in rounding_among(values.data, weights):
        if not any("too many digits" in said for said in messages.warnings):
            messages.warn(None, warning)
    weights = np.abs(weights) if options.absolute else weights + 0.0
    for r in np.flatnonzero(~(weights >= 0))[:1]:
        problem = "negative; --absolute drops signs" if weights[r] < 0 else "missing"
        found = f"in row {places[r] + 1:,}, {title} has a weight that is {problem}"
        raise messages.error(None, f"{found}; correct it, or ignore the weights")
    return weights
