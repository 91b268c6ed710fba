"""Segmentation by either of the paper's two methods. Graphs here have arcs, all of them costly."""

from collections.abc import Callable

import numpy as np

from dsegcli.bp.propagation import Propagation
from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import relative_weights
from dsegcli.layering.decimation import decimate
from dsegcli.layering.reinforcement import reinforce
from dsegcli.layering.settings import Tuning
from dsegcli.layering.sizes import layer_sizes, repair_sizes
from dsegcli.runtime.job import Job, ignore


def guided_layers(
    graph: Graph,
    layers: int,
    method: str,
    tuning: Tuning,
    job: Job,
    track: Callable[[Callable[[], np.ndarray]], None] = ignore,
) -> np.ndarray:
    """Return each vertex's layer by "bpr" or "bpd", with exact sizes. `track` sees them so far."""
    bp = start_propagation(graph, layers, tuning.beta_for(layers, method), job)
    track(lambda: chosen_layers(bp))
    {"bpr": reinforce, "bpd": decimate}[method](bp, tuning, job)
    return chosen_layers(bp)


def start_propagation(graph: Graph, layers: int, beta: float, job: Job) -> Propagation:
    weight, sizes = relative_weights(graph.weight), layer_sizes(graph.vertices, layers)
    return Propagation(graph._replace(weight=weight), sizes, beta, job)


def chosen_layers(bp: Propagation) -> np.ndarray:
    """Return the likeliest layers, repaired to their exact sizes, by the caller's numbers."""
    weight, likeliest = bp.graph.weight[bp.adjacency.arc], bp.messages.likeliest.copy()
    repair_sizes(bp.adjacency, weight, likeliest, bp.sizes)
    layer = np.empty(bp.graph.vertices, np.int32)
    layer[bp.original] = likeliest
    return layer
