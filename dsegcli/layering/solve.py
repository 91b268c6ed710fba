"""The entry to the segmentation solvers."""

from dataclasses import dataclass

import numpy as np

from dsegcli.graph.arcs import Graph, costly_arcs, upward_arcs
from dsegcli.layering.guided import guided_layers
from dsegcli.layering.settings import Tuning
from dsegcli.layering.sizes import cut_order, layer_sizes
from dsegcli.runtime.job import Job


@dataclass(frozen=True)
class Segmentation:
    layer: np.ndarray  # by vertex, from 0
    sizes: np.ndarray
    feedback: np.ndarray  # a mask over the arcs
    weight: float
    lower_bound: float
    optimal: bool


def solve_layers(graph: Graph, layers: int, method: str, tuning: Tuning, job: Job) -> Segmentation:
    """Split any graph into equal layers, and recount the answer on it."""
    sizes = layer_sizes(graph.vertices, layers)
    costly = costly_arcs(graph)
    if costly.arcs == 0 or layers == 1:
        layer = cut_order(np.arange(graph.vertices), sizes)
    else:
        layer = guided_layers(costly, layers, method, tuning, job)
    if not np.array_equal(np.bincount(layer, minlength=layers), sizes):
        raise AssertionError("the layers do not have their sizes")
    feedback = upward_arcs(graph, layer)
    weight = float(graph.weight[feedback].sum())
    return Segmentation(layer, sizes, feedback, weight, 0.0, weight == 0)
