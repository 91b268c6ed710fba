"""Graphs from pandas, Polars and Arrow tables, by the rules that files are read by."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from dsegcli.api.arc_lists import Arcs, check_not_matrix
from dsegcli.api.conversion import Column, checked
from dsegcli.api.graphs import Graph
from dsegcli.errors import InputError
from dsegcli.formats.lookalikes import warn_of_lookalikes
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.tables.columnar import read_columns
from dsegcli.formats.tables.frames import FrameColumns
from dsegcli.formats.tables.names import are_defaults, is_no_amount
from dsegcli.formats.text.strings import StringArray


def from_frame(
    frame: Any, source: Column | None, target: Column | None, weight: Column | None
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
    options = ReadOptions("auto", option(source), option(target), named, weight is None)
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
    """Read a square frame whose rows are labelled as its columns, by an index or a column."""
    labels, first = columns.labels, 0
    if columns.rows == len(labels) - 1:
        rows: list[Hashable] = columns.column(0).objects()
        labels, first = labels[1:], 1
    elif columns.rows == len(labels):
        rows = list(frame.index) if hasattr(type(frame), "index") else []
    else:
        return None
    size, alike = len(labels), set(map(str, rows)) == set(map(str, labels))
    if size < 2 or (first and (not alike or are_defaults(columns.names))):
        return None
    try:
        cells = [columns.column(c).objects() for c in range(first, first + size)]
        entries = np.nan_to_num(np.array(cells, float).T, posinf=np.inf)
    except (TypeError, ValueError):
        return None
    if not first and (not alike or are_defaults(columns.names)):
        if size < 4:
            messages.warnings += check_not_matrix(entries) if are_defaults(columns.names) else []
            return None
        if entries.diagonal().any() and not np.isin(entries, (0, 1)).all() and size < 6:
            return None
        rows = rows if alike else labels
    place = {str(label): number for number, label in enumerate(labels)}
    row, column = np.nonzero(entries)
    weights = None if weight is None else entries[row, column]
    return Arcs(labels, np.array([place[str(label)] for label in rows])[row], column, weights)
