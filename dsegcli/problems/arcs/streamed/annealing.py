"""The steps of the streamed plan that make orders."""

import os
from contextlib import closing, suppress

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import has_kept
from dsegcli.graph.streamed.blocks import (
    arc_blocks,
    at_ends,
    filtered,
    pointing_back,
    sample_of,
    unit_weights,
)
from dsegcli.graph.streamed.phases import out_and_in_degrees
from dsegcli.ordering.annealing.temperatures import HOT, TemperatureSchedule, temperatures_from
from dsegcli.ordering.sharded.line import ShardedLine
from dsegcli.problems.arcs.streamed.state import StreamedOrder
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job, Stopped, ignore
from dsegcli.runtime.mapped import (
    is_constant,
    named_scratch_folder,
    place_of,
    sorted_by,
    spans,
    spooled,
)
from dsegcli.search.cooling import cooling
from dsegcli.search.steps import NO_WORK
from dsegcli.search.streamed import spare_bytes

_WORTH_DROPPING = 0.02  # of the arcs. Fewer that lie on no cycle are left in, which saves a copy.
_LOOKS = 8  # at the cost during a run, if a history is kept
_TIES = 2.0**-14  # of the coldest temperature


def greedy(state: StreamedOrder, allowance: Allowance, job: Job) -> None:
    """Sort the vertices by the share of their arcs that come in."""
    out, into = out_and_in_degrees(state.graph, job)
    for span in spans(into.size):
        into[span] = (into[span] + 0.5) / (into[span] + 1.0 + out[span]) * 2**30
    del out
    state.offer(sorted_by(into))
    allowance.charge(2 * costs.pass_work(state.graph.arcs))


def anneal(state: StreamedOrder, allowance: Allowance, job: Job) -> str | None:
    """One run for each restart. If none beats the first order, that is refined."""
    graph = _worth_annealing(state)
    schedule, params = _temperatures(graph, state.answer, job), job.params
    if schedule is None or not allowance.left():
        return NO_WORK
    first, graph = state.weight, _with_barriers(graph)
    with suppress(Stopped), closing(_line(graph, state, job)) as line:
        allowance.charge(6 * costs.pass_work(graph.arcs))
        point = HOT if state.request.start is None else params.temperatures.warm
        each = allowance.left() / (state.request.restarts if allowance.timed else 1)
        for _ in range(state.request.restarts):
            _cool(state, line, schedule, point, allowance.maker()(each, job.budget, allowance), job)
        if state.weight == first and point == HOT:
            polish = allowance.at_least(params.streamed.polish_share)
            _cool(state, line, schedule, params.temperatures.warm, polish, job)
    return None


def _worth_annealing(state: StreamedOrder) -> Graph:
    graph, sample = state.graph, sample_of(state.graph)
    if np.mean(state.is_inside(sample)) < 1 - _WORTH_DROPPING:
        graph = filtered(graph, state.is_inside)
    if not is_constant(graph.weight) and graph.arcs:
        first = graph.weight[0]
        if first < np.inf and all((block.weight == first).all() for block in arc_blocks(graph)):
            return graph._replace(weight=unit_weights(graph.arcs))
    return graph


def _temperatures(graph: Graph, order: np.ndarray, job: Job) -> TemperatureSchedule | None:
    sample = sample_of(graph)
    costly = (sample.weight > 0) & (sample.source != sample.target)
    if not costly.any():
        return None
    cut, weight = sample.weight[costly & pointing_back(order)(sample)], sample.weight[costly]
    weight = weight if weight.min() < np.inf else np.ones(weight.size)
    return temperatures_from(weight, cut, graph.vertices * sample.arcs / graph.arcs, job)


def _with_barriers(graph: Graph) -> Graph:
    """A kept arc weighs twice as much as all the other arcs at either of its ends."""
    if not has_kept(graph.weight):
        return graph
    load = np.zeros(graph.vertices)
    for _, source, target, weight in arc_blocks(graph):
        for end in (source, target):
            np.add.at(load, end, np.where(weight < np.inf, weight, 0))
    margin = load.mean() or 1.0
    finite = (
        np.minimum(block.weight, 2 * (np.maximum(*at_ends(load, block)) + margin))
        for block in arc_blocks(graph)
    )
    return graph._replace(weight=spooled(finite, np.float64))


def _line(graph: Graph, state: StreamedOrder, job: Job) -> ShardedLine:
    """Workers take part if there is a folder that they can be expected to see."""
    saving = job.callbacks.track_answer is not ignore
    room = spare_bytes(state.graph, job) - costs.streamed_bytes(graph.vertices, saving)
    store = place_of(state.graph.source)
    folder = named_scratch_folder() or (store and os.path.dirname(store[0]))
    return ShardedLine(graph, room, folder if job.workers else None, job.spawn(0))


def _cool(
    state: StreamedOrder,
    line: ShardedLine,
    schedule: TemperatureSchedule,
    point: float,
    allowance: Allowance,
    job: Job,
) -> None:
    """Anneal the best order from a point on the schedule, and offer what comes of it."""
    if job.budget.spent() or state.proven:
        return
    if sweeps := job.params.streamed.sweeps:
        allowance = allowance.counted(line.work(sweeps) - line.work(1) / 2)
    line.place(state.answer)
    job.callbacks.track_answer(lambda: state.mended(line.order()))
    looks, watched = 1, job.callbacks.track_cost is not ignore
    with suppress(Stopped):
        for done, _ in cooling(line.work, 1, allowance, job, most_sweeps=1):
            line.sweep(schedule.at(point + (1 - point) * done) * (1 if done < 1 else _TIES))
            if watched and looks <= done * _LOOKS < _LOOKS:
                state.offer(line.order())
                looks = int(done * _LOOKS) + 1
    state.offer(line.order())
    job.callbacks.track_answer(lambda: state.answer)
