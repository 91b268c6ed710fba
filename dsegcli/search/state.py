"""What steps work on: a graph, with its best answer and bound so far."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.distances import stretch_of
from dsegcli.graph.loops import ShortLoops, short_loops
from dsegcli.runtime.job import Cost, Job
from dsegcli.search.history import History
from dsegcli.search.proof import meets

SHORT = "the graph is small, or its distances are short"


class State(ABC):
    """`incumbent` never gets worse, nor `bound` lower. `whole` says that all costs are integers."""

    incumbent: np.ndarray
    failed = False  # whether a step that a proof needs has failed for good

    def __init__(self, graph: Graph, whole: bool) -> None:
        self.graph, self.whole, self.history = graph, whole, History()
        self.cost, self.bound = math.inf, 0.0
        self.reached = math.inf  # the least cost that the present step has offered
        self._provisional = (math.inf, np.empty(0))

    @abstractmethod
    def _merge(self, answer: np.ndarray) -> float:
        """Update `incumbent` and `cost` with what is better in the answer. Return its own cost."""

    def offer(self, answer: np.ndarray) -> None:
        """Keep an answer, or those parts of it that are no worse than the incumbent's."""
        self.reached = min(self.reached, self._merge(answer))

    def show(self, answer: np.ndarray, cost: float) -> None:
        """Note an answer from a run in progress. It goes to checkpoints, and never steers a run."""
        if cost < self._provisional[0]:
            self._provisional = (cost, answer)

    def preview(self) -> np.ndarray:
        """Return the best answer so far, offered or only shown. Any thread may ask."""
        cost, answer = self._provisional
        return answer if cost < self.cost else self.incumbent

    def standing(self) -> Cost:
        """Return the cost of that answer, and the bound."""
        return min(self._provisional[0], self.cost), min(self.bound, self.cost)

    @property
    def proven(self) -> bool:
        """As far as floating point can tell. `Decomposition.optimal` is the exact claim."""
        return meets(self.bound, self.cost)

    def is_tree_like(self, job: Job) -> bool:
        return self._loops.are_few(job.params.rounds)

    def is_long(self, job: Job) -> bool:
        params = job.params.multilevel
        return (
            self.graph.vertices >= params.least_vertices and self._stretch >= params.least_stretch
        )

    @cached_property
    def _loops(self) -> ShortLoops:
        return short_loops(self.graph)

    @cached_property
    def _stretch(self) -> float:
        return stretch_of(self.graph)
