"""The plan for graphs too large for the portfolio: strong components, one anneal, one packing."""

import numpy as np

from dsegcli.cycles.lists import NO_PACKING
from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph, grouped, order_cost, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.graph.kept import honouring_kept
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import HOT, WARM, temperatures_for
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.problems.arcs.portfolio import Outcome
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, allowance_for
from dsegcli.runtime.job import Job
from dsegcli.search.proof import round_up
from dsegcli.search.request import Request

# Arcs between components are left in unless they are this many, which saves a copy of the rest.
_WORTH_DROPPING = 0.3
_PACKING_SHARE = 0.06  # as in the portfolio; and the least that the anneal gets


def run_low_memory(
    graph: Graph, whole: bool, request: Request, job: Job, allowance: Allowance | None
) -> Outcome:
    """Order a graph of costly arcs, with no reductions, blocks or putting back."""
    share = _PACKING_SHARE if request.bound_share is None else request.bound_share
    setup = costs.packing_setup_work(graph.arcs) * (share > 0)
    reserve = costs.finishing_low_memory_work(graph.arcs) + setup
    allowance = allowance or allowance_for(graph.arcs, request.effort, job.budget, reserve)
    search = allowance.portion(max(1 - share, _PACKING_SHARE) * allowance.seconds)
    order = _annealed(graph, request.start, search, job)
    cost, packing = order_cost(graph, order), NO_PACKING
    if cost and setup < job.budget.remaining():
        seconds = share * allowance.seconds + allowance.timed * setup
        work = Allowance(seconds, job.budget, allowance.timed)
        packing = greedy_packing(
            graph, order, work, job.spawn(2), costs.low_memory_entries(graph.arcs)
        )
    return Outcome(order, float(round_up(packing.total, whole)), cost == 0, packing)


def _annealed(graph: Graph, start: np.ndarray | None, allowance: Allowance, job: Job) -> np.ndarray:
    component = component_numbers(graph)
    first = np.arange(graph.vertices, dtype=np.int32) if start is None else start
    first = grouped(honouring_kept(graph, first), component)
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
