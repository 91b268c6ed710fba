"""The entry to `fvs`. Its steps are numbered as in docs/methods.md."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from dsegcli.graph.components import component_numbers
from dsegcli.methods import FVS_METHODS
from dsegcli.problems.arcs.decomposition import batches, gathered
from dsegcli.problems.arcs.portfolio import plan_work
from dsegcli.problems.vertices.minimal import put_back_vertices
from dsegcli.problems.vertices.problem import (
    Problem,
    completed,
    on_cycles,
    set_cost,
    without,
)
from dsegcli.problems.vertices.reduction.core import Core, reduce_problem
from dsegcli.problems.vertices.subproblem import VertexSubproblem
from dsegcli.problems.vertices.subsets import solve_small
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Cost, Job
from dsegcli.runtime.memory import require
from dsegcli.search.portfolio import run_rounds
from dsegcli.search.proof import on_grid, proves
from dsegcli.search.request import Request
from dsegcli.search.restarts import best_of_runs

# Of an effort. The rest is for putting back, which finds far more to do than it does for arcs.
_REDUCING_SHARE, _SEARCHING_SHARE = 0.2, 0.7


@dataclass(frozen=True)
class VertexSet:
    removed: np.ndarray
    order: np.ndarray  # of the vertices that stay; no arc among them points back
    weight: float
    lower_bound: float
    optimal: bool
    minimal: bool


class _Decomposition:
    """Small components are solved at once. Each other one is in a subproblem."""

    def __init__(
        self, core: Core, whole: bool, apart: bool, allowance: Allowance, job: Job
    ) -> None:
        self._core, self._vertices, self.subproblems = core, [], list[VertexSubproblem]()
        self._small, hard = solve_small(core.components, core.weight, allowance, job)
        self._settled = core.offset + float(core.weight[self._small].sum())
        for group in batches(core.components, hard, apart, allowance):
            graph, vertices = gathered(core.components, group)
            self.subproblems.append(VertexSubproblem(Problem(graph, core.weight[vertices]), whole))
            self._vertices.append(vertices)

    def update_incumbent(self, removed: np.ndarray) -> None:
        """Update each subproblem from a set of the whole graph, mended where the rules cut it."""
        in_core = removed[self._core.components.order]
        for subproblem, vertices in zip(self.subproblems, self._vertices, strict=True):
            subproblem.update_incumbent(completed(subproblem.problem, in_core[vertices]))

    def removed(self, preview: bool = False) -> np.ndarray:
        """Return a set of the whole graph."""
        removed = self._small.copy()
        for subproblem, vertices in zip(self.subproblems, self._vertices, strict=True):
            removed[vertices] = subproblem.preview()[1] if preview else subproblem.removed
        return self._core.lift(removed)

    def cost_and_bound(self, unit: float) -> Cost:
        cost = sum(each.preview()[0] for each in self.subproblems)
        bound = sum(min(each.bound, each.cost) for each in self.subproblems)
        return unit * (self._settled + cost), unit * (self._settled + bound)


def solve_vertices(problem: Problem, request: Request, job: Job) -> VertexSet:
    """Solve any graph. A start must be a feedback vertex set that spares the kept vertices."""
    if request.restarts > 1:
        return best_of_runs(solve_vertices, problem, request, job, attrgetter("removed"), set_cost)[
            0
        ]
    require(costs.vertex_set_bytes(problem.vertices, problem.arcs), job.memory, "fvs on this graph")
    method, cyclic = FVS_METHODS[request.method], problem._replace(graph=on_cycles(problem.graph))
    allowance, puts_back = plan_work(problem.graph, cyclic.graph, request, job, None, 1.0)

    # 1. Reductions.
    free = problem.weight == 0
    grid = on_grid(np.where(free, np.inf, problem.weight))
    whole_numbers = cyclic._replace(weight=np.where(free, 0.0, grid.weight))
    core = reduce_problem(
        whole_numbers, allowance.portion(_REDUCING_SHARE * allowance.seconds), job
    )
    if not allowance.timed:
        effort = costs.effort_work(core.components.inside.arcs, request.effort)
        allowance = allowance.portion(_SEARCHING_SHARE * effort)

    # 2. The subset DP. The other components become subproblems, with a greedy set.
    decomposition = _Decomposition(core, grid.whole, not method.batches, allowance, job)
    if request.start is not None:
        decomposition.update_incumbent(request.start)
    job.callbacks.track_answer(lambda: decomposition.removed(preview=True))
    job.callbacks.track_cost(lambda: decomposition.cost_and_bound(grid.unit))

    # 3 to 6, the functions of steps.py, on each subproblem.
    run_rounds(decomposition.subproblems, method, allowance, job)
    removed, bound = decomposition.removed(), decomposition.cost_and_bound(grid.unit)[1]
    if request.start is not None and set_cost(problem, request.start) < set_cost(problem, removed):
        removed = request.start

    # 7. Putting back.
    minimal = grid.whole and proves(bound, set_cost(problem, removed)) and not removed[free].any()
    if puts_back and not minimal:
        removed, minimal = put_back_vertices(cyclic, removed, job)
    return _recounted(problem, removed, bound, minimal)


def _recounted(problem: Problem, removed: np.ndarray, bound: float, minimal: bool) -> VertexSet:
    rest, weight = without(problem.graph, removed), set_cost(problem, removed)
    place = component_numbers(rest)
    if weight == np.inf or (place[rest.source] >= place[rest.target]).any():
        raise AssertionError("the set holds a kept vertex, or leaves a cycle")
    order, optimal = np.argsort(place), proves(bound, weight)
    bound = weight if optimal else bound
    return VertexSet(removed, order[~removed[order]], weight, bound, optimal, bool(minimal))
