import numpy as np
import pytest

from dsegcli.verification.answers import WrongAnswer, check_arcs, check_layers, check_order
from tests.support import graph_of

GRAPH = graph_of([(0, 1, 5), (0, 1, 2), (1, 2, 1), (2, 0, 4), (3, 3, 7)])


@pytest.mark.parametrize(
    ("listed", "cost"),
    [
        ([(1, 2), (3, 3)], 8),
        ([(0, 1), (0, 1), (3, 3)], 14),
        ([(0, 1, 5), (2, 0, 4), (3, 3, 7)], 16),
        ([(0, 1), (2, 0), (3, 3)], 13),
    ],
)
def test_good_arcs(listed, cost):
    assert GRAPH.weight[check_arcs(GRAPH, graph_of(listed), str)].sum() == cost


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ([(1, 2)], "cycle remains: 3 -> 3"),
        ([(0, 1), (3, 3)], "cycle remains: 1 -> 2 -> 0 -> 1"),
        ([], "cycle remains"),
        ([(2, 1)], "unknown arc: 2 -> 1"),
        ([(0, 9)], "unknown arc: 0 -> 9"),
        ([(1, 2), (1, 2)], "more often"),
    ],
)
def test_bad_arcs(listed, words):
    with pytest.raises(WrongAnswer, match=words):
        check_arcs(GRAPH, graph_of(listed), str)


def test_good_order_and_layers():
    assert GRAPH.weight[check_order(GRAPH, np.array([2, 0, 3, 1]), str)].sum() == 8
    upward = check_layers(GRAPH, np.array([3, 2, 1, 0]), np.array([1, 1, 2, 3]), str)
    assert GRAPH.weight[upward].sum() == 4


@pytest.mark.parametrize(
    ("order", "words"),
    [([0, 1, 2], "missing vertex: 3"), ([0, 1, 2, 2], "2 times"), ([0, 1, 2, 4], "unknown vertex")],
)
def test_bad_orders(order, words):
    with pytest.raises(WrongAnswer, match=words):
        check_order(GRAPH, np.array(order), str)


@pytest.mark.parametrize(
    ("layers", "words"),
    [([1, 2, 3, 3], "unequal"), ([1, 1, 3, 3], "unequal"), ([0, 0, 1, 1], "count from 1")],
)
def test_bad_layers(layers, words):
    with pytest.raises(WrongAnswer, match=words):
        check_layers(GRAPH, np.arange(4), np.array(layers), str)
