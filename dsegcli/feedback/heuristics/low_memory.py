"""The plan for graphs too large for the portfolio: strong components, and one anneal."""

import numpy as np

from dsegcli.feedback.heuristics.annealing.cooling import cool
from dsegcli.feedback.heuristics.annealing.line import Line
from dsegcli.feedback.heuristics.annealing.runs import HOT, WARM
from dsegcli.feedback.heuristics.annealing.temperatures import temperatures_for
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.graph.arcs import Graph, grouped, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Arcs between components are left in unless they are this many, which saves a copy of the rest.
_WORTH_DROPPING = 0.3


def low_memory_order(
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
    subproblem = Subproblem(graph, np.array([0, graph.vertices]), False, first)
    job.callbacks.track_answer(lambda: grouped(subproblem.preview(), component))
    job.callbacks.track_cost(lambda: (subproblem.preview_cost(), 0.0))
    temperatures, line = temperatures_for(graph, first), Line(graph, job.spawn(0))
    point = HOT if start is None else WARM
    order = cool(
        subproblem, line, first, point, temperatures, allowance, job.spawn(1), blocks=False
    )
    del line
    subproblem.update_incumbent(order)
    return grouped(subproblem.order, component)
