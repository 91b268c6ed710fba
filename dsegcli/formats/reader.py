"""Reading a graph: telling the formats apart."""

import re
from importlib import import_module

from dsegcli.formats.labelled import FORMAT_LINE_START, LabelledGraph, parse_format_line
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.readers import counted, edges
from dsegcli.formats.readers.own import read_own
from dsegcli.formats.readers.table import READERS
from dsegcli.formats.streams.source import Source, open_source
from dsegcli.formats.tables.diagnostics import size_line
from dsegcli.formats.tables.neighbour_lists import list_sample, looks_like_sif, read_lists
from dsegcli.formats.tables.sample import Sample, best_sample
from dsegcli.formats.tables.weights import is_number
from dsegcli.formats.unsupported import refuse_binary, text_format

_SUFFIX = re.compile(r"\.(\w+?)(\.(gz|bz2|xz))?$", re.IGNORECASE)


def read_graph(path: str, options: ReadOptions | None = None) -> LabelledGraph:
    """Read a path, or stdin for "-". Bad input raises InputError."""
    options = options or ReadOptions()
    with open_source(path, options.encoding) as source:
        return read_source(source, options)


def read_source(source: Source, options: ReadOptions) -> LabelledGraph:
    refuse_binary(source)
    head = source.head
    if options.format in ("auto", "edges") and (header := parse_format_line(head)):
        return read_own(source, header, options)
    if head.startswith(FORMAT_LINE_START) and not re.search(rb"[\r\n]", head):
        raise source.error(1, "this output of dsegcli is cut off in mid-line; write it again")
    if options.format != "edges" and (refusal := text_format(head)):
        raise source.error(None, refusal)
    form = _marked_format(source) if options.format == "auto" else options.format
    if form == "auto":
        labelled = _read_table(source, options)
    else:
        labelled = import_module(f"dsegcli.formats.readers.{form}").read(source, options)
    if labelled.graph.vertices == 0:
        source.warn(None, "the input is empty: it has no arcs and no vertices")
    return labelled


def _marked_format(source: Source) -> str:
    for name, reader in READERS.items():
        if reader.signature and re.match(reader.signature, source.head):
            return name
    suffix = _SUFFIX.search(source.name)
    named = (name for name, row in READERS.items() if suffix and suffix[1].lower() in row.suffixes)
    return next(named, "auto")


def _read_table(source: Source, options: ReadOptions) -> LabelledGraph:
    sample = best_sample(source, options)
    chosen = options.source or options.target or options.weight or options.header is not None
    if not chosen and sample.rows:
        line = sample.lines[0]
        if _is_matrix(sample):
            advice = "list its arcs one to a line, or pass --format edges if it is such a list"
            raise source.error(line, f"this looks like an adjacency matrix; {advice}")
        if size_line(sample.rows[0]) and len(sample.rows) > 2 and _all_wider(sample):
            source.notice(line, "the first line is taken as `N M`; --format edges changes that")
            return counted.read(source, options)
        if any(len(row) > 2 for row in sample.rows):
            lists = list_sample(source, options)
            if looks_like_sif(lists):
                taken = "read as SIF, with the relation in column 2"
                source.notice(None, f"{taken}; --format edges changes that")
                return read_lists(source, lists, True, options)
    return edges.read(source, options, sample)


def _all_wider(sample: Sample) -> bool:
    """Whether the rows below `N M` have weights, and are no more than M."""
    body = sample.rows[1:]
    return all(len(row) == 3 for row in body) and len(body) <= int(sample.rows[0][1])


def _is_matrix(sample: Sample) -> bool:
    rows = sample.rows
    if len(rows) < 4:
        return False
    names = [row[0] for row in rows[1:]]
    labelled = names in (rows[0][1 : len(rows)], rows[0][: len(names)]) and len(rows[1]) >= len(
        rows
    )
    labelled = labelled and all(map(is_number, rows[1][1:]))
    square = all(len(row) == len(rows) for row in rows)
    return labelled or (
        square and {cell for row in rows for cell in row} <= {"0", "1", "0.0", "1.0"}
    )
