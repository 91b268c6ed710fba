"""Steps for graphs on which annealing from hot goes astray."""

import numpy as np

from dsegcli.graph.arcs import backward_arcs, costly_arcs
from dsegcli.ordering.minimal import make_minimal
from dsegcli.ordering.multilevel import multilevel_order, unsuited_to_multilevel
from dsegcli.problems.arcs.annealing.runs import anneal, quick_anneal
from dsegcli.problems.arcs.bounding import cover, pack, rounding, tighten
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.problems.arcs.state import ArcState
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.scales import descend_scales, unsuited_to_scales
from dsegcli.search.steps import take_steps


def multilevel(state: ArcState, turn: Allowance, job: Job) -> str | None:
    params = job.params.multilevel
    if objection := unsuited_to_multilevel(state.graph, job):
        return objection
    state.offer(multilevel_order(state.graph, turn.share(params.work_share), job.spawn(14)))
    return None


def scales(state: ArcState, turn: Allowance, job: Job) -> str | None:
    if state.history.runs("quick_dense"):
        return "the dense search tries every place"
    if objection := unsuited_to_scales(state.graph.weight, job):
        return objection
    graph, order = state.graph, state.order

    def solve(weight: np.ndarray, work: Allowance, own: Job) -> np.ndarray:
        nonlocal order
        window = costly_arcs(graph._replace(weight=weight))
        core = reduce_graph(window)
        inside, inner = core.components.inside, core.project(order)
        work.charge(costs.reduction_work(window.arcs) + costs.STEP_WORK)
        if inside.arcs:
            part = ArcState(inside, core.components.bounds, False, inner)
            part.offer(make_minimal(inside, part.order, own, allowance=work)[0])
            steps = [quick_anneal, multilevel, pack, rounding, cover, tighten, rounding, anneal]
            take_steps(steps, part, work.portion(), own)
            inner = make_minimal(inside, part.order, own, allowance=work)[0]
        state.offer(order := core.lift(inner))
        return backward_arcs(graph, order)

    work = turn.share(job.params.scales.work_share)
    descend_scales(graph.weight, backward_arcs(graph, order), solve, work, job.spawn(15))
    return None
