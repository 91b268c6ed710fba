"""Orders from a fractional feedback set."""

import numpy as np

from dsegcli.cycles.state import NEARLY, Subproblem
from dsegcli.graph.arcs import Graph, backward_arcs, grouped, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.graph.kept import barriers, honouring_kept
from dsegcli.ordering.minimal import make_minimal
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Partly cut arcs, for each feedback arc. Circuits have fewer, and round to better orders than
# annealing finds. Networks and random graphs have more, and round to far worse ones.
_MOST_FRACTIONAL = 2
_MOST_PUT_BACKS = 3  # the work of one rounding, over that of putting back in a good order
_LEAST_BOUND = 0.7  # of the cost; with a wider gap, no feedback set is near the relaxation


def round_relaxation(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """Round the lengths of the fractional packing, if they are nearly a feedback set."""
    graph, relaxation = subproblem.graph, subproblem.relaxation
    close = subproblem.bound >= _LEAST_BOUND * subproblem.cost and not subproblem.proven
    if relaxation is not None and close and allowance.pace * _most_work(graph) < allowance.left():
        feedback = np.count_nonzero(backward_arcs(graph, subproblem.order))
        if relaxation.fractional <= _MOST_FRACTIONAL * feedback:
            round_cut(subproblem, relaxation.length, NEARLY, allowance, job)


def round_cut(
    subproblem: Subproblem, cut: np.ndarray, zero: float, allowance: Allowance, job: Job
) -> None:
    """Try orders that follow the cut, and the best order so far within the cycles it leaves.

    The cut is only known to within `zero`.
    """
    for threshold in (zero, 0.5 - zero):
        if subproblem.proven or job.budget.spent():
            return
        component = component_numbers(select_arcs(subproblem.graph, cut < threshold))
        order = honouring_kept(subproblem.graph, grouped(subproblem.order, component))
        priority = barriers(subproblem.graph) * (1 - cut)
        work = Allowance(_most_work(subproblem.graph), job.budget, timed=False)
        subproblem.update_incumbent(make_minimal(subproblem.graph, order, job, priority, work)[0])
        allowance.charge(costs.rounding_work(subproblem.graph.arcs) + work.used())


def _most_work(graph: Graph) -> float:
    """A cut that is far from whole can leave so many arcs to put back that it takes minutes."""
    return (
        _MOST_PUT_BACKS * costs.put_back_work(graph.vertices, graph.arcs) + costs.PUT_BACK_CALL_WORK
    )
