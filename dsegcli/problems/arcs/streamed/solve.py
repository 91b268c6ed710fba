"""The streamed plan of `fas`. It has no reductions, no moves of blocks and no putting back."""

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import mask_of, pointing_back
from dsegcli.methods import FAS_METHODS
from dsegcli.problems.arcs.answer import FeedbackSet, check_order
from dsegcli.problems.arcs.certifying import packed_certificate
from dsegcli.problems.arcs.streamed.annealing import anneal, greedy
from dsegcli.problems.arcs.streamed.bound import pack
from dsegcli.problems.arcs.streamed.nested import nested
from dsegcli.problems.arcs.streamed.state import StreamedOrder
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import allowance_for
from dsegcli.runtime.job import Job
from dsegcli.search.request import Request
from dsegcli.search.steps import PROVEN, TIME_UP, take_step
from dsegcli.search.streamed import StreamedState, require_spare


def solve_streamed(graph: Graph, request: Request, job: Job) -> FeedbackSet:
    require_spare(graph, costs.streamed_bytes(graph.vertices), job)
    state = StreamedOrder(graph, request, job)
    state.offer(np.arange(graph.vertices, dtype=np.int32))
    if request.start is not None:
        state.offer(request.start)
    job.callbacks.track_answer(lambda: state.answer)
    job.callbacks.track_cost(state.standing)

    usual, reserve = job.params.fas.pack_share, costs.finishing_streamed_work(graph.arcs)
    share = usual if request.bound_share is None else request.bound_share
    allowance = request.allowance or allowance_for(graph.arcs, request.effort, job.budget, reserve)
    search = allowance.share(max(1 - share, usual))
    take_step(greedy, state, search, job, _end(state, job))
    step = nested if FAS_METHODS[request.method].nested else anneal
    take_step(step, state, search, job, _end(state, job))
    objection = _end(state, job) or (None if share else "it has no share of the work")
    take_step(pack, state, allowance.beside(share * allowance.total), job, objection)

    order, weight = state.answer, state.cost
    check_order(graph, order)
    feedback = mask_of(graph, pointing_back(order))
    bound, optimal = state.verdict(feedback)
    certificate = packed_certificate(graph, state.packing) if request.certify else None
    found = (order, weight, bound, optimal, state.history.records, certificate)
    return FeedbackSet(*found, feedback, optimal, state.cyclic_sizes)


def _end(state: StreamedState, job: Job) -> str | None:
    return PROVEN if state.proven else TIME_UP if job.budget.spent() else None
