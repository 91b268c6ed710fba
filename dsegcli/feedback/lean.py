"""The plan for graphs that are too large for the full one: strong components, and one anneal."""

import numpy as np

from dsegcli.feedback.annealing.cooling import cool
from dsegcli.feedback.annealing.ladder import ladder_for
from dsegcli.feedback.annealing.line import Line
from dsegcli.feedback.annealing.rounds import HOT, WARM
from dsegcli.feedback.part import Part
from dsegcli.graph.arcs import Graph, grouped, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Peak bytes an arc and a vertex, the input and its labels included, from runs on random graphs.
_FULL_BYTES, _LEAN_BYTES = (260, 300), (75, 110)
# Arcs between components are left in unless they are this many, which saves a copy of the rest.
_WORTH_DROPPING = 0.3


def full_bytes(graph: Graph) -> float:
    return _FULL_BYTES[0] * graph.arcs + _FULL_BYTES[1] * graph.vertices


def lean_bytes(graph: Graph) -> float:
    return _LEAN_BYTES[0] * graph.arcs + _LEAN_BYTES[1] * graph.vertices


def lean_order(
    graph: Graph, start: np.ndarray | None, allowance: Allowance, job: Job
) -> np.ndarray:
    """Order a graph of costly arcs, with no reductions, blocks, bound or putting back."""
    component = component_numbers(graph)
    first = np.arange(graph.vertices, dtype=np.int32) if start is None else start
    first = grouped(first, component)
    inside = component[graph.source] == component[graph.target]
    if not inside.any() or job.budget.spent():
        return first
    if inside.mean() < 1 - _WORTH_DROPPING:
        graph = select_arcs(graph, inside)
    del inside
    part = Part(graph, np.array([0, graph.vertices]), False, first)
    job.watcher(lambda: grouped(part.preview(), component))
    job.gauge(lambda: (part.preview_cost(), 0.0))
    ladder, line = ladder_for(graph, first), Line(graph, job.part(0))
    point = HOT if start is None else WARM
    order = cool(part, line, first, point, ladder, allowance, job.part(1), blocks=False)
    del line
    part.offer(order)
    return grouped(part.order, component)
