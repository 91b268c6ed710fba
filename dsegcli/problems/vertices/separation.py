"""Finding the cycles that a set of vertices, whole or fractional, fails to cover."""

import numpy as np

from dsegcli.cycles.covering.separation import uncovered_cycles
from dsegcli.cycles.covering.shortest_cycle import new_search
from dsegcli.cycles.lists import Cycles, cycles_of
from dsegcli.graph.arcs import select_arcs
from dsegcli.problems.vertices.problem import Problem, split_graph, two_cycles
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job


class Separator:
    """`partners` holds both arcs of each 2-cycle. Every other cycle without a chord is one-way."""

    def __init__(self, problem: Problem) -> None:
        mutual, self._vertices = two_cycles(problem.graph), problem.vertices
        self.partners = select_arcs(problem.graph, mutual)
        one_way = problem._replace(graph=select_arcs(problem.graph, ~mutual))
        self._search = new_search(split_graph(one_way, np.arange(problem.vertices)))

    def cycles(
        self, cut: np.ndarray, known: np.ndarray, more: int, allowance: Allowance, job: Job
    ) -> Cycles:
        """Return cycles of one-way arcs, by their vertices. `known` is any feedback set."""
        padding = (0, self._search.graph.arcs - cut.size)
        cut, known = np.pad(cut, padding), np.pad(known, padding)
        found = uncovered_cycles(self._search, cut, known, more, allowance, job.progress)
        return cycles_of(found.lengths // 2, found.arcs[found.arcs < self._vertices])
