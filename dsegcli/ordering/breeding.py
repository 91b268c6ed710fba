"""Making a child of two orders: cross them, repair the seams, and fuse it with its mother."""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph, inverse
from dsegcli.graph.minimum_cut import new_network
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import TemperatureSchedule
from dsegcli.ordering.fusion import fuse
from dsegcli.runtime import costs
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.job import Job

_REPAIR = ((1.0, 2), (0.6, 1), (0.1, 1))  # shares of a repair's warmth, and its sweeps at each
_LAST_SWEEPS = 2


class Member(NamedTuple):
    cost: float
    position: np.ndarray
    backward: np.ndarray  # a mask over the arcs

    def distance(self, other: "Member") -> int:
        """Count the arcs that only one of the two cuts."""
        return int(np.count_nonzero(self.backward != other.backward))


def member_of(graph: Graph, order: np.ndarray, cost: float) -> Member:
    position, backward = inverse(order), np.empty(graph.arcs, np.bool_)
    _mark_backward(graph, position, backward)
    return Member(cost, position, backward)


@kernel
def _mark_backward(graph: Graph, position: np.ndarray, backward: np.ndarray) -> None:
    for arc in range(backward.size):
        source, target = np.uint32(graph.source[arc]), np.uint32(graph.target[arc])
        backward[arc] = position[source] > position[target]


def crossed(mother: np.ndarray, father: np.ndarray, middle: float, length: float) -> np.ndarray:
    """Given positions, return an order with the father's for all that either has in a window."""
    apart = np.minimum(np.abs(mother - middle), np.abs(father - middle))
    place = np.where(apart < length / 2, father, mother)
    return np.argsort(place * np.int64(mother.size) + mother)


class Breeder:
    """It runs on one thread, so several can work at once."""

    def __init__(
        self, graph: Graph, line: Line, temperatures: TemperatureSchedule, job: Job
    ) -> None:
        self._graph, self._line, self._rng = graph, line.twin(job.spawn(0)), job.rng()
        self._network = new_network(graph.vertices, graph.arcs)
        self._temperatures, self._params = temperatures, job.params.population
        self._repair = [(share, times * self._params.repair_sweeps) for share, times in _REPAIR]
        sweeping = sum(self._line.work(sweeps) for _, sweeps in self._repair)
        self.work = sweeping + self._line.work(_LAST_SWEEPS) + costs.fusion_work(graph.arcs)

    def children(self, mother: Member, father: Member) -> tuple[Member, Member]:
        """Return a child fused with the mother, which is near her and no worse, and as it was."""
        graph, line, rng, params = self._graph, self._line, self._rng, self._params
        window = np.log(sorted((params.least_window, params.most_window)))
        length = graph.vertices * math.exp(rng.uniform(*window))
        middle = rng.uniform(-length / 4, graph.vertices + length / 4)
        line.place(crossed(mother.position, father.position, middle, length))
        warmth = rng.uniform(*np.sort((params.least_warmth, params.most_warmth)))
        for share, sweeps in self._repair:
            cost = line.sweep(self._temperatures.warmed(share * warmth), sweeps)
        child = member_of(graph, line.order(), cost)
        fused = 2 * child.position.astype(np.int64) + 1
        fuse(graph, 2 * mother.position.astype(np.int64), fused, self._network)
        line.place(np.argsort(fused))
        cost = line.sweep(0.0, _LAST_SWEEPS)
        return member_of(graph, line.order(), cost), child
