"""Reading feedback arcs, orders and layers, ours or another tool's."""

import numpy as np

from dsegcli.formats.labels import LabelNumbers
from dsegcli.formats.numbers import parse_numbers
from dsegcli.formats.reader import read_graph
from dsegcli.formats.source import open_source
from dsegcli.formats.texts import Texts
from dsegcli.formats.tokenizer import DATA, Dialect
from dsegcli.graph.arcs import Graph, renumber


def read_arcs(path: str, labels: Texts) -> tuple[Graph, Texts]:
    """Return arcs numbered by `labels`, and those labels with any unknown ones added."""
    listed = read_graph(path)
    numbers = LabelNumbers()
    numbers.number(labels)
    graph = renumber(listed.graph, numbers.number(listed.labels))
    return graph._replace(vertices=numbers.size), numbers.labels()


def read_vertex_rows(
    path: str, labels: Texts, layers: bool
) -> tuple[np.ndarray, np.ndarray, Texts]:
    """Return each row's vertex, its layer if `layers`, and `labels` with any unknown ones added."""
    numbers = LabelNumbers()
    numbers.number(labels)
    vertices, values = [], [np.empty(0)]
    with open_source(path) as source:
        for block in source.rows(Dialect(ord("\t"))):
            rows = block.of_kind(DATA)
            for r in np.flatnonzero(rows.width != 1 + layers)[:1]:
                raise source.error(rows.line[r], f"expected {1 + layers} tab-separated fields")
            vertices.append(numbers.number(rows.column(0)))
            if layers:
                values.append(parse_numbers(rows.column(1)))
    return np.concatenate(vertices), np.concatenate(values), numbers.labels()
