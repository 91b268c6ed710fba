"""Steps for graphs on which annealing from hot goes astray."""

import numpy as np

from dsegcli.graph.arcs import backward_arcs
from dsegcli.graph.distances import distances_of
from dsegcli.ordering.multilevel import multilevel_order, unsuited_to_multilevel
from dsegcli.problems.vertices.bottleneck import bottleneck
from dsegcli.problems.vertices.minimal import put_back_vertices
from dsegcli.problems.vertices.problem import (
    Problem,
    completed,
    on_cycles,
    set_of_order,
    without,
)
from dsegcli.problems.vertices.reduction.core import reduce_problem
from dsegcli.problems.vertices.state import SetState
from dsegcli.problems.vertices.steps import anneal, cover, quick_anneal
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.scales import descend_scales, unsuited_to_scales
from dsegcli.search.steps import take_steps


def multilevel(state: SetState, turn: Allowance, job: Job) -> str | None:
    """Order the graph as for `fas`, and make sets of its backward arcs."""
    if objection := unsuited_to_multilevel(state.graph, job):
        return objection
    (graph, weight), work = state.problem, turn.share(job.params.multilevel.work_share)
    lighter = graph._replace(weight=np.minimum(weight[graph.source], weight[graph.target]))
    order = multilevel_order(lighter, work, job.spawn(5))
    work = turn.portion(turn.left() / 2)
    _offer(state, set_of_order(state.problem, order), work, job)
    _offer(state, bottleneck(state.problem, order, work), work, job)
    return None


def wavefront(state: SetState, turn: Allowance, job: Job) -> str | None:
    """Cut across the fronts of a breadth-first search.

    On a lattice many orders turn back equally few arcs, and most scatter them over many vertices.
    """
    if state.history.runs("wavefront"):
        return "it would find the same set"
    if objection := unsuited_to_multilevel(state.graph, job):
        return objection
    order = np.argsort(distances_of(state.graph), kind="stable")
    back = np.count_nonzero(backward_arcs(state.graph, order))
    if back > np.count_nonzero(state.removed) * state.graph.arcs / state.graph.vertices:
        return "the fronts are crossed by too many arcs"
    work = turn.share(job.params.multilevel.work_share)
    _offer(state, bottleneck(state.problem, order, work), work, job)
    return None


def _offer(state: SetState, removed: np.ndarray | None, work: Allowance, job: Job) -> None:
    if removed is not None and not state.proven:
        state.offer(put_back_vertices(state.problem, removed, job, work)[0])
        work.charge(costs.put_back_work(state.graph.vertices, state.graph.arcs))


def scales(state: SetState, turn: Allowance, job: Job) -> str | None:
    """What is lighter than the last window comes back heaviest first."""
    if objection := unsuited_to_scales(state.problem.weight, job):
        return objection
    removed = state.removed

    def solve(weight: np.ndarray, work: Allowance, own: Job) -> np.ndarray:
        nonlocal removed
        window = Problem(on_cycles(without(state.graph, weight == 0)), weight)
        core = reduce_problem(window, work.share(job.params.fvs.reduce_share), own)
        inner, cyclic = np.zeros(weight.size, np.bool_), np.diff(core.components.arc_bounds) > 0
        if cyclic.any():
            graph, vertices = core.components.gathered(np.flatnonzero(cyclic))
            part = SetState(Problem(graph, core.weight[vertices]), whole=False)
            part.offer(completed(part.problem, removed[core.components.order[vertices]]))
            take_steps([quick_anneal, cover, anneal], part, work.portion(), own)
            inner[vertices] = part.removed
        removed = core.lift(inner)
        return removed

    work = turn.share(job.params.scales.work_share)
    descend_scales(state.problem.weight, removed, solve, work, job.spawn(6))
    _offer(state, removed, turn.counted(turn.total), job)
    return None
