"""The three kinds of edge list: our own, one that opens with `N M`, and any other."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.doubts import size_line
from dsegcli.formats.edge_list import EdgeList
from dsegcli.formats.heading import Heading, find_heading
from dsegcli.formats.labelled import FORMAT_VERSION, Header, LabelledGraph
from dsegcli.formats.numbers import format_numbers, parse_numbers
from dsegcli.formats.options import DELIMITERS, ReadOptions
from dsegcli.formats.sample import Sample, best_sample, take_sample
from dsegcli.formats.source import Source
from dsegcli.formats.tokenizer import Dialect


def read_own(source: Source, header: Header, options: ReadOptions) -> LabelledGraph:
    """Read our output, which may have been through `head`, `grep`, `cut`, `tr` or `cat`."""
    if header.version > FORMAT_VERSION:
        raise source.error(1, f"this is version {header.version} of the format; upgrade dsegcli")
    sample = take_sample(source, Dialect(DELIMITERS["tab"], vertex_lines=True))
    if options.delimiter or (len(sample.rows) > 1 and all(len(row) < 2 for row in sample.rows)):
        sample = best_sample(source, options)
        sample.dialect = sample.dialect._replace(vertex_lines=True)
    table = EdgeList(source, sample, Heading(0, []), options)
    table.refuse_cut_line()
    arcs, weights_from = table.builder.arcs, table.weights_from
    if arcs != header.arcs:
        source.warn(1, f"the header gives {header.arcs} arcs, but {arcs} were read")
    if arcs == 0 and header.weighted and not options.unweighted:
        weights_from = "column 3"
    return table.builder.finish(table.numbers.labels(), weights_from)


def read_edges(source: Source, sample: Sample, options: ReadOptions) -> LabelledGraph:
    table = EdgeList(source, sample, find_heading(source, sample, options), options)
    labels = table.numbers.labels()
    table.voice_doubts(first_arc=options.format == "auto")
    return table.builder.finish(labels, table.weights_from)


def read_counted(source: Source, sample: Sample, options: ReadOptions) -> LabelledGraph:
    """Labels from 0 or from 1 are filled up to N, so that vertices without arcs are kept."""
    line = sample.lines[0] if sample.rows else 1
    size = size_line(" ".join(sample.rows[0]).split()) if sample.rows else None
    if size is None:
        raise source.error(line, "the first line is not `N M`; see --format")
    vertices, arcs = size
    Builder(source, options).check_size(line, vertices, arcs)
    body = Sample(sample.dialect, sample.rows[1:], sample.lines[1:], sample.comments, line)
    table = EdgeList(source, body, Heading(0, []), options)
    table.builder.check_count(line, arcs)
    values = parse_numbers(table.numbers.labels())
    first = 0 if (values == 0).any() else 1
    if values.size < vertices and ((values >= first) & (values < first + vertices)).all():
        missing = np.setdiff1d(np.arange(first, first + vertices), values)
        table.numbers.number(format_numbers(missing))
    labels = table.numbers.labels()
    if labels.size != vertices:
        problem = f"the file declares {vertices} vertices but names {labels.size}"
        if labels.size > vertices:
            raise source.error(line, f"{problem}; correct the count")
        source.warn(line, problem)
    table.voice_doubts(first_arc=False)
    return table.builder.finish(labels, table.weights_from)
