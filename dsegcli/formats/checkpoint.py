"""Checkpoints: an order, under a line that ties it to its graph and guards it against damage."""

import hashlib
import re

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.answers import read_vertex_rows
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.streams.source import open_source
from dsegcli.formats.text.strings import join_rows
from dsegcli.formats.writer import write_vertices

FORMAT_VERSION = 1

_HEADER = re.compile(rb"# dsegcli checkpoint v(\d{1,9}) (?:graph=(\w+) order=(\w+)\n)?")


def graph_digest(labelled: LabelledGraph) -> str:
    """Cover the arcs, their weights and the labels, in the order in which they were read."""
    graph, labels = labelled.graph, labelled.labels
    arrays = ((graph.source, "<i4"), (graph.target, "<i4"), (graph.weight, "<f8"))
    digest = hashlib.sha256(b"%d %d " % (graph.vertices, graph.arcs))
    for array, dtype in arrays:
        digest.update(np.ascontiguousarray(array, dtype).data)
    for first in range(0, labels.size, 1 << 20):
        digest.update(join_rows([labels.take(slice(first, first + (1 << 20)))]).data)
    return digest.hexdigest()[:32]


def _order_digest(order: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(order, "<i4").data).hexdigest()[:32]


def save_checkpoint(path: str, labelled: LabelledGraph, digest: str, order: np.ndarray) -> None:
    header = f"# dsegcli checkpoint v{FORMAT_VERSION} graph={digest} order={_order_digest(order)}\n"
    with open_sink(path) as stream:
        stream.write(header.encode())
        write_vertices(stream, order, labelled.labels)


def is_checkpoint(path: str) -> bool:
    with open_source(path) as source:
        return _HEADER.match(source.raw_head) is not None


def load_checkpoint(path: str, labelled: LabelledGraph, digest: str) -> np.ndarray:
    """Return the saved order. Anything but a whole checkpoint of this graph raises InputError."""
    advice = "it is left as it is, so remove it or name another file"
    damaged = InputError(f"{path}: this is no checkpoint, or a damaged one; {advice}")
    try:
        with open_source(path) as source:
            header = _HEADER.match(source.head)
    except InputError as error:
        raise damaged from error
    if header and int(header[1]) > FORMAT_VERSION:
        raise InputError(f"{path}: this checkpoint has version {int(header[1])}; upgrade dsegcli")
    if not header or not header[2]:
        raise damaged
    if header[2].decode() != digest:
        raise InputError(f"{path}: this checkpoint is of another graph; {advice}")
    try:
        order = read_vertex_rows(path, labelled.labels, layers=False).vertices
    except InputError as error:
        raise damaged from error
    if _order_digest(order) != header[3].decode():
        raise damaged
    return order
