"""JSON: node-link graphs, lists of arcs or records, and maps from a vertex to its successors."""

from dataclasses import replace
from typing import Any

from dsegcli.formats.attributed.json_values import Json, ListColumns, is_scalar, parse_json, text_of
from dsegcli.formats.attributed.node_link import find_node_link, read_node_link
from dsegcli.formats.attributed.records import Records, whole_text
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.readers import matrix
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.columnar import read_as_text
from dsegcli.formats.tables.drawn import tab_separated
from dsegcli.formats.tables.matrix_shape import looks_like_matrix
from dsegcli.formats.tables.names import find_ends, find_name
from dsegcli.formats.tables.sample import best_sample

_FORMS = "give `nodes` and `links`, a list of arcs, or a map from each vertex to its successors"


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    data = parse_json(source, whole_text(source, options))
    if isinstance(data, dict) and (graph := find_node_link(source, data)) is not None:
        return read_node_link(source, graph, options)
    if isinstance(data, dict) and len(lists := _record_lists(data)) == 1:
        data = data[lists[0]]  # such as {"dependencies": [{"from": ..., "to": ...}]}
    if not data and isinstance(data, list | dict):
        return Records(source, replace(options, source=None, target=None)).finish()
    if isinstance(data, list):
        return _read_rows(source, data, options)
    if not isinstance(data, dict):
        raise source.error(None, f"this JSON holds no graph; {_FORMS}")
    if (columns := _as_columns(data, options)) is not None:
        return read_as_text(source, columns, options)
    return _read_successors(source, data, options)


def _record_lists(data: dict[str, Json]) -> list[str]:
    """Return the keys that hold lists of arcs, if the rest is not a map of successors."""
    lists = {key: value for key, value in data.items() if isinstance(value, list)}
    nested = [key for key, value in lists.items() if value and not any(map(is_scalar, value))]
    return nested if len(lists) == 1 else []


def _read_rows(source: Source, rows: list[Any], options: ReadOptions) -> LabelledGraph:
    if all(map(is_scalar, rows)) and len(rows) in (2, 3):  # JSON Lines, with one line
        rows = [rows]
    if all(isinstance(row, dict) for row in rows):
        return read_as_text(source, ListColumns.of_records(source, rows, options), options)
    if not all(isinstance(row, list) for row in rows):
        raise source.error(None, f"this JSON list holds no arcs; {_FORMS}")
    if all(len(row) == 3 and isinstance(row[2], dict) for row in rows):
        records = [{**row[2], "source": row[0], "target": row[1]} for row in rows]
        return _read_rows(source, records, options)
    if len(set(map(len, rows))) > 1 or not all(is_scalar(cell) for row in rows for cell in row):
        raise source.error(None, f"this JSON's inner lists are not all arcs of one shape; {_FORMS}")
    texts = [list(map(text_of, row)) for row in rows]
    if len(rows) == len(rows[0]) and not options.names_columns:
        source.continue_with(tab_separated(texts))
        square = replace(options, delimiter="tab")
        if looks_like_matrix(source, best_sample(source, square), square, marked=True):
            source.notice(None, "read as an adjacency matrix")
            return matrix.read(source, square)
    if len(texts) > 1 and find_ends(texts[0]):
        return read_as_text(source, ListColumns(texts[0], [*zip(*texts[1:], strict=True)]), options)
    return read_as_text(source, ListColumns([], [*zip(*texts, strict=True)]), options)


def _as_columns(data: dict[str, Any], options: ReadOptions) -> ListColumns | None:
    """Return the table that pandas writes column by column, or as `columns` and `data`."""
    names, rows = data.get("columns"), data.get("data")
    widths = (
        {len(row) if isinstance(row, list) else 0 for row in rows}
        if isinstance(rows, list)
        else {0}
    )
    if isinstance(names, list) and isinstance(rows, list) and names and widths == {len(names)}:
        cells = [list(map(text_of, column)) for column in zip(*rows, strict=True)]
        return ListColumns(list(map(text_of, names)), cells)
    asked = options.source and find_name(list(data), options.source) is not None
    if len(data) > 1000 or not (asked or find_ends(list(data))):
        return None
    columns = [[*value.values()] if isinstance(value, dict) else value for value in data.values()]
    if not all(isinstance(each, list) and len(each) == len(columns[0]) for each in columns):
        return None
    cells = [list(map(text_of, column)) for column in columns]
    vertices = any(cell in data for column in cells for cell in column)
    return None if vertices else ListColumns(list(data), cells)


def _read_successors(source: Source, data: dict[str, Any], options: ReadOptions) -> LabelledGraph:
    if any(isinstance(value, dict) and _describes(value) for value in data.values()):
        if not all(isinstance(value, dict) for value in data.values()):
            raise source.error(None, f"this JSON holds no graph that we know; {_FORMS}")
        rows = [{"key": key, **value} for key, value in data.items()]
        options = options if options.source else replace(options, source="key")
        return read_as_text(source, ListColumns.of_records(source, rows, options), options)
    records = Records(source, options)
    for key, successors in data.items():
        tail = records.vertex(key)
        for head, about in _successors(source, key, successors):
            arc = records.add_arc(tail, records.vertex(head))
            for name, value in (about if isinstance(about, dict) else {"weight": about}).items():
                records.set_arc_attribute(arc, name, text_of(value))
    if records.tails and not set(records.heads) & set(map(records.vertex, data)):
        problem = "no value in this JSON map is also a key"
        if not all(isinstance(value, list) for value in data.values()):
            raise source.error(None, f"{problem}, so it is no graph that we know; {_FORMS}")
        source.warn(None, f"{problem}, so there can be no cycle; it may not be a map of successors")
    return records.finish()


def _describes(value: dict[str, Any]) -> bool:
    """Whether an object tells of a vertex, as {"imports": [...]} does, and lists no successors."""
    return any(isinstance(item, list) for item in value.values())


def _successors(source: Source, key: str, value: Any) -> list[tuple[str, Json]]:
    """Return each successor, with its weight or its attributes."""
    if isinstance(value, dict):
        inner = (
            item for about in value.values() if isinstance(about, dict) for item in about.values()
        )
        if all(map(is_scalar, inner)):
            return list(value.items())
    elif all(map(is_scalar, listed := value if isinstance(value, list) else [value])):
        return [(text_of(item), None) for item in listed if item is not None]
    raise source.error(None, f"{key[:40]!r} holds a nested tree, and no successors; {_FORMS}")
