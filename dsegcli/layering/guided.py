"""Segmentation by either of the paper's two methods. Graphs here have arcs, all of them costly."""

from collections.abc import Sequence

import numpy as np

from dsegcli.bp.propagation import Propagation
from dsegcli.graph.arcs import Graph, upward_arcs
from dsegcli.layering.decimation import decimate
from dsegcli.layering.footprint import Footprint
from dsegcli.layering.reinforcement import reinforce
from dsegcli.layering.settings import Tuning
from dsegcli.layering.sizes import layer_sizes, repair_sizes
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits
from dsegcli.runtime.vectors import padded

# A try at BPR is planned for this many sweeps, which ER and RR need at _QUICK_ETA.
_PLANNED_SWEEPS, _QUICK_ETA = 140, 0.02
# By this many sweeps it is within this factor of a quick anneal, or on a long plateau, as on BRR.
_TRIAL_SWEEPS, _TRIAL_MARGIN = 30, 1.1


def guided_layers(graph: Graph, layers: int, method: str, tuning: Tuning, job: Job) -> np.ndarray:
    """Return each vertex's layer by "bpr" or "bpd", with exact sizes."""
    bp = _start(graph, layers, tuning.beta_for(layers, method), job)
    {"bpr": reinforce, "bpd": decimate}[method](bp, tuning, job)
    return _finish(bp)


def work_of_sweep(graph: Graph, layers: int) -> float:
    """Return the reference seconds of one sweep."""
    return 5e-5 + 1.6e-9 * padded(layers) * (graph.arcs + graph.vertices / 5)


def has_room(graph: Graph, layers: int, held: float, job: Job) -> bool:
    return fits(held + Footprint(graph).bytes(layers, "bpr", Tuning()), job.memory)


def try_reinforcement(
    graph: Graph, choices: Sequence[int], rival: float, held: float, allowance: Allowance, job: Job
) -> np.ndarray | None:
    """Run BPR with the first number of layers that is affordable; give up if it trails `rival`.

    The caller holds `held` bytes meanwhile.
    """
    for layers in choices:
        sweep_work = work_of_sweep(graph, layers)
        if _PLANNED_SWEEPS * sweep_work <= allowance.left() and has_room(graph, layers, held, job):
            break
    else:
        return None
    tuning = Tuning(eta=_QUICK_ETA)
    bp = _start(graph, layers, tuning.beta_for(layers, "bpr"), job)
    bp.sweep(_TRIAL_SWEEPS, tuning.damping, _QUICK_ETA)
    ahead = graph.weight[upward_arcs(bp.graph, bp.messages.likeliest)].sum() < _TRIAL_MARGIN * rival
    if ahead:
        reinforce(bp, tuning, job, int(allowance.seconds / sweep_work))
    allowance.charge(bp.sweeps_done * sweep_work + 5e-7 * graph.arcs)
    return _finish(bp) if ahead else None


def _start(graph: Graph, layers: int, beta: float, job: Job) -> Propagation:
    weight = graph.weight / graph.weight.max()  # first, so that the mean cannot underflow
    sizes = layer_sizes(graph.vertices, layers)
    return Propagation(graph._replace(weight=weight / weight.mean()), sizes, beta, job)


def _finish(bp: Propagation) -> np.ndarray:
    weight = bp.graph.weight[bp.adjacency.arc]
    repair_sizes(bp.adjacency, weight, bp.messages.likeliest, bp.sizes)
    layer = np.empty(bp.graph.vertices, np.int32)
    layer[bp.original] = bp.messages.likeliest
    return layer
