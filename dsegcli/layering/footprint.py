"""The memory that belief propagation takes."""

import numpy as np

from dsegcli.bp.equations import precision_for
from dsegcli.graph.arcs import Graph
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.memory import fits, require
from dsegcli.runtime.vectors import LANES, padded

# The input, its labels, and the arrays beside the messages.
_BYTES_PER_ARC, _BYTES_PER_VERTEX = 110, 120


def most_bp_bytes(graph: Graph, layers: int) -> float:
    """Return the most that any graph of this size takes, which is in float64."""
    return _bytes(graph, layers, np.float64)


def _bytes(graph: Graph, layers: int, precision: type[np.floating]) -> float:
    """There are two rows of D numbers for each arc, and two for each vertex."""
    rows = 2 * padded(layers) * np.dtype(precision).itemsize
    return (rows + _BYTES_PER_ARC) * graph.arcs + (rows + _BYTES_PER_VERTEX) * graph.vertices


class Footprint:
    """The graph has arcs."""

    def __init__(self, graph: Graph) -> None:
        degree = np.bincount(graph.source, minlength=graph.vertices)
        degree += np.bincount(graph.target, minlength=graph.vertices)
        self._graph, self._degree = graph, int(degree.max())
        self._heaviest = graph.weight.max() / graph.weight.sum() * graph.arcs  # in mean weights

    def bytes(self, layers: int, method: str, tuning: Tuning) -> float:
        penalty = tuning.beta_for(layers, method) * self._heaviest
        return _bytes(self._graph, layers, precision_for(penalty, self._degree))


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
