"""The entry to the segmentation solvers. It draws on both `layering` and `feedback`."""

from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter

import numpy as np

from dsegcli.bp.footprint import require_room_for_bp
from dsegcli.bp.guided import chosen_layers, guided_layers
from dsegcli.bp.inertia import affordable, settled
from dsegcli.graph.arcs import Graph, costly_arcs, layering_cost, upward_arcs
from dsegcli.graph.layers import cut_order, layer_sizes
from dsegcli.methods import SEGMENT_METHODS, load
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.layers.bound import layering_bound
from dsegcli.problems.layers.moves import improve_layers
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, allowance_for
from dsegcli.runtime.job import Job, ignore
from dsegcli.runtime.memory import fits
from dsegcli.search.proof import proves
from dsegcli.search.request import Request
from dsegcli.search.restarts import best_of_runs

# Shares of the allowance; local search gets the rest. With many layers nearly every feedback arc
# of an order crosses a cut, so a good order is all that is needed. With few, it is only a start.
_MANY_LAYERS = 32
_ORDER_SHARE_MANY, _ORDER_SHARE_FEW, _BPR_SHARE = 0.7, 0.3, 0.5
_BOUND_SHARE = 0.1  # of the fast effort or a time limit, whichever is less; the bound is weak
_MOST_BPR_SWEEPS = 2000  # more gain hardly anything


@dataclass(frozen=True)
class Segmentation:
    layer: np.ndarray  # by vertex, from 0
    sizes: np.ndarray
    feedback: np.ndarray  # a mask over the arcs
    weight: float
    lower_bound: float
    optimal: bool


def solve_layers(graph: Graph, request: Request, job: Job) -> Segmentation:
    """Split any graph into `request.layers` equal layers, and recount the answer on it."""
    sizes = layer_sizes(graph.vertices, request.layers)
    if request.restarts > 1:
        return best_of_runs(solve_layers, graph, request, job, attrgetter("layer"), layering_cost)[
            0
        ]
    costly = costly_arcs(graph)
    bound, proven = 0.0, False
    if costly.arcs == 0 or request.layers == 1:
        layer = cut_order(np.arange(graph.vertices), sizes)
    elif request.method == "auto" and request.layers == graph.vertices:  # the problem of `fas`
        start = None if request.start is None else np.argsort(-request.start).astype(np.int32)
        ordered = solve_feedback(costly, replace(request, start=start), _ordering(job, sizes))
        layer, bound, proven = cut_order(ordered.order, sizes), ordered.lower_bound, ordered.optimal
    else:
        bound = _bound(costly, sizes, job)
        layer = load(SEGMENT_METHODS[request.method])(costly, sizes, request, job)
    if request.start is not None:
        layer = min(layer, request.start, key=partial(layering_cost, graph))
    if not np.array_equal(np.bincount(layer, minlength=sizes.size), sizes):
        raise AssertionError("the layers do not have their sizes")
    feedback = upward_arcs(graph, layer)
    weight = float(graph.weight[feedback].sum())
    proven = proven or proves(bound, weight)
    return Segmentation(layer, sizes, feedback, weight, weight if proven else bound, proven)


def _bound(graph: Graph, sizes: np.ndarray, job: Job) -> float:
    hurried = 2 * costs.packing_setup_work(graph.arcs) > _BOUND_SHARE * job.budget.remaining()
    if hurried or not fits(costs.low_memory_bytes(graph.vertices, graph.arcs), job.memory):
        return 0.0
    seconds = _BOUND_SHARE * min(costs.effort_work(graph.arcs, "fast"), job.budget.remaining())
    allowance = Allowance(seconds, job.budget, timed=False)
    return layering_bound(graph, int(sizes.max()), allowance, job.spawn(3))


def _ordering(job: Job, sizes: np.ndarray) -> Job:
    """Return a job for `fas`, whose orders are tracked as the layers that they cut into."""
    track = job.callbacks.track_answer
    return job.with_callbacks(track_answer=lambda look: track(lambda: cut_order(look(), sizes)))


def paper_layers(graph: Graph, sizes: np.ndarray, request: Request, job: Job) -> np.ndarray:
    """BPR or BPD alone."""
    require_room_for_bp(graph, sizes.size, request.method, request.tuning, job.memory)
    tracker = job.callbacks.track_answer
    return guided_layers(graph, sizes.size, request.method, request.tuning, job, tracker)


def best_layers(graph: Graph, sizes: np.ndarray, request: Request, job: Job) -> np.ndarray:
    """The better of a cut order and BPR, and then local search."""
    allowance = allowance_for(
        graph.arcs, request.effort, job.budget, costs.finishing_layers_work(graph.arcs)
    )
    share = _ORDER_SHARE_MANY if sizes.size >= _MANY_LAYERS else _ORDER_SHARE_FEW
    ordering = allowance.portion(share * allowance.seconds)
    order = solve_feedback(
        graph,
        Request(effort="fast"),
        _ordering(job.spawn(0).with_callbacks(track_cost=ignore), sizes),
        ordering,
    ).order
    layer = cut_order(order, sizes)
    if request.start is not None:
        layer = min(layer, request.start, key=partial(layering_cost, graph))
    job.callbacks.track_answer(layer.copy)
    if cost := layering_cost(graph, layer):
        job.callbacks.track_cost(lambda: (cost, 0.0))
        trial = allowance.portion(_BPR_SHARE * allowance.seconds)
        if affordable(graph, sizes.size, 0.0, trial, job):
            bp = settled(graph, sizes.size, True, _MOST_BPR_SWEEPS, trial, job.spawn(1))
            layer = min(layer, chosen_layers(bp), key=partial(layering_cost, graph))
            del bp
    return improve_layers(graph, layer, sizes, allowance, job.spawn(2))
