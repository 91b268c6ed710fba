"""What the solvers and `verify` return."""

import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dsegcli.api import checks
from dsegcli.api.files import Path, write_graph
from dsegcli.api.graphs import Graph
from dsegcli.choices import FAS_OUTPUTS, SEGMENT_OUTPUTS
from dsegcli.errors import InputError
from dsegcli.formats import writer
from dsegcli.formats.certificate import write_certificate
from dsegcli.formats.streams.sink import open_sink
from dsegcli.graph.arcs import reverse_arcs, select_arcs
from dsegcli.graph.certificate import Certificate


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
    def fraction(self) -> float:
        """The feedback arcs' share of the total weight."""
        return self.feedback_weight / (self.graph.total_weight or 1)


@dataclass(frozen=True, eq=False)
class Verification(Answer):
    """What `verify` found. It is true if the answer is valid.

    Attributes:
        valid, reason: Whether the answer holds, and if not, why.
        mask, feedback_weight: Its feedback arcs, over the graph's arcs, and their weight. An
            answer that is not valid has none, and a weight of NaN; so has a certificate alone.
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
class Result(Answer):
    lower_bound: float
    optimal: bool
    stopped: str
    history: list[tuple[float, float, float]] = field(repr=False)

    def _write_arcs(self, path: Path) -> None:
        graph, labels = self.graph, self.graph._spelled
        with open_sink(os.fspath(path)) as stream:
            feedback = select_arcs(graph._labelled.graph, self.mask)
            writer.write_graph(stream, feedback, labels, graph.weighted, isolated=False)

    def _write_vertices(self, path: Path, vertices: np.ndarray, *columns: np.ndarray) -> None:
        labels = self.graph._spelled
        with open_sink(os.fspath(path)) as stream:
            writer.write_vertices(stream, vertices, labels, columns)


@dataclass(frozen=True, eq=False)
class FeedbackResult(Result):
    """What `feedback_arc_set` found.

    Attributes:
        mask, feedback_weight: Which of the graph's arcs are feedback arcs, and their weight.
        lower_bound, optimal: No answer weighs less; whether this one is proven the lightest.
        minimal: It was established that no feedback arc of positive weight can be put back.
        stopped: "done", "optimal", "time-limit", "signal" if `stop` was set, or "workers".
        history: (seconds, cost, bound) at the end and, if asked for, at each improvement.
        order_indices: `order`, as indices into `graph.labels`.
        certified_bound: What the certificate proves, if one was asked for.
    """

    minimal: bool
    order_indices: np.ndarray = field(repr=False)
    certified_bound: float | None = None
    _certificate: Certificate | None = field(default=None, repr=False)

    @cached_property
    def order(self) -> list[Hashable]:
        """Every vertex, sources first. The feedback arcs are those that point back."""
        return [self.graph.labels[v] for v in self.order_indices.tolist()]

    @cached_property
    def dag(self) -> Graph:
        """The graph without the feedback arcs."""
        return self.graph._with_arcs(select_arcs(self.graph._labelled.graph, ~self.mask))

    @cached_property
    def reversed(self) -> Graph:
        """The graph with the feedback arcs turned round, and without self-loops."""
        turned = reverse_arcs(self.graph._labelled.graph, self.mask)
        return self.graph._with_arcs(select_arcs(turned, turned.source != turned.target))

    def write(self, path: Path, emit: str = "arcs") -> None:
        """Write what `dsegcli fas --emit` does, to a file or to stdout for "-"."""
        checks.one_of("emit", emit, FAS_OUTPUTS)
        if emit == "arcs":
            self._write_arcs(path)
        elif emit == "order":
            self._write_vertices(path, self.order_indices)
        else:
            write_graph(getattr(self, emit), path)

    def write_certificate(self, path: Path) -> None:
        """Write what `dsegcli fas --certificate` does. The solver must have been asked for it."""
        if self._certificate is None:
            raise InputError("there is no certificate; pass certificate=True to feedback_arc_set")
        graph = self.graph
        write_certificate(os.fspath(path), self._certificate, graph._labelled.graph, graph._spelled)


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

    def write(self, path: Path, emit: str = "layers") -> None:
        """Write what `dsegcli segment --emit` does, to a file or to stdout for "-"."""
        checks.one_of("emit", emit, SEGMENT_OUTPUTS)
        if emit == "arcs":
            self._write_arcs(path)
        else:
            self._write_vertices(path, np.arange(self.graph.vertices), self.layer_numbers)
