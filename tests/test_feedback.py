import igraph
import networkx as nx
import numpy as np
import pytest

from dsegcli.graph.arcs import backward_arcs, make_graph, order_cost, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.graph.ensembles import random_graph
from dsegcli.ordering.minimal import choose_heaviest_first, make_minimal
from dsegcli.problems.arcs.solve import solve_feedback
from dsegcli.runtime.allowance import CountedWork
from dsegcli.runtime.job import Budget, Job
from dsegcli.runtime.pool import ThreadPool
from dsegcli.search.request import Request
from dsegcli.verification.answers import check_arcs
from tests.support import brute_force, graph_of, multigraph

NESTED = ["nbpr", "nbpd"]
METHODS = ["auto", "anneal", "greedy", *NESTED]


def checked(graph, method, job=None, seconds=None, **request):
    job = job or Job()
    allowance = seconds and CountedWork(seconds, job.budget)
    answer = solve_feedback(graph, Request(method, allowance=allowance, **request), job)
    removed = check_arcs(graph, select_arcs(graph, answer.feedback), str)
    assert answer.lower_bound <= answer.weight == pytest.approx(graph.weight[removed].sum())
    return answer


def is_minimal(graph, feedback):
    kept = nx.DiGraph(zip(graph.source[~feedback], graph.target[~feedback], strict=True))
    kept.add_nodes_from(range(graph.vertices))
    listed = np.flatnonzero(feedback & (graph.weight > 0))
    return all(nx.has_path(kept, graph.target[arc], graph.source[arc]) for arc in listed)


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
@pytest.mark.slow
def test_answers_are_valid_and_minimal_on_any_multigraph(method):
    for seed in range(60):
        graph = multigraph(seed, most=90)
        answer = checked(graph, method, seconds=0.02, layers=2 + seed % 19)
        assert answer.minimal
        assert is_minimal(graph, answer.feedback)


def test_small_components_are_solved_exactly():
    for seed in range(400):
        graph = multigraph(seed, most=7)
        assert checked(graph, "nbpr").weight == pytest.approx(brute_force(graph), rel=1e-12)


@pytest.mark.parametrize("method", NESTED)
def test_nesting_ends_where_bp_has_no_preference(method):
    source, target = np.nonzero(1 - np.eye(40))
    assert checked(make_graph(40, source, target), method, layers=2).weight == 40 * 39 / 2


def test_nested_quality():
    graph = random_graph("er", 3000, 5, np.random.default_rng(0))
    assert checked(graph, "nbpr").weight < 0.152 * graph.arcs  # greedy orders give 0.23


@pytest.mark.parametrize("closed", [0, 1])
@pytest.mark.slow
def test_a_path_or_ring_of_half_a_million_vertices(closed):
    vertices = np.random.default_rng(0).permutation(500_000)
    arcs = slice(vertices.size - 1 + closed)
    graph = make_graph(vertices.size, vertices[arcs], np.roll(vertices, -1)[arcs])
    assert checked(graph, "nbpr").weight == checked(graph, "auto").lower_bound == closed


@pytest.mark.slow
def test_auto_proves_the_optimum_of_small_graphs():
    for seed in range(1000):
        graph = multigraph(seed, most=7)
        answer = checked(graph, "auto")
        assert answer.optimal
        assert answer.weight == answer.lower_bound == pytest.approx(brute_force(graph), 1e-12, 0)


def test_exact_agrees_with_igraph():
    for seed in range(40):
        graph = multigraph(seed - seed % 4 // 3, 30, 24)  # igraph cannot take the widest weights
        peer = igraph.Graph(graph.vertices, np.c_[graph.source, graph.target], directed=True)
        least = graph.weight[peer.feedback_arc_set(graph.weight.tolist(), method="ip")].sum()
        answer = checked(graph, "exact")
        assert answer.optimal
        assert answer.weight == pytest.approx(least, rel=1e-9)
        assert checked(graph, "greedy").lower_bound <= least * (1 + 1e-12)


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 0.1, 1e12, 1e300])
def test_the_scale_of_the_weights_changes_nothing(scale):
    graph = random_graph("er", 60, 3, np.random.default_rng(0))
    graph = graph._replace(weight=np.random.default_rng(0).integers(1, 9, graph.arcs) * 1.0)
    scaled = checked(graph._replace(weight=graph.weight * scale), "auto")
    assert scaled.optimal
    assert graph.weight[scaled.feedback].sum() == checked(graph, "exact").weight


@pytest.mark.parametrize(("degree", "optimum"), [(3, 58), (4, 91), (5, 116)])
@pytest.mark.slow
def test_de_bruijn_graphs_of_known_optimum(degree, optimum):
    arcs = [(i, (degree * i + r) % 100) for i in range(100) for r in range(degree)]
    answer = checked(graph_of([(u, v) for u, v in arcs if u != v]), "auto")
    assert answer.lower_bound <= answer.weight == optimum


@pytest.mark.slow
def test_many_components_share_subproblems():
    piece = random_graph("brr", 20, 3, np.random.default_rng(0))
    shift = 20 * np.arange(300)[:, None]
    graph = make_graph(6000, (piece.source + shift).ravel(), (piece.target + shift).ravel())
    least, answer = 300 * checked(piece, "exact").weight, checked(graph, "auto", seconds=1)
    assert answer.lower_bound <= least <= answer.weight <= 1.01 * least


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_start_is_never_made_worse(method):
    graph = random_graph("er", 300, 4, np.random.default_rng(0))
    start = checked(graph, "anneal", seconds=0.2).order
    for job in (Job(), Job(budget=Budget(deadline=0))):
        answer = checked(graph, method, job, seconds=0.002, start=start)
        assert answer.weight <= order_cost(graph, start)


@pytest.mark.slow
def test_more_effort_finds_more():
    graph = random_graph("er", 3000, 5, np.random.default_rng(0))
    greedy, quick = checked(graph, "greedy"), checked(graph, "auto", seconds=0.03)
    assert greedy.weight > quick.weight > checked(graph, "auto", seconds=0.6).weight


@pytest.mark.parametrize(("vertices", "alpha", "seconds"), [(20_000, 3, 1), (50, 20, 0.3)])
@pytest.mark.slow
def test_threads_do_not_change_the_answer(vertices, alpha, seconds):
    graph = random_graph("er", vertices, alpha, np.random.default_rng(0))
    one, two = (checked(graph, "auto", Job(pool=ThreadPool(size)), seconds) for size in (1, 2))
    assert np.array_equal(one.order, two.order)
    assert one.lower_bound == two.lower_bound


@pytest.mark.parametrize("seed", range(60))
def test_putting_back_turns_no_arc_back_and_leaves_none_that_is_free(seed):
    graph = multigraph(seed, most=120, density=3)
    order = np.random.default_rng(seed).permutation(graph.vertices).astype(np.int32)
    better, finished = make_minimal(graph, order, Job())
    feedback = backward_arcs(graph, better)
    assert finished and not (feedback & ~backward_arcs(graph, order)).any()
    assert is_minimal(graph._replace(weight=np.ones(graph.arcs)), feedback)


def test_heaviest_first_is_the_greedy_choice():
    for seed in range(40):
        graph = multigraph(4 * seed + 2, most=60)  # no two weights are equal
        kept = nx.DiGraph()
        kept.add_nodes_from(range(graph.vertices))
        for arc in np.argsort(-graph.weight):
            if not nx.has_path(kept, graph.target[arc], graph.source[arc]):
                kept.add_edge(graph.source[arc], graph.target[arc])
        order, job = np.arange(graph.vertices, dtype=np.int32), Job()
        order = choose_heaviest_first(graph, order, np.inf, CountedWork(np.inf, job.budget), job)
        cut = [not kept.has_edge(*ends) for ends in zip(graph.source, graph.target, strict=True)]
        assert backward_arcs(graph, order).tolist() == cut, seed


def test_putting_back_into_one_gap_again_and_again():
    """Each vertex of a path moves between the one before it and a common successor."""
    size = 300
    path = [(v + 1, v, v + 1) for v in range(size)]
    graph = graph_of([*path, *((v, size + 1, 0) for v in range(size + 1))])
    order, finished = make_minimal(graph, np.arange(size + 2, dtype=np.int32), Job())
    assert finished and order.tolist() == [*range(size, -1, -1), size + 1]
