"""The entry to the feedback arc set solvers."""

from dataclasses import dataclass

import numpy as np

from dsegcli.feedback.nested import nested_order
from dsegcli.graph.arcs import Graph, backward_arcs, costly_arcs
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.job import Job


@dataclass(frozen=True)
class FeedbackSet:
    order: np.ndarray
    feedback: np.ndarray  # a mask over the arcs
    weight: float
    lower_bound: float
    optimal: bool
    minimal: bool


def solve_feedback(graph: Graph, method: str, layers: int, tuning: Tuning, job: Job) -> FeedbackSet:
    """Order any graph, and recount the answer on it."""
    order = nested_order(costly_arcs(graph), layers, method.removeprefix("n"), tuning, job)
    if not np.array_equal(np.sort(order), np.arange(graph.vertices)):
        raise AssertionError("the order does not hold every vertex once")
    feedback = backward_arcs(graph, order)
    weight = float(graph.weight[feedback].sum())
    loops = float(graph.weight[graph.source == graph.target].sum())
    return FeedbackSet(order, feedback, weight, loops, weight == loops, weight == loops)
