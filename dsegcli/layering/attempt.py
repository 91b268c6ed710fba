"""BPR as a step of an automatic plan: sized to an allowance, and dropped if it starts badly."""

from collections.abc import Sequence

import numpy as np

from dsegcli.graph.arcs import Graph, upward_arcs
from dsegcli.layering.footprint import Footprint
from dsegcli.layering.guided import chosen_layers, start_propagation
from dsegcli.layering.reinforcement import reinforce
from dsegcli.layering.settings import Tuning
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

LAYER_CHOICES = (64, 32, 16)
"""The values of D that `fas` tries BPR with."""

# A try at BPR is planned for this many sweeps, which ER and RR need at _QUICK_ETA. With work to
# spare, it goes up to this many times slower, and ends lower.
_PLANNED_SWEEPS, _QUICK_ETA, _SLOWEST = 140, 0.02, 4
# By this many sweeps at D = 16, ER and RR are within 1.11 times a quick anneal, and BRR is on a
# long plateau above 1.2. With more layers all three are still that far behind.
_TRIAL_SWEEPS, _TRIAL_MARGIN = 30, 1.15


def work_of_sweep(graph: Graph, layers: int) -> float:
    """Return the reference seconds of one sweep."""
    return costs.bp_sweep_work(graph.vertices, graph.arcs, layers)


def with_room(graph: Graph, choices: Sequence[int], held: float, job: Job) -> list[int]:
    """Return the numbers of layers for which BPR fits in memory, beside `held` other bytes."""
    if not choices:
        return []
    size = Footprint(graph).bytes
    return [layers for layers in choices if fits(held + size(layers, "bpr", Tuning()), job.memory)]


def try_reinforcement(
    graph: Graph, choices: Sequence[int], rival: float, held: float, allowance: Allowance, job: Job
) -> np.ndarray | None:
    """Run BPR with the most layers that are affordable, unless a trial trails `rival`.

    The caller holds `held` bytes meanwhile.
    """
    affordable = [layers for layers in choices if _spare(graph, layers, allowance.left()) >= 1]
    fitting = with_room(graph, affordable, held, job)
    if not fitting:
        return None
    fewest, tuning = min(fitting), Tuning(eta=_QUICK_ETA)
    bp = start_propagation(graph, fewest, tuning.beta_for(fewest, "bpr"), job)
    trial = allowance.portion(allowance.left())
    bp.sweep(_TRIAL_SWEEPS, tuning.damping, _QUICK_ETA)
    work = bp.sweeps_done * work_of_sweep(graph, fewest)
    trial.charge(work)
    allowance.charge(costs.bp_setup_work(graph.arcs))
    cost = graph.weight[upward_arcs(bp.graph, bp.messages.likeliest)].sum()
    if cost >= _TRIAL_MARGIN * rival or job.budget.spent():
        return None
    left = allowance.left() * work / trial.used()  # under a time limit, at this machine's pace
    layers = max(count for count in fitting if count == fewest or _spare(graph, count, left) >= 1)
    slowness = min(max(1, int(_spare(graph, layers, left))), _SLOWEST)
    if layers > fewest or slowness > 1:
        del bp  # there may be no room for both
        bp = start_propagation(graph, layers, tuning.beta_for(layers, "bpr"), job)
    done, sweep_work = bp.sweeps_done, work_of_sweep(graph, layers)
    reinforce(bp, Tuning(eta=_QUICK_ETA / slowness), job, int(allowance.seconds / sweep_work))
    allowance.charge((bp.sweeps_done - done) * sweep_work)
    return chosen_layers(bp)


def _spare(graph: Graph, layers: int, seconds: float) -> float:
    """Return how many quick runs of BPR these reference seconds pay for."""
    return seconds / (_PLANNED_SWEEPS * work_of_sweep(graph, layers))
