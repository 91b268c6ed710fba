"""Checkpoints: work so far, under a line that ties it to its problem and guards it from damage.

# dsegcli checkpoint v1 graph=DIGEST order=DIGEST
# dsegcli layers checkpoint v1 graph=DIGEST layers=DIGEST
# dsegcli vertices checkpoint v1 graph=DIGEST vertices=DIGEST
# dsegcli theory checkpoint v1 settings=DIGEST rows=DIGEST
"""

import hashlib
import json
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dsegcli.errors import InputError
from dsegcli.formats.answers import read_vertex_list, read_vertex_rows
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.streams.source import open_source
from dsegcli.formats.text.fetching import label_blocks
from dsegcli.formats.text.strings import join_rows
from dsegcli.formats.writer import write_vertices
from dsegcli.runtime.mapped import blocks

FORMAT_VERSION = 1

_HEADER = re.compile(rb"# dsegcli (\w+ )?checkpoint v(\d{1,9}) (?:\w+=(\w+) \w+=(\w+)\n)?")
_ADVICE = "it is left as it is, so remove it or name another file"


class _Kind(NamedTuple):
    prefix: str
    problem: str
    content: str
    mismatch: str


_ORDER = _Kind("", "graph", "order", "another graph")
_LAYERS = _Kind("layers ", "graph", "layers", "another graph, or another D")
_VERTICES = _Kind("vertices ", "graph", "vertices", "another graph, other weights or kept vertices")
_THEORY = _Kind("theory ", "settings", "rows", "other settings")


def graph_digest(labelled: LabelledGraph) -> str:
    """Cover the arcs, their weights and the labels, in the order in which they were read."""
    graph, labels = labelled.graph, labelled.labels
    arrays = ((graph.source, "<i4"), (graph.target, "<i4"), (graph.weight, "<f8"))
    digest = hashlib.sha256(b"%d %d " % (graph.vertices, graph.arcs))
    for array, dtype in arrays:
        for block in blocks(array):
            digest.update(np.ascontiguousarray(block, dtype).data)
    for some in label_blocks(labels):
        digest.update(join_rows([some]).data)
    return digest.hexdigest()[:32]


def is_checkpoint(path: str) -> bool:
    with open_source(path) as source:
        return _HEADER.match(source.raw_head) is not None


def first_line(path: str) -> bytes:
    """Its digests tell one checkpoint from another."""
    with open_source(path) as source:
        return source.head.partition(b"\n")[0]


class OrderFile:
    """`load` raises InputError for anything but a whole checkpoint of this problem."""

    def __init__(self, path: str, labelled: LabelledGraph) -> None:
        self.path, self._labels, self._problem = path, labelled.labels, graph_digest(labelled)
        self._memory = labelled.options.max_memory

    def save(self, order: np.ndarray) -> None:
        with open_sink(self.path) as stream:
            stream.write(_header(_ORDER, self._problem, _digest(order)))
            write_vertices(stream, order, self._labels)

    def load(self) -> np.ndarray:
        content = _content_digest(self.path, _ORDER, self._problem)
        try:
            order = read_vertex_rows(self.path, self._labels, False, self._memory).vertices
        except InputError as error:
            raise _damaged(self.path) from error
        if _digest(order) != content:
            raise _damaged(self.path)
        return order


class LayersFile:
    """Likewise. Layers count from 0 here, and from 1 in the file."""

    def __init__(self, path: str, labelled: LabelledGraph, layers: int) -> None:
        self.path, self._labels, self._memory = path, labelled.labels, labelled.options.max_memory
        self._problem = _digest(f"{graph_digest(labelled)} {layers}")

    def save(self, layer: np.ndarray) -> None:
        with open_sink(self.path) as stream:
            stream.write(_header(_LAYERS, self._problem, _digest(layer)))
            write_vertices(stream, np.arange(layer.size, dtype=np.int32), self._labels, [layer + 1])

    def load(self) -> np.ndarray:
        content = _content_digest(self.path, _LAYERS, self._problem)
        try:
            rows = read_vertex_rows(self.path, self._labels, True, self._memory)
        except InputError as error:
            raise _damaged(self.path) from error
        layer = (rows.layers.clip(0, 2**31) - 1).astype(np.int32)
        if _digest(layer) != content or not np.array_equal(rows.vertices, np.arange(layer.size)):
            raise _damaged(self.path)
        return layer


class VerticesFile:
    """Likewise for a feedback vertex set, as a mask. The arcs' weights play no part."""

    def __init__(self, path: str, labelled: LabelledGraph, weight: np.ndarray) -> None:
        self.path, self._labels, graph = path, labelled.labels, labelled.graph
        bare = replace(labelled, graph=graph._replace(weight=graph.weight[:0]))
        weights = hashlib.sha256(np.ascontiguousarray(weight, "<f8").data).hexdigest()
        self._problem = _digest(f"{graph_digest(bare)} {weights}")

    def save(self, removed: np.ndarray) -> None:
        with open_sink(self.path) as stream:
            stream.write(_header(_VERTICES, self._problem, _digest(np.flatnonzero(removed))))
            write_vertices(stream, np.flatnonzero(removed), self._labels)

    def load(self) -> np.ndarray:
        content = _content_digest(self.path, _VERTICES, self._problem)
        try:
            vertices = read_vertex_list(self.path, self._labels, weighted=False).vertices
        except InputError as error:
            raise _damaged(self.path) from error
        if _digest(vertices) != content:
            raise _damaged(self.path)
        return np.bincount(vertices, minlength=self._labels.size) > 0


class RowsFile:
    """Likewise for the theory's finished rows, as a line of JSON each."""

    def __init__(self, path: str, settings: str) -> None:
        self.path, self._problem = path, _digest(settings)

    def save(self, rows: list[dict[str, Any]]) -> None:
        body = "".join(json.dumps(row) + "\n" for row in rows)
        with open_sink(self.path) as stream:
            stream.write(_header(_THEORY, self._problem, _digest(body)) + body.encode())

    def load(self) -> list[dict[str, Any]]:
        content = _content_digest(self.path, _THEORY, self._problem)
        with open_source(self.path) as source:
            body = source.text(np.inf).decode().partition("\n")[2]
        if _digest(body) != content:
            raise _damaged(self.path)
        return list(map(json.loads, body.splitlines()))


def _digest(content: np.ndarray | str) -> str:
    data = (
        content.encode() if isinstance(content, str) else np.ascontiguousarray(content, "<i4").data
    )
    return hashlib.sha256(data).hexdigest()[:32]


def _header(kind: _Kind, problem: str, content: str) -> bytes:
    digests = f"{kind.problem}={problem} {kind.content}={content}"
    return f"# dsegcli {kind.prefix}checkpoint v{FORMAT_VERSION} {digests}\n".encode()


def _damaged(path: str) -> InputError:
    return InputError(f"{path}: this is no checkpoint, or a damaged one; {_ADVICE}")


def _content_digest(path: str, kind: _Kind, problem: str) -> str:
    try:
        with open_source(path) as source:
            header = _HEADER.match(source.head)
    except InputError as error:
        raise _damaged(path) from error
    if header and int(header[2]) > FORMAT_VERSION:
        raise InputError(f"{path}: this checkpoint has version {int(header[2])}; upgrade dsegcli")
    if not header or not header[3]:
        raise _damaged(path)
    if (header[1] or b"").decode() != kind.prefix:
        raise InputError(f"{path}: this checkpoint is of another command; {_ADVICE}")
    if header[3].decode() != problem:
        raise InputError(f"{path}: this checkpoint is of {kind.mismatch}; {_ADVICE}")
    return header[4].decode()
