"""An order from the BPR that fits itself to an allowance."""

import numpy as np

from dsegcli.bp.inertia import frozen
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import Graph, grouped, select_arcs
from dsegcli.graph.kept import honouring_kept
from dsegcli.problems.arcs.annealing.runs import anneal_once
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.runtime.allowance import Allowance, CountedWork
from dsegcli.runtime.job import Job


def reinforced_order(
    graph: Graph,
    layers: int,
    most_sweeps: int,
    allowance: Allowance,
    job: Job,
    steered: bool = False,
) -> np.ndarray:
    """Return the order that has the top layer first, and few feedback arcs within each.

    Where BPR works, what the reductions leave of the layers is a thousandth of the graph.
    """
    bp = frozen(graph, layers, False, most_sweeps, allowance, job.spawn(0), steered)
    layer = np.empty(graph.vertices, np.int32)
    layer[bp.original] = bp.messages.likeliest
    del bp
    core = reduce_graph(select_arcs(graph, layer[graph.source] == layer[graph.target]))
    inside = core.components.inside
    order = np.arange(inside.vertices, dtype=np.int32)
    if inside.arcs:
        inner = OrderState(inside, core.components.bounds, False, order)
        work = CountedWork(job.params.bpr.inner_share * allowance.total, job.budget)
        anneal_once(inner, job.params.bpr.inner_sweeps, work, job.spawn(1).silent())
        allowance.charge(work.used())
        order = inner.order
    return honouring_kept(graph, grouped(core.lift(order), -layer))
