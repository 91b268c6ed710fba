"""The whole of `fas` on a large tree-like graph, under a limit that leaves time for little else.

Reductions hardly shrink such a graph, and a few dozen sweeps of BPR beat all that would come first.
"""

import numpy as np

from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.cycles.state import OrderState
from dsegcli.graph.adjacency import adjacency_of
from dsegcli.graph.arcs import Graph, grouped
from dsegcli.graph.components import components_in, largest_first
from dsegcli.graph.distances import stretch_of
from dsegcli.graph.loops import short_loops
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import HOT, temperatures_for
from dsegcli.ordering.greedy import greedy_order
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.problems.arcs.decomposition import ArcDecomposition
from dsegcli.problems.arcs.reinforced import reinforced_order
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.proof import round_up


def try_sprint(whole: ArcDecomposition, allowance: Allowance, job: Job) -> str | None:
    graph, params = whole.graph, job.params.sprint
    if isinstance(component := _components_if_suited(graph, job), str):
        return component
    state = OrderState(graph, np.array([0, graph.vertices]), False, np.argsort(component))
    job.callbacks.track_answer(lambda: grouped(state.preview(), component))
    job.callbacks.track_cost(
        lambda: (whole.in_input_units(state.standing()[0]), whole.standing()[1])
    )
    first = state.cost
    setups, point = allowance.left() / costs.bp_setup_work(graph.arcs), HOT
    if setups >= params.least_setups:
        share = 1.0 if setups < params.polish_setups else params.bpr_share
        work = allowance.portion(share * allowance.left())
        state.offer(
            reinforced_order(
                graph, job.params.bpr.layers, job.params.bpr.most_sweeps, work, job.spawn(1)
            )
        )
        point = job.params.temperatures.warm
    whole.solved = float(graph.weight.min())  # there is a cycle
    if setups >= params.polish_setups:
        packing = greedy_packing(
            graph, state.order, allowance.share(job.params.fas.pack_share), job.spawn(2)
        )
        whole.solved = max(whole.solved, float(round_up(packing.total, whole.grid.whole)))
    if allowance.left() > (point != HOT) * costs.annealing_setup_work(graph.arcs):
        schedule = temperatures_for(graph, state.order, job)
        schedule = schedule if point == HOT else schedule.times(job.params.temperatures.polish)
        line = Line(graph, job.spawn(3))
        state.offer(
            cool(
                state, line, state.order, point, schedule, allowance.portion(), job.spawn(4), False
            )
        )
    if job.budget.spent() and state.cost > first / 2:  # they were cut short
        state.offer(greedy_order(graph))
    whole.cyclic_sizes = largest_first(np.bincount(component))
    whole.conclude(grouped(state.order, component))
    return None


def _components_if_suited(graph: Graph, job: Job) -> np.ndarray | str:
    """Return each vertex's strong component, or else why the usual steps would do better."""
    params = job.params
    if not graph.weight.max() < params.scales.long_spread * graph.weight.min():
        return "the weights are not of a size"
    adjacency = adjacency_of(graph)
    if not short_loops(graph, adjacency).are_few(params.rounds):
        return "the graph has many short loops"
    component = components_in(adjacency)
    if np.bincount(component).max() < params.sprint.least_component * graph.vertices:
        return "reductions would shrink the graph"
    if stretch_of(graph, adjacency) >= params.multilevel.least_stretch:
        return "the graph is long"
    return component
