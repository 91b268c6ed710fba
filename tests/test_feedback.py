import networkx as nx
import numpy as np
import pytest

from dsegcli.ensembles import random_graph
from dsegcli.feedback.solve import solve_feedback
from dsegcli.graph.arcs import make_graph, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.job import Job
from dsegcli.verification import check_arcs
from tests.support import brute_force, multigraph

METHODS = ["nbpr", "nbpd"]


def checked(graph, method, layers=16):
    answer = solve_feedback(graph, method, layers, Tuning(), Job())
    removed = check_arcs(graph, select_arcs(graph, answer.feedback), str)
    assert answer.lower_bound <= answer.weight == pytest.approx(graph.weight[removed].sum())
    return answer


def test_components_are_networkx_s_in_topological_order():
    for seed in range(300):
        graph = multigraph(seed, most=40, density=2)
        component = component_numbers(graph)
        peer = nx.DiGraph(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
        peer.add_nodes_from(range(graph.vertices))
        ours = {frozenset(np.flatnonzero(component == c)) for c in range(component.max() + 1)}
        assert ours == set(map(frozenset, nx.strongly_connected_components(peer)))
        assert (component[graph.source] <= component[graph.target]).all()


@pytest.mark.parametrize("method", METHODS)
def test_answers_are_valid_on_any_multigraph(method):
    for seed in range(120):
        checked(multigraph(seed, most=90), method, layers=2 + seed % 19)


def test_tiny_components_are_solved_exactly():
    for seed in range(400):
        graph = multigraph(seed, most=7)
        assert checked(graph, "nbpr").weight == pytest.approx(brute_force(graph), rel=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_nesting_ends_where_bp_has_no_preference(method):
    source, target = np.nonzero(1 - np.eye(40))
    assert checked(make_graph(40, source, target), method, layers=2).weight == 40 * 39 / 2


def test_nested_quality():
    graph = random_graph("er", 3000, 5, np.random.default_rng(0))
    assert checked(graph, "nbpr").weight < 0.152 * graph.arcs  # greedy orders give 0.23


@pytest.mark.parametrize("closed", [0, 1])
def test_a_path_or_ring_of_a_million_vertices(closed):
    vertices = np.random.default_rng(0).permutation(1_000_000)
    arcs = slice(vertices.size - 1 + closed)
    graph = make_graph(vertices.size, vertices[arcs], np.roll(vertices, -1)[arcs])
    assert checked(graph, "nbpr").weight == closed
