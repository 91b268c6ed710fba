"""Spending an allowance on the weighting search, which learns the cycles as it goes."""

import numpy as np

from dsegcli.cycles.lists import cycles_of, joined
from dsegcli.cycles.weighting.search import Weigher
from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.problems.vertices.problem import completed, merged, set_cost
from dsegcli.problems.vertices.separation import Separator
from dsegcli.problems.vertices.subproblem import VertexSubproblem
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

# It beats annealing only where this share of the removed vertices would close a 2-cycle or a
# triangle, and where it has so many steps for each arc. Long cycles are too many to learn.
_SHORT_SHARE, _FEWEST_STEPS = 0.9, 600
_SAMPLE = 256
_FIRST_STEPS, _LONGEST_CALL = 4, 4_000_000  # for each arc, after a find; and in all
# It begins with cycles that the best set meets once or twice, and seeks those that a find misses
# through so many more arcs than those of the best set.
_TWICE, _MORE_CYCLES = 0.4, 1000


def worth_weighing(subproblem: VertexSubproblem, seconds: float, job: Job) -> bool:
    graph, members = subproblem.graph, np.flatnonzero(subproblem.removed)
    if seconds < costs.weighing_work(_FEWEST_STEPS * graph.arcs, graph.arcs) or not fits(
        costs.weighing_bytes(graph.vertices, graph.arcs), job.memory
    ):
        return False
    sample, marks = members[:: 1 + members.size // _SAMPLE].copy(), np.full(graph.vertices, -1)
    short = _on_short_cycles(adjacency_of(graph), subproblem.removed, sample, marks)
    return short >= _SHORT_SHARE * sample.size


@kernel
def _on_short_cycles(
    adjacency: Adjacency, removed: np.ndarray, sample: np.ndarray, leads_to: np.ndarray
) -> int:
    """Count the sample's vertices that close a cycle with one or two that stay."""
    start, split, neighbour, count = adjacency.start, adjacency.split, adjacency.neighbour, 0
    for v in sample:
        for u in neighbour[split[v] : start[v + 1]]:
            leads_to[u] = -1 if removed[u] else v
        closes = False
        for u in neighbour[start[v] : split[v]]:
            closes |= leads_to[u] == v
            if not (closes or removed[u]):
                for x in neighbour[start[u] : split[u]]:
                    closes |= leads_to[x] == v
        count += closes
    return count


def weigh(subproblem: VertexSubproblem, allowance: Allowance, job: Job) -> None:
    """Improve the subproblem with two searches side by side, or by the clock one on each thread."""
    shares = [allowance] + [allowance.twin()] * (not allowance.timed or job.pool.size > 1)

    def one_search(i: int) -> np.ndarray:
        return _search(subproblem, shares[i], (job.silent() if i else job).spawn(i))

    for removed in job.pool.map(one_search, len(shares)):
        subproblem.update_incumbent(removed)


def _search(subproblem: VertexSubproblem, allowance: Allowance, job: Job) -> np.ndarray:
    """Search until the allowance is used or the bound is met. Return the best set."""
    problem, best, least = subproblem.problem, subproblem.removed, subproblem.cost
    separator, checking = Separator(problem), costs.vertex_run_work(problem.vertices, problem.arcs)
    ends = np.column_stack((separator.partners.source, separator.partners.target))
    pairs = ends[ends[:, 0] < ends[:, 1]]
    longer = separator.cycles(_TWICE * best, best, problem.vertices, allowance, job)
    cycles = joined((cycles_of(np.full(len(pairs), 2), pairs.ravel()), longer))
    weigher, steps = Weigher(problem.weight, cycles, best, job), _FIRST_STEPS * problem.arcs
    allowance.charge(2 * checking)
    while least > subproblem.bound and allowance.left():
        job.progress("weighing cycles", int(1000 * allowance.progress()), 1000)
        found = weigher.search(least, steps)
        allowance.charge(costs.weighing_work(steps, problem.arcs))
        steps = max(steps, min(2 * steps, _LONGEST_CALL))
        if found is not None:
            missed = separator.cycles(found.astype(float), best, _MORE_CYCLES, allowance, job)
            if missed.size and weigher.entries < costs.most_weighed_entries(problem.arcs):
                weigher.add(missed)
            best = merged(problem, best, completed(problem, found))
            least, steps = set_cost(problem, best), _FIRST_STEPS * problem.arcs
            subproblem.update_provisional(best, least)
            allowance.charge(checking)
    return best
