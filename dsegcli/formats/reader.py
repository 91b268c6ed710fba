"""Reading a graph: finding its format, and what is done whatever that is."""

import re
from importlib import import_module
from typing import IO

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.groups import in_groups, settled
from dsegcli.formats.labelled import FORMAT_LINE_START, LabelledGraph, parse_format_line
from dsegcli.formats.lookalikes import warn_of_lookalikes
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.readers.own import read_own
from dsegcli.formats.readers.table import READERS, TABLE_KINDS, TABLE_OPTIONS
from dsegcli.formats.spilling import is_stored, loaded
from dsegcli.formats.streams.messages import Messages
from dsegcli.formats.streams.source import Source, open_source
from dsegcli.formats.symmetry import warn_of_symmetry
from dsegcli.formats.text.distinct import merged_by
from dsegcli.formats.text.fetching import run_of
from dsegcli.formats.text.strings import StringArray
from dsegcli.formats.unsupported import refuse_binary, refuse_other_text
from dsegcli.graph.arcs import Graph, select_arcs
from dsegcli.graph.streamed.blocks import arcs_in

_HEAD = 250_000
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
    _check_options(source, form, options)
    if form in ("auto", "edges") and (declared := parse_format_line(source.head)):
        _check_options(source, "counted", options)
        labelled = read_own(source, declared, options)
    else:
        labelled = _read_foreign(source, form, options)
    labelled.format = (labelled.format or "edges") if form in ("auto", "edges") else form
    labelled.options = options
    if form == "store" and options.fold_case:
        labelled = loaded(labelled, "--fold-case")
        number, first = merged_by(labelled.labels, str.casefold)
        labelled = labelled.merged(number, labelled.labels.take(first))
    if options.ignore_loops:
        labelled = labelled.without_loops()
    if options.is_grouped:
        labelled = loaded(labelled, "grouping")
        options = settled(options, labelled.labels.texts())
        labelled = in_groups(source, labelled, options)
    labelled.options = options
    if options.all_columns and labelled.rows is None:
        source.warn(None, "this is no table of arcs, so --all-columns has no columns to keep")
    refuse_doubts(source, options)
    return labelled


def _read_foreign(source: Source, form: str, options: ReadOptions) -> LabelledGraph:
    """A reader that can find any kind of table says which it found, unless that is arcs."""
    labelled: LabelledGraph = import_module(f"dsegcli.formats.readers.{form}").read(source, options)
    if form == "store":  # its doubts were told when it was made
        return labelled
    if not options.partial:
        warn_of_lookalikes(source, *_head_of(labelled))
    if labelled.graph.vertices == 0 and not labelled.rows_left_out:
        _warn_of_emptiness(source, form)
    any_table = form == "auto" or READERS[form].takes == TABLE_OPTIONS
    check_reading(source, labelled.format or ("edges" if any_table else form), labelled, options)
    return labelled


def _head_of(labelled: LabelledGraph) -> tuple[StringArray, Graph]:
    """Of a graph in files, only the first vertices are looked at, with some of their arcs."""
    if not is_stored(labelled):
        return labelled.labels, labelled.graph
    labels, arcs = run_of(labelled.labels, slice(_HEAD)), arcs_in(labelled.graph, slice(_HEAD))
    among = np.maximum(arcs.source, arcs.target) < labels.size
    return labels, select_arcs(arcs, among)._replace(vertices=labels.size)


def check_reading(
    messages: Messages, kind: str, labelled: LabelledGraph, options: ReadOptions
) -> None:
    """Now that the kind of table is known, refuse options that it has not followed."""
    _check_options(messages, "edges" if kind == "matches" else kind, options)
    if (
        kind in ("edges", "matrix")
        and not (options.partial or options.unweighted)
        and options.format != kind
    ):
        warn_of_symmetry(messages, labelled.graph)


def refuse_doubts(messages: Messages, options: ReadOptions) -> None:
    if options.strict and messages.warnings:
        raise InputError("\n".join([*messages.warnings, "under --strict, a doubt is an error"]))


def _check_options(messages: Messages, form: str, options: ReadOptions) -> None:
    for name in () if form == "auto" else TABLE_OPTIONS:
        if getattr(options, name) and name not in READERS[form].takes:
            kinds = [kind for kind in TABLE_KINDS if name in READERS[kind].takes]
            advice = f"drop it, or pass --format {' or '.join(kinds)}"
            raise messages.error(None, f"--{name} does not apply to the format {form}; {advice}")


def format_of(source: Source, options: ReadOptions) -> str:
    """Return the format given, or the one that the file is marked as, or else "auto"."""
    for name, reader in READERS.items():
        if reader.magic and re.match(reader.magic, source.raw_head):
            if options.format not in ("auto", *TABLE_KINDS, name):
                raise source.error(None, f"this is in the format {name}; drop --format")
            return name
    if (
        options.format == "auto"
        and source.name.lower().endswith(".dsg")
        and not source.raw_head.startswith(FORMAT_LINE_START)
    ):
        raise source.error(
            None,
            "this is no store, or one that is cut short or damaged; for text, pass --format edges",
        )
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
        if marked == "json" and options.format in TABLE_KINDS:
            return marked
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
