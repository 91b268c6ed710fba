import numpy as np
import pytest
from scipy import stats

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import costly_arcs, make_graph, order_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.phases import split_into_phases
from dsegcli.ordering.annealing.landing import END, heat_for
from dsegcli.ordering.annealing.layout import arrange
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.moves import (
    FAR_EVERY,
    HUB_ROWS,
    new_scratch,
    run_moves,
)
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.parameters.orders import Annealing
from dsegcli.problems.arcs.annealing.blocks import coarsen
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.runtime.tickets import make_schedule, new_counters
from tests.support import graph_of, multigraph


def cost_with(graph, position, v, spot):
    moved = position.astype(float)
    moved[v] = spot
    return graph.weight[moved[graph.source] > moved[graph.target]].sum()


@pytest.mark.parametrize("arcs", [100, 600, 30_000], ids=["narrow", "wide", "hub"])
def test_a_cold_move_takes_the_best_gap_and_a_hub_none_worse_than_its_own(arcs):
    rng = np.random.default_rng(arcs)
    graph = costly_arcs(make_graph(40, *rng.integers(0, 40, (2, arcs)), rng.integers(1, 9, arcs)))
    phased = split_into_phases(graph, 40, rng)
    graph, groups = phased.graph, arrange(phased, graph.weight)[0]
    position = np.append(rng.choice(END - 2, 40) + 1, END).astype(np.int32)
    first_cost = cost_with(graph, position, 0, position[0])
    for g in range(groups.wide.size):
        before, only = position.copy(), make_schedule(np.array([g, g + 1]), 1)
        heat = heat_for(1e-3, g, 1, -g % FAR_EVERY, Annealing())
        run_moves(groups, only, position, heat, new_counters(), new_scratch(groups))
        hub = groups.wide[g] and groups.row[g + 1] - groups.row[g] > HUB_ROWS
        assert hub == (arcs == 30_000)
        for v in range(groups.first[g], groups.first[g + 1]):
            spots = [before[v]] if hub else [0.5, *(before[:-1] + 0.5)]
            least = min(cost_with(graph, before, v, spot) for spot in spots)
            assert cost_with(graph, before, v, position[v]) <= least
    assert cost_with(graph, position, 0, position[0]) < 0.99 * first_cost


@pytest.mark.parametrize("arcs", [700, 30_000])
def test_a_cold_nearby_move_mostly_gains_and_never_loses(arcs):
    rng = np.random.default_rng(arcs)
    graph = costly_arcs(make_graph(40, *rng.integers(0, 40, (2, arcs)), rng.integers(1, 9, arcs)))
    phased = split_into_phases(graph, 40, rng)
    graph, groups, gains = phased.graph, arrange(phased, graph.weight)[0], []
    for g in np.tile(np.flatnonzero(groups.wide), 5):
        before = np.append(rng.choice(END - 2, 40) + 1, END).astype(np.int32)
        position, only, v = before.copy(), make_schedule(np.array([g, g + 1]), 1), groups.first[g]
        heat = heat_for(1e-3, int(g), 1, int(1 - g) % FAR_EVERY, Annealing())
        run_moves(groups, only, position, heat, new_counters(), new_scratch(groups))
        gains.append(np.diff([cost_with(graph, before, v, at[v]) for at in (position, before)])[0])
    assert min(gains) >= 0
    assert np.mean(np.array(gains) > 0) > 0.6


@pytest.mark.parametrize("temperature", [0.5, 2.0])
@pytest.mark.parametrize("copies", [1, 40], ids=["narrow", "wide"])
def test_moves_follow_the_boltzmann_law(copies, temperature):
    def backward_after_a_far_move(line):
        line._done = FAR_EVERY - 1  # the vertex that moves last is group 1
        return line.sweep(temperature, 1) > 0.5

    graph = graph_of([(0, 1, 1 / copies)] * copies + [(0, 1, 1e-9)])
    lines = {int(line._original[-1]): line for line in (Line(graph, Job((s,))) for s in range(9))}
    # The child sees one gap before its parent, and one after it for each arc.
    line, odds = lines[1], np.exp(-1 / temperature) / (copies + 1)
    line.place(np.arange(2))
    backward = sum(backward_after_a_far_move(line) for _ in range(6000))
    assert stats.binomtest(backward, 6000, odds / (1 + odds)).pvalue > 1e-4
    # The parent skips the gaps after its child, unless it is wide.
    odds = np.exp(-1 / temperature) * (copies + 1) * (copies > 1)
    lines[0].place(np.arange(2))
    backward = sum(backward_after_a_far_move(lines[0]) for _ in range(6000))
    assert stats.binomtest(backward, 6000, odds / (1 + odds)).pvalue > 1e-4


def test_gaps_are_skipped_only_where_few_arcs_meet_wide_vertices():
    for alpha, skipping in ((5, True), (20, False)):
        graph = random_graph("er", 300, alpha, np.random.default_rng(1))
        assert Line(graph, Job())._groups.skipping == skipping


def test_a_vertex_lands_at_either_end_of_its_gap_as_the_drift_turns():
    line = Line(graph_of([(v, v + 1) for v in range(0, 2000, 2)]), Job())
    shares = []
    for earlier in (0, 6):
        line.place(np.arange(2000))
        heat, state = heat_for(1e-3, 1, 1, earlier, Annealing()), (line._groups, line._schedule)
        run_moves(*state, line._position, heat, new_counters(), line._scratch[0])
        shares.append(np.mean(line._position[:-1] % 2))
    assert 0.15 < shares[0] < 0.45 < 0.55 < shares[1] < 0.85


def test_block_moves_shift_what_single_vertices_cannot():
    """Chains of heavy arcs hold together at any useful temperature, so they must move as one."""
    coarse, length = random_graph("er", 100, 3, np.random.default_rng(0)), 12
    inner = np.flatnonzero(np.arange(100 * length) % length < length - 1)
    source = np.append(coarse.source * length + length - 1, inner)
    target = np.append(coarse.target * length, inner + 1)
    graph = make_graph(100 * length, source, target, [1] * coarse.arcs + [50] * inner.size)
    start = np.arange(graph.vertices, dtype=np.int32)

    def cost(blocks):
        state = OrderState(graph, np.array([0, graph.vertices]), True, start)
        run = (start, 0.8, temperatures_for(graph, start, Job()), CountedWork(0.05, Budget()))
        return order_cost(graph, cool(state, Line(graph, Job()), *run, Job(), blocks))

    assert cost(True) < 0.8 * cost(False)


def test_blocks_cost_what_their_graph_says_and_coarsening_is_free():
    for seed in range(300):
        graph, rng = costly_arcs(multigraph(4 * seed + 1, most=60)), np.random.default_rng(seed)
        order = rng.permutation(graph.vertices).astype(np.int32)
        blocks = coarsen(graph, order, rng.random(), rng)
        coarse, present = blocks.shrunk.graph, blocks.present_order()
        cost = order_cost(graph, blocks.expand(present))
        assert cost <= order_cost(graph, order)
        other = rng.permutation(present)
        change = order_cost(coarse, other) - order_cost(coarse, present)
        assert order_cost(graph, blocks.expand(other)) == cost + change
