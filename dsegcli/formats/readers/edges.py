"""Any table with an arc in each row."""

from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.edge_list import EdgeList
from dsegcli.formats.tables.header import find_header
from dsegcli.formats.tables.sample import Sample, best_sample


def read(source: Source, options: ReadOptions, sample: Sample | None = None) -> LabelledGraph:
    sample = sample or best_sample(source, options)
    table = EdgeList(source, sample, find_header(source, sample, options), options)
    labels = table.numbers.labels()
    table.diagnose(first_arc=options.format == "auto")
    return table.builder.finish(labels, table.weights_from)
