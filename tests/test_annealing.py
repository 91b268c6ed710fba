import numpy as np
import pytest
from scipy import stats

from dsegcli.feedback.heuristics.annealing.blocks import coarsen
from dsegcli.feedback.heuristics.annealing.cooling import cool
from dsegcli.feedback.heuristics.annealing.layout import arrange
from dsegcli.feedback.heuristics.annealing.line import Line
from dsegcli.feedback.heuristics.annealing.moves import END, new_scratch, run_moves
from dsegcli.feedback.heuristics.annealing.population import Population
from dsegcli.feedback.heuristics.annealing.runs import WARM
from dsegcli.feedback.heuristics.annealing.temperatures import temperatures_for
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.graph.arcs import costly_arcs, make_graph, order_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.phases import split_into_phases
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Budget, Job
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


@pytest.mark.parametrize("temperature", [0.5, 2.0])
@pytest.mark.parametrize("copies", [1, 40], ids=["narrow", "wide"])
def test_moves_follow_the_boltzmann_law(copies, temperature):
    graph = graph_of([(0, 1, 1 / copies)] * copies + [(0, 1, 1e-9)])
    lines = {int(line._original[-1]): line for line in (Line(graph, Job((s,))) for s in range(9))}
    # The last vertex to move sees one gap before its neighbour, and one after it for each arc.
    after, factor = copies + 1, np.exp(-1 / temperature)
    for last, odds in ((0, after * factor), (1, factor / after)):
        lines[last].place(np.arange(2))
        backward = sum(lines[last].sweep(temperature, 1) > 0.5 for _ in range(4000))
        assert stats.binomtest(backward, 4000, odds / (1 + odds)).pvalue > 1e-4


def test_a_child_replaces_only_its_worse_parent_and_only_if_it_is_better():
    population = Population(3, "first", 10)
    population.add("second", 30)
    population.add("third", 40)
    for cost, expected in ((35, [10, 30, 40]), (10, [10, 30, 40]), (5, [10, 5, 40])):
        population.compete((0, 1), "child", cost)
        assert population.costs == expected
    assert population.orders == ["first", "child", "third"]


def test_a_child_has_half_its_places_from_one_parent_and_the_rest_in_the_other_s_order():
    population = Population(2, np.arange(1000), 0)
    population.add(np.arange(1000)[::-1], 0)
    child = population.cross((0, 1), np.random.default_rng(0))
    moved = child[child != np.arange(1000)]
    assert (sorted(child), 450 < moved.size < 550) == (list(range(1000)), True)
    assert (np.diff(moved) < 0).all()


def test_block_moves_shift_what_single_vertices_cannot():
    """Chains of heavy arcs hold together at any useful temperature, so they must move as one."""
    coarse, length = random_graph("er", 100, 3, np.random.default_rng(0)), 12
    inner = np.flatnonzero(np.arange(100 * length) % length < length - 1)
    source = np.append(coarse.source * length + length - 1, inner)
    target = np.append(coarse.target * length, inner + 1)
    graph = make_graph(100 * length, source, target, [1] * coarse.arcs + [50] * inner.size)
    start = np.arange(graph.vertices, dtype=np.int32)

    def cost(blocks):
        subproblem = Subproblem(graph, np.array([0, graph.vertices]), True, start)
        run = (start, WARM, temperatures_for(graph, start), Allowance(0.05, Budget(), False))
        return order_cost(graph, cool(subproblem, Line(graph, Job()), *run, Job(), blocks))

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
