import itertools

import networkx as nx
import numpy as np
import pytest

from dsegcli.cycles.lists import cycles_of
from dsegcli.cycles.short_cycles import short_cycles
from dsegcli.cycles.state import OrderState
from dsegcli.cycles.weighting.gains import with_gains
from dsegcli.graph.arcs import costly_arcs, order_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.ordering.greedy import greedy_order
from dsegcli.problems.arcs.annealing.islands import islands
from dsegcli.problems.arcs.annealing.neighbourhoods import NeighbourhoodSearch, on_cycles
from dsegcli.problems.arcs.annealing.runs import quick_anneal
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.runtime.pool import ThreadPool
from dsegcli.search.steps import NO_MEMORY, NO_WORK
from tests.support import connectome, job_with, with_kept_arcs


def work(seconds):
    return CountedWork(seconds, Budget())


def whole(graph, order):
    return OrderState(graph, np.array([0, graph.vertices]), False, order)


def test_a_cycle_is_found_through_just_those_arcs_that_close_one():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        graph = random_graph("er", 30, 2.5, rng)
        usable, through = rng.random((2, graph.arcs)) < [[0.7], [0.3]]
        ends = np.column_stack(graph[1:3])
        left = nx.DiGraph(ends[usable].tolist())
        left.add_nodes_from(range(30))
        closing = [a for a in np.flatnonzero(through) if nx.has_path(left, *ends[a][::-1].tolist())]
        found = short_cycles(graph, usable, through, rng, work(1))
        assert sorted(found.arcs[found.start[:-1]]) == closing
        for first, end in itertools.pairwise(found.start):
            arcs = found.arcs[first:end]
            assert usable[arcs[1:]].all()
            assert len(nx.find_cycle(nx.DiGraph(ends[arcs].tolist()))) == arcs.size


@pytest.mark.parametrize("longest", [2, 4])
def test_the_gains_of_a_change_meet_every_cycle_and_among_pairs_are_the_greatest(longest):
    gained, picks = 0, np.array(list(itertools.product((False, True), repeat=8)))
    for seed in range(1000):
        rng = np.random.default_rng(seed)
        weight, (old, new) = rng.integers(1, 6, 8).astype(float), rng.random((2, 8)) < 0.5
        lists = [rng.permutation(8)[: rng.integers(1, longest + 1)] for _ in range(8)]
        lists = [each for each in lists if old[each].any()] or [np.flatnonzero(old)]
        cycles = cycles_of(np.array([each.size for each in lists]), np.concatenate(lists))
        if not old.any():
            continue
        mixes = np.where(picks, new, old)
        mixes = mixes[np.all([mixes[:, each].any(axis=1) for each in lists], axis=0)]
        result = with_gains(cycles, weight, old, new)
        assert (mixes == result).all(axis=1).any()
        assert weight @ result < weight @ old or (result == old).all()
        if longest == 2 and all(new[each].any() for each in lists):
            assert weight @ result == (mixes @ weight).min()
        gained += weight @ result < weight @ old
    assert gained > 500


def test_the_search_leaves_no_cycle_cuts_no_kept_arc_and_mostly_finds_the_optimum():
    orders, optimal, at_first = np.array(list(itertools.permutations(range(6)))), 0, 0
    for seed in range(200):
        graph, rng = costly_arcs(with_kept_arcs(seed, 6)), np.random.default_rng(seed)
        state = whole(graph, rng.permutation(graph.vertices))
        back = orders[:, graph.source] > orders[:, graph.target]
        state.bound = least = np.where(back, graph.weight, 0).sum(axis=1).min()
        rivals = [whole(graph, rng.permutation(graph.vertices)).order for _ in range(8)]
        cut = NeighbourhoodSearch(state, Job()).improve(
            state.order, rivals, np.zeros(2), work(0.05)
        )
        assert not on_cycles(graph, ~cut).any()
        assert graph.weight[cut].sum() <= state.cost * (1 + 1e-9) < np.inf
        optimal += graph.weight[cut].sum() <= least * (1 + 1e-9)
        at_first += state.proven
    assert at_first < 120
    assert optimal >= 190


@pytest.mark.slow
def test_islands_give_the_same_order_on_any_threads_and_beat_a_quick_anneal():
    graph, results, stages = connectome(500, 9000), [], set()
    for threads in (1, 3):
        settings = ("islands.least_effort=0", "population.hub_founding_sweeps=0.1")
        job = job_with(*settings, pool=ThreadPool(threads))
        job = job.with_callbacks(progress=lambda at, *_: stages.add(at))
        state = whole(graph, greedy_order(graph))
        quick_anneal(state, work(0.3), job)
        quick = state.cost
        assert islands(state, work(1.5), job) is None
        assert order_cost(graph, state.order) == state.cost < quick
        results.append(state.order.tolist())
    assert {"evolving", "searching neighbourhoods"} <= stages
    assert results[0] == results[1]


def test_islands_are_for_long_runs_among_hubs():
    def objection(graph, seconds, memory=1e10):
        return islands(whole(graph, greedy_order(graph)), work(seconds), Job(memory=memory))

    assert objection(connectome(500, 9000), 8) == NO_WORK
    assert objection(connectome(500, 9000), 60, 2e8) == NO_MEMORY
    assert "few hubs" in objection(random_graph("er", 500, 4, np.random.default_rng(0)), 60)
