"""The covering program for vertices, which has a row for each clique and each cycle."""

import math
from typing import TYPE_CHECKING

import numpy as np

from dsegcli.cycles.covering.cutting_planes import CuttingPlanes
from dsegcli.cycles.lists import Cycles
from dsegcli.problems.vertices.cliques import violated_cliques
from dsegcli.problems.vertices.problem import completed
from dsegcli.problems.vertices.separation import Separator
from dsegcli.problems.vertices.state import SetState
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

if TYPE_CHECKING:
    from dsegcli.cycles.covering.program import Outcome


class VertexCovering(CuttingPlanes[SetState]):
    def __init__(self, state: SetState, allowance: Allowance, job: Job) -> None:
        super().__init__(state, state.problem.weight, 1.0, allowance, job)
        self._separator = Separator(state.problem)

    def incumbent_cut(self) -> np.ndarray:
        return self.state.removed

    def separate(self) -> bool:
        cliques = violated_cliques(self._separator.partners, self.cut, self.allowance)
        cycles = self._cycles(self.cut, self.params.more_cycles * self.integer)
        self.program.add(cliques, cliques.lengths - 1)
        self.program.add(cycles)
        return cliques.size + cycles.size > 0

    def prepare_to_branch(self) -> bool:
        state, params = self.state, self.params
        usual = state.cost / int(np.count_nonzero(state.removed))
        if state.cost - state.bound > usual * params.widest_gap * math.sqrt(
            1 + self.allowance.left()
        ):
            return False
        self.program.add(self._cycles(params.nearly_tight * self.cut, params.more_cycles))
        return True

    def most_fractional(self) -> float:
        return self.params.most_fractional * (1 + self.allowance.left())

    def use(self, outcome: "Outcome") -> None:
        problem = self.state.problem
        if outcome.cut is not None and (self.integer or not self.program.fractional):
            self.state.offer(completed(problem, (self.cut > 0.5) & (problem.weight < np.inf)))
            self.allowance.charge(costs.rounding_work(problem.arcs))

    def _cycles(self, cut: np.ndarray, more: int) -> Cycles:
        return self._separator.cycles(cut, self.state.removed, more, self.allowance, self.job)
