"""The exact solver: cover cycles, adding them only as they are found uncovered."""

import math

import numpy as np

from dsegcli.feedback.bounds.repair import repaired
from dsegcli.feedback.exact.separation import ZERO, uncovered_cycles
from dsegcli.feedback.exact.shortest_cycle import new_search
from dsegcli.feedback.heuristics.rounding import round_cut
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.graph.arcs import backward_arcs
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Simplex steps and branching both get slow in the number of fractional arcs. The program is not
# closing if it has more than this, times one plus the seconds left.
_MOST_FRACTIONAL = 500
_MOST_FRACTIONAL_TO_BRANCH = 150
# The fractional packing cuts more arcs in part than a vertex of the program does.
_MORE_FRACTIONAL = 2
_NEARLY_PROVEN = 0.99  # of the cost; from this bound on, the exact relaxation may be enough
_HOPELESS_BOUND = 0.5  # of the cost; the program never closed a graph that packs less


def worth_trying(subproblem: Subproblem, seconds: float) -> bool:
    """Return whether a first program looks affordable, and the packing shows that it may close."""
    rows = int(np.count_nonzero(backward_arcs(subproblem.graph, subproblem.order)))
    fractional = subproblem.relaxation.fractional if subproblem.relaxation else 0
    may_branch = fractional <= _MORE_FRACTIONAL * _MOST_FRACTIONAL_TO_BRANCH * (1 + seconds)
    hopeful = (
        subproblem.bound >= (_HOPELESS_BOUND if may_branch else _NEARLY_PROVEN) * subproblem.cost
    )
    return hopeful and not subproblem.proven and costs.first_program_work(rows) < seconds


def prove(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """The main step of `--method exact`, which only the job's budget ends."""
    solve_exactly(subproblem, Allowance(math.inf, job.budget, timed=False), job)


def solve_exactly(
    subproblem: Subproblem, allowance: Allowance, job: Job, branch: bool = True
) -> None:
    """Improve the subproblem's order and bound until they meet, or that looks out of reach.

    The program starts from the cycles to which the packing gives an amount, and its dual values
    become a packing in turn.
    """
    if subproblem.proven or not allowance.left():
        return
    from dsegcli.feedback.exact.program import CoveringProgram  # most runs never load HiGHS

    def go_on() -> bool:
        share = int(1000 * subproblem.bound / subproblem.cost)
        job.progress("bound, in thousandths of the cost", share, 1000)
        return not job.budget.spent()

    program, search = (
        CoveringProgram(subproblem.graph.weight, go_on),
        new_search(subproblem.graph),
    )
    program.scale_to(subproblem.cost, subproblem.whole)
    cut, integer = np.zeros(subproblem.graph.arcs), False
    while not subproblem.proven and allowance.left():
        known = backward_arcs(subproblem.graph, subproblem.order)
        cycles = subproblem.packing.cycles
        if program.cycles.size or not cycles.size:
            cycles = uncovered_cycles(search, cut, np.flatnonzero(known), allowance, job.progress)
        if cycles.size:
            program.add(cycles)
        elif integer or not branch:
            return
        else:
            round_cut(subproblem, cut, ZERO, allowance, job)
            if subproblem.proven or program.fractional >= _MOST_FRACTIONAL_TO_BRANCH * (
                1 + allowance.left()
            ):
                return
            integer = True
        go_on()
        if integer:
            program.scale_to(subproblem.cost, subproblem.whole)
            outcome = program.solve_integer(
                backward_arcs(subproblem.graph, subproblem.order), allowance
            )
        elif program.fractional > _MOST_FRACTIONAL * (1 + allowance.left()):
            break
        else:
            outcome = program.solve_relaxed(allowance)
        subproblem.raise_bound(outcome.bound)
        if outcome.amount is not None:
            weight, cost = subproblem.graph.weight, subproblem.cost
            subproblem.update_packing(repaired(weight, program.cycles, outcome.amount, cost))
        cut = cut if outcome.cut is None else outcome.cut
        if integer:
            round_cut(subproblem, cut, ZERO, allowance, job)
        if not outcome.solved:
            break
    if not subproblem.proven and not integer:
        round_cut(subproblem, cut, ZERO, allowance, job)
