"""The store: a graph as arrays, which are mapped and not loaded. docs/stores.md has the layout."""

import json
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.text.fetching import label_blocks
from dsegcli.formats.text.strings import StringArray, without_gaps
from dsegcli.graph.arcs import MAX_TOTAL_WEIGHT, MAX_VERTICES, Graph, finite_total
from dsegcli.graph.streamed.blocks import unit_weights
from dsegcli.runtime.mapped import block_of, blocks, spans

MAGIC, VERSION = b"\x89DSG\r\n\x1a\n", 1

_OPENING, _CHECKSUM = struct.Struct("<8sII"), struct.Struct("<I")
_ALIGNMENT = 64
_BYTES_AT_ONCE = 1 << 21


class BadStore(Exception):
    """The message says what is wrong with it, and what to do."""


class _Header(NamedTuple):
    vertices: int
    arcs: int
    label_bytes: int
    weights_from: str | None
    recipe: str

    def sections(self) -> list[tuple[str, int]]:
        """Return the type and the length of each array: source, target, weight, offsets, labels."""
        weights = ("<f8", self.arcs * (self.weights_from is not None))
        labels = ("<i8", self.vertices + 1), ("u1", self.label_bytes)
        return [("<i4", self.arcs), ("<i4", self.arcs), weights, *labels]


def write_store(stream: IO[bytes], labelled: LabelledGraph) -> None:
    """It is written in order, so a pipe will do."""
    graph, labels = labelled.graph, labelled.labels
    size = sum(int(lengths.sum()) for lengths in _lengths(labels))
    header = _Header(graph.vertices, graph.arcs, size, labelled.weights_from, labelled.recipe)
    text = json.dumps(header._asdict()).encode()
    arrays = [blocks(graph.source), blocks(graph.target)]
    arrays += [blocks(graph.weight) if labelled.weighted else iter(()), _offsets(labels)]
    arrays.append(without_gaps(block).data for block in label_blocks(labels))
    checksum = written = 0

    def write(data: bytes | memoryview) -> None:
        nonlocal checksum, written
        checksum, written = zlib.crc32(data, checksum), written + stream.write(data)

    write(_OPENING.pack(MAGIC, VERSION, len(text)) + text)
    for (kind, _), parts in zip(header.sections(), arrays, strict=True):
        write(bytes(-written % _ALIGNMENT))
        for part in parts:
            write(np.ascontiguousarray(part, kind).view(np.uint8).data)
    stream.write(_CHECKSUM.pack(checksum))


def _lengths(labels: StringArray) -> Iterator[np.ndarray]:
    return map(np.subtract, blocks(labels.end), blocks(labels.begin))


def _offsets(labels: StringArray) -> Iterator[np.ndarray]:
    yield (offsets := np.zeros(1, np.int64))
    for lengths in _lengths(labels):
        yield (offsets := offsets[-1] + lengths.cumsum())


def read_store(data: np.ndarray) -> LabelledGraph:
    """Check every byte, since the kernels trust what they are given."""
    header, at = _read_header(data)
    extents = []
    for kind, length in header.sections():
        at += -at % _ALIGNMENT
        extents.append((at, at := at + length * np.dtype(kind).itemsize, kind))
    if data.size < (size := at + _CHECKSUM.size):
        raise BadStore(f"the store is cut short, at {data.size:,} of {size:,} bytes; copy it again")
    checksum = 0
    for span in spans(at, _BYTES_AT_ONCE):
        checksum = zlib.crc32(block_of(data, span).data, checksum)
    if data.size > size or data[at:].tobytes() != _CHECKSUM.pack(checksum):
        raise _damaged()
    source, target, weight, offsets, text = (data[a:b].view(kind) for a, b, kind in extents)
    weight = unit_weights(header.arcs) if header.weights_from is None else weight
    graph, labels = Graph(header.vertices, source, target, weight), (offsets[:-1], offsets[1:])
    labelled = LabelledGraph(graph, StringArray(text, *labels), header.weights_from)
    if offsets[0] != 0 or offsets[-1] != text.size or not _is_sound(labelled):
        raise _damaged()
    labelled.recipe = header.recipe
    return labelled


def _read_header(data: np.ndarray) -> tuple[_Header, int]:
    """Return it, and where it ends."""
    if data.size >= _OPENING.size:
        _, version, length = _OPENING.unpack(data[: _OPENING.size].tobytes())
        if version > VERSION:
            advice = "upgrade dsegcli, unless it is damaged"
            raise BadStore(f"this is version {version} of the store; {advice}")
    if data.size < _OPENING.size or data.size < (end := _OPENING.size + length):
        raise BadStore("the store is cut short or damaged; copy it again")
    try:
        header = _Header(**json.loads(data[_OPENING.size : end][:_BYTES_AT_ONCE].tobytes()))
    except (ValueError, TypeError) as error:
        raise _damaged() from error
    counted = all(type(count) is int and count >= 0 for count in header[:3])
    worded = isinstance(header.weights_from, str | None) and isinstance(header.recipe, str)
    if not (counted and worded and header.vertices <= MAX_VERTICES):
        raise _damaged()
    return header, end


def _is_sound(labelled: LabelledGraph) -> bool:
    graph = labelled.graph
    ends = (block for end in graph[1:3] for block in blocks(end))
    return bool(
        all(block.view(np.uint32).max() < graph.vertices for block in ends)
        and all(lengths.min() >= 0 for lengths in _lengths(labelled.labels))
        and not (labelled.weighted and any(not part.min() >= 0 for part in blocks(graph.weight)))
        and finite_total(graph.weight) < MAX_TOTAL_WEIGHT
    )


def _damaged() -> BadStore:
    return BadStore("the store is damaged; copy it again, or convert the graph again")
