"""Cytoscape's SIF: a vertex, a relation, then its targets."""

from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.tables.neighbour_lists import list_sample, read_lists


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    return read_lists(source, list_sample(source, options), True, options)
