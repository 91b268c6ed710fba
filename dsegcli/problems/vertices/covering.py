"""The exact solver: cover cliques and cycles, adding them only as they are found uncovered."""

import math

import numpy as np

from dsegcli.problems.vertices.cliques import violated_cliques
from dsegcli.problems.vertices.problem import completed
from dsegcli.problems.vertices.separation import Separator
from dsegcli.problems.vertices.subproblem import VertexSubproblem
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# The relaxation is not closing if more vertices than this, times one plus the seconds left, are cut
# in part. Branching closes a gap of only so many usual vertices, times the root of that.
_MOST_FRACTIONAL, _WIDEST_GAP = 500, 3
# An integer program is slow to solve again. So it starts with the cycles that this share of the
# relaxed set would not cover, and cycles are sought through so many more arcs for it.
_NEARLY_TIGHT, _MORE_CYCLES = 0.75, 1000


def solve_exactly(subproblem: VertexSubproblem, allowance: Allowance, job: Job) -> None:
    """Improve the subproblem's set and bound until they meet, or that looks out of reach."""
    if subproblem.proven or not allowance.left():
        return
    from dsegcli.cycles.covering.program import CoveringProgram  # most runs never load HiGHS

    def go_on() -> bool:
        share = int(1000 * subproblem.bound / subproblem.cost)
        job.progress("bound, in thousandths of the cost", share, 1000)
        return not job.budget.spent()

    problem, separator = subproblem.problem, Separator(subproblem.problem)
    program = CoveringProgram(problem.weight, go_on, most=1.0)
    program.scale_to(subproblem.cost, subproblem.whole)
    cut, integer = np.zeros(problem.vertices), False
    while not subproblem.proven and allowance.left():
        cliques = violated_cliques(separator.partners, cut, allowance)
        cycles = separator.cycles(cut, subproblem.removed, _MORE_CYCLES * integer, allowance, job)
        if not (cliques.size or cycles.size):
            if integer or not _worth_branching(subproblem, allowance.left()):
                return
            integer = True
            cycles = separator.cycles(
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
