"""An edge list that opens with `N M`."""

import numpy as np

from dsegcli.formats.builder import Builder
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.arcs.diagnostics import size_line
from dsegcli.formats.tables.arcs.edge_list import EdgeList, text_table
from dsegcli.formats.tables.header import Header
from dsegcli.formats.tables.rows.sample import Sample, best_sample
from dsegcli.formats.text.numbers import format_numbers, parse_numbers


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    """Labels from 0 or from 1 are filled up to N, so that vertices without arcs are kept."""
    sample = best_sample(source, options)
    line = sample.lines[0] if sample.rows else 1
    size = size_line(" ".join(sample.rows[0]).split()) if sample.rows else None
    if size is None:
        raise source.error(line, "the first line is not `N M`; see --format")
    vertices, arcs = size
    Builder(source, options).check_size(line, vertices, arcs)
    body = Sample(sample.dialect, sample.rows[1:], sample.lines[1:], sample.comments, line)
    table = EdgeList(
        text_table(source, body, Header(0, []), options), options, fixed=True, bounded=False
    )
    table.builder.check_count(line, arcs - table.builder.left_out)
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
    table.diagnose(first_arc=False)
    return table.finish()
