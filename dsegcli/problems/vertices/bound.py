"""A lower bound: cliques take their share of the weights, and a packing of cycles the rest."""

import numpy as np

from dsegcli.cycles.packing.fractional import pack_fractionally, pack_ladders
from dsegcli.cycles.packing.greedy import greedy_packing
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import select_arcs
from dsegcli.problems.vertices.cliques import pack_cliques
from dsegcli.problems.vertices.problem import Problem, split_graph, split_order, two_cycles, without
from dsegcli.problems.vertices.state import SetState
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

_LEAST_SHARE = 0.5  # of the work, which a packing gets even if setting it up took more


def pack_cliques_and_cycles(state: SetState, allowance: Allowance, job: Job) -> None:
    """The cycles are packed as for `fas`, in the graph whose vertices are split into arcs."""
    graph, weight = state.problem
    partners, cliques = select_arcs(graph, two_cycles(graph)), 0.0
    if partners.arcs:
        cliques, weight = pack_cliques(partners, weight, allowance.at_least(_LEAST_SHARE))
        state.raise_bound(cliques)
    which = np.flatnonzero(weight)
    split = split_graph(Problem(without(graph, weight == 0), weight), which)
    order = split_order(split, state.removed[which])
    rest = OrderState(split, np.array([0, split.vertices]), state.whole, order)
    allowance.charge(2 * costs.vertex_run_work(split.vertices, split.arcs))
    allowance = allowance.at_least(_LEAST_SHARE)
    rest.update_packing(greedy_packing(split, rest.order, allowance, job.spawn(0)))
    pack_fractionally(rest, allowance, job.spawn(1))
    pack_ladders(rest, allowance, job.spawn(2))
    state.raise_bound(cliques + rest.bound)
    state.packed = rest.proven or bool(rest.relaxation and rest.relaxation.exhausted)
