"""What the solvers return."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dsegcli.api.graphs import Graph


@dataclass(frozen=True, eq=False)
class Result:
    graph: Graph
    mask: np.ndarray = field(repr=False)  # over the graph's arcs: whether each is a feedback arc
    feedback_weight: float
    lower_bound: float
    optimal: bool
    stopped: str  # "done", "optimal", "time-limit", or "signal" if `stop` was set
    history: list[tuple[float, float, float]] = field(repr=False)  # seconds, cost and bound

    @cached_property
    def arcs(self) -> list[tuple[Hashable, Hashable]]:
        """The feedback arcs, with a pair for each parallel copy."""
        return self.graph.pairs(self.mask)

    @property
    def fraction(self) -> float:
        """The feedback arcs' share of the total weight."""
        return self.feedback_weight / (float(self.graph.weight.sum()) or 1)


@dataclass(frozen=True, eq=False)
class FeedbackResult(Result):
    minimal: bool
    order_indices: np.ndarray = field(repr=False)  # into graph.labels

    @cached_property
    def order(self) -> list[Hashable]:
        """Every vertex, sources first. The feedback arcs are those that point back."""
        return [self.graph.labels[v] for v in self.order_indices.tolist()]


@dataclass(frozen=True, eq=False)
class SegmentResult(Result):
    layer_sizes: list[int]  # from layer 1 up
    layer_numbers: np.ndarray = field(repr=False)  # 1..D, for each of graph.labels

    @cached_property
    def layers(self) -> dict[Hashable, int]:
        """Each vertex's layer. Arcs should point from higher layers to lower ones."""
        return dict(zip(self.graph.labels, self.layer_numbers.tolist(), strict=True))
