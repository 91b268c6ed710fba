"""The temperature schedule, taken from the weights."""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph, backward_arcs

HOT, WARM = 0.0, 0.8
"""Points on the schedule: one forgets the order that a run starts from, and one refines it."""

# Orders melt near this multiple of the root of the summed squared weights at a vertex. That held
# within a factor of three on random graphs, networks, connectomes and input-output tables.
_MELTING = 0.17
# With heavy-tailed weights, the heaviest feedback arcs must be able to change too.
_HEAVY = 0.1
# Nothing moves at beta * weight beyond this; the weight is the lowest decile's.
_FROZEN = 15.0
# Most of the cost is settled within this factor of melting, so that range gets most of the time.
_MAIN_RANGE, _MAIN_SHARE = 30.0, 0.75


class TemperatureSchedule(NamedTuple):
    """Logarithms of the temperature at points from 0, hot, to 1, cold."""

    points: tuple[float, ...]
    logs: tuple[float, ...]

    def at(self, point: float) -> float:
        return math.exp(np.interp(point, self.points, self.logs))

    def times(self, factor: float) -> "TemperatureSchedule":
        return self._replace(logs=tuple(log + math.log(factor) for log in self.logs))


def temperatures_for(graph: Graph, order: np.ndarray) -> TemperatureSchedule:
    """Arcs heavier than any feedback arc of a fair `order` count as no heavier than that."""
    heaviest = graph.weight[backward_arcs(graph, order)].max(initial=graph.weight.min())
    weight = np.minimum(graph.weight, heaviest)
    field = math.sqrt(2 * np.square(weight / heaviest).sum() / graph.vertices)
    hot = math.log(heaviest) + math.log(max(_MELTING * field, _HEAVY))
    cold = math.log(np.quantile(weight, 0.1)) - math.log(_FROZEN)
    knee = max(cold, hot - math.log(_MAIN_RANGE))
    return TemperatureSchedule(
        (0.0, max(_MAIN_SHARE, (hot - knee) / (hot - cold)), 1.0), (hot, knee, cold)
    )
