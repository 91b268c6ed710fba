"""A graph's order, in pieces: the reductions, the easy components, and the subproblems."""

from collections.abc import Callable

import numpy as np

from dsegcli.cycles.evidence.kinds import NO_GROUPS, groups_of
from dsegcli.graph.arcs import Graph, costly_arcs, inverse, order_cost
from dsegcli.graph.weights import exact_total
from dsegcli.ordering.subsets.task import Task, order_of
from dsegcli.problems.arcs.reduction.core import Core
from dsegcli.problems.arcs.state import ArcState
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.decomposition import Decomposition, batches
from dsegcli.search.proof import on_grid
from dsegcli.search.request import Request


class ArcDecomposition(Decomposition[ArcState]):
    """`given` has the costly arcs, and `graph` the same with their weights on the grid."""

    order: np.ndarray  # of the graph, once it is concluded

    def __init__(self, graph: Graph, request: Request) -> None:
        self.given = costly_arcs(graph)
        loops = exact_total(graph.weight[graph.source == graph.target])
        super().__init__(on_grid(self.given.weight), request, loops)
        self.graph = self.given._replace(weight=self.grid.weight)
        self.cyclic_sizes: np.ndarray | None = None  # of its components, if a step has found them
        self.reduced, self.easy = False, NO_GROUPS
        self.vertices: list[np.ndarray] = []  # of each subproblem, in the core

    def take_core(self, core: Core) -> None:
        self.core, self.solved, self.reduced = core, core.offset, True
        self._order = np.arange(core.components.inside.vertices, dtype=np.int32)
        self._hard = np.flatnonzero(np.diff(core.components.arc_bounds))

    def take_easy(self, task: Task, hard: np.ndarray) -> None:
        """Take the subset DP's answer for all but the `hard` components."""
        easy = np.setdiff1d(self._hard, hard)
        self._order, self._hard = order_of(task), hard
        self.easy = groups_of(self.core.components, easy, task.least[easy])
        self.solved += float(task.least[easy].sum())

    def split(
        self, first_order: Callable[[Graph], np.ndarray], allowance: Allowance, job: Job
    ) -> None:
        """Make subproblems of the hard components."""
        components, request = self.core.components, self.request
        self.subproblems, self.vertices = [], []
        for group in batches(components, self._hard, allowance, job):
            graph, vertices = components.gathered(group)
            state = ArcState(
                graph, components.bounds_of(group), self.grid.whole, first_order(graph)
            )
            state.bound_share, state.certifying = request.bound_share, request.certify
            state.rounds_relaxation = request.method in ("auto", "exact")
            self.subproblems.append(state)
            self.vertices.append(vertices)
        self.final = None

    def offer(self, order: np.ndarray) -> None:
        """Offer each subproblem its share of an order of the graph."""
        position = inverse(self.core.project(order))
        for state, vertices in zip(self.subproblems, self.vertices, strict=True):
            state.offer(np.argsort(position[vertices]))

    def core_order(self, preview: bool = False) -> np.ndarray:
        order = self._order.copy()
        for state, vertices in zip(self.subproblems, self.vertices, strict=True):
            order[vertices] = vertices[state.preview() if preview else state.order]
        return order

    def conclude(self, order: np.ndarray) -> None:
        self.order, self.final = order, order_cost(self.graph, order)
