"""The BPR of the automatic plans, which fits itself to an allowance.

Each vertex's prior is its last marginal to a small power, the inertia, which follows the work
used. Unlike the paper's reward, it leaves a vertex free among layers that are equally good.
"""

import math

import numpy as np

from dsegcli.bp.equations import MAX_SINGLE_PENALTY
from dsegcli.bp.propagation import Propagation
from dsegcli.bp.schedules import Schedule, rising
from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import relative_weights
from dsegcli.graph.layers import layer_sizes
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

# These were tuned on ER, RR and BRR graphs of 20,000 and 100,000 vertices.
#
# The last beta at 32 layers, times the root of the summed squared weights at a vertex. That product
# was nearly constant from alpha = 3 to 20. With fewer layers it falls as log D. Layers that may
# differ in size can be colder, and more so in the long runs that take more of them.
_BETA_FIELD, _BETA_AT_ONE_LAYER = 58.0, 0.15
_LOOSE_LAYERS, _LOOSE_BETA_FIELDS = (32, 48), (72.0, 86.0)
# Float32 caps the penalty of a kept arc near that of a usual one. So kept arcs count as so many
# mean weights in the field, which lowers beta and makes them stand out. 1 and 5 did worse.
_KEPT_FIELD = 3.0
_BETA_STEP = 0.03  # changing beta takes a pass over the arcs
# Unrest is the vertices that change layer in a sweep, over the most that did after the first few.
_FIRST_SWEEPS, _FROZEN = 5, 0.005
_FEWEST_SWEEPS = 25  # with work for fewer, annealing does better


def work_of(graph: Graph, layers: int, sweeps: float) -> float:
    """Return the reference seconds of a run of so many sweeps, with what comes before and after."""
    each = costs.bp_sweep_work(graph.vertices, graph.arcs, layers)
    return 2 * costs.bp_setup_work(graph.arcs) + sweeps * each


def affordable(graph: Graph, layers: int, held: float, allowance: Allowance, job: Job) -> bool:
    """Return whether there is work for a useful run, and memory beside `held` other bytes."""
    needed = held + costs.bp_bytes(graph.vertices, graph.arcs, layers, itemsize=4, in_place=True)
    enough = allowance.left() >= allowance.pace * work_of(graph, layers, _FEWEST_SWEEPS)
    return enough and fits(needed, job.memory)


def settled(
    graph: Graph,
    layers: int,
    equal: bool,
    most_sweeps: int,
    allowance: Allowance,
    job: Job,
    schedule: Schedule = rising,
) -> Propagation:
    """Run until the vertices have chosen their layers. Without `equal`, their sizes may differ."""
    setup = costs.bp_setup_work(graph.arcs)
    bp = _start(graph, layers, equal, job)
    allowance.charge(2 * setup)
    work = allowance.portion(allowance.left() - allowance.timed * allowance.pace * setup)
    each = costs.bp_sweep_work(graph.vertices, graph.arcs, layers)
    likeliest, beta, unrest, most = bp.messages.likeliest, 1.0, 1.0, 1
    while not job.budget.spent():
        progress = min(1.0, max(work.progress(), bp.sweeps_done / most_sweeps))
        inertia, wanted = schedule(progress, unrest)
        if abs(wanted - beta) > _BETA_STEP:
            bp.scale_beta(wanted / beta)
            beta = wanted
        before = likeliest.copy()
        bp.sweep(1, inertia=inertia)
        work.charge(each)
        moved = int(np.count_nonzero(likeliest != before))
        most = max(1, moved, most * (bp.sweeps_done > _FIRST_SWEEPS))
        unrest = moved / most
        job.progress("vertices settled", graph.vertices - moved, graph.vertices)
        if progress == 1 or unrest < _FROZEN:
            break
    return bp


def _start(graph: Graph, layers: int, equal: bool, job: Job) -> Propagation:
    """Heavy arcs are made no heavier than float32 allows."""
    weight = relative_weights(graph.weight)
    usual = np.where(graph.weight < np.inf, weight, _KEPT_FIELD)
    field = math.sqrt(2 * np.square(usual).sum() / graph.vertices)
    depth = _BETA_AT_ONE_LAYER + (1 - _BETA_AT_ONE_LAYER) * math.log2(layers) / 5
    loose = float(np.interp(layers, _LOOSE_LAYERS, _LOOSE_BETA_FIELDS))
    beta = (_BETA_FIELD if equal else loose) * depth / field
    graph = graph._replace(weight=np.minimum(weight, 0.999 * MAX_SINGLE_PENALTY / beta))
    sizes = layer_sizes(graph.vertices, layers)
    return Propagation(graph, sizes, beta, job, in_place=True, loose=not equal)
