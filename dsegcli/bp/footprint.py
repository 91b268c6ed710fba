"""Whether belief propagation on a graph fits in memory."""

import numpy as np

from dsegcli.bp.equations import precision_for
from dsegcli.graph.arcs import Graph, degrees
from dsegcli.graph.kept import relative_weights
from dsegcli.parameters.paper import Tuning
from dsegcli.runtime import costs
from dsegcli.runtime.memory import fits, require
from dsegcli.runtime.rows import LANES, padded


class Footprint:
    """The graph has arcs."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._degree = graph, int(degrees(graph).max())
        self._heaviest = relative_weights(graph.weight).max()  # in mean weights

    def bytes(self, layers: int, method: str, tuning: Tuning) -> float:
        penalty = tuning.beta_for(layers, method) * self._heaviest
        itemsize = np.dtype(precision_for(penalty, self._degree)).itemsize
        return costs.bp_bytes(self._graph.vertices, self._graph.arcs, layers, itemsize)


def require_room_for_bp(
    graph: Graph, layers: int, method: str, tuning: Tuning, limit: float, held: float = 0.0
) -> None:
    """Refuse an explicit method, naming the D that would fit beside `held` other bytes."""
    footprint = Footprint(graph)

    def needed(count: int) -> float:
        return held + footprint.bytes(count, method, tuning)

    if fits(needed(layers), limit):
        return
    fewer = padded(layers) - LANES
    while fewer and not fits(needed(fewer), limit):
        fewer = fewer // 2 // LANES * LANES
    advice = f"-D {fewer} would fit, and " * bool(fewer) + "--method auto needs far less"
    require(needed(layers), limit, f"{method.upper()} with -D {layers}", advice)
