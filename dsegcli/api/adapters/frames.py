"""Graphs from pandas, Polars and Arrow tables, by the rules that files are read by."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from dsegcli.api.adapters.arc_lists import Arcs, check_not_matrix, checked
from dsegcli.api.graphs import Graph
from dsegcli.api.options import Column
from dsegcli.errors import InputError
from dsegcli.formats.lookalikes import warn_of_lookalikes
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.tables.columnar import number_objects, read_columns
from dsegcli.formats.tables.frames import FrameColumns
from dsegcli.formats.tables.names import find_ends, is_no_amount
from dsegcli.formats.text.strings import StringArray

_MOST_OBLONG = 10  # a frame with more rows than so many for each column is no matrix


def from_frame(
    frame: Any,
    source: Column | None,
    target: Column | None,
    weight: Column | None,
    all_columns: bool,
) -> Graph:
    if hasattr(type(frame), "collect") or hasattr(type(frame), "compute"):
        raise InputError("this data frame is lazy; collect it first")
    if type(frame).__name__ == "RecordBatch":
        import pyarrow as pa

        frame = pa.Table.from_batches([frame])
    try:
        columns = FrameColumns(frame)
    except TypeError as error:
        raise InputError(f"a {type(frame).__name__} is no pandas, Polars or Arrow table") from error
    messages = Messages("the data frame")
    if not columns.names:
        return checked(Arcs([], [], [], None))
    if source is None is target and (matrix := _as_matrix(frame, columns, weight, messages)):
        return checked(matrix)

    def option(given: Column | None) -> str | None:
        """A column's own label comes before its number from 1."""
        if given in columns.labels:
            return str(columns.labels.index(given) + 1)
        return None if given is None else str(given)

    named = None if weight == "weight" else option(weight)
    options = ReadOptions(
        "auto", option(source), option(target), named, weight is None, all_columns=all_columns
    )
    names = columns.names
    # As in a list of triples, a third column of numbers is weights, unless its name forbids it.
    third = len(names) == 3 and columns.is_numeric(2) and not is_no_amount(names[2])

    def spell(keyword: str, column: str | int) -> str:
        own = isinstance(column, int) and column <= len(names)
        return f"{keyword}={columns.labels[int(column) - 1] if own else column!r}"

    labelled, labels = read_columns(messages, columns, options, spell, third)
    if isinstance(labels, StringArray):
        warn_of_lookalikes(messages, labels, labelled.graph)
    return Graph(labelled, labels)


def _as_matrix(
    frame: Any, columns: FrameColumns, weight: Column | None, messages: Messages
) -> Arcs | None:
    """Read a frame of numbers whose rows are labelled as its columns are, or that is square."""
    labels, first, rows = columns.labels, 0, None
    if find_ends(columns.names[:100]) or not 2 <= len(labels) >= columns.rows / _MOST_OBLONG:
        return None
    if labels != list(range(len(labels))):  # pandas numbers rows and columns so by default
        index = list(frame.index) if hasattr(type(frame), "index") else []
        if _mostly_among(index, labels):
            rows = index
        elif _mostly_among(leads := columns.column(0).objects(), labels[1:]):
            rows, labels, first = leads, labels[1:], 1
    if rows is None and columns.rows != len(labels):
        return None
    try:
        cells = [columns.column(c).objects() for c in range(first, first + len(labels))]
        entries = np.nan_to_num(np.array(cells, float).T, posinf=np.inf)
    except (TypeError, ValueError):
        return None
    if rows is None:
        if len(labels) < 4:
            messages.warnings += check_not_matrix(entries)
            return None
        if entries.diagonal().any() and not np.isin(entries, (0, 1)).all() and len(labels) < 6:
            return None
        rows = labels
    by_text = {str(label): label for label in labels}
    tails, labels = number_objects([by_text.get(str(label), label) for label in rows], labels)
    row, column = np.nonzero(entries)
    return Arcs(labels, tails[row], column, None if weight is None else entries[row, column])


def _mostly_among(rows: list[Hashable], labels: list[Hashable]) -> bool:
    """Whether rows have distinct labels, most of which are also those of columns."""
    texts = {str(label) for label in rows if label is not None}
    return len(rows) == len(texts) < 2 * len(texts.intersection(map(str, labels))) > 2
