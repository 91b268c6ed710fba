"""The memory that belief propagation takes."""

import numpy as np

from dsegcli.bp.equations import precision_for
from dsegcli.graph.arcs import Graph
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.memory import fits, require
from dsegcli.runtime.vectors import LANES, padded

# The input, its labels, and the arrays beside the messages.
_BYTES_PER_ARC, _BYTES_PER_VERTEX = 110, 120


def bp_bytes(graph: Graph, layers: int, beta: float) -> float:
    """There are two rows of D numbers for each arc, and two for each vertex."""
    degree = np.bincount(graph.source, minlength=graph.vertices)
    degree += np.bincount(graph.target, minlength=graph.vertices)
    penalty = beta * (graph.weight.max() / graph.weight.sum()) * graph.arcs
    row = padded(layers) * np.dtype(precision_for(penalty, degree.max())).itemsize
    return (2 * row + _BYTES_PER_ARC) * graph.arcs + (2 * row + _BYTES_PER_VERTEX) * graph.vertices


def require_room_for_bp(
    graph: Graph, layers: int, method: str, tuning: Tuning, limit: float, held: float = 0.0
) -> None:
    """Refuse an explicit method, naming the D that would fit beside `held` other bytes."""

    def needed(count: int) -> float:
        return held + bp_bytes(graph, count, tuning.beta_for(count, method))

    if fits(needed(layers), limit):
        return
    fewer = padded(layers) - LANES
    while fewer and not fits(needed(fewer), limit):
        fewer = fewer // 2 // LANES * LANES
    advice = f"-D {fewer} would fit, and " * bool(fewer) + "--method auto needs far less"
    require(needed(layers), limit, f"{method.upper()} with -D {layers}", advice)
