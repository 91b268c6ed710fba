import numpy as np
import pytest

from dsegcli.ensembles import random_graph
from dsegcli.errors import InputError
from dsegcli.graph.adjacency import adjacency_of
from dsegcli.graph.arcs import costly_arcs, layering_cost
from dsegcli.layering.settings import Tuning
from dsegcli.layering.sizes import layer_sizes, repair_sizes
from dsegcli.layering.solve import solve_layers
from dsegcli.runtime.job import Budget, Job
from dsegcli.verification import check_layers
from tests.support import graph_of, multigraph

METHODS = ["bpr", "bpd"]


def checked(graph, layers, method, tuning=None, job=None):
    answer = solve_layers(graph, layers, method, tuning or Tuning(), job or Job())
    upward = check_layers(graph, np.arange(graph.vertices), answer.layer + 1, str)
    assert answer.layer.max() + 1 == layers
    assert answer.lower_bound <= answer.weight == graph.weight[upward].sum()
    return answer


@pytest.mark.parametrize("method", METHODS)
def test_answers_are_valid_on_any_multigraph(method):
    for seed in range(150):
        graph = multigraph(seed, most=40)
        checked(graph, 1 + 7 * seed % graph.vertices, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("ensemble", "most"), [("er", 0.142), ("brr", 0.222)])
def test_quality_on_the_ensembles(method, ensemble, most):
    graph = random_graph(ensemble, 2000, 5, np.random.default_rng(0))
    assert checked(graph, 8, method).weight < most * graph.arcs


def test_the_papers_settings():
    graph = random_graph("rr", 2000, 5, np.random.default_rng(0))
    tuning = Tuning(beta=10, eta=0.05, sweeps=10, damping=0)
    assert checked(graph, 16, "bpr", tuning).weight < 0.136 * graph.arcs


@pytest.mark.parametrize("method", METHODS)
def test_a_spent_budget_still_gives_exact_sizes(method):
    checked(multigraph(1, 200, 100), 7, method, job=Job(budget=Budget(interrupted=True)))


def test_sizes():
    assert layer_sizes(11, 4).tolist() == [3, 3, 3, 2]
    with pytest.raises(InputError, match="3 vertices into 4 layers"):
        layer_sizes(3, 4)


def test_repair_from_any_start():
    for seed in range(200):
        graph, rng = costly_arcs(multigraph(seed, most=30)), np.random.default_rng(seed)
        sizes = layer_sizes(graph.vertices, rng.integers(1, graph.vertices + 1))
        layer = rng.choice(rng.integers(0, sizes.size, 3), graph.vertices).astype(np.int32)
        repair_sizes(graph, adjacency_of(graph), layer, sizes)
        assert np.array_equal(np.bincount(layer), sizes)


@pytest.mark.parametrize("start", [0, 1])
def test_repair_moves_the_free_vertices(start):
    graph = graph_of([(v, v + 1) for v in range(9)])
    layer = np.full(10, start, np.int32)
    repair_sizes(graph, adjacency_of(graph), layer, layer_sizes(10, 2))
    assert layering_cost(graph, layer) == 0
