import numpy as np
import pytest

from dsegcli.feedback.annealing.blocks import glue
from dsegcli.feedback.annealing.layout import arrange
from dsegcli.feedback.annealing.line import Line
from dsegcli.feedback.annealing.moves import END, new_scratch, run_moves
from dsegcli.graph.arcs import costly_arcs, make_graph, order_cost
from dsegcli.graph.phases import split_into_phases
from dsegcli.runtime.job import Job
from dsegcli.runtime.tickets import make_schedule, new_counters
from tests.support import graph_of, multigraph


def cost_with(graph, position, v, spot):
    moved = position.astype(float)
    moved[v] = spot
    return graph.weight[moved[graph.source] > moved[graph.target]].sum()


@pytest.mark.parametrize("arcs", [100, 600, 9000], ids=["narrow", "wide", "hub"])
def test_each_gap_costs_what_a_recount_gives_and_a_cold_move_takes_the_best(arcs):
    rng = np.random.default_rng(arcs)
    graph = costly_arcs(make_graph(40, *rng.integers(0, 40, (2, arcs)), rng.integers(1, 9, arcs)))
    phased = split_into_phases(graph, 40, rng)
    graph, groups = phased.graph, arrange(phased, graph.weight)[0]
    position = np.append(rng.choice(END - 2, 40) + 1, END).astype(np.int32)
    for g, wide in enumerate(groups.wide):
        before, scratch = position.copy(), new_scratch(groups)
        scratch.cost.fill(np.inf)
        only = make_schedule(np.array([g, g + 1]), 1)
        run_moves(groups, only, position, 1e6, 1, g, new_counters(), scratch)
        for lane, v in enumerate(range(groups.first[g], groups.first[g + 1])):
            lanes = slice(None) if wide else lane
            offered = np.isfinite(scratch.cost[:, lanes])
            gaps, costs = scratch.gap[:, lanes][offered], scratch.cost[:, lanes][offered]
            recount = [cost_with(graph, before, v, gap + 0.5) for gap in gaps]
            assert (costs + cost_with(graph, before, v, 0.5)).tolist() == recount
            assert cost_with(graph, before, v, position[v]) == min(recount)
            assert min(recount) <= cost_with(graph, before, v, before[v])


@pytest.mark.parametrize("copies", [1, 40], ids=["narrow", "wide"])
def test_moves_follow_the_boltzmann_law(copies):
    graph = graph_of([(0, 1, 1 / copies)] * copies + [(0, 1, 1e-9)])
    line = Line(graph, Job())
    line.place(np.arange(2))
    backward = np.mean([line.sweep(1.0, 1) > 0.5 for _ in range(3000)])
    # The last vertex to move sees one gap before its neighbour, and one after it for each arc.
    after = copies + 1
    laws = [after / (after + np.e), 1 / (1 + after * np.e)]
    assert min(abs(backward - law) for law in laws) < 0.025


def test_blocks_cost_what_their_graph_says_and_gluing_is_free():
    for seed in range(300):
        graph, rng = costly_arcs(multigraph(4 * seed + 1, most=60)), np.random.default_rng(seed)
        order = rng.permutation(graph.vertices).astype(np.int32)
        blocks = glue(graph, order, rng.random(), rng)
        coarse, present = blocks.shrunk.graph, blocks.present_order()
        cost = order_cost(graph, blocks.expand(present))
        assert cost <= order_cost(graph, order)
        other = rng.permutation(present)
        change = order_cost(coarse, other) - order_cost(coarse, present)
        assert order_cost(graph, blocks.expand(other)) == cost + change
