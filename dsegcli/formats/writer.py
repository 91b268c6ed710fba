"""Writing edge lists, orders and layers, as tab-separated text that we read back unchanged."""

from collections.abc import Callable, Sequence
from typing import IO

import numpy as np

from dsegcli.formats.labelled import FormatLine
from dsegcli.formats.rows import ArcRows
from dsegcli.formats.text.fetching import fetched, is_stored, rows_per_fetch, run_of
from dsegcli.formats.text.numbers import format_numbers
from dsegcli.formats.text.strings import (
    StringArray,
    blanks,
    from_texts,
    join_rows,
    replace_strings,
    string_array,
)
from dsegcli.formats.text.tokenizer import VERTEX_PREFIX
from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks
from dsegcli.runtime.jit import scalar_kernel
from dsegcli.runtime.mapped import block_of, spans
from dsegcli.runtime.words import prefetch

_ROWS_PER_BLOCK, _AHEAD = 1 << 15, 48
_TAB, _LF, _CR, _SPACE, _QUOTE, _HASH, _PERCENT, _SLASH, _BOM_LEAD = b'\t\n\r "#%/\xef'


def write_graph(
    stream: IO[bytes],
    graph: Graph,
    labels: StringArray,
    weighted: bool,
    *,
    isolated: bool = True,
    comment: str = "",
) -> None:
    """Write the arcs and, if `isolated`, a line for each vertex that has none."""
    alone = _without_arcs(graph)
    vertices = graph.vertices if isolated else graph.vertices - np.count_nonzero(alone)
    header = FormatLine(int(vertices), graph.arcs, weighted).line()
    stream.write(f"{header} {comment}".rstrip().encode() + b"\n")
    for block in spans(graph.vertices * isolated, _ROWS_PER_BLOCK):
        if alone[block].any():
            declared = quoted(run_of(labels, block).take(np.flatnonzero(alone[block])), False)
            prefix = string_array([VERTEX_PREFIX.rstrip()]).take(np.zeros(declared.size, np.int64))
            stream.write(join_rows([prefix, declared]).data)
    write_arc_rows(stream, graph, labels, [graph.weight] * weighted)


def write_table(
    stream: IO[bytes],
    graph: Graph,
    labels: StringArray,
    rows: ArcRows,
    *,
    isolated: bool = True,
    header: bool = True,
) -> None:
    """Write the arcs in the columns that they were read from. A vertex without one gets a row."""
    if rows.names and header:
        names = from_texts([*rows.names, *[""] * (rows.width - len(rows.names))])
        stream.write(
            join_rows([quoted(names.take(slice(c, c + 1)), c == 0) for c in range(names.size)]).data
        )
    tails, heads = (quoted(labels, column == 0) for column in rows.ends)
    for block in spans(graph.arcs, _ROWS_PER_BLOCK):
        cells = {c: quoted(column.take(block), c == 0) for c, column in rows.others.items()}
        if not rows.verbatim:
            cells[rows.ends[0]] = tails.take(graph.source[block])
            cells[rows.ends[1]] = heads.take(graph.target[block])
            if rows.weight is not None:
                cells[rows.weight] = format_numbers(graph.weight[block])
        _write_cells(stream, cells, rows.width)
    alone = np.flatnonzero(_without_arcs(graph) & isolated)
    _write_cells(stream, {rows.ends[0]: tails.take(alone)}, rows.width)


def _write_cells(stream: IO[bytes], cells: dict[int, StringArray], width: int) -> None:
    empty = blanks(next(iter(cells.values())).size)
    stream.write(join_rows([cells.get(column, empty) for column in range(width)]).data)


def _without_arcs(graph: Graph) -> np.ndarray:
    alone = np.ones(graph.vertices, np.bool_)
    for _, source, target, _ in arc_blocks(graph):
        alone[source] = alone[target] = False
    return alone


def write_arc_rows(
    stream: IO[bytes], graph: Graph, labels: StringArray, columns: Sequence[np.ndarray]
) -> None:
    """Write a line for each arc: its two labels, then its entry in each of the columns."""
    _write_rows(stream, labels, graph[1:3], columns, lambda span, column: block_of(column, span))


def write_vertices(
    stream: IO[bytes], vertices: np.ndarray, labels: StringArray, columns: Sequence[np.ndarray] = ()
) -> None:
    """Write a line for each of `vertices`: its label, then its entry in each of the columns."""
    _write_rows(stream, labels, [vertices], columns, lambda span, column: column[vertices[span]])


def _write_rows(
    stream: IO[bytes],
    labels: StringArray,
    vertices: Sequence[np.ndarray],
    columns: Sequence[np.ndarray],
    entries: Callable[[slice, np.ndarray], np.ndarray],
) -> None:
    """Labels in a file are fetched for a batch of rows at a time, by a pass along it."""
    stored = is_stored(labels)
    spelled = [] if stored else [quoted(labels, c == 0) for c in range(len(vertices))]
    batch_rows = max(_ROWS_PER_BLOCK, rows_per_fetch(labels) * stored)
    for batch in spans(vertices[0].size, batch_rows):
        named = [block_of(each, batch) for each in vertices]
        if stored:
            ends = [quoted(fetched(labels, each), c == 0) for c, each in enumerate(named)]
        else:
            ends = list(map(StringArray.take, spelled, named))
        for block in spans(named[0].size, _ROWS_PER_BLOCK):
            rows = slice(batch.start + block.start, batch.start + block.stop)
            numbers = [format_numbers(entries(rows, column)) for column in columns]
            stream.write(join_rows([each.take(block) for each in ends] + numbers).data)


def quoted(labels: StringArray, starts_line: bool) -> StringArray:
    """Put CSV quotes round the labels that would otherwise not come back as they are."""
    awkward = np.zeros(labels.size, np.bool_)
    _mark_awkward(labels, starts_line, awkward)
    which = np.flatnonzero(awkward)
    enclosed = string_array(b'"%s"' % labels.raw(i).replace(b'"', b'""') for i in which.tolist())
    return replace_strings(labels, which, enclosed)


@scalar_kernel(lambda labels, *_: labels.steps())
def _mark_awkward(labels: StringArray, starts_line: bool, awkward: np.ndarray) -> None:
    for i in range(awkward.size):
        prefetch(labels.data, labels.begin[min(i + _AHEAD, awkward.size - 1)])
        if labels.begin[i] == labels.end[i]:
            continue
        first, last = labels.data[labels.begin[i]], labels.data[labels.end[i] - 1]
        found = first == _QUOTE or first == _SPACE or last == _SPACE
        found |= starts_line and (first == _HASH or first == _PERCENT or first == _BOM_LEAD)
        for at in range(labels.begin[i], labels.end[i]):
            byte = labels.data[at]
            found |= (
                starts_line and first == _SLASH and at == labels.begin[i] + 2 and byte == _SPACE
            )
            found |= byte == _TAB or byte == _LF or byte == _CR
        awkward[i] = found
