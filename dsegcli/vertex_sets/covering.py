"""The exact solver: cover cliques and cycles, adding them only as they are found uncovered."""

import math

import numpy as np

from dsegcli.feedback.bounds.cycles import Cycles, cycles_of
from dsegcli.feedback.exact.separation import uncovered_cycles
from dsegcli.feedback.exact.shortest_cycle import new_search
from dsegcli.graph.arcs import select_arcs
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.vertex_sets.cliques import violated_cliques
from dsegcli.vertex_sets.problem import Problem, completed, split_graph, two_cycles
from dsegcli.vertex_sets.subproblem import VertexSubproblem

# The relaxation is not closing if more vertices than this, times one plus the seconds left, are cut
# in part. Branching closes a gap of only so many usual vertices, times the root of that.
_MOST_FRACTIONAL, _WIDEST_GAP = 500, 3
# An integer program is slow to solve again. So it starts with the cycles that this share of the
# relaxed set would not cover, and cycles are sought through so many more arcs for it.
_NEARLY_TIGHT, _MORE_CYCLES = 0.75, 1000


class _Rows:
    """Finds the rows of the program that a fractional set fails to cover."""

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


def solve_exactly(subproblem: VertexSubproblem, allowance: Allowance, job: Job) -> None:
    """Improve the subproblem's set and bound until they meet, or that looks out of reach."""
    if subproblem.proven or not allowance.left():
        return
    from dsegcli.feedback.exact.program import CoveringProgram  # most runs never load HiGHS

    def go_on() -> bool:
        share = int(1000 * subproblem.bound / subproblem.cost)
        job.progress("bound, in thousandths of the cost", share, 1000)
        return not job.budget.spent()

    problem, rows = subproblem.problem, _Rows(subproblem.problem)
    program = CoveringProgram(problem.weight, go_on, most=1.0)
    program.scale_to(subproblem.cost, subproblem.whole)
    cut, integer = np.zeros(problem.vertices), False
    while not subproblem.proven and allowance.left():
        cliques = violated_cliques(rows.partners, cut, allowance)
        cycles = rows.cycles(cut, subproblem.removed, _MORE_CYCLES * integer, allowance, job)
        if not (cliques.size or cycles.size):
            if integer or not _worth_branching(subproblem, allowance.left()):
                return
            integer = True
            cycles = rows.cycles(
                _NEARLY_TIGHT * cut, subproblem.removed, _MORE_CYCLES, allowance, job
            )
        program.add(cliques, cliques.lengths - 1)
        program.add(cycles)
        if integer:
            program.scale_to(subproblem.cost, subproblem.whole)
            outcome = program.solve_integer(subproblem.removed, allowance)
        else:
            outcome = program.solve_relaxed(allowance, _MOST_FRACTIONAL * (1 + allowance.left()))
        subproblem.raise_bound(outcome.bound)
        if outcome.cut is not None:
            cut = outcome.cut
            if integer or not program.fractional:
                subproblem.update_incumbent(
                    completed(problem, (cut > 0.5) & (problem.weight < np.inf))
                )
                allowance.charge(costs.rounding_work(problem.arcs))
        if not outcome.solved:
            return


def _worth_branching(subproblem: VertexSubproblem, seconds: float) -> bool:
    """Branching closes a gap of only so many usual vertices."""
    usual = subproblem.cost / int(np.count_nonzero(subproblem.removed))
    return subproblem.cost - subproblem.bound <= usual * _WIDEST_GAP * math.sqrt(1 + seconds)
