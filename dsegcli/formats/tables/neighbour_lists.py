"""Formats with a vertex and all its targets in one row: adjacency lists and Cytoscape's SIF."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.names import find_ends
from dsegcli.formats.tables.sample import Sample, take_sample
from dsegcli.formats.tables.weights import is_number
from dsegcli.formats.text.delimiters import BLANKS, DELIMITERS
from dsegcli.formats.text.labels import LabelNumbers
from dsegcli.formats.text.strings import equal_to
from dsegcli.formats.text.tokenizer import DATA, Dialect
from dsegcli.formats.unsupported import undirected

_ARROWS = {"->", "=>", "-->", "--", "<-"}


def list_sample(source: Source, options: ReadOptions) -> Sample:
    """Rows differ in width here, so take the first delimiter that splits all that blanks split."""
    given = options.delimiter_byte()
    blanks = take_sample(source, Dialect(given or BLANKS, options.comments))
    for delimiter in DELIMITERS.values() if given is None else ():
        if delimiter != BLANKS and delimiter in source.head:
            sample = take_sample(source, Dialect(delimiter, options.comments))
            split = sum(len(row) > 1 for row in sample.rows)
            if split and 2 * split >= sum(len(row) > 1 for row in blanks.rows):
                return sample
    return blanks


def looks_like_sif(sample: Sample) -> bool:
    """Whether column 2 holds words of its own, between vertices that come on both sides of it."""
    rows = sample.rows
    if not rows or any(len(row) == 2 for row in rows) or find_ends(rows[0], loosely=False):
        return False
    relations, sources = set(sample.column(1)), {row[0] for row in rows}
    targets = {cell for row in rows for cell in row[2:]}
    if not relations or "" in relations or any(map(is_number, relations)):
        return False
    apart = not relations & (sources | targets)
    repeated = len(relations) < len(sample.column(1))
    return relations <= _ARROWS or (apart and repeated and bool(sources & targets))


def read_lists(
    source: Source, sample: Sample, relation: bool, options: ReadOptions
) -> LabelledGraph:
    """With `relation`, the second field of a row is no vertex."""
    if options.source or options.target or options.weight:
        raise source.error(None, "this format has no columns to choose; --format edges has")
    builder, numbers = Builder(source, options), LabelNumbers()
    skipped = sample.lines[0] if options.header and sample.lines else 0
    for block in source.rows(sample.dialect):
        rows = block.take((block.kind == DATA) & (block.line > skipped))
        firsts = rows.column(0)
        for r in np.flatnonzero(firsts.begin == firsts.end)[:1]:
            raise source.error(rows.line[r], "the source is empty; fill it in, or drop the row")
        field, column = rows.field_numbers()
        used = rows.fields.end[field] > rows.fields.begin[field]
        if relation:
            for r in np.flatnonzero(rows.width == 2)[:1]:
                raise source.error(rows.line[r], "a relation without a target; add one")
            linked = rows.take(rows.width > 2)
            for r in equal_to(linked.column(1), b"--")[:1]:
                raise source.error(linked.line[r], undirected("the relation is --"))
            for r in equal_to(linked.column(1), b"<-")[:1]:
                advice = "pass --format edges --source 3 --target 1"
                raise source.error(linked.line[r], f"the arrow points left; {advice}")
            used &= column != 1
        vertices, leads = numbers.number(rows.fields.take(field[used])), column[used] == 0
        builder.add(vertices[leads][np.cumsum(leads) - 1][~leads], vertices[~leads])
    return builder.finish(numbers.labels(), None)
