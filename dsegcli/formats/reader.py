"""Reading a graph: finding its format, and what is done whatever that is."""

import re
from importlib import import_module
from typing import IO

from dsegcli.formats.labelled import FORMAT_LINE_START, LabelledGraph, parse_format_line
from dsegcli.formats.lookalikes import warn_of_lookalikes
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.readers.own import read_own
from dsegcli.formats.readers.table import READERS
from dsegcli.formats.streams.source import Source, open_source
from dsegcli.formats.unsupported import refuse_binary, refuse_other_text
from dsegcli.graph.arcs import select_arcs

_SUFFIX = re.compile(r"\.(\w+?)(\.(gz|bz2|xz))?$", re.IGNORECASE)


def read_graph(
    path: str | IO[bytes] | IO[str], options: ReadOptions | None = None
) -> LabelledGraph:
    """Read a path, stdin for "-", or an open file. Bad input raises InputError."""
    options = options or ReadOptions()
    with open_source(path, options.encoding) as source:
        return read_source(source, options)


def read_source(source: Source, options: ReadOptions) -> LabelledGraph:
    form = format_of(source, options)
    if options.sheet is not None and form != "xlsx":
        raise source.error(None, "only a workbook has sheets; drop --sheet")
    if form in ("auto", "edges") and (declared := parse_format_line(source.head)):
        labelled = read_own(source, declared, options)
    else:
        labelled = import_module(f"dsegcli.formats.readers.{form}").read(source, options)
        if not options.partial:
            warn_of_lookalikes(source, labelled.labels, labelled.graph)
        if labelled.graph.vertices == 0:
            _warn_of_emptiness(source, form)
    labelled.format = (labelled.format or "edges") if form == "auto" else form
    if options.ignore_loops:
        linking = labelled.graph.source != labelled.graph.target
        if not linking.all():
            labelled = labelled.with_arcs(select_arcs(labelled.graph, linking), linking)
    if options.all_columns and labelled.rows is None:
        source.warn(None, "this is no table of arcs, so --all-columns has no columns to keep")
    return labelled


def format_of(source: Source, options: ReadOptions) -> str:
    """Return the format given, or the one that the file is marked as, or else "auto"."""
    for name, reader in READERS.items():
        if reader.magic and re.match(reader.magic, source.raw_head):
            if options.format not in ("auto", "edges", name):
                raise source.error(None, f"this is in the format {name}; drop --format")
            return name
    refuse_binary(source)
    if options.format != "auto" and READERS[options.format].magic:
        raise source.error(None, f"this is not in the format {options.format}; drop --format")
    if source.head.startswith(b"```") and source.holds_at_most(len(source.head) + 1):
        source.continue_with(re.sub(rb"(?m)^```\w*\r?$", b"", source.head))  # pasted from Markdown
    head = source.head
    if head.startswith(FORMAT_LINE_START) and not re.search(rb"[\r\n]", head):
        raise source.error(1, "this output of dsegcli is cut off in mid-line; write it again")
    if options.format == "edges" or parse_format_line(head):
        return options.format
    signed = (
        name for name, row in READERS.items() if row.signature and re.match(row.signature, head)
    )
    marked = next(signed, None)
    if marked is None:
        refuse_other_text(source)
    if options.format != "auto":
        if marked not in (None, options.format):
            raise source.error(None, f"this is in the format {marked}; drop --format")
        return options.format
    suffix = _SUFFIX.search(source.name)
    named = (name for name, row in READERS.items() if suffix and suffix[1].lower() in row.suffixes)
    return marked or next(named, "auto")


def _warn_of_emptiness(source: Source, form: str) -> None:
    commented = form in ("auto", "edges", "adjlist") and re.match(rb"\s*[#%]\S", source.head)
    advice = "; its lines were skipped as comments, and --no-comments reads them" * bool(commented)
    source.warn(None, f"the input is empty: it has no arcs and no vertices{advice}")
