"""Reading feedback arcs, orders and layers, ours or another tool's.

The graph's labels are known by now, so they show which delimiter and column are meant.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsegcli.formats.labelled import parse_format_line
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.reader import read_source
from dsegcli.formats.streams.source import Source, open_source
from dsegcli.formats.tables.names import squashed
from dsegcli.formats.text.delimiters import DELIMITERS
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.numbers import parse_numbers
from dsegcli.formats.text.strings import StringArray
from dsegcli.formats.text.tokenizer import DATA, Dialect
from dsegcli.formats.unsupported import refuse_binary, text_format
from dsegcli.graph.arcs import Graph, renumber

_VERTEX = re.compile("(vertex|node|label|name)(id|name|label)?")
_LAYER, _PLACE = re.compile("layer|level|height|h"), re.compile("pos(ition)?|rank|order|place")
_COMMENT_MARKS = list(b"#%")
_SAMPLE_ROWS = 2000


class VertexRows(NamedTuple):
    vertices: np.ndarray
    layers: np.ndarray  # empty for an order
    labels: StringArray  # the graph's, then whatever else the file holds


def read_arcs(
    path: str, labels: StringArray, graph_options: ReadOptions
) -> tuple[Graph, StringArray, list[str]]:
    """Return arcs numbered by `labels`, those labels with any unknown ones added, and warnings."""
    with open_source(path) as source:
        options = ReadOptions(unweighted=graph_options.unweighted)
        # Rows picked from the graph's own file keep its header, and so its columns' names.
        for option in () if parse_format_line(source.head) else ("source", "target", "weight"):
            name = getattr(graph_options, option)
            if name and not name.isdecimal() and name.encode() in source.head[:4096]:
                options = replace(options, **{option: name})
        listed = read_source(source, options)
    numbers = _numbers_for(labels)
    graph = renumber(listed.graph, numbers.number(listed.labels))
    warnings = listed.warnings if graph.arcs else []
    return graph._replace(vertices=numbers.size), numbers.labels(), warnings


def read_vertex_rows(path: str, labels: StringArray, layers: bool) -> VertexRows:
    """Read an order, or `vertex layer` rows."""
    with open_source(path) as source:
        refuse_binary(source)
        table, lines, strings = _read_table(source, labels, layers)
    known = labels.size
    if not layers and len(table) == 1 and (table < known).all():  # the whole order on one line
        return VertexRows(table[0], np.empty(0), strings)
    values = parse_numbers(strings)
    names = [""] * table.shape[1]
    if _has_header(table, values, known):
        names, table, lines = [squashed(strings.text(i)) for i in table[0]], table[1:], lines[1:]
    bare_pairs = layers and names == ["", ""]
    vertex = 0 if bare_pairs else _vertex_column(table, values, names, known)
    others = [column for column in range(table.shape[1]) if column != vertex]
    if not layers:
        for column in (column for column in others if _PLACE.fullmatch(names[column])):
            table = table[np.argsort(values[table[:, column]], kind="stable")]
        return VertexRows(table[:, vertex], np.empty(0), strings)
    if not others:
        raise source.error(lines[0], "each line needs a vertex and its layer")
    column = max(others, key=lambda column: (bool(_LAYER.fullmatch(names[column])), column))
    for r in np.flatnonzero(np.isnan(values[table[:, column]]))[:1]:
        raise source.error(
            lines[r], f"the layer {strings.text(table[r, column])!r} is not a number"
        )
    return VertexRows(table[:, vertex], values[table[:, column]], strings)


def _numbers_for(labels: StringArray) -> LabelNumbers:
    numbers = LabelNumbers()
    numbers.number(labels)
    return numbers


def _read_table(
    source: Source, labels: StringArray, layers: bool
) -> tuple[np.ndarray, np.ndarray, StringArray]:
    """Return each field's number among the labels, in rows; their lines; and the labels."""
    numbers = _numbers_for(labels)

    def fit(dialect: Dialect) -> tuple[bool, int]:
        rows = source.first_rows(dialect, _SAMPLE_ROWS).of_kind(DATA)
        known = numbers.number(rows.fields.take(rows.field_numbers()[0])) < labels.size
        rows_known = np.unique(np.repeat(np.arange(rows.size), rows.width)[known]).size
        return not layers or bool((rows.width > 1).any()), rows_known

    dialect = max(
        (Dialect(delimiter, comments=False) for delimiter in DELIMITERS.values()), key=fit
    )
    if not fit(dialect)[1] and (refusal := text_format(source.head)):
        raise source.error(None, f"{refusal.split(';')[0]}; write one vertex on each line")
    cells, widths, lines = [], [], []
    for block in source.rows(dialect):
        rows = block.of_kind(DATA)
        firsts = rows.column(0)
        marked = np.isin(firsts.data[firsts.begin], _COMMENT_MARKS)
        rows = rows.take(~marked | (numbers.number(firsts) < labels.size))
        cells.append(numbers.number(rows.fields.take(rows.field_numbers()[0])))
        widths.append(rows.width)
        lines.append(rows.line)
    cell, width, line = map(np.concatenate, (cells, widths, lines))
    columns = int(width[-1]) if width.size else 1 + layers
    if width.size > 1 and width[0] == columns - 1 and cell[0] >= labels.size:  # R's row names
        cell, width[0] = np.insert(cell, 0, cell[0]), columns
    for r in np.flatnonzero(width != columns)[:1]:
        problem = f"{width[r]} fields here, but {columns} on line {line[-1]}"
        raise source.error(line[r], f"{problem}; the file may be cut short")
    return cell.reshape(-1, columns), line, numbers.labels()


def _has_header(table: np.ndarray, values: np.ndarray, known: int) -> bool:
    """A first row names the columns if it has no vertex, or is one row more than the vertices."""
    if len(table) == 0:
        return False
    unknown = table[0] >= known
    return bool(
        (unknown & np.isnan(values[table[0]])).all() or (len(table) == known + 1 and unknown.any())
    )


def _vertex_column(table: np.ndarray, values: np.ndarray, names: list[str], known: int) -> int:
    """Prefer the column named so, then the one with most vertices, then one that is no index."""

    def merit(column: int) -> tuple[bool, int, bool]:
        cells = table[:, column]
        counts_up = bool((np.diff(values[cells]) == 1).all())
        named = bool(_VERTEX.fullmatch(names[column]))
        return named, np.unique(cells[cells < known]).size, not counts_up

    return max(range(table.shape[1]), key=merit)
