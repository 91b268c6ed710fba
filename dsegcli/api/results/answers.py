"""What `segment` and `verify` return, and what the results of all solvers share."""

import itertools
import math
import os
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dsegcli.api import checks
from dsegcli.api.graphs import Graph, write_arcs
from dsegcli.api.options import Path
from dsegcli.api.results.trace import TraceRow, trace_lines
from dsegcli.choices import SEGMENT_OUTPUTS
from dsegcli.formats import writer
from dsegcli.formats.dot_writer import dot_lines
from dsegcli.formats.streams.sink import open_sink
from dsegcli.formats.text.figures import digits_to_tell_apart, in_figures
from dsegcli.formats.text.numbers import format_number
from dsegcli.graph.arcs import finite_total
from dsegcli.graph.streamed.blocks import count_loops, weights_in
from dsegcli.graph.weights import as_written, exact_total
from dsegcli.runtime.mapped import blocks, count_true


@dataclass(frozen=True, eq=False)
class Answer:
    graph: Graph
    mask: np.ndarray = field(repr=False)  # over the graph's arcs: whether each is a feedback arc
    feedback_weight: float

    @cached_property
    def arcs(self) -> list[tuple[Hashable, Hashable]]:
        """The feedback arcs, with a pair for each parallel copy."""
        return self.graph.pairs(self.mask)

    @property
    def feedback_arcs(self) -> int:
        """How many `arcs` there are."""
        return count_true(self.mask)

    @property
    def total_weight(self) -> float:
        """Of all that could be in an answer, without infinite weights."""
        return self.graph.total_weight

    @property
    def fraction(self) -> float:
        """The answer's share of the total weight."""
        return self.feedback_weight / (self.total_weight or 1)

    @property
    def _weights(self) -> np.ndarray:
        return weights_in(self.graph._labelled.graph, blocks(self.mask))

    def _labels_of(self, vertices: np.ndarray) -> list[Hashable]:
        return [self.graph.labels[v] for v in vertices.tolist()]


@dataclass(frozen=True, eq=False, kw_only=True)
class VertexAnswer(Answer):
    """Its feedback arcs are those that go with its vertices."""

    vertex_mask: np.ndarray = field(repr=False)
    vertex_weights: np.ndarray = field(repr=False)

    @cached_property
    def vertices(self) -> list[Hashable]:
        """The feedback vertices."""
        return self._labels_of(np.flatnonzero(self.vertex_mask))

    @property
    def total_weight(self) -> float:
        return finite_total(self.vertex_weights)

    @property
    def _weights(self) -> np.ndarray:
        return self.vertex_weights[self.vertex_mask]


@dataclass(frozen=True, eq=False)
class Verification(Answer):
    """What `verify` found. It is true if the answer is valid.

    Attributes:
        valid, reason: Whether the answer holds, and if not, why.
        mask, feedback_weight: Its feedback arcs, over the graph's arcs, and their weight. An
            answer that is not valid has none, and a weight of NaN; so has a certificate alone.
        vertices, vertex_mask, vertex_weights: Only for a valid set of vertices, as in
            VertexSetResult.
        certified_bound: What a valid certificate proves.
        warnings: Signs that the answer's file may have been misread.
    """

    valid: bool
    reason: str
    warnings: list[str]
    certified_bound: float | None = None

    def __bool__(self) -> bool:
        return self.valid


@dataclass(frozen=True, eq=False)
class VertexVerification(VertexAnswer, Verification):
    pass


@dataclass(frozen=True, eq=False)
class Result(Answer):
    lower_bound: float
    optimal: bool
    stopped: str
    history: list[tuple[float, float, float]] = field(repr=False)
    steps: list[tuple[float, float, float]] = field(repr=False)
    trace: list[TraceRow] = field(repr=False)

    def write_trace(self, path: Path) -> None:
        """Write the table of `--trace`."""
        self._write_lines(path, trace_lines(self.trace))

    def write_history(self, path: Path) -> None:
        """Write the table of `--history`: `steps`, numbered, if there are any, else `history`."""
        rows: list[list[object]] = [["seconds", "cost", "bound", "step"]]
        for step, (seconds, cost, bound) in enumerate(self.steps or self.history, 1):
            rows.append([f"{seconds:.3f}", format_number(cost), format_number(bound), step])
        columns = 4 if self.steps else 3
        self._write_lines(path, ("\t".join(map(str, row[:columns])) + "\n" for row in rows))

    def _write_arcs(self, path: Path) -> None:
        write_arcs(self.graph._only(self.mask), path, isolated=False)

    def _dot_lines(self, layer: np.ndarray | None = None) -> Iterator[str]:
        graph = self.graph._loaded("a picture")
        labels = graph._spelled.texts()
        return dot_lines(graph._labelled.graph, labels, graph.weighted, self.mask, layer)

    @staticmethod
    def _write_lines(path: Path, lines: Iterator[str]) -> None:
        with open_sink(os.fspath(path)) as stream:
            while block := "".join(itertools.islice(lines, 1 << 14)):
                stream.write(block.encode())

    def _write_vertices(self, path: Path, vertices: np.ndarray, *columns: np.ndarray) -> None:
        labels = self.graph._spelled
        with open_sink(os.fspath(path)) as stream:
            writer.write_vertices(stream, vertices, labels, columns)


@dataclass(frozen=True, eq=False)
class AcyclicResult(Result):
    """An answer that leaves no cycle."""

    minimal: bool
    order_indices: np.ndarray = field(repr=False)
    component_sizes: np.ndarray = field(repr=False)

    @property
    def self_loops(self) -> int:
        return count_loops(self.graph._labelled.graph)

    @property
    def cyclic_components(self) -> int:
        return self.component_sizes.size

    @property
    def cyclic_vertices(self) -> int:
        return int(self.component_sizes.sum())

    @cached_property
    def order(self) -> list[Hashable]:
        return self._labels_of(self.order_indices)

    def excess(self, limit: float) -> str | None:
        """Say in words whether the answer is proven to weigh more than `limit`, if it does."""
        if limit == math.inf or self.feedback_weight < limit * (1 - 2**-40):
            return None
        most, weight = as_written(limit), exact_total(self._weights)
        if weight <= most:
            return None
        bound = weight if self.optimal else as_written(self.lower_bound)
        digits = digits_to_tell_apart(bound if bound > most else weight, most)
        shown = [in_figures(each, True, digits) for each in (weight, most, bound)]
        above = f"the feedback weight {shown[0]} is above the limit of {shown[1]}"
        if bound > most:
            return f"{above}; that is proven: no answer weighs less than {shown[2]}"
        return f"{above}; it is only the best found, and a longer run may get within the limit"


@dataclass(frozen=True, eq=False)
class SegmentResult(Result):
    """What `segment` found. The attributes that it shares with FeedbackResult mean the same.

    Attributes:
        layer_sizes: From layer 1 up.
        layer_numbers: The layer, 1..D, of each of `graph.labels`.
    """

    layer_sizes: list[int]
    layer_numbers: np.ndarray = field(repr=False)

    @cached_property
    def layers(self) -> dict[Hashable, int]:
        """Each vertex's layer. Arcs should point from higher layers to lower ones."""
        return dict(zip(self.graph.labels, self.layer_numbers.tolist(), strict=True))

    @cached_property
    def dot(self) -> str:
        """The graph for Graphviz, with a rank for each layer and the feedback arcs marked."""
        return "".join(self._dot_lines(self.layer_numbers))

    def write(self, path: Path, emit: str = "layers") -> None:
        """Write what `dsegcli segment --emit` does, to a file or to stdout for "-"."""
        checks.one_of("emit", emit, SEGMENT_OUTPUTS)
        if emit == "arcs":
            self._write_arcs(path)
        elif emit == "dot":
            self._write_lines(path, self._dot_lines(self.layer_numbers))
        else:
            self._write_vertices(
                path, np.arange(self.graph.vertices, dtype=np.int32), self.layer_numbers
            )
