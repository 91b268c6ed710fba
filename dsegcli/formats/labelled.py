"""A graph as a file holds it, and the first line of the files that we write."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from dsegcli.formats.options import ReadOptions
from dsegcli.formats.rows import ArcRows
from dsegcli.formats.text.strings import StringArray
from dsegcli.graph.arcs import Graph, renumber, select_arcs
from dsegcli.graph.streamed.blocks import count_loops, is_stored, mask_of, masked

FORMAT_VERSION = 1

FORMAT_LINE_START = b"# dsegcli"
_HEADER = re.compile(
    rb"\s*# dsegcli edges v(\d{1,9}) vertices=(\d{1,20}) arcs=(\d{1,20}) weighted=(yes|no)\b"
)


class Columns(NamedTuple):
    """Where the arcs were found: by name, or else by number from 1. None does not apply."""

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None  # a column, or an attribute


@dataclass
class LabelledGraph:
    graph: Graph
    labels: StringArray
    weights_from: str | None = None  # in words; None for an unweighted graph
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: Columns = field(default_factory=Columns)
    format: str | None = None
    recipe: str = ""  # the parameters of a graph that is straight from `generate`
    rows: ArcRows | None = None  # if all the columns of a table were asked for
    draws: Graph | None = None  # the drawn matches, among the same vertices
    rows_left_out: int = 0  # by a condition, or as matches that were not played
    options: ReadOptions = field(default_factory=ReadOptions)  # by which it was read

    def with_arcs(self, graph: Graph, which: np.ndarray | slice) -> "LabelledGraph":
        """Return the same vertices with other arcs, which stand for `which` of these."""
        return replace(self, graph=graph, recipe="", rows=self.rows and self.rows.take(which))

    def only(self, mask: np.ndarray, wanted: bool = True) -> "LabelledGraph":
        """Return the same vertices, with the arcs at which a mask is `wanted`."""
        if is_stored(self.graph):
            return replace(self, graph=masked(self.graph, mask, wanted), recipe="")
        mask = mask == wanted
        return self.with_arcs(select_arcs(self.graph, mask), mask)

    def without_loops(self) -> "LabelledGraph":
        if not count_loops(self.graph):
            return self
        return self.only(mask_of(self.graph, lambda block: block.source != block.target))

    def merged(self, number: np.ndarray, labels: StringArray) -> "LabelledGraph":
        """Return the same arcs, where vertex v has become number[v]."""
        graph = renumber(self.graph, number)._replace(vertices=labels.size)
        draws = self.draws and renumber(self.draws, number)._replace(vertices=labels.size)
        return replace(self, graph=graph, draws=draws, labels=labels, recipe="")

    @property
    def weighted(self) -> bool:
        return self.weights_from is not None


class FormatLine(NamedTuple):
    vertices: int
    arcs: int
    weighted: bool
    version: int = FORMAT_VERSION

    def line(self) -> str:
        counts = f"vertices={self.vertices} arcs={self.arcs}"
        return f"# dsegcli edges v{self.version} {counts} weighted={('no', 'yes')[self.weighted]}"


def parse_format_line(line: bytes) -> FormatLine | None:
    match = _HEADER.match(line)
    return match and FormatLine(int(match[2]), int(match[3]), match[4] == b"yes", int(match[1]))
