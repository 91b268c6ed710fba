"""The exact solver: cover cycles, adding them only as they are found uncovered."""

import math

import numpy as np

from dsegcli.feedback.bounds.shortest_cycle import new_search
from dsegcli.feedback.exact.separation import ZERO, uncovered_cycles
from dsegcli.feedback.heuristics.minimal import make_minimal
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.graph.arcs import backward_arcs, grouped, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Simplex steps and branching both get slow in the number of fractional arcs. The program is not
# closing if it has more than this, times one plus the seconds left.
_MOST_FRACTIONAL = 500
_MOST_FRACTIONAL_TO_BRANCH = 150


def worth_trying(subproblem: Subproblem, seconds: float) -> bool:
    """Return whether a first program, with a cycle for each feedback arc, looks affordable."""
    rows = int(np.count_nonzero(backward_arcs(subproblem.graph, subproblem.order)))
    return not subproblem.proven and costs.first_program_work(rows) < seconds


def prove(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """The main step of `--method exact`, which only the job's budget ends."""
    solve_exactly(subproblem, Allowance(math.inf, job.budget, timed=False), job)


def solve_exactly(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """Improve the subproblem's order and bound until they meet, or that looks out of reach."""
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
        cycles = uncovered_cycles(search, cut, np.flatnonzero(known), allowance, job.progress)
        if cycles.size:
            program.add(cycles)
        elif integer:
            return
        else:
            _round(subproblem, cut, allowance, job)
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
        cut = cut if outcome.cut is None else outcome.cut
        if integer:
            _round(subproblem, cut, allowance, job)
        if not outcome.solved:
            break
    if not subproblem.proven and not integer:
        _round(subproblem, cut, allowance, job)


def _round(subproblem: Subproblem, cut: np.ndarray, allowance: Allowance, job: Job) -> None:
    """Try orders that follow the cut, and the best order so far within the cycles it leaves."""
    for threshold in (ZERO, 0.5 - ZERO):
        if subproblem.proven or job.budget.spent():
            return
        component = component_numbers(select_arcs(subproblem.graph, cut < threshold))
        order = grouped(subproblem.order, component)
        subproblem.update_incumbent(
            make_minimal(subproblem.graph, order, job, subproblem.graph.weight * (1 - cut))[0]
        )
        allowance.charge(costs.rounding_work(subproblem.graph.arcs))
