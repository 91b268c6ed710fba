"""Any table with an arc in each row."""

from dsegcli.formats.labelled import Columns, LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.disjoint import annotated_end, has_disjoint_ends
from dsegcli.formats.tables.drawn import undraw
from dsegcli.formats.tables.edge_list import EdgeList
from dsegcli.formats.tables.header import Header, find_header
from dsegcli.formats.tables.sample import Sample, best_sample


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    options = undraw(source, options)
    sample = best_sample(source, options)
    return read_table(source, sample, find_header(source, sample, options), options)


def read_table(
    source: Source, sample: Sample, header: Header, options: ReadOptions
) -> LabelledGraph:
    table = EdgeList(source, sample, header, options, fixed=False)
    labels = table.numbers.labels()
    table.diagnose(first_arc=options.format == "auto")
    labelled = table.finish(labels)
    if not options.partial:
        table.layout.check_overlap(source, labelled.graph)
    return labelled


def read_arrows(source: Source, sample: Sample, options: ReadOptions) -> LabelledGraph:
    """Read the table that `unarrow` made. Its columns are not the user's, so they go unnamed."""
    table = EdgeList(source, sample, Header(0, []), options, fixed=True)
    table.columns = Columns()
    table.weights_from = table.weights_from and "the numbers after the arcs"
    labelled = table.finish(table.numbers.labels())
    if not options.partial and labelled.graph.arcs > 1 and has_disjoint_ends(labelled.graph):
        if problem := annotated_end(table.layout.profile, 0, 1):
            source.warn(None, problem)
        else:
            source.notice(None, "sources and targets share no label, so there can be no cycle")
    return labelled
