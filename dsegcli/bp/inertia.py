"""The BPR of the automatic plans, which fits itself to an allowance.

Each vertex's prior is its last marginal to a small power, the inertia, which follows the work
used. Unlike the paper's reward, it leaves a vertex free among layers that are equally good.
"""

import math

import numpy as np

from dsegcli.bp.equations import MAX_SINGLE_PENALTY
from dsegcli.bp.propagation import Propagation
from dsegcli.bp.schedules import Rising, Steered
from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import relative_weights
from dsegcli.graph.layers import layer_sizes
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits
from dsegcli.search.steps import NO_MEMORY, NO_WORK

_BETA_AT_ONE_LAYER = 0.15  # of that at 32 layers; it rises as log D
_LOOSE_LAYERS = (32, 48)  # at which the betas for layers that may differ in size hold
_BETA_STEP = 0.03  # changing beta takes a pass over the arcs
_FEWEST_SWEEPS = 12  # if the clock leaves room for fewer, a run still takes these
_FIRST_SWEEPS = 5  # in these nearly all vertices move, so they do not count for the mobility


def work_of(graph: Graph, layers: int, sweeps: float) -> Work:
    """Return the reference seconds of a run of so many sweeps, with what comes before and after."""
    each = costs.bp_sweep_work(graph.vertices, graph.arcs, layers)
    return 2 * costs.bp_setup_work(graph.arcs) + sweeps * each


def unaffordable(graph: Graph, layers: int, held: float, work: Work, job: Job) -> str | None:
    """Say if a useful run lacks work, or memory beside `held` other bytes."""
    if work < work_of(graph, layers, job.params.bpr.fewest_sweeps):
        return NO_WORK
    needed = held + costs.bp_bytes(graph.vertices, graph.arcs, layers, itemsize=4, in_place=True)
    return None if fits(needed, job.memory) else NO_MEMORY


def frozen(
    graph: Graph,
    layers: int,
    equal: bool,
    most_sweeps: int,
    allowance: Allowance,
    job: Job,
    steered: bool = False,
) -> Propagation:
    """Run until the vertices have chosen their layers. Without `equal`, their sizes may differ."""
    schedule = (Steered if steered else Rising)(job.params.bpr)
    setup = costs.bp_setup_work(graph.arcs)
    began, bp = allowance.used(), _start(graph, layers, equal, job)
    after = min(setup / 2, allowance.used() - began)  # by the clock, for what follows
    allowance.charge(2 * setup)
    work = allowance.portion(allowance.left() - after)
    each = costs.bp_sweep_work(graph.vertices, graph.arcs, layers)
    likeliest, beta, mobility, most = bp.messages.likeliest, 1.0, 1.0, 1
    while not job.budget.spent():
        progress = min(work.progress(), bp.sweeps_done / _FEWEST_SWEEPS)
        progress = min(1.0, max(progress, bp.sweeps_done / most_sweeps))
        inertia, wanted = schedule(progress, mobility)
        haste = job.params.bpr.unhurried_sweeps * progress / max(1, bp.sweeps_done)
        inertia = min(1.0, inertia * max(1.0, haste))
        if abs(wanted - beta) > _BETA_STEP:
            bp.scale_beta(wanted / beta)
            beta = wanted
        before = likeliest.copy()
        bp.sweep(1, inertia=inertia)
        work.charge(each)
        moved = int(np.count_nonzero(likeliest != before))
        most = max(1, moved, most * (bp.sweeps_done > _FIRST_SWEEPS))
        mobility = moved / most
        job.progress("vertices decided", graph.vertices - moved, graph.vertices)
        if progress == 1 or mobility < job.params.bpr.frozen:
            break
    return bp


def _start(graph: Graph, layers: int, equal: bool, job: Job) -> Propagation:
    """Heavy arcs are made no heavier than float32 allows."""
    params, weight = job.params.bpr, relative_weights(graph.weight)
    usual = np.where(graph.weight < np.inf, weight, params.kept_weight)
    field = math.sqrt(2 * np.square(usual).sum() / graph.vertices)
    depth = _BETA_AT_ONE_LAYER + (1 - _BETA_AT_ONE_LAYER) * math.log2(layers) / 5
    loose = float(np.interp(layers, _LOOSE_LAYERS, (params.loose_beta, params.long_beta)))
    beta = (params.beta if equal else loose) * depth / field
    graph = graph._replace(weight=np.minimum(weight, 0.999 * MAX_SINGLE_PENALTY / beta))
    sizes = layer_sizes(graph.vertices, layers)
    return Propagation(graph, sizes, beta, job, in_place=True, loose=not equal)
