import numpy as np
import pytest

from dsegcli.graph.arcs import costly_arcs, make_graph, order_cost
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.problems.arcs.reduction.local import shrink
from tests.support import brute_force, graph_of, multigraph


@pytest.mark.parametrize(
    ("arcs", "offset", "left"),
    [
        ([(0, 0, 3)], 3, 0),
        ([(0, 1, 2), (0, 1, 2), (1, 0, 3)], 3, 0),
        ([(0, 1, 5), (1, 2, 2), (2, 3, 4), (3, 0, 9)], 2, 0),
        ([(0, 1), (0, 2), (1, 3), (2, 3), (3, 0, 2)], 2, 0),
        ([(v, (v + step) % 5) for v in range(5) for step in (1, 2)], 0, 10),
    ],
    ids=["loop", "parallel and opposite", "chain", "heavy only arc", "irreducible"],
)
def test_each_rule(arcs, offset, left):
    shrunk = shrink(graph_of(arcs))
    assert (shrunk.offset, shrunk.graph.arcs) == (offset, left)


@pytest.mark.slow
def test_the_least_cost_is_kept():
    for seed in range(3000):
        graph = costly_arcs(multigraph(seed, most=7, least=4))
        core = reduce_graph(graph)
        found = core.offset + brute_force(core.components.inside)
        assert found == pytest.approx(brute_force(graph), 1e-12, 0)


def test_lifting_and_projecting_never_cost_more_and_the_point_is_fixed():
    for seed in range(500):
        graph, rng = costly_arcs(multigraph(seed, most=80)), np.random.default_rng(seed)
        core = reduce_graph(graph)
        inside = core.components.inside
        order = rng.permutation(graph.vertices).astype(np.int32)
        projected = core.project(order)
        lifted, promised = core.lift(projected), core.offset + order_cost(inside, projected)
        assert np.array_equal(np.sort(lifted), np.arange(graph.vertices))
        assert order_cost(graph, lifted) == pytest.approx(promised, 1e-12, 0)
        assert promised <= order_cost(graph, order) * (1 + 1e-12)
        assert reduce_graph(inside).components.inside.arcs == inside.arcs


def test_a_long_heavy_chain_with_side_arcs():
    chain = np.arange(200_000)
    source = np.concatenate((chain[:-1], np.full(chain.size, chain.size), chain[-1:]))
    target = np.concatenate((chain[1:], chain, [chain.size]))
    weight = np.concatenate((chain[1:] * 2.0, np.ones(chain.size), [7]))
    core = reduce_graph(make_graph(chain.size + 1, source, target, weight))
    assert (core.offset, core.components.inside.arcs) == (7, 0)
