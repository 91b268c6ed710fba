"""Writing a graph for other programs. Each format reads back as the same graph."""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from dsegcli.errors import InputError, require_extra
from dsegcli.formats.dot_writer import dot_lines
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.spilling import loaded
from dsegcli.formats.store import write_store
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.text.numbers import format_numbers
from dsegcli.graph.arcs import Graph, degrees, select_arcs

_SUFFIXES = {"csv": "csv", "dot": "dot", "gv": "dot", "graphml": "graphml", "parquet": "parquet"}
_SUFFIXES |= {"dsg": "store"}
_HEADERS = (("source", "target"), ("from", "to"), ("src", "dst"), ("source_id", "target_id"))
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ARCS_PER_BLOCK = 1 << 15


def export_for(path: str) -> str:
    suffix = re.search(r"\.(\w+?)(\.(gz|bz2|xz))?$", path.lower())
    return _SUFFIXES.get(suffix[1] if suffix else "", "edges")


def export(path: str, form: str, labelled: LabelledGraph) -> None:
    if form != "store":
        labelled = loaded(labelled, f"writing {form}")
    with open_sink(path) as stream:
        if form == "store":
            return write_store(stream, labelled)
        if form == "parquet":
            return _write_parquet(stream, labelled)
        writer = {"csv": _csv_lines, "dot": _dot_lines, "graphml": _graphml_lines}[form]
        for text in writer(labelled.graph, labelled.labels.texts(), labelled.weighted):
            stream.write(text.encode())


def _blocks(graph: Graph, weighted: bool) -> Iterator[Iterator[tuple[int, int, str]]]:
    for first in range(0, graph.arcs, _ARCS_PER_BLOCK):
        _, source, target, weight = select_arcs(
            graph, np.arange(first, min(first + _ARCS_PER_BLOCK, graph.arcs))
        )
        texts = format_numbers(weight).texts() if weighted else [""] * weight.size
        yield zip(source.tolist(), target.tolist(), texts, strict=True)


def _csv_lines(graph: Graph, labels: list[str], weighted: bool) -> Iterator[str]:
    """The header is made of words that are no labels. A vertex without arcs has no target."""
    known = set(labels)
    names = next((pair for pair in _HEADERS if known.isdisjoint(pair)), _HEADERS[0])
    yield ",".join([*names, *["weight"] * weighted]) + "\n"
    awkward = re.compile(r"""^[\s#%/\ufeff]|\s$|[,;|"\t\r\n]""")
    cells = [
        '"' + text.replace('"', '""') + '"' if awkward.search(text) else text for text in labels
    ]
    comma = "," * weighted
    for block in _blocks(graph, weighted):
        yield "".join(f"{cells[u]},{cells[v]}{comma}{weight}\n" for u, v, weight in block)
    yield "".join(f"{cells[v]},{comma}\n" for v in np.flatnonzero(degrees(graph) == 0).tolist())


def _dot_lines(graph: Graph, labels: list[str], weighted: bool) -> Iterator[str]:
    return dot_lines(graph, labels, weighted, np.zeros(graph.arcs, np.bool_))


def _graphml_lines(graph: Graph, labels: list[str], weighted: bool) -> Iterator[str]:
    from xml.sax.saxutils import quoteattr  # it takes longer to import than a small graph to solve

    for label in filter(_NOT_IN_XML.search, labels):
        raise InputError(f"XML cannot hold the label {label[:40]!r}; write another format")
    ids = list(map(quoteattr, labels))
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield '  <key id="w" for="edge" attr.name="weight" attr.type="double"/>\n' * weighted
    yield '  <graph edgedefault="directed">\n' + "".join(f"    <node id={v}/>\n" for v in ids)
    for block in _blocks(graph, weighted):
        yield "".join(
            f"    <edge source={ids[u]} target={ids[v]}"
            + (
                f'><data key="w">{weight.replace("inf", "Infinity")}</data></edge>\n'
                if weight
                else "/>\n"
            )
            for u, v, weight in block
        )
    yield "  </graph>\n</graphml>\n"


def _write_parquet(stream: IO[bytes], labelled: LabelledGraph) -> None:
    """A vertex without arcs has no target."""
    require_extra("writing Parquet", "pyarrow", "arrow")
    import pyarrow as pa
    from pyarrow import parquet

    graph, labels = labelled.graph, pa.array(labelled.labels.texts(), pa.large_string())
    alone = np.flatnonzero(degrees(graph) == 0)
    absent = np.arange(graph.arcs + alone.size) >= graph.arcs
    columns = {
        "source": labels.take(np.append(graph.source, alone)),
        "target": labels.take(pa.array(np.append(graph.target, alone), mask=absent)),
    }
    if labelled.weighted:
        columns["weight"] = pa.array(np.append(graph.weight, np.zeros(alone.size)), mask=absent)
    buffer = pa.BufferOutputStream()  # a pipe cannot tell the library where it is
    parquet.write_table(pa.table(columns), buffer)
    stream.write(buffer.getvalue())
