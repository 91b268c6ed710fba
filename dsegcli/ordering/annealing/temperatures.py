"""The temperature schedule, taken from the weights."""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph, backward_arcs
from dsegcli.runtime.job import Job

HOT = 0.0
"""The point on the schedule from which a run forgets the order that it starts with."""


class TemperatureSchedule(NamedTuple):
    """Logarithms of the temperature at points from 0, hot, to 1, cold."""

    points: tuple[float, ...]
    logs: tuple[float, ...]

    def at(self, point: float) -> float:
        return math.exp(np.interp(point, self.points, self.logs))

    def warmed(self, warmth: float) -> float:
        """Return the temperature that lies so far, in its logarithm, from cold to hot."""
        return math.exp(self.logs[-1] + warmth * (self.logs[0] - self.logs[-1]))

    def times(self, factor: float) -> "TemperatureSchedule":
        return self._replace(logs=tuple(log + math.log(factor) for log in self.logs))


def temperatures_for(graph: Graph, order: np.ndarray, job: Job) -> TemperatureSchedule:
    """Arcs heavier than any feedback arc of a fair `order` count as no heavier than that."""
    cut = graph.weight[backward_arcs(graph, order)]
    return temperatures_from(graph.weight, cut, graph.vertices, job)


def temperatures_from(
    weight: np.ndarray, cut: np.ndarray, vertices: float, job: Job
) -> TemperatureSchedule:
    """The same from the weights of the arcs of so many vertices, and of those that are cut."""
    params, heaviest = job.params.temperatures, cut.max(initial=weight.min())
    weight = np.minimum(weight, heaviest)
    field = math.sqrt(2 * np.square(weight / heaviest).sum() / vertices)
    hot = math.log(heaviest) + math.log(max(params.melting * field, params.heavy))
    cold = math.log(np.quantile(weight, 0.1)) - math.log(params.frozen)
    knee = max(cold, hot - math.log(params.main_range))
    return TemperatureSchedule(
        (0.0, max(params.main_share, (hot - knee) / (hot - cold)), 1.0), (hot, knee, cold)
    )
