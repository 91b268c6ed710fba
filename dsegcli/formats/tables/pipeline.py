"""A table's way to a graph: its rows, its header, its kind, the roles of its columns, its arcs."""

import io
from dataclasses import replace

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.labelled import Columns, LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.arcs.ballots import read_places, read_ranks
from dsegcli.formats.tables.arcs.columnar import read_rows
from dsegcli.formats.tables.arcs.edge_list import EdgeList, text_table
from dsegcli.formats.tables.arcs.matrix import read_matrix
from dsegcli.formats.tables.evidence.names import are_defaults, find_ends
from dsegcli.formats.tables.evidence.table import Spell, Table, flag
from dsegcli.formats.tables.header import Header, ballot_header
from dsegcli.formats.tables.kind import kind_of
from dsegcli.formats.tables.roles.disjoint import (
    annotated_end,
    differing_in_case,
    has_disjoint_ends,
)
from dsegcli.formats.tables.roles.matches import Match
from dsegcli.formats.tables.roles.matrix_shape import could_be_matrix, looks_like_matrix
from dsegcli.formats.tables.rows.columns import Columnar, Labels, Values, profiles_of
from dsegcli.formats.tables.rows.grid import all_rows, as_text_table, columns_of, transposed
from dsegcli.formats.tables.rows.sample import Sample, best_sample
from dsegcli.formats.text.distinct import merged_by
from dsegcli.formats.text.strings import StringArray

_MOST_COLUMNS = 1000


def read_text(
    source: Source, sample: Sample, header: Header, options: ReadOptions
) -> LabelledGraph:
    text = text_table(source, sample, header, options)
    kind = kind_of(text.table, options)
    if kind in ("ranks", "ballots"):
        return read_ballot_text(source, sample, replace(options, format=str(kind)))
    table = EdgeList(text, options, False, kind if isinstance(kind, Match) else None)
    table.diagnose(first_arc=options.format == "auto")
    labelled = table.finish()
    if not options.partial:
        table.layout.check_overlap(labelled.graph)
    return labelled


def read_ballot_text(source: Source, sample: Sample, options: ReadOptions) -> LabelledGraph:
    """Ballots are not streamed, since equal ones are counted together."""
    header = ballot_header(sample, options)
    rows = all_rows(source, sample.dialect, header.line or sample.skipped_lines, options)
    return _read_ballots(source, columns_of(rows, header.names), rows.line, options)


def read_arrows(source: Source, sample: Sample, options: ReadOptions) -> LabelledGraph:
    """Read the table that `unarrow` made. Its columns are not the user's, so they go unnamed."""
    text = text_table(source, sample, Header(0, []), options)
    table = EdgeList(text, options, fixed=True)
    table.columns = Columns()
    table.weights_from = table.weights_from and "the numbers beside the arrows"
    labelled = table.finish()
    if not options.partial and labelled.graph.arcs > 1 and has_disjoint_ends(labelled.graph):
        if problem := differing_in_case(text.table, (0, 1)) or annotated_end(
            text.table.first, 0, 1
        ):
            source.warn(None, problem)
        else:
            source.notice(None, "sources and targets share no label, so there can be no cycle")
    return labelled


def read_columns(
    messages: Messages,
    columns: Columnar,
    options: ReadOptions,
    spell: Spell = flag,
    third_is_weight: bool = False,
) -> tuple[LabelledGraph, Labels]:
    """Return the graph, in which numbers may stand for the labels, and the labels as held."""
    if matrix := _as_matrix(messages, columns, options):
        return matrix, matrix.labels
    if len(columns.names) < 2:
        raise messages.error(None, "the table has fewer than two columns; an arc needs two ends")
    Builder(messages, options).check_size(None, 0, 0 if columns.in_batches else columns.rows)
    table = replace(_table_of(messages, columns, options, spell), third_is_weight=third_is_weight)
    kind = kind_of(table, options)
    if kind in ("ranks", "ballots"):
        Builder(messages, options).check_size(None, 0, columns.rows)
        options, lines = replace(options, format=str(kind)), np.arange(1, columns.rows + 1)
        labelled = _read_ballots(messages, columns, lines, options, spell)
        return labelled, labelled.labels
    return read_rows(table, columns, kind if isinstance(kind, Match) else None, options)


def read_stored_columns(
    messages: Messages, columns: Columnar, options: ReadOptions
) -> LabelledGraph:
    """Read a file's columns, whose labels become text."""
    labelled, labels = read_columns(messages, columns, options)
    if isinstance(labels, StringArray):
        return labelled
    labelled.labels = Values(labels).strings()
    if isinstance(labels, np.ndarray):
        return labelled
    number, first = merged_by(labelled.labels, str)  # 1 and "1" were two objects, and are one text
    return labelled.merged(number, labelled.labels.take(first))


def _table_of(messages: Messages, columns: Columnar, options: ReadOptions, spell: Spell) -> Table:
    names = columns.names[:_MOST_COLUMNS]
    return Table(
        messages, names, len(names), profiles_of(columns, len(names), options.fold_case), spell
    )


def _read_ballots(
    messages: Messages,
    columns: Columnar,
    lines: np.ndarray,
    options: ReadOptions,
    spell: Spell = flag,
) -> LabelledGraph:
    if options.transpose and options.format == "ranks":
        columns = transposed(columns, not are_defaults(columns.names) or not columns.names[0])
        lines = np.zeros(columns.rows, int)
    if len(columns.names) > _MOST_COLUMNS:
        raise messages.error(
            None, f"ballots may have up to {_MOST_COLUMNS:,} columns; see --transpose"
        )
    table = _table_of(messages, columns, options, spell)
    return (read_ranks if options.format == "ranks" else read_places)(
        table, columns, lines, options
    )


def _as_matrix(messages: Messages, columns: Columnar, options: ReadOptions) -> LabelledGraph | None:
    """One set of rules finds a matrix, so columns that could be one are laid out as text."""
    names, asked = columns.names, options.format == "matrix"
    unlikely = options.names_columns or options.format != "auto" or find_ends(names[:100])
    if not asked and (unlikely or not could_be_matrix(columns.rows, len(names))):
        return None
    cells = [columns.column(c).strings() for c in range(len(names))]
    header = not are_defaults(names) or not names[0]
    source = Source(
        io.BytesIO(as_text_table(names if header else [], cells)), messages.name, "utf-8"
    )
    options = replace(
        options, delimiter="tab", header=header or None, decimal=options.decimal or "point"
    )
    labelled = None
    if asked or looks_like_matrix(source, best_sample(source, options), options, columns.is_grid):
        messages.notices += [f"{messages.name}: read as an adjacency matrix"] * (not asked)
        source.notices, source.warnings = messages.notices, messages.warnings
        labelled = read_matrix(source, options)
    elif not header:
        messages.warnings += source.warnings
    return labelled
