"""The exact solver: cover cycles, adding them only as they are found uncovered."""

import numpy as np

from dsegcli.feedback.cycles.program import ZERO, CoveringProgram
from dsegcli.feedback.cycles.search import new_search
from dsegcli.feedback.cycles.separation import uncovered_cycles
from dsegcli.feedback.minimal import make_minimal
from dsegcli.feedback.part import Part
from dsegcli.graph.arcs import backward_arcs, grouped, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Simplex steps and branching both get slow in the number of fractional arcs. The program is not
# closing if it has more than this, times one plus the seconds left.
_MOST_FRACTIONAL = 500
_MOST_FRACTIONAL_TO_BRANCH = 150


def worth_trying(part: Part, seconds: float) -> bool:
    """Return whether a first program, with a cycle for each feedback arc, looks affordable."""
    rows = int(np.count_nonzero(backward_arcs(part.graph, part.order)))
    return not part.proven and rows * (2e-5 + 4e-8 * rows) < seconds


def solve_exactly(part: Part, allowance: Allowance, job: Job) -> None:
    """Improve the part's order and bound until they meet, or that looks out of reach."""
    if part.proven or not allowance.left():
        return
    program, search = CoveringProgram(part.graph.weight, job.budget), new_search(part.graph)
    program.scale_to(part.cost, part.whole)
    cut, integer = np.zeros(part.graph.arcs), False
    while not part.proven and allowance.left():
        known = backward_arcs(part.graph, part.order)
        cycles = uncovered_cycles(search, cut, np.flatnonzero(known), allowance)
        if cycles.size:
            program.add(cycles)
        elif integer:
            return
        else:
            _round(part, cut, allowance, job)
            if part.proven or program.fractional >= _MOST_FRACTIONAL_TO_BRANCH * (
                1 + allowance.left()
            ):
                return
            integer = True
        job.progress("bound, in thousandths of the cost", int(1000 * part.bound / part.cost), 1000)
        if integer:
            program.scale_to(part.cost, part.whole)
            outcome = program.solve_integer(backward_arcs(part.graph, part.order), allowance)
        elif program.fractional > _MOST_FRACTIONAL * (1 + allowance.left()):
            break
        else:
            outcome = program.solve_relaxed(allowance)
        part.raise_bound(outcome.bound)
        cut = cut if outcome.cut is None else outcome.cut
        if integer:
            _round(part, cut, allowance, job)
        if not outcome.solved:
            break
    if not part.proven and not integer:
        _round(part, cut, allowance, job)


def _round(part: Part, cut: np.ndarray, allowance: Allowance, job: Job) -> None:
    """Offer orders that follow the cut, and the best order so far within the cycles it leaves."""
    for threshold in (ZERO, 0.5 - ZERO):
        if part.proven or job.budget.spent():
            return
        component = component_numbers(select_arcs(part.graph, cut < threshold))
        order = grouped(part.order, component)
        part.offer(make_minimal(part.graph, order, job, part.graph.weight * (1 - cut))[0])
        allowance.charge(5e-4 + 1e-6 * part.graph.arcs)
