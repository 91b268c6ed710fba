"""Segmentation by either of the paper's two methods. Graphs here have arcs, all of them costly."""

from collections.abc import Callable

import numpy as np

from dsegcli.bp.arcwise import ArcwisePropagation
from dsegcli.bp.decimation import decimate
from dsegcli.bp.propagation import Propagation
from dsegcli.bp.reinforcement import reinforce, reinforce_literally
from dsegcli.graph.arcs import Graph, inverse, layering_cost
from dsegcli.graph.kept import relative_weights
from dsegcli.graph.layers import layer_sizes, repair_sizes
from dsegcli.graph.streamed.layers import repair_few_sizes
from dsegcli.parameters.paper import Tuning
from dsegcli.runtime.job import Job, ignore

_MOST_IN_A_LAYER = 0.9  # of the vertices; this keeps the depth of nesting logarithmic


def guided_layers(
    graph: Graph,
    layers: int,
    method: str,
    tuning: Tuning,
    job: Job,
    track: Callable[[Callable[[], np.ndarray]], None] = ignore,
    exact: bool = True,
) -> np.ndarray:
    """Return each vertex's layer by "bpr" or "bpd". `track` sees them so far.

    Without `exact` the sizes are left as the method ends, unless it has not divided the graph.
    """
    caution = job.params.bp.bpd_caution if method == "bpd" else 1
    bp = start_propagation(graph, layers, tuning.beta_for(layers, method), job, caution)
    likeliest, on_step = bp.messages.likeliest, job.callbacks.on_step
    track(lambda: chosen_layers(bp))
    renumbered = bp.graph._replace(weight=graph.weight)
    after_step = (lambda: on_step(layering_cost(renumbered, likeliest))) if on_step else None
    bpr = reinforce_literally if tuning.literal else reinforce
    {"bpr": bpr, "bpd": decimate}[method](bp, tuning, job, after_step)
    if exact or np.bincount(likeliest).max() > _MOST_IN_A_LAYER * graph.vertices:
        return chosen_layers(bp)
    return likeliest[inverse(bp.original)]


def arcwise_layers(
    graph: Graph,
    layers: int,
    tuning: Tuning,
    job: Job,
    sizes: np.ndarray | None = None,
    track: Callable[[Callable[[], np.ndarray]], None] = ignore,
) -> np.ndarray:
    """The same by BPR along the list of arcs, which may be any. Only `sizes` are kept exactly."""
    bp = ArcwisePropagation(graph, layers, tuning.beta_for(layers, "bpr"), job)
    layer = bp.likeliest

    def repaired(wanted: np.ndarray) -> np.ndarray:
        repair_few_sizes(graph, copy := layer.copy(), wanted)
        return copy

    if (exact := sizes) is not None:
        track(lambda: repaired(exact).astype(np.int32))
    (reinforce_literally if tuning.literal else reinforce)(bp, tuning, job)
    del bp
    fullest = max(np.count_nonzero(layer == h) for h in range(layers))
    if sizes is None and (tuning.literal or fullest > _MOST_IN_A_LAYER * graph.vertices):
        sizes = layer_sizes(graph.vertices, layers)
    return layer if sizes is None else repaired(sizes)


def start_propagation(
    graph: Graph, layers: int, beta: float, job: Job, caution: int = 1
) -> Propagation:
    weight, sizes = relative_weights(graph.weight), layer_sizes(graph.vertices, layers)
    return Propagation(graph._replace(weight=weight), sizes, beta, job, caution=caution)


def chosen_layers(bp: Propagation) -> np.ndarray:
    """Return the likeliest layers, repaired to their exact sizes, by the caller's numbers."""
    weight, likeliest = bp.graph.weight[bp.adjacency.arc], bp.messages.likeliest.copy()
    repair_sizes(bp.adjacency, weight, likeliest, bp.sizes)
    layer = np.empty(bp.graph.vertices, np.int32)
    layer[bp.original] = likeliest
    return layer
