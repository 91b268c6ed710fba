"""A share of the core that is solved by itself, with its best set and bound so far."""

from typing import NamedTuple

import numpy as np

from dsegcli.problems.vertices.problem import Problem, completed, merged, set_cost
from dsegcli.search.proof import proves, round_up


class State(NamedTuple):
    """What steps change in a subproblem."""

    removed: np.ndarray
    bound: float
    quick_cost: float
    packed: bool
    improving: bool


class VertexSubproblem:
    """One strong component or several small ones. `removed`, the incumbent, never gets worse."""

    def __init__(self, problem: Problem, whole: bool) -> None:
        self.problem, self.graph, self.whole = problem, problem.graph, whole
        self.removed = completed(problem, np.zeros(problem.vertices, np.bool_))
        self.cost = set_cost(problem, self.removed)
        self.bound = min(self.cost, float(problem.weight.min()))  # one vertex must go
        self.quick_cost = np.inf  # what the quick anneal reached
        self.packed = False  # whether the packing has converged
        self.improving = True  # whether the last search still lowered the cost
        self._provisional = (np.inf, self.removed)

    @property
    def proven(self) -> bool:
        return proves(self.bound, self.cost)

    def update_incumbent(self, removed: np.ndarray) -> None:
        self.removed = merged(self.problem, self.removed, removed)
        self.cost = set_cost(self.problem, self.removed)

    def update_provisional(self, removed: np.ndarray, cost: float) -> None:
        """Note a set from a run in progress. It goes to checkpoints, and never steers a run."""
        if cost < self._provisional[0]:
            self._provisional = (cost, removed)

    def preview(self) -> tuple[float, np.ndarray]:
        """Return the best cost and set so far, provisional or not."""
        return min((self.cost, self.removed), self._provisional, key=lambda found: found[0])

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, float(round_up(bound, self.whole)))

    def state(self) -> State:
        return State(*(getattr(self, name) for name in State._fields))

    def adopt(self, state: State) -> None:
        self.update_incumbent(state.removed)
        self.bound = max(self.bound, state.bound)
        self.quick_cost, self.packed, self.improving = state[2:]
