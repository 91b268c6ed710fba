"""The exact solver: cover cycles, adding them only as they are found uncovered."""

import math

import numpy as np

from dsegcli.cycles.covering.separation import ZERO, uncovered_cycles
from dsegcli.cycles.covering.shortest_cycle import new_search
from dsegcli.cycles.packing.repair import repaired
from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import backward_arcs
from dsegcli.ordering.annealing.temperatures import HOT
from dsegcli.problems.arcs.annealing.runs import anneal
from dsegcli.problems.arcs.rounding import round_cut
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Simplex steps and branching both get slow in the number of fractional arcs. The program is not
# closing if it has more than this, times one plus the seconds left; to branch, times its root.
_MOST_FRACTIONAL = 500
_MOST_FRACTIONAL_TO_BRANCH = 200
# An integer program is slow to solve again, so cycles are sought through so many more arcs for it.
_MORE_CYCLES = 1000
NEARLY_PROVEN = 0.99  # of the cost; below it, only a program that can branch is of any use
_HOPELESS_BOUND = 0.5  # of the cost; the program never closed a graph that packs less
_HOPEFUL_BOUND = 0.7  # circuits pack more, even beside a poor order; large random graphs less
# Where the relaxation is likely to be tight, annealing for up to so many seconds, and so much of
# what is left, is quicker than branching.
_LIKELY_TIGHT, _ANNEALING_WORK, _ANNEALING_SHARE = 0.95, 0.1, 0.15


def worth_trying(subproblem: Subproblem, seconds: float) -> bool:
    """Return whether a first program looks affordable, and the packing shows that it may close.

    The packing cuts more arcs in part than HiGHS would: many more on circuits, whose gap is small.
    Before a search, a wide gap may come from a poor order. After one, it is the relaxation's own.
    """
    if subproblem.proven or subproblem.bound < _HOPELESS_BOUND * subproblem.cost:
        return False
    rows = int(backward_arcs(subproblem.graph, subproblem.order).sum())
    fractional = subproblem.relaxation.fractional if subproblem.relaxation else 0
    few = fractional <= max(2 * _most_to_branch(seconds), rows)
    least = _HOPEFUL_BOUND if subproblem.improving is None else _LIKELY_TIGHT
    hopeful = few or subproblem.bound >= least * subproblem.cost
    return hopeful and costs.first_program_work(max(rows, subproblem.packing.cycles.size)) < seconds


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
    from dsegcli.cycles.covering.program import CoveringProgram  # most runs never load HiGHS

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
            more = _MORE_CYCLES if integer else 0
            cycles = uncovered_cycles(search, cut, known, more, allowance, job.progress)
        if cycles.size:
            program.add(cycles)
        elif integer or not branch:
            return
        else:
            round_cut(subproblem, cut, ZERO, allowance, job)
            if program.fractional >= _most_to_branch(allowance.left()):
                return
            if _likely_tight(subproblem):
                seconds = min(_ANNEALING_WORK, _ANNEALING_SHARE * allowance.left())
                anneal(subproblem, HOT, allowance.portion(seconds), job.silent())
            if subproblem.proven:
                return
            integer = True
        go_on()
        if integer:
            program.scale_to(subproblem.cost, subproblem.whole)
            outcome = program.solve_integer(
                backward_arcs(subproblem.graph, subproblem.order), allowance
            )
        else:
            near = subproblem.bound >= NEARLY_PROVEN * subproblem.cost
            left = allowance.left()
            most = _MOST_FRACTIONAL * (1 + left) if near else 2 * _most_to_branch(left)
            outcome = program.solve_relaxed(allowance, most)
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


def _most_to_branch(seconds: float) -> float:
    return _MOST_FRACTIONAL_TO_BRANCH * math.sqrt(1 + seconds)


def _likely_tight(subproblem: Subproblem) -> bool:
    """Rounding up often closes the rest of the gap, if it can gain the weight of a usual arc."""
    coarse = subproblem.whole and np.median(subproblem.graph.weight) == 1
    return bool(coarse) and subproblem.bound >= _LIKELY_TIGHT * subproblem.cost
