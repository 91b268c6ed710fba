"""One strong component or several small ones, with the best set of vertices so far."""

import numpy as np

from dsegcli.problems.vertices.problem import Problem, completed, merged, set_cost
from dsegcli.search.state import State


class SetState(State):
    def __init__(self, problem: Problem, whole: bool) -> None:
        super().__init__(problem.graph, whole)
        self.problem = problem
        self.incumbent = completed(problem, np.zeros(problem.vertices, np.bool_))
        self.cost = set_cost(problem, self.incumbent)
        self.bound = min(self.cost, float(problem.weight.min()))  # one vertex must go
        self.packed = False  # whether the packing has converged

    @property
    def removed(self) -> np.ndarray:
        return self.incumbent

    def _merge(self, answer: np.ndarray) -> float:
        self.incumbent = merged(self.problem, self.incumbent, answer)
        self.cost = set_cost(self.problem, self.incumbent)
        return set_cost(self.problem, answer)
