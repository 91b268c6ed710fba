"""What the plans of `fas` return."""

from dataclasses import dataclass

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.runtime.mapped import blocks
from dsegcli.search.request import Solution


@dataclass(frozen=True)
class FeedbackSet(Solution):
    feedback: np.ndarray  # a mask over the arcs
    minimal: bool
    cyclic_sizes: np.ndarray | None = None  # of the strong components, if the plan has them

    @property
    def order(self) -> np.ndarray:
        return self.answer


def check_order(graph: Graph, order: np.ndarray) -> None:
    listed = np.zeros(graph.vertices, np.bool_)
    for block in blocks(order):
        listed[block] = True
    if order.size != graph.vertices or not listed.all():
        raise AssertionError("the order does not hold every vertex once")
