"""An order from the BPR that fits itself to an allowance."""

import numpy as np

from dsegcli.bp.inertia import settled
from dsegcli.bp.schedules import Schedule, rising
from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph, grouped, select_arcs
from dsegcli.graph.kept import honouring_kept
from dsegcli.problems.arcs.annealing.runs import anneal_once
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

# Where BPR works, what the reductions leave of the layers is a thousandth of the graph, and a short
# anneal orders it well. Where it fails, this is the most that more work should be risked on.
_INNER_SWEEPS, _INNER_SHARE = 500, 0.1


def reinforced_order(
    graph: Graph,
    layers: int,
    most_sweeps: int,
    allowance: Allowance,
    job: Job,
    schedule: Schedule = rising,
) -> np.ndarray:
    """Return the order that has the top layer first, and few feedback arcs within each."""
    bp = settled(graph, layers, False, most_sweeps, allowance, job.spawn(0), schedule)
    layer = np.empty(graph.vertices, np.int32)
    layer[bp.original] = bp.messages.likeliest
    del bp
    core = reduce_graph(select_arcs(graph, layer[graph.source] == layer[graph.target]))
    inside = core.components.inside
    order = np.arange(inside.vertices, dtype=np.int32)
    if inside.arcs:
        inner = Subproblem(inside, core.components.bounds, False, order)
        work = Allowance(_INNER_SHARE * allowance.seconds, job.budget, timed=False)
        anneal_once(inner, _INNER_SWEEPS, work, job.spawn(1).silent())
        allowance.charge(work.used())
        order = inner.order
    return honouring_kept(graph, grouped(core.lift(order), -layer))
