import itertools

import numpy as np
import pytest

import dsegcli
from dsegcli.bp.inertia import frozen, unaffordable, work_of
from dsegcli.errors import InputError
from dsegcli.graph.adjacency import adjacency_of
from dsegcli.graph.arcs import costly_arcs, layering_cost
from dsegcli.graph.ensembles import random_graph
from dsegcli.graph.layers import cost_of_move, layer_sizes, repair_sizes
from dsegcli.parameters.paper import Tuning
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.problems.layers.bound import layering_bound
from dsegcli.problems.layers.solve import solve_layers
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.search.request import Request
from dsegcli.search.steps import NO_MEMORY, NO_WORK
from dsegcli.verification.answers import check_layers
from tests.support import graph_of, multigraph

METHODS = ["auto", "bpr", "bpd"]


def checked(graph, layers, method, tuning=None, job=None):
    answer = solve_layers(
        graph,
        Request(method, "fast", None, layers, tuning or Tuning()),
        job or Job(),
        solve_feedback,
    )
    upward = check_layers(graph, np.arange(graph.vertices), answer.layer + 1, str)
    assert answer.layer.max() + 1 == layers
    assert answer.lower_bound <= answer.weight == pytest.approx(graph.weight[upward].sum(), 1e-14)
    return answer


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_answers_are_valid_on_any_multigraph(method):
    for seed in range(40 if method == "auto" else 150):
        graph = multigraph(seed, most=40)
        checked(graph, 1 + 7 * seed % graph.vertices, method)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(("ensemble", "most"), [("er", 0.142), ("brr", 0.222)])
@pytest.mark.slow
def test_quality_on_the_ensembles(method, ensemble, most):
    graph = random_graph(ensemble, 2000, 5, np.random.default_rng(0))
    assert checked(graph, 8, method).weight < most * graph.arcs


@pytest.mark.parametrize(("ensemble", "most"), [("er", 0.142), ("rr", 0.136), ("brr", 0.235)])
@pytest.mark.slow
def test_the_papers_settings(ensemble, most):
    graph = random_graph(ensemble, 2000, 5, np.random.default_rng(0))
    tuning = Tuning(beta=10, eta=0.05, sweeps=10, damping=0)
    assert checked(graph, 16, "bpr", tuning).weight < most * graph.arcs


@pytest.mark.parametrize("method", METHODS)
def test_a_spent_budget_still_gives_exact_sizes(method):
    checked(multigraph(1, 200, 100), 7, method, job=Job(budget=Budget(deadline=0)))


def test_sizes():
    assert layer_sizes(11, 4).tolist() == [3, 3, 3, 2]
    with pytest.raises(InputError, match="3 vertices into 4 layers"):
        layer_sizes(3, 4)


def by_slot(graph):
    adjacency = adjacency_of(graph)
    return adjacency, graph.weight[adjacency.arc]


def test_repair_from_any_start():
    for seed in range(200):
        graph, rng = costly_arcs(multigraph(seed, most=30)), np.random.default_rng(seed)
        sizes = layer_sizes(graph.vertices, rng.integers(1, graph.vertices + 1))
        layer = rng.choice(rng.integers(0, sizes.size, 3), graph.vertices).astype(np.int32)
        repair_sizes(*by_slot(graph), layer, sizes)
        assert np.array_equal(np.bincount(layer), sizes)


@pytest.mark.parametrize("start", [0, 1])
def test_repair_moves_the_free_vertices(start):
    graph = graph_of([(v, v + 1) for v in range(9)])
    layer = np.full(10, start, np.int32)
    repair_sizes(*by_slot(graph), layer, layer_sizes(10, 2))
    assert layering_cost(graph, layer) == 0


def test_auto_finds_the_best_layers_of_small_graphs():
    for seed in range(0, 60, 4):
        graph, layers = multigraph(seed, 8, 6), 2 + seed % 3
        states = np.array(list(itertools.product(range(layers), repeat=graph.vertices)))
        sizes = np.stack([(states == h).sum(axis=1) for h in range(layers)], axis=1)
        states = states[(sizes == layer_sizes(graph.vertices, layers)).all(axis=1)]
        least = ((states[:, graph.source] < states[:, graph.target]) @ graph.weight).min()
        assert checked(graph, layers, "auto").weight == least


def test_the_cost_of_a_move_is_what_a_recount_gives():
    for seed in range(300):
        graph, rng = costly_arcs(multigraph(4 * seed + 1, most=12)), np.random.default_rng(seed)
        layer = rng.integers(5, size=graph.vertices)
        v, new, before = rng.integers(graph.vertices), rng.integers(5), layering_cost(graph, layer)
        predicted = cost_of_move(*by_slot(graph), layer, v, new)
        layer[v] = new
        assert predicted == layering_cost(graph, layer) - before


@pytest.mark.parametrize(("ensemble", "most"), [("er", 0.139), ("brr", 0.217)])
@pytest.mark.slow
def test_bpr_freezes_within_whatever_work_it_is_given(ensemble, most):
    graph, found = random_graph(ensemble, 5000, 5, np.random.default_rng(0)), []
    for sweeps in (60, 400):
        allowance = CountedWork(work_of(graph, 32, sweeps), Budget())
        bp = frozen(graph, 32, False, 10_000, allowance, Job())
        assert 0.6 * sweeps < bp.sweeps_done <= sweeps + 3
        found.append(layering_cost(bp.graph, bp.messages.likeliest) / graph.arcs)
    assert found[1] < found[0] < most


def test_bpr_is_left_out_for_want_of_work_or_memory():
    graph = random_graph("er", 5000, 5, np.random.default_rng(0))

    def objection(sweeps, memory=1e9):
        return unaffordable(graph, 32, 0.0, work_of(graph, 32, sweeps), Job(memory=memory))

    assert [objection(50), objection(10), objection(50, 251e6)] == [None, NO_WORK, NO_MEMORY]


@pytest.mark.slow
def test_the_bound_against_brute_force():
    positive = 0
    for seed in range(1500):
        graph = costly_arcs(multigraph(seed, most=7, least=3))
        sizes = layer_sizes(graph.vertices, 2 + seed // 4 % (graph.vertices - 1))
        layers = np.array(list(set(itertools.permutations(np.arange(sizes.size).repeat(sizes)))))
        least = ((layers[:, graph.source] < layers[:, graph.target]) @ graph.weight).min()
        bound = layering_bound(graph, sizes.max(), CountedWork(1.0, Budget()), Job())
        assert bound <= least * (1 + 1e-12), seed
        positive += bound > 0
    assert positive > 500


def test_cycles_that_fit_in_no_layer_prove_the_answer():
    triangles = [(3 * c + i, 3 * c + (i + 1) % 3) for c in range(8) for i in range(3)]
    free, cut = (dsegcli.segment(triangles, layers, effort="fast") for layers in (8, 12))
    assert (free.lower_bound, cut.lower_bound, cut.optimal) == (0, 8, True)
