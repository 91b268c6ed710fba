"""What the tests of the readers share."""

import io
from pathlib import Path

from dsegcli.formats.options import ReadOptions
from dsegcli.formats.reader import read_source
from dsegcli.formats.streams.source import Source

INPUTS = Path(__file__).parent / "inputs"
TRIANGLE = [("a", "b", 1), ("b", "c", 1), ("c", "a", 1)]
HEAVY = [("a", "b", 1.5), ("b", "c", 2), ("c", "a", 3)]
NUMBERS = [("1", "2", 1), ("2", "3", 1), ("3", "1", 1)]


def read(data, **options):
    options = ReadOptions(**options)
    stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return read_source(Source(stream, "f", options.encoding), options)


def arcs_of(labelled):
    name, graph = labelled.labels.text, labelled.graph
    return [(name(u), name(v), w) for u, v, w in zip(*graph[1:], strict=True)]


def said(labelled):
    return " ".join(labelled.notices + labelled.warnings)


def short(labelled):
    """The arcs as `a>b b>c:2`, with the weights that are not 1."""
    return " ".join(f"{u}>{v}" + f":{w:g}" * bool(w != 1) for u, v, w in arcs_of(labelled))
