"""Numbering the labels of an answer, and reading plain orders and layers, in bounded memory."""

from collections.abc import Callable

import numpy as np

from dsegcli.formats.streams.source import Source
from dsegcli.formats.text.delimiters import BLANKS, DELIMITERS
from dsegcli.formats.text.fetching import LabelSpool
from dsegcli.formats.text.numbers import parse_numbers
from dsegcli.formats.text.overflow import numbers_among
from dsegcli.formats.text.strings import StringArray
from dsegcli.formats.text.tokenizer import DATA, Dialect
from dsegcli.runtime import costs
from dsegcli.runtime.mapped import Spool, in_memory

Namer = Callable[[int], str]


def numbered_by(known: StringArray, labels: StringArray, memory: float) -> tuple[np.ndarray, Namer]:
    """Number labels by their places among those known. Any others come after those."""
    room = 0.7 * (memory - costs.BASE_BYTES - 5 * labels.size)
    numbers = numbers_among(known, labels, room)
    unknown = np.flatnonzero(numbers < 0)
    numbers[unknown] = known.size + np.arange(unknown.size)
    return (
        numbers,
        lambda v: known.text(v) if v < known.size else labels.text(unknown[v - known.size]),
    )


def read_plain_rows(
    source: Source, known: StringArray, layers: bool, memory: float
) -> tuple[np.ndarray, np.ndarray, Namer]:
    """Return the vertex of each line, and with `layers` the number after it."""
    blanks = layers and b"\t" not in source.head
    labels, heights, first = LabelSpool(), Spool(np.float64), True
    for block in source.rows(Dialect(BLANKS if blanks else DELIMITERS["tab"])):
        rows = block.of_kind(DATA)
        values = parse_numbers(rows.column(1)) if layers else np.zeros(rows.size)
        odd = (rows.width != 1 + layers) | np.isnan(values)
        odd[:1] &= not (first and layers)  # a header
        for r in np.flatnonzero(odd)[:1]:
            wanted = "a vertex, a tab and its layer" if layers else "one vertex"
            raise source.error(rows.line[r], f"for so large a graph, give {wanted} on each line")
        labels.append(rows.column(0))
        heights.append(values[: rows.size * layers])
        first &= not rows.size
    vertices, name = numbered_by(known, labels.labels(), memory)
    headed = int(vertices.size == known.size + 1 and vertices[0] >= known.size)
    return vertices[headed:], in_memory(heights.array())[headed:], name
