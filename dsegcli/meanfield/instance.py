"""The same equations on one given graph."""

import math
from dataclasses import dataclass

import numpy as np

from dsegcli.bp.balance import layer_cost
from dsegcli.bp.equations import MAX_PENALTY
from dsegcli.bp.observables import observe
from dsegcli.bp.propagation import Propagation
from dsegcli.errors import InputError
from dsegcli.graph.arcs import Graph, inverse, select_arcs
from dsegcli.meanfield.perturbation import LEAD_IN, Perturbation
from dsegcli.meanfield.results import UNKNOWN, Estimate, Point
from dsegcli.meanfield.sampling import check_layers
from dsegcli.runtime import costs
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits, require
from dsegcli.runtime.rows import aligned_rows

SWEEPS = {"fast": 600, "normal": 2000, "high": 10_000}
"""The most that a run may take to converge."""

_TOLERANCE = 1e-7  # on the change of any marginal between two looks, and on the layers' sizes
_SWEEPS_PER_LOOK = 10
_DAMPING = 0.4
_PERTURBED_SWEEPS = 12
_LEAST_PENALTY = 1e-7  # a lighter arc's factor would round to one, and its rho be lost


@dataclass(frozen=True)
class GraphState:
    point: Point  # its errors are zero if the run converged, and NaN if not
    converged: bool
    sweeps: int
    marginals: np.ndarray  # (vertices, layers)
    upward: np.ndarray  # each arc's probability of being a feedback arc; zero for a self-loop


def graph_state(graph: Graph, layers: int, beta: float, sweeps: int, job: Job) -> GraphState:
    """Iterate to a fixed point. An arc of weight w costs beta * w when it points up."""
    check_layers(layers)
    if layers > graph.vertices:
        raise InputError(f"cannot split {graph.vertices} vertices into {layers} layers")
    proper = graph.source != graph.target
    linked = select_arcs(graph, proper)
    heaviest = float(linked.weight.max(initial=0))
    if beta * heaviest > MAX_PENALTY:
        raise InputError(
            f"beta times the heaviest weight, {heaviest:g}, may be at most {MAX_PENALTY:g}; use "
            f"--beta {MAX_PENALTY / heaviest:.3g} or lower, or --unweighted"
        )
    needed = costs.graph_theory_bytes(graph.vertices, graph.arcs, layers)
    require(needed, job.memory, f"-D {layers} on this graph", "lower -D, or raise --max-memory")
    penalties = linked._replace(weight=np.maximum(beta * linked.weight, _LEAST_PENALTY))
    bp = Propagation(penalties, np.full(layers, graph.vertices / layers), 1.0, job, precise=True)
    converged = _iterate(bp, sweeps, job)
    seen = observe(bp.messages, bp.balance.field)
    upward = np.zeros(graph.arcs)
    upward[proper] = np.bincount(bp.adjacency.arc, seen.upward, linked.arcs).clip(0, 1)
    marginals = bp.messages.marginal[inverse(bp.original), :layers]
    cost, feedback = layer_cost(bp.balance.field, layers, beta), float(upward @ graph.weight)
    entropy = float(seen.entropy.mean() - seen.information.mean())
    energy = float(marginals.mean(axis=0) @ cost) + feedback / graph.vertices
    rho, error = feedback / (float(graph.weight.sum()) or 1), 0.0 if converged else math.nan
    note = (
        f"belief propagation did not converge in {bp.sweeps_done - 1} sweeps, so these values are "
        f"not a solution; try a lower beta, such as {beta / 2:g}"
    )
    room = fits(needed + costs.perturbation_bytes(graph.arcs, layers), job.memory)
    point = Point(
        beta,
        Estimate(rho, error),
        Estimate(entropy, error),
        Estimate(energy, error),
        Estimate(energy - entropy / beta, error),
        cost,
        "" if converged else note,
        _stability(bp, job) if converged and room else UNKNOWN,
    )
    return GraphState(point, converged, bp.sweeps_done - 1, marginals, upward)


def _stability(bp: Propagation, job: Job) -> Estimate:
    """The fixed point does not move, so a few sweeps of the perturbation are enough."""
    perturbation = Perturbation(bp.messages, job.spawn(0))
    unscaled = aligned_rows(1, bp.messages.marginal.shape[1], np.float64, 1.0)
    for _ in range(LEAD_IN + _PERTURBED_SWEEPS):
        if job.budget.spent():
            return UNKNOWN
        perturbation.sweep(bp.messages, unscaled, bp.messages.mirror)
    return perturbation.stability()


def _iterate(bp: Propagation, sweeps: int, job: Job) -> bool:
    marginal, balance = bp.messages.marginal, bp.balance
    for done in range(0, sweeps, _SWEEPS_PER_LOOK):
        before = marginal.copy()
        bp.sweep(min(_SWEEPS_PER_LOOK, sweeps - done), _DAMPING)
        if job.budget.spent():
            return False
        job.progress("sweeps", done, sweeps)
        excess = np.abs(balance.total - balance.target).max() / balance.target[0]
        if max(excess, np.abs(marginal - before).max()) < _TOLERANCE:
            return True
    return False
