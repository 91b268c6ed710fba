"""The edge lists that dsegcli writes."""

import re

from dsegcli.formats.labelled import FORMAT_VERSION, FormatLine, LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.arcs.edge_list import EdgeList, text_table
from dsegcli.formats.tables.header import Header
from dsegcli.formats.tables.rows.sample import best_sample, take_sample
from dsegcli.formats.text.delimiters import DELIMITERS
from dsegcli.formats.text.tokenizer import Dialect

_RECIPE = re.compile(rb"[^\r\n]* weighted=no (ensemble=(?:er|rr|brr) alpha=[\d.e+-]+ seed=\d+)\s")


def read_own(source: Source, declared: FormatLine, options: ReadOptions) -> LabelledGraph:
    """Read our output, which may have been through `head`, `grep`, `cut`, `tr` or `cat`."""
    if declared.version > FORMAT_VERSION:
        raise source.error(1, f"this is version {declared.version} of the format; upgrade dsegcli")
    sample = take_sample(source, Dialect(DELIMITERS["tab"], vertex_lines=True))
    if options.delimiter or (len(sample.rows) > 1 and all(len(row) < 2 for row in sample.rows)):
        sample = best_sample(source, options)
        sample.dialect = sample.dialect._replace(vertex_lines=True)
    recipe = _RECIPE.match(source.head)
    table = EdgeList(text_table(source, sample, Header(0, []), options), options, fixed=True)
    table.refuse_cut_line()
    arcs = table.builder.arcs + table.builder.left_out
    if arcs != declared.arcs:
        source.warn(1, f"the header gives {declared.arcs} arcs, but {arcs} were read")
    if arcs == 0 and declared.weighted and not options.unweighted:
        table.weights_from = "column 3"
    labelled = table.finish()
    if recipe and (labelled.graph.vertices, labelled.graph.arcs, labelled.weighted) == declared[:3]:
        labelled.recipe = recipe[1].decode()
    return labelled
