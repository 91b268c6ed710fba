"""Reading feedback arcs, orders, layers and lists of vertices, ours or another tool's.

The graph's labels are known by now, so they show which delimiter and column are meant.
"""

import math
import re
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsegcli.formats.groups import grouper
from dsegcli.formats.labelled import FORMAT_LINE_START, Columns, LabelledGraph, parse_format_line
from dsegcli.formats.long_answers import Namer, numbered_by, read_plain_rows
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.reader import format_of, read_source
from dsegcli.formats.readers.table import READERS
from dsegcli.formats.spilling import only_to_be_stored
from dsegcli.formats.streams.source import Source, open_source
from dsegcli.formats.tables.evidence.names import named_pairs, squashed
from dsegcli.formats.tables.rows.drawn import undraw
from dsegcli.formats.tables.rows.sample import best_sample, split_text
from dsegcli.formats.text.delimiters import DELIMITERS
from dsegcli.formats.text.fetching import is_stored, loaded
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.numbers import parse_numbers, rounding_of
from dsegcli.formats.text.strings import StringArray, containing, from_texts
from dsegcli.formats.text.tokenizer import DATA, Dialect
from dsegcli.formats.unsupported import refuse_binary, refuse_other_text
from dsegcli.formats.weights import INFINITE
from dsegcli.graph.arcs import renumber
from dsegcli.graph.streamed import blocks
from dsegcli.runtime.machine import available_memory
from dsegcli.runtime.memory import fits

_VERTEX = re.compile("(vertex|node|label|name)(id|name|label)?")
_LAYER, _PLACE = re.compile("layer|level|height|h"), re.compile("pos(ition)?|rank|order|place")
_ITEM, _WEIGHT = re.compile(f"{_VERTEX.pattern}|vertices|nodes|id"), re.compile("weight|cost")
_EXCEL_HINT = re.compile(rb'"?sep=."?[\r\n]')
_MOST_TITLES = 10
_SHARED = (
    "unweighted",
    "ignore_loops",
    "ids",
    "absolute",
)  # the graph's options that hold for arcs too
_COMMENT_MARKS = list(b"#%")
_SAMPLE_ROWS = 2000
_ROW_BYTES, _MOST_FOR_A_TABLE = 300, 1e9  # for a table in any layout
_TABS = Dialect(DELIMITERS["tab"])


class VertexRows(NamedTuple):
    vertices: np.ndarray
    layers: np.ndarray  # or weights; empty for an order
    name: Namer  # knows the graph's labels, and after them whatever else the file holds
    warnings: list[str]


def read_arcs(
    path: str, labels: StringArray, graph_options: ReadOptions, graph_columns: Columns
) -> tuple[LabelledGraph, Namer]:
    """Return arcs that are numbered by `labels`, with unknown vertices after those."""
    shared, memory = (
        {name: getattr(graph_options, name) for name in _SHARED},
        graph_options.max_memory,
    )
    with (
        open_source(path) as source,
        only_to_be_stored(None) if is_stored(labels) else nullcontext(),
    ):
        options = ReadOptions(**shared, partial=True, max_memory=memory)
        options = _as_matches(source, options, graph_options) or _with_ends(
            source, options, labels, graph_columns
        )
        listed = read_source(source, options)
    number, name = numbered_by(labels, spelled_as(labels, listed.labels, graph_options), memory)
    size = max(labels.size, int(number.max(initial=-1)) + 1)
    if blocks.is_stored(listed.graph):
        parts = (renumber(block, number) for block in blocks.arc_blocks(listed.graph))
        graph = blocks.gathered(size, parts, listed.weighted)
    else:
        graph = renumber(listed.graph, number)._replace(vertices=size)
    listed = replace(listed, graph=graph, labels=labels)
    listed = listed.without_loops() if graph_options.is_grouped else listed
    return replace(listed, warnings=listed.warnings if listed.graph.arcs else []), name


def lists_arcs(path: str) -> bool | None:
    """Whether a file holds arcs, or an order. None is a table that could be either."""
    with open_source(path) as source:
        if source.raw_head.startswith(FORMAT_LINE_START):
            return parse_format_line(source.head) is not None
        return None


def has_one_column(path: str) -> bool:
    with open_source(path) as source:
        rows = source.first_rows(_TABS).of_kind(DATA)
        separated = containing(rows.column(0), b" ,;").all()
        return not parse_format_line(source.head) and bool(
            (rows.width == 1).all() and not separated
        )


def spelled_as(known: StringArray, labels: StringArray, options: ReadOptions) -> StringArray:
    """Where a graph's labels were folded or grouped, do the same to those that it lacks."""
    if not (options.fold_case or options.is_grouped):
        return labels
    fold, group_of = str.casefold if options.fold_case else str, grouper(options)
    own = {fold(text): text for text in known.texts()}
    return from_texts(
        [own.get(fold(text)) or own.get(fold(group_of(text)), text) for text in labels.texts()]
    )


def _as_matches(source: Source, options: ReadOptions, given: ReadOptions) -> ReadOptions | None:
    """Rows picked from a table of matches are read as that was."""
    if (
        not given.names_a_match
        or format_of(source, options) != "auto"
        or parse_format_line(source.head)
    ):
        return None
    sample = best_sample(source, options)
    named = any(set(given.column_names) <= set(row) for row in sample.rows[: _MOST_TITLES + 1])
    if not named or max(sample.width, sample.commonest_cells) < 3:
        return None
    return replace(
        options,
        **{key: getattr(given, key) for key in ("sides", "winner", "scores", "margin", "weight")},
    )


def _with_ends(
    source: Source, options: ReadOptions, labels: StringArray, graph_columns: Columns
) -> ReadOptions:
    """Feedback arcs seldom meet, so the graph's labels and columns must stand in for overlap."""
    if format_of(source, options) != "auto" or parse_format_line(source.head):
        return options
    sample = best_sample(source, options)
    # Rows picked from the graph's own file keep its header, and so its columns' names.
    for row in sample.rows[: _MOST_TITLES + 1]:
        names = {key: name for key, name in graph_columns._asdict().items() if name in row}
        if "source" in names and "target" in names:
            weight = None if options.unweighted else names.get("weight")
            return replace(options, source=names["source"], target=names["target"], weight=weight)
    cells = [cell for row in sample.rows for cell in (*row, "")[:2]]
    known = numbered_by(labels, from_texts(cells), options.max_memory)[0] < labels.size
    if sample.rows and len(sample.rows[0]) == sample.width and known[2:].all():
        if known[:2].all():
            return replace(options, source="1", target="2", header=False)
        if known.size > 2 and not known[:2].any() and not named_pairs(sample.rows[0]):
            return replace(options, source="1", target="2")
    return options


def read_vertex_rows(
    path: str, labels: StringArray, layers: bool, memory: float = math.inf
) -> VertexRows:
    """Read an order, or `vertex layer` rows. Those of a large stored graph must be plain."""
    needed = _ROW_BYTES * labels.size + 4 * labels.data.size
    if is_stored(labels) and not fits(needed, min(memory, _MOST_FOR_A_TABLE)):
        with open_source(path) as source:
            refuse_binary(source)
            return VertexRows(*read_plain_rows(source, labels, layers, memory), source.warnings)
    source, table, lines, strings = _open_table(path, loaded(labels), layers)
    known = labels.size
    if not layers and len(table) == 1 and (table < known).all():  # the whole order on one line
        return VertexRows(table[0], np.empty(0), strings.text, source.warnings)
    values = parse_numbers(strings)
    names = [""] * table.shape[1]
    if _has_header(table, values, known):
        names, table, lines = [squashed(strings.text(i)) for i in table[0]], table[1:], lines[1:]
    bare_pairs = layers and names == ["", ""]
    vertex = 0 if bare_pairs else _vertex_column(table, values, names, known)
    others = [column for column in range(table.shape[1]) if column != vertex]
    if not layers:
        for column in [column for column in others if _PLACE.fullmatch(names[column])][-1:]:
            ranks = _numbers_in(source, table[:, column], lines, strings, names[column])
            by_rank = np.argsort(ranks, kind="stable")
            for r in by_rank[1:][np.diff(ranks[by_rank]) == 0][:1]:
                taken = "tied vertices are taken in the order of their rows"
                source.warn(lines[r], f"the {names[column]} {ranks[r]:g} comes twice; {taken}")
            table = table[by_rank]
        return VertexRows(table[:, vertex], np.empty(0), strings.text, source.warnings)
    if not others:
        raise source.error(lines[0], "each line needs a vertex and its layer")
    column = max(others, key=lambda column: (bool(_LAYER.fullmatch(names[column])), column))
    heights = _numbers_in(source, table[:, column], lines, strings, "layer")
    return VertexRows(table[:, vertex], heights, strings.text, source.warnings)


def read_vertex_list(path: str, labels: StringArray, weighted: bool) -> VertexRows:
    """Read some of the vertices, or `vertex weight` rows.

    A stray row cannot be told by the count here, so only a row that looks it is taken for a header.
    """
    source, table, lines, strings = _open_table(path, labels, weighted, titles=False)
    known, values = labels.size, parse_numbers(strings)
    names = [squashed(strings.text(i)) for i in table[:1].ravel()]
    worded = (table[:1] >= known) & np.isnan(values[table[:1]])
    worded &= not any(map(INFINITE.fullmatch, names))
    headed = bool(names) and bool(worded.all() and (weighted or any(map(_ITEM.fullmatch, names))))
    if not headed and not weighted and len(table) == 1:
        return VertexRows(table[0], np.empty(0), strings.text, source.warnings)
    wanted = "a vertex and its weight" if weighted else "one vertex"
    if table.shape[1] < 1 + weighted or (table.shape[1] > 1 + weighted and not headed):
        raise source.error(lines[0], f"give {wanted} on each line, or name the columns in a header")
    vertex = 0
    if headed:
        table, lines = table[1:], lines[1:]
        vertex = max(
            range(len(names)),
            key=lambda c: (bool(_ITEM.fullmatch(names[c])), np.count_nonzero(table[:, c] < known)),
        )
    if not weighted:
        return VertexRows(table[:, vertex], np.empty(0), strings.text, source.warnings)
    others = [column for column in range(table.shape[1]) if column != vertex]
    others = others if len(others) == 1 else [c for c in others if _WEIGHT.fullmatch(names[c])]
    if len(others) != 1:
        raise source.error(None, "which column holds the weights? Call just one of them weight")
    weights = _numbers_in(source, table[:, others[0]], lines, strings, "weight")
    return VertexRows(table[:, vertex], weights, strings.text, source.warnings)


def _open_table(
    path: str, labels: StringArray, pairs: bool, titles: bool = True
) -> tuple[Source, np.ndarray, np.ndarray, StringArray]:
    with open_source(path) as source:
        refuse_binary(source)
        first = split_text(source.head[:4096].decode(errors="replace").lstrip(), _TABS)[:1]
        plain = (numbers_for(labels).number(from_texts(first)) < labels.size).any()
        if not (plain or source.head.startswith(FORMAT_LINE_START)):  # a label may look like a rule
            undraw(source, ReadOptions(max_memory=available_memory()))
        return source, *_read_table(source, labels, pairs, titles)


def numbers_for(labels: StringArray) -> LabelNumbers:
    numbers = LabelNumbers()
    numbers.number(labels)
    return numbers


def _read_table(
    source: Source, labels: StringArray, layers: bool, titled: bool
) -> tuple[np.ndarray, np.ndarray, StringArray]:
    """Return each field's number among the labels, in rows; their lines; and the labels."""
    numbers = numbers_for(labels)

    def fit(dialect: Dialect) -> tuple[bool, int]:
        rows = source.first_rows(dialect).take(slice(_SAMPLE_ROWS)).of_kind(DATA)
        known = numbers.number(rows.fields.take(rows.field_numbers()[0])) < labels.size
        rows_known = np.unique(np.repeat(np.arange(rows.size), rows.width)[known]).size
        return not layers or bool((rows.width > 1).any()), rows_known

    dialect = max((Dialect(byte, comments=False) for byte in DELIMITERS.values()), key=fit)
    skipped = int(_EXCEL_HINT.match(source.head) is not None)
    if not fit(dialect)[1]:
        refuse_other_text(source)
        for name, reader in READERS.items():
            if reader.signature and re.match(reader.signature, source.head):
                raise source.error(
                    None, f"this is in the format {name}; write a vertex on each line"
                )
    cells, widths, lines = [], [], []
    for block in source.rows(dialect):
        rows = block.take((block.kind == DATA) & (block.line > skipped))
        firsts = rows.column(0)
        marked = np.isin(firsts.data[firsts.begin], _COMMENT_MARKS) & firsts.filled()
        rows = rows.take(~marked | (numbers.number(firsts) < labels.size))
        cells.append(numbers.number(rows.fields.take(rows.field_numbers()[0])))
        widths.append(rows.width)
        lines.append(rows.line)
    cell, width, line = map(np.concatenate, (cells, widths, lines))
    titles = _title_rows(cell, width, numbers.labels(), labels.size) if titled else 0
    cell, width, line = cell[width[:titles].sum() :], width[titles:], line[titles:]
    columns = int(width[-1]) if width.size else 1 + layers
    if (
        titled and width.size > 1 and width[0] == columns - 1 and cell[0] >= labels.size
    ):  # R's row names
        cell, width[0] = np.insert(cell, 0, cell[0]), columns
    for r in np.flatnonzero(width != columns)[:1]:
        problem = f"{width[r]} fields here, but {columns} on line {line[-1]}"
        raise source.error(line[r], f"{problem}; a cell is empty, or the file is cut short")
    return cell.reshape(-1, columns), line, numbers.labels()


def _title_rows(cell: np.ndarray, width: np.ndarray, strings: StringArray, known: int) -> int:
    """Count the rows above the header: those out of shape, and then a second row of words."""
    rows = np.split(cell, np.cumsum(width[: _MOST_TITLES + 1]))[:-1]
    worded = [
        bool((row >= known).all() and np.isnan(parse_numbers(strings.take(row))).all())
        for row in rows
    ]
    count = 0
    while count + 1 < len(rows) and rows[count][0] >= known and width[count] != width[-1]:
        if width[count] == width[-1] - 1 > 1 and not worded[count + 1]:  # R's header lacks a name
            break
        count += 1
    return count + (worded[count : count + 2] == [True, True])


def _numbers_in(
    source: Source, cells: np.ndarray, lines: np.ndarray, strings: StringArray, name: str
) -> np.ndarray:
    values = parse_numbers(strings.take(cells))
    for r in np.flatnonzero(np.isnan(values)):
        if name != "weight" or not INFINITE.fullmatch(strings.text(cells[r])):
            problem = f"the {name} {strings.text(cells[r])[:40]!r} is not a number"
            raise source.error(lines[r], f"{problem}; give every vertex one")
        values[r] = np.inf
    if found := rounding_of(strings.take(cells), values):
        source.warn(lines[found[0]], found[1])
    return values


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
