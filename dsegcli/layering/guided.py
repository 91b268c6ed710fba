"""Segmentation by either of the paper's two methods."""

import numpy as np

from dsegcli.bp.propagation import Propagation
from dsegcli.graph.arcs import Graph
from dsegcli.layering.decimation import decimate
from dsegcli.layering.reinforcement import reinforce
from dsegcli.layering.settings import Tuning
from dsegcli.layering.sizes import layer_sizes, repair_sizes
from dsegcli.runtime.job import Job

_GUIDES = {"bpr": reinforce, "bpd": decimate}


def guided_layers(graph: Graph, layers: int, method: str, tuning: Tuning, job: Job) -> np.ndarray:
    """Return each vertex's layer, with exact sizes. The graph has arcs, all of them costly."""
    sizes = layer_sizes(graph.vertices, layers)
    weight = graph.weight / graph.weight.max()  # first, so that the mean cannot underflow
    bp = Propagation(
        graph._replace(weight=weight / weight.mean()), sizes, tuning.beta_for(layers, method), job
    )
    _GUIDES[method](bp, tuning, job)
    repair_sizes(bp.graph, bp.adjacency, bp.messages.likeliest, sizes)
    layer = np.empty(graph.vertices, np.int32)
    layer[bp.original] = bp.messages.likeliest
    return layer
