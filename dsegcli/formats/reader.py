"""Reading a graph from an edge list."""

import numpy as np

from dsegcli.formats.labelled import LabelledGraph, parse_header
from dsegcli.formats.labels import LabelNumbers
from dsegcli.formats.numbers import parse_numbers
from dsegcli.formats.source import Source, open_source
from dsegcli.formats.tokenizer import BLANKS, DATA, VERTEX, Dialect, Rows, split_rows
from dsegcli.graph.arcs import make_graph


def read_graph(path: str, unweighted: bool = False) -> LabelledGraph:
    """Read `source target [weight]` lines from a path, or from stdin for "-"."""
    with open_source(path) as source:
        own = parse_header(source.head) is not None
        tabs = split_rows(source.head + b"\n", Dialect(ord("\t")), 1)[0].of_kind(DATA)
        dialect = Dialect(ord("\t") if own or (tabs.width > 1).all() else BLANKS, True, own)
        first = split_rows(source.head + b"\n", dialect, 1)[0].of_kind(DATA).take(slice(1))
        width = max(2, int(first.width.max(initial=0)))
        weighted = width == 3 and not unweighted
        numbers = LabelNumbers()
        ends, weights = [], []
        for rows in source.rows(dialect):
            numbers.number(rows.of_kind(VERTEX).column(0))
            arcs = rows.of_kind(DATA)
            for r in np.flatnonzero(arcs.width != width)[:1]:
                raise source.error(arcs.line[r], f"expected {width} fields, found {arcs.width[r]}")
            ends.append(numbers.number(arcs.fields.take((arcs.first[:, None] + (0, 1)).ravel())))
            weights.append(_weights(source, arcs) if weighted else np.ones(arcs.size))
    pairs = np.concatenate(ends)
    graph = make_graph(numbers.size, pairs[::2], pairs[1::2], np.concatenate(weights))
    return LabelledGraph(graph, numbers.labels(), "column 3" if weighted else None)


def _weights(source: Source, arcs: Rows) -> np.ndarray:
    weights = parse_numbers(arcs.column(2))
    for r in np.flatnonzero(~np.isfinite(weights) | (weights < 0))[:1]:
        problem = f"the weight {arcs.strings(r)[2]!r} is not a finite number from 0 up"
        raise source.error(arcs.line[r], f"{problem}; correct it, or pass --unweighted")
    return weights
